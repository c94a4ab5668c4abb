// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* One of our routes in the kernel: a prefix, in a table, to a tunnel's gateway. */
#pragma once

#include "host/netlink.h"

struct route {
	/* What the route is for, and then where it leads. No padding, so both serve as keys. */
	struct route_key {
		struct route_place {
			struct ip_prefix prefix;
			uint8_t zero[2];
			uint32_t table;
		} place;
		uint32_t gateway_id;
		uint32_t shortcut; /* a flag */
	} key;
	uint32_t mtu;
	bool stand_in; /* an IPv6 route that only covers for another while that is made anew */
};

/* Adds it in front of any other for its prefix. Succeeds if it is there already. */
bool route_create(struct netlink *netlink, const struct route *route, struct error *error);
void route_delete(struct netlink *netlink, const struct route *route);
/* Removes what is left of `old`, now that `successor` has been created in the same place. */
void route_retire(struct netlink *netlink, const struct route *old, const struct route *successor);
/* False unless `message` tells of a route of ours. */
bool route_parse(struct nlmsghdr *message, struct route *route);
