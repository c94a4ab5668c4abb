// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/liveness.h"

#include "rsvp/neighbor.h"
#include "te/tunnel_set.h"

struct watch {
	struct fwd_next_hop next_hop;
	enum liveness liveness;
	size_t watchers;
	UT_hash_handle hh;
};

static struct watch *find(const struct router *router, const struct fwd_next_hop *next_hop)
{
	struct watch *watch;

	HASH_FIND(hh, router->watches, next_hop, sizeof(*next_hop), watch);
	return watch;
}

void liveness_watch(struct router *router, const struct fwd_next_hop *next_hop)
{
	struct watch *watch = find(router, next_hop);

	if (!watch) {
		watch = xcalloc(1, sizeof(*watch));
		watch->next_hop = *next_hop;
		watch->liveness = router->host.watch(router->host.context, next_hop);
		HASH_ADD(hh, router->watches, next_hop, sizeof(*next_hop), watch);
	}
	watch->watchers++;
}

void liveness_unwatch(struct router *router, const struct fwd_next_hop *next_hop)
{
	struct watch *watch = find(router, next_hop);

	if (!watch)
		fatal("next hop %s is not watched", ip_addr_text(&next_hop->address).text);
	if (--watch->watchers)
		return;
	router->host.unwatch(router->host.context, next_hop);
	HASH_DEL(router->watches, watch);
	free(watch);
}

enum liveness liveness_of(const struct router *router, const struct fwd_next_hop *next_hop)
{
	const struct watch *watch = find(router, next_hop);

	return watch ? watch->liveness : LIVENESS_UNKNOWN;
}

bool liveness_is_alive(const struct router *router, const struct fwd_next_hop *next_hop)
{
	struct fwd_next_hop routed = *next_hop;
	const struct interface *interface;

	if (!next_hop->interface[0] &&
	    !router->host.find_route(router->host.context, &next_hop->address, &routed))
		return false;
	interface = interface_find(router, routed.interface);
	return interface && interface->link.up && liveness_of(router, next_hop) != LIVENESS_DOWN;
}

void router_liveness_changed(struct router *router, const struct fwd_next_hop *next_hop,
			     enum liveness liveness)
{
	struct watch *watch = find(router, next_hop);
	struct interface *interface = interface_find(router, next_hop->interface);

	if (!watch || watch->liveness == liveness)
		return;
	watch->liveness = liveness;
	tunnel_set_static_changed(router);
	router_rebuild_soon(router);
	if (interface)
		neighbor_follow_interface(interface);
}
