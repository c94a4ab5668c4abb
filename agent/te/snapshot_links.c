// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <utlist.h>

#include "rsvp/hello.h"
#include "te/snapshot.h"

const struct performance *snapshot_performance(struct status *status,
					       const struct performance *performance)
{
	return performance ? arena_copy(&status->arena, performance, 1, sizeof(*performance)) :
			     NULL;
}

static struct status_flooding copy_flooding(const struct interface *interface)
{
	const struct flooding *flooding = &interface->flooding;
	const struct router *router = interface->router;
	struct status_flooding out = {
		.active = true,
		.trigger = flooding->trigger,
		.age_s = seconds_since(router, flooding->sent_ms),
		.next_in_s =
			(timer_remaining_ms(&router->timers, &flooding->periodic) + 999) / 1000,
		.interval_s = router->intent->igp.flood_interval_ms / 1000,
	};

	memcpy(out.unreserved_kbps, flooding->sent.unreserved_kbps, sizeof(out.unreserved_kbps));
	return flooding->active ? out : (struct status_flooding){ 0 };
}

static void add_interface(struct status *status, const struct interface *interface)
{
	struct status_interface *out = &status->interfaces[status->interface_count++];

	*out = (struct status_interface){
		.name = arena_text(&status->arena, interface->name),
		.present = interface->present,
		.up = interface->link.up,
		.rsvp = interface->intent->rsvp,
		.address = interface->link.address_count ? interface->link.addresses[0].address : 0,
		.prefix_length = interface->link.addresses[0].prefix_length,
		.mtu = interface->link.mtu,
		.te_metric = interface->te_metric,
		.reservable_kbps = interface->pool.reservable_kbps,
		.reserved_kbps = bandwidth_held(&interface->pool.book, PRIORITY_WORST),
		.counters = interface->counters,
		.groups = interface->groups,
		.flooding = copy_flooding(interface),
		.measured = snapshot_performance(status, monitor_measured(interface->monitor)),
		.advertised = snapshot_performance(status, monitor_advertised(interface->monitor)),
	};
	bandwidth_unreserved(&interface->pool, &interface->router->intent->te_classes,
			     out->unreserved_kbps);
	out->class_type_count = interface->pool.constraints.count;
	for (size_t type = 0; type < CLASS_TYPE_COUNT; type++)
		out->class_reserved_kbps[type] =
			interface->pool.book.held_kbps[type][PRIORITY_WORST];
}

static void add_neighbor(struct status *status, const struct neighbor *neighbor)
{
	const uint64_t now_ms = router_now_ms(neighbor->interface->router);
	const struct upstream *upstream;
	const struct lsp *lsp;
	uint32_t lsp_count = 0;

	DL_FOREACH2(neighbor->downstream_of, lsp, downstream.next)
		lsp_count++;
	DL_FOREACH2(neighbor->upstream_of, upstream, neighbor_next)
		lsp_count++;
	if (!lsp_count && !neighbor->adjacent)
		return;
	status->neighbors[status->neighbor_count++] = (struct status_neighbor){
		.address = neighbor->address,
		.router_id = neighbor_router_id(neighbor),
		.interface = arena_text(&status->arena, neighbor->interface->name),
		.up = neighbor->up,
		.lsp_count = lsp_count,
		.hello_state = neighbor->hello_state,
		.reduction_capable = neighbor->reduction.capable,
		.epoch = neighbor->reduction.epoch,
		.queued = outbox_count(neighbor),
		.restart_count = neighbor->restart_count,
		.recovery_left_s =
			(MAX(neighbor->recovering_until_ms, now_ms) - now_ms + 999) / 1000,
	};
	hello_status(neighbor, &status->neighbors[status->neighbor_count - 1]);
}

void snapshot_links(const struct router *router, struct status *status)
{
	const struct intent *intent = router->intent;
	const struct interface *interface;
	size_t neighbor_count = 0;

	status->interfaces =
		arena_array(&status->arena, intent->interface_count, sizeof(*status->interfaces));
	for (size_t i = 0; i < intent->interface_count; i++)
		add_interface(status, interface_find(router, intent->interfaces[i].name));

	if (!status_wants(status, STATUS_NEIGHBORS))
		return;
	for (interface = router->interfaces; interface; interface = interface->hh.next)
		neighbor_count += HASH_COUNT(interface->neighbors);
	status->neighbors = arena_array(&status->arena, neighbor_count, sizeof(*status->neighbors));
	for (interface = router->interfaces; interface; interface = interface->hh.next)
		for (const struct neighbor *each = interface->neighbors; each; each = each->hh.next)
			add_neighbor(status, each);
}
