// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/tunnel_set.h"

#include "te/bypass.h"

static struct tunnel *find(const struct router *router, const char *name)
{
	struct tunnel *tunnel;

	HASH_FIND_STR(router->tunnels, name, tunnel);
	return tunnel;
}

static void destroy(struct tunnel *tunnel)
{
	HASH_DEL(tunnel->router->tunnels, tunnel);
	tunnel_finish(tunnel);
	free(tunnel);
}

void tunnel_set_clear(struct router *router)
{
	struct tunnel *tunnel, *next;

	HASH_ITER(hh, router->tunnels, tunnel, next)
		destroy(tunnel);
}

void tunnel_set_withdraw_stale(struct router *router)
{
	struct tunnel *tunnel, *next;

	for (size_t i = 0; i < router->intent->tunnel_count; i++) {
		const struct intent_tunnel *intent = &router->intent->tunnels[i];

		tunnel = find(router, intent->name);
		if (!tunnel)
			continue;
		tunnel->wanted = true;
		tunnel->intent = *intent;
		ingress_keep_only(router, &tunnel->ingress, intent->prefixes, intent->prefix_count);
	}
	HASH_ITER(hh, router->tunnels, tunnel, next) {
		if (tunnel->wanted)
			tunnel->wanted = false;
		else
			destroy(tunnel);
	}
}

static void add_missing(struct router *router)
{
	for (size_t i = 0; i < router->intent->tunnel_count; i++) {
		const struct intent_tunnel *intent = &router->intent->tunnels[i];
		struct tunnel *tunnel = find(router, intent->name);

		if (tunnel)
			continue;
		tunnel = xcalloc(1, sizeof(*tunnel));
		tunnel_init(tunnel, router, intent->name);
		tunnel->intent = *intent;
		HASH_ADD_KEYPTR(hh, router->tunnels, tunnel->name, strlen(tunnel->name), tunnel);
	}
}

/* Configured IDs come first, then those that we picked before, and new picks last. */
static void assign_tunnel_ids(struct router *router)
{
	struct id_pool *pool = &router->tunnel_ids;
	struct tunnel *tunnel;
	uint32_t id;

	id_pool_free(pool);
	id_pool_init(pool, UINT16_MAX);
	for (tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next) {
		if (!tunnel->intent.has_identifier)
			continue;
		tunnel->tunnel_id = tunnel->intent.identifier;
		id_pool_claim(pool, tunnel->tunnel_id);
	}
	for (tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
		if (!tunnel->intent.has_identifier && tunnel->tunnel_id &&
		    !id_pool_claim(pool, tunnel->tunnel_id))
			tunnel->tunnel_id = 0;
	for (tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
		if (!tunnel->intent.has_identifier && !tunnel->tunnel_id &&
		    id_pool_take(pool, 1, UINT16_MAX, &id))
			tunnel->tunnel_id = id;
}

void tunnel_set_apply(struct router *router)
{
	add_missing(router);
	assign_tunnel_ids(router);
	bypass_yield_tunnel_ids(router);
	for (struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
		tunnel_reconsider(tunnel);
}

void tunnel_set_network_changed(struct router *router)
{
	for (struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
		tunnel_network_changed(tunnel);
	for (struct bypass *bypass = router->bypasses; bypass; bypass = bypass->hh.next)
		tunnel_network_changed(&bypass->tunnel);
}
