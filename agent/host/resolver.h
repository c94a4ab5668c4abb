// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Resolves the data plane's next hops, and keeps it told.
 *
 * One with an interface is a neighbour. One without goes wherever the routing table leads, and the
 * neighbour found there is held on its behalf.
 */
#pragma once

#include "host/route_lookup.h"

struct resolver;

/* Becomes the observer of the kernel's neighbours. */
struct resolver *resolver_new(struct kernel *kernel, struct route_lookup *routes,
			      struct dataplane *dataplane);
/* NULL is allowed. */
void resolver_free(struct resolver *resolver);

/* As struct dataplane_host describes them. */
void resolver_need(struct resolver *resolver, const struct fwd_next_hop *next_hop);
void resolver_release(struct resolver *resolver, const struct fwd_next_hop *next_hop);

/* Asks the routing table again about each next hop that has no interface. True if any has moved. */
bool resolver_follow_routes(struct resolver *resolver);
