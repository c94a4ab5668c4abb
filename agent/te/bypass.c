// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/bypass.h"

#include <utlist.h>

#define IDLE_MS 5000

static void destroy(struct timer *idle)
{
	struct bypass *bypass = CONTAINER_OF(idle, struct bypass, idle);
	struct router *router = bypass->router;
	struct tunnel *tunnel = bypass->tunnel;

	timer_stop(&router->timers, idle);
	timer_stop(&router->timers, &bypass->resize);
	HASH_DEL(*(bypass->automatic ? &router->bypasses : &router->configured_bypasses), bypass);
	if (tunnel && bypass->automatic) {
		tunnel_finish(tunnel);
		free(tunnel);
		bypass_auto_remember(bypass);
	} else if (tunnel) {
		tunnel->bypass = NULL;
	}
	free(bypass->name);
	free(bypass);
}

static void watch_idleness(struct bypass *bypass)
{
	if (bypass->uses || (bypass->tunnel && !bypass->automatic))
		timer_stop(&bypass->router->timers, &bypass->idle);
	else if (!timer_running(&bypass->idle))
		timer_start(&bypass->router->timers, &bypass->idle, IDLE_MS, destroy);
}

struct bypass *bypass_named(struct router *router, const char *name, bool automatic)
{
	struct bypass **table = automatic ? &router->bypasses : &router->configured_bypasses;
	struct bypass *bypass;

	HASH_FIND_STR(*table, name, bypass);
	if (bypass)
		return bypass;
	bypass = xcalloc(1, sizeof(*bypass));
	bypass->name = xstrdup(name);
	bypass->router = router;
	bypass->automatic = automatic;
	HASH_ADD_KEYPTR(hh, *table, bypass->name, strlen(name), bypass);
	watch_idleness(bypass);
	return bypass;
}

void bypass_clear(struct router *router)
{
	struct bypass *bypass, *next;

	HASH_ITER(hh, router->bypasses, bypass, next)
		destroy(&bypass->idle);
	HASH_ITER(hh, router->configured_bypasses, bypass, next)
		destroy(&bypass->idle);
}

const struct fwd_leg *bypass_leg(const struct bypass *bypass)
{
	const struct tunnel *tunnel = bypass ? bypass->tunnel : NULL;

	/* There must be room beneath it for the merge point's label. */
	if (!tunnel || !tunnel_is_up(tunnel) ||
	    tunnel->installed->primary.label_count >= FWD_LABELS_MAX)
		return NULL;
	return &tunnel->installed->primary;
}

static uint64_t capacity_kbps(const struct bypass *bypass)
{
	const struct tunnel_path *path = bypass_leg(bypass) ? bypass->tunnel->selected : NULL;

	if (!path)
		return 0;
	if (path->active)
		return path->active->terms.bandwidth_kbps;
	return path->intent.static_lsp ? path->intent.static_lsp->bandwidth_kbps : 0;
}

/* Bandwidth that has been freed goes to those who wait, and an automatic bypass follows demand. */
static void follow_demand(struct timer *resize)
{
	struct bypass *bypass = CONTAINER_OF(resize, struct bypass, resize);
	const uint64_t capacity = capacity_kbps(bypass);

	for (const struct bypass_use *use = bypass->uses; use; use = use->next)
		if (use->kbps && !use->granted && bypass->granted_kbps + use->kbps <= capacity)
			lsp_update_soon(use->lsp);
	if (bypass->guaranteed)
		bypass_auto_resize(bypass);
}

static void follow_demand_soon(struct bypass *bypass)
{
	/* The delay lets a burst of LSPs cost one new size. */
	if (!timer_running(&bypass->resize))
		timer_start(&bypass->router->timers, &bypass->resize, 20, follow_demand);
}

static void set_granted(struct bypass_use *use, bool granted)
{
	if (use->granted == granted)
		return;
	use->granted = granted;
	use->bypass->granted_kbps += granted ? use->kbps : -use->kbps;
}

void bypass_use_set(struct bypass_use *use, struct bypass *bypass, uint64_t kbps)
{
	struct bypass *old = use->bypass;

	if (old == bypass && use->kbps == kbps)
		return;
	if (old) {
		if (use->kbps)
			follow_demand_soon(old);
		set_granted(use, false);
		DL_DELETE(old->uses, use);
		old->use_count--;
		watch_idleness(old);
	}
	use->bypass = bypass;
	use->kbps = kbps;
	if (bypass) {
		if (kbps)
			follow_demand_soon(bypass);
		DL_APPEND(bypass->uses, use);
		bypass->use_count++;
		watch_idleness(bypass);
	}
}

static bool goes_the_right_way(const struct bypass *bypass, const struct bypass_need *need)
{
	const struct fwd_leg *leg = bypass_leg(bypass);
	const struct tunnel_lsp *lsp = leg ? bypass->tunnel->selected->active : NULL;

	if (!leg || strcmp(leg->next_hop.interface, need->interface->name) == 0)
		return false;
	/* Where a static path goes is the operator's word. */
	return !lsp || bypass_route_suits(lsp, need);
}

bool bypass_use_is_met(const struct bypass_use *use, const struct bypass_need *need)
{
	return use->bypass && goes_the_right_way(use->bypass, need) && (use->granted || !use->kbps);
}

bool bypass_use_has_hope(const struct bypass_use *use)
{
	const struct bypass *bypass = use->bypass;

	return bypass && bypass->automatic && !bypass_leg(bypass) && !bypass->modest &&
	       !tunnel_has_failed(bypass->tunnel);
}

/* The one that it has if that will do, else the first that will, else the first that might. */
static struct bypass *choose_configured(const struct bypass_use *use,
					const struct bypass_need *need)
{
	const struct intent_interface *intent = need->interface->intent;
	struct bypass *found = NULL, *fit = NULL;

	for (size_t i = 0; i < intent->bypass_count; i++) {
		struct bypass *each =
			bypass_named(need->interface->router, intent->bypasses[i], false);

		if (each->merge_point != need->merge_point)
			continue;
		if (each == use->bypass && use->kbps == need->kbps && bypass_use_is_met(use, need))
			return each;
		found = found ?: each;
		if (!fit && goes_the_right_way(each, need) &&
		    (!need->kbps || each->granted_kbps + need->kbps <= capacity_kbps(each)))
			fit = each;
	}
	return fit ?: found;
}

void bypass_use(struct bypass_use *use, const struct bypass_need *need)
{
	struct bypass *bypass = NULL;

	if (need && need->interface->intent->bypass_count)
		bypass = choose_configured(use, need);
	else if (need)
		bypass = bypass_auto_get(need);
	bypass_use_set(use, bypass, bypass ? need->kbps : 0);
	if (bypass && use->kbps) {
		set_granted(use, false);
		set_granted(use, bypass->granted_kbps + use->kbps <= capacity_kbps(bypass));
	}
}

static void update_users(const struct bypass *bypass)
{
	for (const struct bypass_use *use = bypass->uses; use; use = use->next)
		lsp_update_soon(use->lsp);
}

void bypass_tunnel_changed(struct bypass *bypass)
{
	update_users(bypass);
	if (bypass->guaranteed)
		follow_demand_soon(bypass);
	if (bypass->automatic)
		return;
	/* LSPs that had settled for another, or for none, may want this one now. */
	for (const struct bypass *each = bypass->router->configured_bypasses; each;
	     each = each->hh.next)
		if (each != bypass && each->merge_point == bypass->merge_point)
			update_users(each);
}

void bypass_tunnel_stuck(struct bypass *bypass)
{
	/* Its users learn nothing from one more size that did not fit. */
	if (bypass->modest)
		follow_demand_soon(bypass);
	else
		bypass_tunnel_changed(bypass);
}

void bypass_tunnel_gone(struct bypass *bypass)
{
	bypass->tunnel->bypass = NULL;
	bypass->tunnel = NULL;
	update_users(bypass);
	if (!bypass->automatic)
		watch_idleness(bypass);
}

/* After a restart it must be up again before the LSPs that it protects look for it. */
static void resume(struct tunnel *tunnel)
{
	if (!tunnel->ingress.installed)
		tunnel_update_now(tunnel);
}

static void attach(struct router *router, const char *name)
{
	struct bypass *bypass = bypass_named(router, name, false);
	struct tunnel *tunnel;

	HASH_FIND_STR(router->tunnels, name, tunnel);
	if (!tunnel)
		fatal("bypass \"%s\" is not among the tunnels", name);
	bypass->tunnel = tunnel;
	bypass->merge_point =
		network_router_id(router, tunnel->intent.destination) ?: tunnel->intent.destination;
	tunnel->bypass = bypass;
	watch_idleness(bypass);
	resume(tunnel);
}

void bypass_apply(struct router *router)
{
	const struct intent *intent = router->intent;
	struct bypass *bypass;

	for (bypass = router->configured_bypasses; bypass; bypass = bypass->hh.next)
		if (bypass->tunnel)
			bypass_tunnel_gone(bypass);
	for (size_t i = 0; i < intent->interface_count; i++)
		for (size_t k = 0; k < intent->interfaces[i].bypass_count; k++)
			attach(router, intent->interfaces[i].bypasses[k]);
	for (bypass = router->bypasses; bypass; bypass = bypass->hh.next) {
		if (!bypass->tunnel)
			continue;
		bypass_auto_yield_tunnel_id(bypass);
		bypass->tunnel->paths->reoptimize = true;
		tunnel_reconsider(bypass->tunnel);
		resume(bypass->tunnel);
	}
}
