// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl capture: copies the agent's stream to a file, a whole block at a time. */
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/pcapng.h"
#include "ctl/deadline.h"
#include "ctl/view.h"

struct recording {
	const struct invocation *invocation;
	FILE *out;   /* opened only once the agent has agreed, so that a refusal harms no file */
	int failure; /* an errno value, or 0 */
	bool listening;
	struct deadline deadline;
	uint64_t frames, missed;
};

static volatile sig_atomic_t interrupted;

static void interrupt(int signal)
{
	interrupted = true;
}

static bool is_piped(const struct invocation *invocation)
{
	return strcmp(invocation->arguments[0], "-") == 0;
}

/* Other people's traffic is for its owner's eyes only. */
static FILE *open_output(const struct invocation *invocation)
{
	return is_piped(invocation) ? stdout :
				      fdopen(open(invocation->arguments[0],
						  O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600),
					     "w");
}

static void note_statistics(struct recording *recording, const char *block)
{
	if (!recording->listening) {
		fputs("Capturing; Ctrl-C ends it.\n", stderr);
		recording->deadline = deadline_start(recording->invocation->timeout_s);
	}
	recording->listening = true;
	memcpy(&recording->missed, block + PCAPNG_MISSED_AT, sizeof(recording->missed));
	output_progress("%" PRIu64 " frames", recording->frames);
}

static bool wants_more(const struct recording *recording)
{
	const struct invocation *invocation = recording->invocation;

	return !recording->failure && !interrupted &&
	       (!invocation->count || recording->frames < invocation->count) &&
	       (!invocation->has_timeout || !recording->listening ||
		deadline_remaining_s(&recording->deadline) > 0);
}

static ssize_t take_block(void *context, char *bytes, size_t size)
{
	struct recording *recording = context;
	uint32_t head[2]; /* type and length */

	if (size < sizeof(head))
		return 0;
	memcpy(head, bytes, sizeof(head));
	if (size < head[1])
		return 0;
	errno = 0;
	recording->out = recording->out ?: open_output(recording->invocation);
	recording->frames += head[0] == PCAPNG_PACKET;
	if (head[0] == PCAPNG_STATISTICS)
		note_statistics(recording, bytes);
	if (!recording->out ||
	    (head[0] == PCAPNG_STATISTICS ? fflush(recording->out) != 0 :
					    !fwrite(bytes, head[1], 1, recording->out)))
		recording->failure = errno ?: EIO;
	return wants_more(recording) ? (ssize_t)head[1] : -1;
}

static void print_summary(const struct recording *recording)
{
	const struct invocation *invocation = recording->invocation;

	if (invocation->json)
		fprintf(is_piped(invocation) ? stderr : stdout,
			"{\"frames\": %" PRIu64 ", \"missed\": %" PRIu64 "}\n", recording->frames,
			recording->missed);
	else
		fprintf(stderr, "%" PRIu64 " frames captured, %" PRIu64 " missed.\n",
			recording->frames, recording->missed);
}

enum exit_status command_capture(const struct invocation *invocation, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	struct recording recording = { .invocation = invocation };
	char *interface, *path;
	enum client_result result;

	if (is_piped(invocation) && isatty(STDOUT_FILENO)) {
		error_set(error, "a capture is not text; name a file, or pipe it to tcpdump -r -");
		return EXIT_USAGE;
	}
	interface = text_percent_encode(invocation->arguments[1] ?: "", "");
	path = xasprintf(CAPTURE_PATH "?%s%s%s%s", invocation->dropped ? "dropped" : "",
			 invocation->dropped && *interface ? "&" : "",
			 *interface ? "interface=" : "", interface);
	signal(SIGINT, interrupt);
	signal(SIGTERM, interrupt);
	result = client_listen(&client, path, take_block, &recording, error);
	free(path);
	free(interface);
	output_progress_end();
	if (recording.out && !is_piped(invocation) && fclose(recording.out) != 0)
		recording.failure = errno;
	if (recording.failure)
		error_set_errno(error, recording.failure, "cannot write %s",
				invocation->arguments[0]);
	else if (recording.listening)
		print_summary(&recording);
	return result == CLIENT_OK && !recording.failure ? EXIT_OK : EXIT_FAILED;
}
