// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Automatic bypasses: their names, their tunnels, their size and their records. */
#include <stdio.h>

#include "te/bypass.h"
#include "te/memory.h"

void bypass_auto_remember(struct bypass *bypass)
{
	const struct tunnel *tunnel = bypass->tunnel;
	struct record record;

	record_begin(&record, RECORD_BYPASS, bypass->name, strlen(bypass->name));
	if (tunnel) {
		write_counted(&record.value, bypass->interface, strlen(bypass->interface));
		write_u32(&record.value, bypass->merge_point);
		write_u32(&record.value, bypass->avoided);
		write_u64(&record.value, tunnel->intent.bandwidth_kbps);
		write_u8(&record.value, tunnel->intent.setup_priority);
		write_u8(&record.value, tunnel->intent.hold_priority);
		write_u32(&record.value, bypass->affinities.exclude_any);
		write_u32(&record.value, bypass->affinities.include_any);
		write_u32(&record.value, bypass->affinities.include_all);
	}
	record_commit(bypass->router, &record, &bypass->remembered);
}

static bool tunnel_id_is_taken(const struct router *router, uint16_t tunnel_id)
{
	if (id_pool_has(&router->tunnel_ids, tunnel_id))
		return true;
	for (const struct bypass *each = router->bypasses; each; each = each->hh.next)
		if (each->tunnel && each->tunnel->tunnel_id == tunnel_id)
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

void bypass_auto_yield_tunnel_id(struct bypass *bypass)
{
	if (id_pool_has(&bypass->router->tunnel_ids, bypass->tunnel->tunnel_id))
		bypass->tunnel->tunnel_id = choose_tunnel_id(bypass->router);
}

static void add_tunnel(struct bypass *bypass, const struct bypass_need *need)
{
	struct intent_tunnel intent = intent_default_tunnel();
	struct tunnel *tunnel = xcalloc(1, sizeof(*tunnel));

	intent.destination = need->merge_point;
	intent.bandwidth_kbps = need->kbps;
	/* One that reserves nothing has no reason to preempt, or to be preempted. */
	intent.setup_priority = need->kbps ? need->setup_priority : PRIORITY_WORST;
	intent.hold_priority = need->kbps ? need->hold_priority : 0;
	tunnel_init(tunnel, bypass->router, bypass->name);
	tunnel_set_intent(tunnel, &intent);
	tunnel->tunnel_id = choose_tunnel_id(bypass->router);
	tunnel->automatic = true;
	tunnel->bypass = bypass;
	tunnel_reconsider(tunnel);

	memcpy(bypass->interface, need->interface->name, INTERFACE_NAME_SIZE);
	bypass->tunnel = tunnel;
	bypass->merge_point = need->merge_point;
	bypass->avoided = need->avoided;
	bypass->affinities = need->affinities;
	bypass->guaranteed = need->kbps != 0;
	bypass_auto_remember(bypass);
}

struct bypass *bypass_auto_get(const struct bypass_need *need)
{
	const struct rsvp_affinities *asked = &need->affinities;
	struct bypass *bypass;
	char name[192];
	size_t used = snprintf(name, sizeof(name), "bypass-%s-to-%s", need->interface->name,
			       ipv4_text(need->merge_point).text);

	if (need->avoided)
		used += snprintf(name + used, sizeof(name) - used, "-around-%s",
				 ipv4_text(need->avoided).text);
	if (asked->exclude_any | asked->include_any | asked->include_all)
		used += snprintf(name + used, sizeof(name) - used, "-affinities-%x-%x-%x",
				 asked->exclude_any, asked->include_any, asked->include_all);
	if (need->kbps)
		snprintf(name + used, sizeof(name) - used, "-priority-%u-%u", need->setup_priority,
			 need->hold_priority);
	bypass = bypass_named(need->interface->router, name, true);
	if (!bypass->tunnel)
		add_tunnel(bypass, need);
	return bypass;
}

/* The bandwidth of those who wait and fit in `limit_kbps`, taken in the order of their grants. */
static uint64_t waiting_within(const struct bypass *bypass, uint64_t limit_kbps)
{
	uint64_t kbps = 0;

	for (const struct bypass_use *use = bypass->uses; use; use = use->next)
		if (!use->granted && use->kbps <= limit_kbps - kbps)
			kbps += use->kbps;
	return kbps;
}

/* Each new size touches every LSP, so a bypass that cannot hold them all searches by halves. */
static void choose_step(struct bypass *bypass)
{
	const struct tunnel *tunnel = bypass->tunnel;
	const bool failed = tunnel->paths->obstacle || tunnel->paths->failures;
	uint64_t least_kbps = 0, limit_kbps = bypass->step_kbps;

	for (const struct bypass_use *use = bypass->uses; use; use = use->next)
		if (use->kbps && !use->granted)
			least_kbps = least_kbps ? MIN(least_kbps, use->kbps) : use->kbps;
	bypass->modest = least_kbps && (bypass->modest || failed);
	if (!bypass->modest)
		limit_kbps = UINT64_MAX;
	else if (failed)
		limit_kbps /= 2;
	else if (bypass->granted_kbps >= tunnel->intent.bandwidth_kbps)
		limit_kbps *= 2;
	bypass->step_kbps = waiting_within(bypass, MAX(limit_kbps, least_kbps));
}

void bypass_auto_resize(struct bypass *bypass)
{
	struct tunnel *tunnel = bypass->tunnel;
	uint64_t kbps;

	choose_step(bypass);
	kbps = bypass->granted_kbps + bypass->step_kbps;
	if (!kbps || kbps == tunnel->intent.bandwidth_kbps)
		return;
	tunnel->intent.bandwidth_kbps = kbps;
	/* If this size fails too, that is news. */
	tunnel->failure_announced = false;
	tunnel_reconsider(tunnel);
	bypass_auto_remember(bypass);
}

static void recall(struct router *router, struct reader key, struct reader value)
{
	char name[INTERFACE_NAME_SIZE];
	struct bypass_need need = { 0 };

	read_text(&value, name, sizeof(name));
	need.interface = interface_find(router, name);
	need.merge_point = read_u32(&value);
	need.avoided = read_u32(&value);
	need.kbps = read_u64(&value);
	need.setup_priority = read_u8(&value);
	need.hold_priority = read_u8(&value);
	/* A record may end here. */
	if (value.left) {
		need.affinities.exclude_any = read_u32(&value);
		need.affinities.include_any = read_u32(&value);
		need.affinities.include_all = read_u32(&value);
	}
	if (need.interface && !value.overrun && need.setup_priority <= PRIORITY_WORST &&
	    need.hold_priority <= PRIORITY_WORST)
		bypass_auto_get(&need);
}

void bypass_recall_all(struct router *router)
{
	memory_for_each(router, RECORD_BYPASS, recall);
}

void bypass_recall_tunnels(struct router *router)
{
	for (struct bypass *each = router->bypasses; each; each = each->hh.next)
		if (each->tunnel)
			tunnel_recall(each->tunnel);
}
