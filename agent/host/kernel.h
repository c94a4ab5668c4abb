// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The agent's view of the kernel's networking: links, addresses and neighbours.
 *
 * Notifications arrive on a socket of their own, ahead of all other work since carrier loss is
 * among them. If the kernel has had to drop some, everything is read again.
 */
#pragma once

#include "host/link_table.h"
#include "host/loop.h"
#include "host/neighbors.h"

struct kernel {
	struct loop *loop;
	struct netlink *netlink;
	struct link_table *links;
	struct neighbors *neighbors;

	/* Private. */
	struct nl_sock *notifications;
	struct loop_watch *watch;
	struct timer retry;
	bool addresses_changed;
};

/* Changes nothing on the host. The links are known when it returns. */
struct kernel *kernel_open(struct loop *loop, struct error *error);
/* NULL is allowed. */
void kernel_close(struct kernel *kernel);
/* Brings the tables up to date at once. Not for use from an observer. */
bool kernel_reload(struct kernel *kernel, struct error *error);
