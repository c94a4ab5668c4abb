// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/bypass.h"

#include <stdio.h>
#include <utlist.h>

#define IDLE_MS 5000

static void update_users(struct tunnel *tunnel)
{
	const struct bypass *bypass = CONTAINER_OF(tunnel, struct bypass, tunnel);

	for (const struct bypass_use *use = bypass->uses; use; use = use->next)
		lsp_update_soon(use->lsp);
}

static void destroy(struct timer *idle)
{
	struct bypass *bypass = CONTAINER_OF(idle, struct bypass, idle);
	struct router *router = bypass->tunnel.router;

	timer_stop(&router->timers, idle);
	HASH_DEL(router->bypasses, bypass);
	tunnel_finish(&bypass->tunnel);
	free(bypass);
}

static bool tunnel_id_is_taken(const struct router *router, uint16_t tunnel_id)
{
	if (id_pool_has(&router->tunnel_ids, tunnel_id))
		return true;
	for (const struct bypass *each = router->bypasses; each; each = each->hh.next)
		if (each->tunnel.tunnel_id == tunnel_id)
			return true;
	return false;
}

/*
 * From the top down, away from the IDs that operators choose. With 65,535 tunnels there may be none
 * left, and then 0 is shared: LSP IDs still tell the bypasses apart.
 */
static uint16_t choose_tunnel_id(const struct router *router)
{
	uint16_t tunnel_id = UINT16_MAX;

	while (tunnel_id && tunnel_id_is_taken(router, tunnel_id))
		tunnel_id--;
	return tunnel_id;
}

void bypass_yield_tunnel_ids(struct router *router)
{
	for (struct bypass *each = router->bypasses; each; each = each->hh.next) {
		if (!id_pool_has(&router->tunnel_ids, each->tunnel.tunnel_id))
			continue;
		each->tunnel.tunnel_id = choose_tunnel_id(router);
		tunnel_reconsider(&each->tunnel);
	}
}

struct bypass *bypass_get(const struct interface *interface, ipv4_t merge_point, ipv4_t avoided)
{
	struct router *router = interface->router;
	struct bypass *bypass;
	char name[160];

	snprintf(name, sizeof(name), "bypass-%s-to-%s%s%s", interface->name,
		 ipv4_text(merge_point).text, avoided ? "-around-" : "",
		 avoided ? ipv4_text(avoided).text : "");
	HASH_FIND_STR(router->bypasses, name, bypass);
	if (bypass)
		return bypass;
	bypass = xcalloc(1, sizeof(*bypass));
	tunnel_init(&bypass->tunnel, router, name);
	bypass->tunnel.intent = intent_default_tunnel();
	bypass->tunnel.intent.destination = merge_point;
	/* It holds no bandwidth, and should not be preempted while it holds others' traffic. */
	bypass->tunnel.intent.hold_priority = 0;
	bypass->tunnel.tunnel_id = choose_tunnel_id(router);
	memcpy(bypass->tunnel.avoid_interface, interface->name, INTERFACE_NAME_SIZE);
	bypass->tunnel.avoid_router = avoided;
	bypass->tunnel.changed = update_users;
	HASH_ADD_KEYPTR(hh, router->bypasses, bypass->tunnel.name, strlen(name), bypass);
	tunnel_reconsider(&bypass->tunnel);
	return bypass;
}

void bypass_set_use(struct bypass_use *use, struct bypass *bypass)
{
	struct bypass *old = use->bypass;

	if (old == bypass)
		return;
	use->bypass = bypass;
	if (old) {
		DL_DELETE(old->uses, use);
		if (--old->use_count == 0)
			timer_start(&old->tunnel.router->timers, &old->idle, IDLE_MS, destroy);
	}
	if (bypass) {
		DL_APPEND(bypass->uses, use);
		bypass->use_count++;
		timer_stop(&bypass->tunnel.router->timers, &bypass->idle);
	}
}

void bypass_clear(struct router *router)
{
	struct bypass *bypass, *next;

	HASH_ITER(hh, router->bypasses, bypass, next)
		destroy(&bypass->idle);
}

struct lsp *bypass_lsp(const struct bypass *bypass)
{
	return bypass ? tunnel_active_lsp(&bypass->tunnel) : NULL;
}

bool bypass_has_failed(const struct bypass *bypass)
{
	return !bypass_lsp(bypass) && (bypass->tunnel.trouble || bypass->tunnel.obstacle);
}
