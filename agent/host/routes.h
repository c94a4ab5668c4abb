// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The kernel's routes into tunnels.
 *
 * For each address family a tunnel has a gateway on the steering device: a nexthop object, and a
 * permanent neighbour whose MAC address holds the tunnel's index. IPv4 has gateways of its own, so
 * it works without IPv6. A route is added in front of any other for its prefix and replaces none,
 * so the host's own takes over again when ours goes.
 */
#pragma once

#include "host/netlink.h"
#include "te/forwarding.h"

/* `ip route show proto 146`. No entry in rt_protos, and none of FRR's, has this number. */
#define ROUTES_PROTOCOL 146

struct routes;

/* Adopts what an earlier agent left on the device. That stays until it is added again or swept. */
struct routes *routes_open(struct netlink *netlink, uint32_t ifindex, struct error *error);
/* The kernel keeps the routes. NULL is allowed. */
void routes_close(struct routes *routes);

/* All of a tunnel's routes must have one MTU, since the kernel caches them by nexthop. */
bool routes_add(struct routes *routes, const struct fwd_steering *steering, uint32_t tunnel_index,
		uint32_t mtu, struct error *error);
void routes_remove(struct routes *routes, const struct fwd_steering *steering,
		   uint32_t tunnel_index);
/* Changes it for each of the tunnel's routes, with no moment at which a prefix has none. */
void routes_set_mtu(struct routes *routes, uint32_t tunnel_index, uint32_t mtu);

bool routes_has_adopted(const struct routes *routes);
typedef bool routes_filter(void *context, uint32_t tunnel_index);
/* Removes the adopted routes into the tunnels that `chosen` picks, or all of them for NULL. */
void routes_sweep(struct routes *routes, routes_filter *chosen, void *context);
/* Takes in another program's change. True if it has deleted something that we need. */
bool routes_notice(struct routes *routes, struct nlmsghdr *message);
/* Anything may be missing, and the device may now have another ifindex. */
void routes_doubt_all(struct routes *routes, uint32_t ifindex);
/* Puts back what those two have called in question. What fails is tried again the next time. */
bool routes_restore(struct routes *routes, struct error *error);
