// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A tunnel's gateway for one address family: a nexthop object and its permanent neighbour.
 *
 * All of it follows from the tunnel's index, so a new agent can read an old one's routes. Tunnel 5
 * has the gateways 240.0.0.5 and fe80::5. Neither is ever seen on a wire; the first is from the
 * reserved block because 169.254/16 is too small.
 */
#pragma once

#include "host/netlink.h"

/* The nexthop object's ID. */
uint32_t gateway_id(int family, uint32_t tunnel_index);
uint32_t gateway_tunnel_index(uint32_t id);

/* Succeeds if it is there already, and fails if the ID is someone else's. */
bool gateway_create(struct netlink *netlink, uint32_t ifindex, uint32_t id, struct error *error);
void gateway_delete(struct netlink *netlink, uint32_t ifindex, uint32_t id);

/* The ID of the gateway whose nexthop or neighbour `message` says has been deleted, or 0. */
uint32_t gateway_deleted(struct nlmsghdr *message, uint32_t ifindex);

typedef void gateway_visitor(void *context, uint32_t id);
/* Visits those of ours that the kernel has on the device. The visitor must make no request. */
bool gateway_list(struct netlink *netlink, uint32_t ifindex, gateway_visitor *visitor,
		  void *context, struct error *error);
