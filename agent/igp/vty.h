// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The socket on which an FRR daemon takes the commands of vtysh. Calls block, for a limited time.
 */
#pragma once

#include "base/error.h"

/* `stop_fd`, once readable, ends any wait. `fd` is -1 while it is closed. */
struct vty {
	int fd;
	int stop_fd;
	char daemon[32];
	char version[32];
};

/* Connects, and refuses a version of FRR whose commands and output we do not know. */
bool vty_open(struct vty *vty, const char *directory, const char *daemon, struct error *error);
void vty_close(struct vty *vty);
/* Whether the daemon has hung up, as it does when it ends. */
bool vty_has_hung_up(const struct vty *vty);

/*
 * The command's output, for the caller to free; or NULL. If the daemon only refused it, the socket
 * stays open.
 */
char *vty_run(struct vty *vty, const char *command, struct error *error);
/* For a command with no output. */
bool vty_do(struct vty *vty, struct error *error, const char *format, ...) PRINTF_LIKE(3);
