// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/resolver.h"

#include "base/hash.h"

struct routed_hop {
	struct fwd_next_hop next_hop;
	struct fwd_next_hop via; /* zeroed while there is no route */
	UT_hash_handle hh;
};

struct resolver {
	struct kernel *kernel;
	struct route_lookup *routes;
	struct dataplane *dataplane;
	struct routed_hop *routed;
};

static bool has_interface(const struct fwd_next_hop *next_hop)
{
	return next_hop->interface[0];
}

static void on_neighbor(void *context, const struct fwd_next_hop *neighbor, const uint8_t *mac)
{
	const struct resolver *resolver = context;

	dataplane_neighbor_changed(resolver->dataplane, neighbor, mac);
	for (const struct routed_hop *hop = resolver->routed; hop; hop = hop->hh.next)
		if (memcmp(&hop->via, neighbor, sizeof(*neighbor)) == 0)
			dataplane_route_changed(resolver->dataplane, &hop->next_hop,
						neighbor->interface, mac);
}

static bool follow_route(const struct resolver *resolver, struct routed_hop *hop)
{
	const struct fwd_next_hop old = hop->via;

	if (!route_lookup_find(resolver->routes, &hop->next_hop.address, &hop->via))
		hop->via = (struct fwd_next_hop){ 0 };
	if (memcmp(&hop->via, &old, sizeof(old)) == 0)
		return false;
	if (has_interface(&hop->via))
		neighbors_hold(resolver->kernel->neighbors, &hop->via);
	else
		dataplane_route_changed(resolver->dataplane, &hop->next_hop, NULL, NULL);
	if (has_interface(&old))
		neighbors_release(resolver->kernel->neighbors, &old);
	return true;
}

bool resolver_follow_routes(struct resolver *resolver)
{
	bool moved = false;

	for (struct routed_hop *hop = resolver->routed; hop; hop = hop->hh.next)
		moved = follow_route(resolver, hop) || moved;
	return moved;
}

void resolver_need(struct resolver *resolver, const struct fwd_next_hop *next_hop)
{
	struct routed_hop *hop;

	if (has_interface(next_hop)) {
		neighbors_hold(resolver->kernel->neighbors, next_hop);
		return;
	}
	hop = xcalloc(1, sizeof(*hop));
	hop->next_hop = *next_hop;
	HASH_ADD(hh, resolver->routed, next_hop, sizeof(*next_hop), hop);
	/* An adopted next hop still leads where the earlier agent last found a route. */
	if (!follow_route(resolver, hop))
		dataplane_route_changed(resolver->dataplane, next_hop, NULL, NULL);
}

void resolver_release(struct resolver *resolver, const struct fwd_next_hop *next_hop)
{
	struct routed_hop *hop;

	HASH_FIND(hh, resolver->routed, next_hop, sizeof(*next_hop), hop);
	neighbors_release(resolver->kernel->neighbors, hop ? &hop->via : next_hop);
	if (!hop)
		return;
	HASH_DELETE(hh, resolver->routed, hop);
	free(hop);
}

struct resolver *resolver_new(struct kernel *kernel, struct route_lookup *routes,
			      struct dataplane *dataplane)
{
	struct resolver *resolver = xcalloc(1, sizeof(*resolver));

	resolver->kernel = kernel;
	resolver->routes = routes;
	resolver->dataplane = dataplane;
	neighbors_observe(kernel->neighbors, on_neighbor, resolver);
	return resolver;
}

void resolver_free(struct resolver *resolver)
{
	if (!resolver)
		return;
	HASH_FREE_ALL(resolver->routed);
	free(resolver);
}
