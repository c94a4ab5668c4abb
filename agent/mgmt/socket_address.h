// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The address of the control socket, which the agent and mplstectl work out in the same way. */
#pragma once

#include <stdio.h>
#include <sys/un.h>

#include "mgmt/mgmt.h"

/* sun_path holds 107 bytes, so a longer name goes by way of `run_dir_fd`, while that is open. */
static inline struct sockaddr_un mgmt_socket_address(const char *run_dir, int run_dir_fd)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const int size = sizeof(address.sun_path);

	if (snprintf(address.sun_path, size, "%s/" MGMT_SOCKET_NAME, run_dir) >= size)
		snprintf(address.sun_path, size, "/proc/self/fd/%d/" MGMT_SOCKET_NAME, run_dir_fd);
	return address;
}
