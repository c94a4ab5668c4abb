// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl shutdown. */
#include <poll.h>
#include <sys/pidfd.h>
#include <unistd.h>

#include "ctl/client.h"
#include "ctl/commands.h"
#include "ctl/deadline.h"
#include "ctl/output.h"

/* The process is the better witness: the socket closes before the teardown is over. */
static bool agent_is_gone(const struct client *client, int process_fd)
{
	struct pollfd process = { .fd = process_fd, .events = POLLIN };
	struct error unused;
	pid_t pid;

	if (process_fd >= 0)
		return poll(&process, 1, 0) > 0;
	return client_probe(client, &pid, &unused) != CLIENT_OK;
}

static bool shut_down(const struct client *client, int process_fd, double timeout_s,
		      struct error *error)
{
	struct deadline deadline = deadline_start(timeout_s);

	if (client_invoke(client, "mplsted-operations:shutdown", error) != CLIENT_OK)
		return false;
	output_progress("Tearing down LSPs");
	while (!agent_is_gone(client, process_fd))
		if (!deadline_pause(&deadline))
			return error_set(error,
					 "the agent is still shutting down after %g s; see its log",
					 timeout_s);
	return true;
}

enum exit_status command_shutdown(const struct invocation *invocation, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	int process_fd;
	bool gone;
	pid_t pid;

	if (client_probe(&client, &pid, error) != CLIENT_OK)
		return EXIT_FAILED;
	process_fd = pid ? pidfd_open(pid, 0) : -1;
	gone = shut_down(&client, process_fd, invocation->timeout_s, error);
	if (process_fd >= 0)
		close(process_fd);
	return gone ? EXIT_OK : EXIT_FAILED;
}
