// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/record.h"
#include "rsvp/signal.h"
#include "te/bypass.h"
#include "te/snapshot.h"

static bool read_hop(const struct rsvp_subobject *from, struct status_hop *hop)
{
	*hop = (struct status_hop){ from->address ?: from->router_id,
				    from->loose,
				    from->flags,
				    LABEL_NONE,
				    STATUS_HOP_ADDRESS,
				    .number = from->number };
	if (from->type == RSVP_SUBOBJECT_UNNUMBERED)
		hop->kind = STATUS_HOP_UNNUMBERED;
	else if (from->type == RSVP_SUBOBJECT_AS)
		hop->kind = STATUS_HOP_AS;
	return from->type == RSVP_SUBOBJECT_IPV4 || hop->kind != STATUS_HOP_ADDRESS;
}

static struct status_route copy_route(struct arena *arena, struct rsvp_bytes route)
{
	struct rsvp_subobject subobject;
	struct status_hop *hops;
	bool awaits_label = false;
	size_t count = 0;

	for (struct rsvp_bytes rest = route; rsvp_route_next(&rest, &subobject);)
		count++;
	hops = arena_array(arena, count, sizeof(*hops));
	for (count = 0; rsvp_route_next(&route, &subobject);) {
		if (rsvp_subobject_annotates(&subobject))
			continue;
		if (subobject.type == RSVP_SUBOBJECT_LABEL && awaits_label)
			hops[count - 1].label = subobject.label;
		awaits_label = read_hop(&subobject, &hops[count]);
		count += awaits_label;
	}
	return (struct status_route){ hops, count };
}

static struct status_route copy_explicit_route(struct arena *arena, const struct router *router,
					       struct rsvp_bytes bytes)
{
	const struct status_route route = copy_route(arena, bytes);
	ipv4_t last = 0;

	for (size_t i = 0; i < route.count; i++) {
		struct status_hop *hop = (struct status_hop *)&route.hops[i];
		const ipv4_t owner = network_router_id(router, hop->address) ?: hop->address;

		hop->of_link = owner != hop->address;
		hop->outgoing = owner == last;
		last = owner;
	}
	return route;
}

static const char *copy_name(struct arena *arena, struct rsvp_bytes name)
{
	uint8_t *copy = arena_array(arena, name.length + 1, 1);

	rsvp_bytes_put(copy, name);
	return (const char *)copy;
}

static void note_expiry(struct status_block *block, const struct lsp *lsp,
			const struct timer *expiry)
{
	block->expires |= timer_running(expiry);
	block->expires_in_s =
		MAX(block->expires_in_s, timer_remaining_ms(&lsp->router->timers, expiry) / 1000);
}

static void copy_blocks(const struct lsp *lsp, struct status_lsp *out)
{
	const struct stored_resv *resv = lsp->downstream.resv;

	out->path_state = (struct status_block){ .present = true, .traffic = lsp->path->tspec };
	for (const struct upstream *each = lsp->upstreams; each; each = each->next)
		note_expiry(&out->path_state, lsp, &each->expiry);
	if (resv) {
		out->resv_state =
			(struct status_block){ .present = true, .traffic = resv->flowspec };
		note_expiry(&out->resv_state, lsp, &lsp->downstream.expiry);
	} else if (lsp->role == LSP_ROLE_TAIL && out->up) {
		out->resv_state =
			(struct status_block){ .present = true, .traffic = resv_flowspec(lsp) };
	}
}

static uint32_t installs_in_ms(const struct tunnel_lsp *ours)
{
	if (!ours || !ours->ripening)
		return 0;
	return timer_remaining_ms(&ours->path->tunnel->router->timers, &ours->deadline);
}

static uint32_t retires_in_ms(const struct tunnel_lsp *ours)
{
	if (!ours || ours == ours->path->active || ours == ours->path->pending)
		return 0;
	return timer_remaining_ms(&ours->path->tunnel->router->timers, &ours->deadline);
}

static void copy_upstream(struct arena *arena, const struct lsp *lsp, struct status_lsp *out)
{
	const struct upstream *upstream = lsp->upstreams;

	while (upstream->lost && upstream->next)
		upstream = upstream->next;
	out->in_interface = arena_text(arena, upstream->neighbor->interface->name);
	out->previous_hop = upstream->neighbor->address;
	out->explicit_in = copy_explicit_route(arena, lsp->router, lsp->path->explicit_route);
	out->recorded_upstream = copy_route(arena, lsp->path->record_route);
}

static void copy_downstream(struct arena *arena, const struct lsp *lsp, struct status_lsp *out)
{
	const struct downstream *downstream = &lsp->downstream;
	const struct bypass *bypass = lsp->repair.bypass;
	char *obstacle = repair_obstacle(lsp);

	out->out_interface = arena_text(arena, downstream->neighbor->interface->name);
	out->next_hop = downstream->neighbor->address;
	out->explicit_out = copy_explicit_route(arena, lsp->router, downstream->explicit_route);
	if (downstream->resv) {
		out->out_label = downstream->resv->label;
		out->path_mtu = downstream->resv->flowspec.max_packet_bytes;
		out->shared_explicit = downstream->resv->style == RSVP_STYLE_SHARED_EXPLICIT;
		out->recorded_downstream = copy_route(arena, downstream->resv->record_route);
	}
	if (bypass) {
		out->bypass = arena_text(arena, bypass->name);
		out->bypass_lsp_count = bypass->use_count;
		out->node_protected = lsp->repair.flags & RSVP_RECORD_NODE_PROTECTION;
		out->bandwidth_protected = lsp->repair.flags & RSVP_RECORD_BANDWIDTH_PROTECTION;
		out->repaired = lsp->repair.state != REPAIR_NONE;
	}
	out->unprotected = arena_text(arena, obstacle);
	free(obstacle);
}

void snapshot_fill_lsp(struct status *status, const struct lsp *lsp, struct status_lsp *out)
{
	const struct rsvp_session_attribute *attribute = &lsp->path->attribute;

	*out = (struct status_lsp){
		.name = copy_name(&status->arena, attribute->name),
		.role = lsp->role,
		.up = lsp_is_up(lsp),
		.source = lsp->sender.address,
		.destination = rsvp_tail(&lsp->session->key, &lsp->sender),
		.p2mp_id = lsp_is_p2mp(lsp) ? lsp->session->key.endpoint : 0,
		.sub_group_originator = lsp->sender.sub_group_originator,
		.sub_group_id = lsp->sender.sub_group_id,
		.tunnel_id = lsp->session->key.tunnel_id,
		.lsp_id = lsp->sender.lsp_id,
		.extended_tunnel_id = lsp->session->key.extended_tunnel_id,
		.bandwidth_kbps = lsp_bandwidth_kbps(lsp),
		.class_type = lsp->path->class_type,
		.soft_preempted = lsp->soft_preemption != NULL,
		.setup_priority = attribute->setup_priority,
		.hold_priority = attribute->hold_priority,
		.session_flags = attribute->flags,
		.attribute_flags = lsp_attribute_flags(lsp),
		.srlgs = record_srlgs(&status->arena, lsp),
		.shared_explicit = attribute->flags & RSVP_SESSION_SE_STYLE,
		.age_s = seconds_since(lsp->router, lsp->created_ms),
		.retires_in_ms = retires_in_ms(tunnel_lsp_of(lsp)),
		.installs_in_ms = installs_in_ms(tunnel_lsp_of(lsp)),
		.affinities = attribute->affinities,
		.in_label = lsp->in_label,
		.out_label = LABEL_NONE,
	};
	copy_blocks(lsp, out);
	if (lsp->upstreams)
		copy_upstream(&status->arena, lsp, out);
	if (lsp->downstream.neighbor)
		copy_downstream(&status->arena, lsp, out);
}

const struct status_lsp *snapshot_lsp(struct status *status, const struct lsp *lsp)
{
	snapshot_fill_lsp(status, lsp, &status->lsps[status->lsp_count]);
	return &status->lsps[status->lsp_count++];
}
