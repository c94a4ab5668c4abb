// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The prefixes that the host routes of its own accord: connected and static ones in the main table.
 * A shortcut must leave them alone, and no metric can see to that, as it has to beat the IGP's.
 */
#pragma once

#include "host/netlink.h"

/* Set `netlink`, and zero the rest. The table is read when it is first asked about. */
struct native_routes {
	struct netlink *netlink;
	struct native_route *prefixes;
	bool read;
};

bool native_routes_have(struct native_routes *routes, const struct ip_prefix *prefix);
/* Whether a notification from the kernel is about such a route. */
bool native_routes_concern(struct nlmsghdr *message);
/* Frees what was read, and returns whether anything had been. */
bool native_routes_forget(struct native_routes *routes);
