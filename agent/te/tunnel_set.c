// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/tunnel_set.h"

#include "te/bypass.h"
#include "te/static_lsp.h"

static struct tunnel *find(const struct router *router, const char *name)
{
	struct tunnel *tunnel;

	HASH_FIND_STR(router->tunnels, name, tunnel);
	return tunnel;
}

struct tunnel *tunnel_find_any(const struct router *router, const char *name)
{
	const struct bypass *bypass;

	HASH_FIND_STR(router->bypasses, name, bypass);
	return find(router, name) ?: bypass ? bypass->tunnel : NULL;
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
	timer_stop(&router->timers, &router->static_changed);
}

void tunnel_set_plan(const struct router *router, const struct intent *intent, struct plan *plan)
{
	struct tunnel *tunnel;

	for (size_t i = 0; i < intent->tunnel_count; i++) {
		const struct intent_tunnel *wanted = &intent->tunnels[i];
		struct fwd_key key = { FWD_KEY_TUNNEL,
				       tunnel_recalled_index(router, wanted->name) };

		tunnel = find(router, wanted->name);
		if (tunnel) {
			tunnel->wanted = true;
			key.id = tunnel->ingress.index;
		}
		/* Where a signalled tunnel will lead is not known yet, only that it takes an entry.
		 */
		if (wanted->enabled && wanted->paths[0].static_lsp)
			plan_install(plan, key, static_lsp_entry(wanted->paths[0].static_lsp));
		else if (wanted->enabled && !(tunnel && tunnel->intent.enabled))
			plan_install(plan, key, (struct fwd_entry){ 0 });
		if (wanted->enabled && wanted->binding_label)
			plan_install(plan, (struct fwd_key){ FWD_KEY_LABEL, wanted->binding_label },
				     (struct fwd_entry){ 0 });
	}
	for (tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next) {
		if (!tunnel->wanted && tunnel->ingress.installed)
			plan_remove(plan,
				    (struct fwd_key){ FWD_KEY_TUNNEL, tunnel->ingress.index });
		if (!tunnel->wanted && tunnel->bound_label)
			plan_remove(plan, (struct fwd_key){ FWD_KEY_LABEL, tunnel->bound_label });
		tunnel->wanted = false;
	}
}

static void update_static_tunnels(struct timer *timer)
{
	const struct router *router = CONTAINER_OF(timer, struct router, static_changed);

	for (struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
		for (const struct tunnel_path *path = tunnel->paths; path; path = path->next)
			if (path->intent.static_lsp)
				tunnel_update_soon(tunnel);
}

void tunnel_set_static_changed(struct router *router)
{
	timer_start(&router->timers, &router->static_changed, 0, update_static_tunnels);
}

void tunnel_set_static_status(const struct router *router, struct status *status)
{
	for (const struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next) {
		const struct intent_static_lsp *lsp =
			tunnel_is_up(tunnel) ? tunnel->selected->intent.static_lsp : NULL;
		struct status_static_lsp *out;

		if (!lsp || lsp->in_segment != IN_SEGMENT_TUNNEL)
			continue;
		out = &status->static_lsps[lsp - router->intent->static_lsps];
		out->installed = true;
		out->reason = NULL;
		out->key.id = tunnel->ingress.index;
	}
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
		tunnel_set_intent(tunnel, intent);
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
		tunnel_set_intent(tunnel, intent);
		tunnel_recall(tunnel);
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

	for (struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
		tunnel_reconsider(tunnel);
}

bool router_command_protection(struct router *router, const char *tunnel_name,
			       enum protection_command command, const char *path,
			       struct error *error)
{
	struct tunnel *tunnel = find(router, tunnel_name);

	if (!tunnel)
		return error_set(error, "there is no tunnel \"%s\"", tunnel_name);
	return protection_obey(tunnel, command, path, error) ||
	       error_prefix(error, "tunnel \"%s\"", tunnel_name);
}

void tunnel_set_network_changed(struct router *router, unsigned int changes)
{
	for (struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
		tunnel_network_changed(tunnel, changes);
	for (struct bypass *bypass = router->bypasses; bypass; bypass = bypass->hh.next)
		if (bypass->tunnel)
			tunnel_network_changed(bypass->tunnel, changes);
}
