// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "igp/vty.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

#include "igp/lines.h"

#define KNOWN_MAJOR_VERSION 8
#define PATIENCE_MS 10000
#define OUTPUT_MAX ((size_t)256 << 20)
/* Output ends with three NULs and a status. */
#define TRAILER_BYTES 4

void vty_close(struct vty *vty)
{
	if (vty->fd >= 0)
		close(vty->fd);
	vty->fd = -1;
}

bool vty_has_hung_up(const struct vty *vty)
{
	return poll(&(struct pollfd){ .fd = vty->fd, .events = POLLIN }, 1, 0) != 0;
}

static ssize_t read_some(const struct vty *vty, char *bytes, size_t size, struct error *error)
{
	struct pollfd watched[] = { { .fd = vty->fd, .events = POLLIN },
				    { .fd = vty->stop_fd, .events = POLLIN } };
	ssize_t count;

	if (poll(watched, ARRAY_SIZE(watched), PATIENCE_MS) <= 0 || !watched[0].revents)
		return error_set(error, "%s does not answer", vty->daemon);
	count = read(vty->fd, bytes, size);
	return count > 0 ? count : error_set(error, "%s has closed its socket", vty->daemon);
}

/* Returns the output with a NUL after it, and then the status. */
static char *read_output(const struct vty *vty, size_t *length, struct error *error)
{
	size_t used = 0, size = 0;
	char *text = NULL;

	while (used < TRAILER_BYTES || memcmp(text + used - TRAILER_BYTES, "\0\0", 3) != 0) {
		ssize_t count;

		if (used == size) {
			size = MAX(2 * size, 4096);
			text = xreallocarray(text, size, 1);
		}
		count = size <= OUTPUT_MAX ? read_some(vty, text + used, size - used, error) :
					     error_set(error, "%s says too much", vty->daemon);
		if (!count) {
			free(text);
			return NULL;
		}
		used += count;
	}
	*length = used;
	return text;
}

char *vty_run(struct vty *vty, const char *command, struct error *error)
{
	const ssize_t size = (ssize_t)strlen(command) + 1;
	size_t length;
	char *text = NULL;

	if (send(vty->fd, command, size, MSG_NOSIGNAL) == size)
		text = read_output(vty, &length, error);
	else
		error_set(error, "%s has closed its socket", vty->daemon);
	if (!text) {
		vty_close(vty);
	} else if (text[length - 1]) {
		error_set(error, "%s refused \"%s\": %.*s", vty->daemon, command,
			  (int)strcspn(text, "\n"), text);
		free(text);
		return NULL;
	}
	return text;
}

bool vty_do(struct vty *vty, struct error *error, const char *format, ...)
{
	va_list arguments;
	char command[256];
	char *output;

	va_start(arguments, format);
	vsnprintf(command, sizeof(command), format, arguments);
	va_end(arguments);
	output = vty_run(vty, command, error);
	free(output);
	return output != NULL;
}

static bool check_version(struct vty *vty, struct error *error)
{
	char *output = vty_run(vty, "show version", error);
	struct lines lines = { .next = output };
	const char *version;

	if (!output)
		return false;
	lines_next(&lines);
	free(output);
	version = lines_after(&lines, "FRRouting ");
	if (!version || !lines_word(version, vty->version, sizeof(vty->version)))
		return error_set(error, "%s.vty is not FRR's: it calls itself \"%.40s\"",
				 vty->daemon, lines.text);
	return lines_number(version) == KNOWN_MAJOR_VERSION ||
	       error_set(error,
			 "%s is from FRR %s, and mplsted knows only the commands of FRR %d; "
			 "install that, or configure the topology instead",
			 vty->daemon, vty->version, KNOWN_MAJOR_VERSION);
}

static bool connect_to(struct vty *vty, const char *path, struct error *error)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	if (strlen(path) >= sizeof(address.sun_path))
		return error_set(error, "%s is too long a name for a socket", path);
	memcpy(address.sun_path, path, strlen(path));
	vty->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (vty->fd >= 0 && connect(vty->fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return true;
	if (errno == ENOENT || errno == ECONNREFUSED)
		return error_set(error, "%s is not running: nothing listens on %s", vty->daemon,
				 path);
	if (errno == EACCES)
		return error_set(error, "%s is closed to us; add the agent's user to group frrvty",
				 path);
	return error_set_errno(error, errno, "cannot connect to %s", path);
}

bool vty_open(struct vty *vty, const char *directory, const char *daemon, struct error *error)
{
	char *path = xasprintf("%s/%s.vty", directory, daemon);
	bool opened;

	snprintf(vty->daemon, sizeof(vty->daemon), "%s", daemon);
	opened = connect_to(vty, path, error) && check_version(vty, error) &&
		 vty_do(vty, error, "enable");
	if (!opened)
		vty_close(vty);
	free(path);
	return opened;
}
