// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "mgmt/socket_address.h"

struct listener {
	int run_dir_fd;
	int socket_fd;
	bool bound;
};

static bool give_to_group(const struct listener *listener)
{
	const struct group *group = getgrnam(MGMT_GROUP_NAME);

	if (!group)
		return false;
	if (fchownat(listener->run_dir_fd, MGMT_SOCKET_NAME, (uid_t)-1, group->gr_gid,
		     AT_SYMLINK_NOFOLLOW) == 0)
		return true;
	log_warning("the group " MGMT_GROUP_NAME " cannot be given the control socket: %s",
		    strerror(errno));
	return false;
}

/* Leaves the cause of a failure in errno. */
static bool bind_and_listen(struct listener *listener, const char *run_dir)
{
	struct sockaddr_un address;
	mode_t mode;

	listener->run_dir_fd = open(run_dir, O_PATH | O_DIRECTORY | O_CLOEXEC);
	if (listener->run_dir_fd < 0)
		return false;
	listener->socket_fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (listener->socket_fd < 0)
		return false;
	if (unlinkat(listener->run_dir_fd, MGMT_SOCKET_NAME, 0) < 0 && errno != ENOENT)
		return false;
	address = mgmt_socket_address(run_dir, listener->run_dir_fd);
	if (bind(listener->socket_fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		return false;
	listener->bound = true;

	/* Nobody can connect before listen(), so the mode that the umask gave is never in force. */
	mode = give_to_group(listener) ? 0660 : 0600;
	return fchmodat(listener->run_dir_fd, MGMT_SOCKET_NAME, mode, 0) == 0 &&
	       listen(listener->socket_fd, SOMAXCONN) == 0;
}

struct listener *listener_open(const char *run_dir, struct error *error)
{
	struct listener *listener = xcalloc(1, sizeof(*listener));

	listener->socket_fd = -1;
	if (bind_and_listen(listener, run_dir))
		return listener;
	error_set_errno(error, errno, "cannot make the control socket %s/" MGMT_SOCKET_NAME,
			run_dir);
	listener_close(listener);
	return NULL;
}

int listener_socket(const struct listener *listener)
{
	return listener->socket_fd;
}

void listener_close(struct listener *listener)
{
	if (!listener)
		return;
	if (listener->bound)
		unlinkat(listener->run_dir_fd, MGMT_SOCKET_NAME, 0);
	if (listener->socket_fd >= 0)
		close(listener->socket_fd);
	if (listener->run_dir_fd >= 0)
		close(listener->run_dir_fd);
	free(listener);
}
