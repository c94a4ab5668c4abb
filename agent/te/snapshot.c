// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Copies the router's state into a struct status. */
#include <utlist.h>

#include "rsvp/hello.h"
#include "rsvp/record.h"
#include "rsvp/signal.h"
#include "te/bypass.h"
#include "te/static_lsp.h"

static struct status_route copy_route(struct arena *arena, struct rsvp_bytes route)
{
	struct status_hop *hops =
		arena_array(arena, route.length / RSVP_SUBOBJECT_BYTES, sizeof(*hops));
	struct rsvp_subobject subobject;
	bool labelled = true;
	size_t count = 0;

	while (rsvp_route_next(&route, &subobject)) {
		if (rsvp_subobject_annotates(&subobject))
			continue;
		if (subobject.type == RSVP_SUBOBJECT_IPV4)
			hops[count++] = (struct status_hop){ subobject.address, subobject.loose,
							     subobject.flags, LABEL_NONE };
		else if (subobject.type == RSVP_SUBOBJECT_LABEL && !labelled)
			hops[count - 1].label = subobject.label;
		labelled = subobject.type != RSVP_SUBOBJECT_IPV4;
	}
	return (struct status_route){ hops, count };
}

static const char *copy_name(struct arena *arena, struct rsvp_bytes name)
{
	uint8_t *copy = arena_array(arena, name.length + 1, 1);

	rsvp_bytes_put(copy, name);
	return (const char *)copy;
}

static uint32_t seconds_since(const struct router *router, uint64_t then_ms)
{
	return (router_now_ms(router) - then_ms) / 1000;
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
	out->explicit_in = copy_route(arena, lsp->path->explicit_route);
	out->recorded_upstream = copy_route(arena, lsp->path->record_route);
}

static void copy_downstream(struct arena *arena, const struct lsp *lsp, struct status_lsp *out)
{
	const struct downstream *downstream = &lsp->downstream;
	const struct bypass *bypass = lsp->repair.bypass;
	char *obstacle = repair_obstacle(lsp);

	out->out_interface = arena_text(arena, downstream->neighbor->interface->name);
	out->next_hop = downstream->neighbor->address;
	out->explicit_out = copy_route(arena, downstream->explicit_route);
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

static const struct status_lsp *add_lsp(struct status *status, const struct lsp *lsp)
{
	const struct rsvp_session_attribute *attribute = &lsp->path->attribute;
	struct status_lsp *out = &status->lsps[status->lsp_count++];

	*out = (struct status_lsp){
		.name = copy_name(&status->arena, attribute->name),
		.role = lsp->role,
		.up = lsp_is_up(lsp),
		.source = lsp->sender.address,
		.destination = lsp->session->key.endpoint,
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
		.in_label = lsp->in_label,
		.out_label = LABEL_NONE,
	};
	copy_blocks(lsp, out);
	if (lsp->upstreams)
		copy_upstream(&status->arena, lsp, out);
	if (lsp->downstream.neighbor)
		copy_downstream(&status->arena, lsp, out);
	return out;
}

static void copy_path(struct status *status, const struct tunnel_path *path,
		      struct status_path *out)
{
	const struct error reason = tunnel_path_reason(path);
	const struct intent_static_lsp *static_lsp = path->intent.static_lsp;
	const struct route *route;
	ipv4_t *routers;

	*out = (struct status_path){
		.name = path->name[0] ? arena_text(&status->arena, path->name) : NULL,
		.role = path->intent.role,
		.up = path->tunnel->intent.enabled && tunnel_path_health(path) != PATH_DOWN,
		.no_route = path->obstacle && path->no_route,
		.selected = path == path->tunnel->selected,
		.reason = reason.text[0] ? arena_text(&status->arena, reason.text) : NULL,
		.static_lsp = static_lsp ? arena_text(&status->arena, static_lsp->name) : NULL,
	};
	if (path->last_error.error.code)
		out->last_error = (struct status_error){
			.error = path->last_error.error,
			.text = arena_text(&status->arena, path->trouble),
			.lsp_id = path->last_error.lsp_id,
			.age_s = seconds_since(path->tunnel->router, path->last_error.time_ms),
		};
	if (!tunnel_lsp_is_up(path->active))
		return;
	route = &path->active->route;
	routers = arena_array(&status->arena, route->link_count + 1, sizeof(*routers));
	routers[0] = route->links[0].from;
	for (size_t i = 0; i < route->link_count; i++)
		routers[i + 1] = route->links[i].to;
	out->routers = routers;
	out->router_count = route->link_count + 1;
	if (!network_measure(path->tunnel->router, route, &out->metric))
		out->metric = route->metric;
	out->lsp = add_lsp(status, path->active->lsp);
}

static void copy_paths(struct status *status, const struct tunnel *tunnel,
		       struct status_tunnel *out)
{
	struct status_path *paths =
		arena_array(&status->arena, tunnel->intent.path_count, sizeof(*paths));
	struct status_path copy, selected = { 0 };

	for (const struct tunnel_path *path = tunnel->paths; path; path = path->next) {
		copy_path(status, path, &copy);
		if (!path->obsolete)
			paths[out->path_count++] = copy;
		if (path == (tunnel->selected ?: tunnel->paths))
			selected = copy;
	}
	out->paths = paths;
	out->path_name = selected.name;
	out->static_lsp = selected.static_lsp;
	out->active = selected.lsp;
	out->routers = selected.routers;
	out->router_count = selected.router_count;
	out->metric = selected.metric;
	if (selected.lsp && tunnel->selected)
		out->bandwidth_kbps = tunnel->selected->active->terms.bandwidth_kbps;
}

static void add_tunnel(struct status *status, const struct tunnel *tunnel)
{
	const struct intent_tunnel *intent = &tunnel->intent;
	const struct error reason = tunnel_reason(tunnel);
	struct status_tunnel *out = &status->tunnels[status->tunnel_count++];

	*out = (struct status_tunnel){
		.name = arena_text(&status->arena, tunnel->name),

		.automatic = tunnel->automatic,
		.enabled = intent->enabled,
		.reason = reason.text[0] ? arena_text(&status->arena, reason.text) : NULL,
		.source = status->router_id,
		.destination = intent->destination,
		.tunnel_id = tunnel->tunnel_id,
		.index = tunnel->ingress.index,
		.path_changes = tunnel->path_changes,
		.prefixes = arena_copy(&status->arena, intent->prefixes, intent->prefix_count,
				       sizeof(*intent->prefixes)),
		.prefix_count = intent->prefix_count,
	};
	copy_paths(status, tunnel, out);
	protection_status(tunnel, &out->protection);
	out->up = tunnel_is_up(tunnel);
	if (out->up)
		out->uptime_s = seconds_since(tunnel->router, tunnel->up_since_ms);
}

static bool is_active_in_tunnel(const struct lsp *lsp)
{
	const struct tunnel_lsp *ours = tunnel_lsp_of(lsp);

	return tunnel_lsp_is_up(ours) && ours->path->active == ours;
}

/* A bypass with no path is no tunnel at all; the LSPs that lack it say why. */
static bool is_listed(const struct bypass *bypass)
{
	return bypass->tunnel && (bypass->tunnel->paths->active || bypass->tunnel->paths->pending);
}

static size_t count_paths(const struct tunnel *tunnel)
{
	size_t count = 0;

	for (const struct tunnel_path *path = tunnel ? tunnel->paths : NULL; path;
	     path = path->next)
		count++;
	return count;
}

static size_t count_lsps(const struct session *session)
{
	size_t count = 0;

	for (const struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		count++;
	return count;
}

static void make_room(struct status *status, size_t tunnel_count, size_t lsp_count)
{
	status->tunnels = arena_array(&status->arena, tunnel_count, sizeof(*status->tunnels));
	status->lsps = arena_array(&status->arena, lsp_count, sizeof(*status->lsps));
}

/* Those that add_tunnel() does not add. */
static void add_other_lsps(struct status *status, const struct session *session)
{
	for (const struct lsp *lsp = session->lsps; lsp; lsp = lsp->next)
		if (!is_active_in_tunnel(lsp))
			add_lsp(status, lsp);
}

static void copy_one_tunnel(const struct router *router, struct status *status)
{
	const struct tunnel *tunnel;

	HASH_FIND_STR(router->tunnels, status->scope.tunnel, tunnel);
	make_room(status, 1, count_paths(tunnel));
	if (tunnel)
		add_tunnel(status, tunnel);
}

static void copy_one_session(const struct router *router, struct status *status)
{
	const struct session *session = session_find(router, &status->scope.session);
	const struct tunnel *tunnel = NULL;

	if (!session)
		return;
	for (const struct lsp *lsp = session->lsps; lsp; lsp = lsp->next)
		if (lsp->owner)
			tunnel = tunnel_lsp_of(lsp)->path->tunnel;
	make_room(status, 1, count_paths(tunnel) + count_lsps(session));
	if (tunnel)
		add_tunnel(status, tunnel);
	add_other_lsps(status, session);
}

static void copy_tunnels_and_lsps(const struct router *router, struct status *status)
{
	const bool all = status_wants(status, STATUS_LSPS);
	const struct session *sessions = all ? router->sessions : NULL;
	const struct tunnel *tunnels =
		all || status_wants(status, STATUS_TUNNELS) ? router->tunnels : NULL;
	const struct bypass *bypasses =
		all || status_wants(status, STATUS_BYPASSES) ? router->bypasses : NULL;
	size_t lsp_count = 0;

	for (const struct session *each = sessions; each; each = each->hh.next)
		lsp_count += count_lsps(each);
	for (const struct tunnel *each = tunnels; each && !all; each = each->hh.next)
		lsp_count += count_paths(each);
	for (const struct bypass *each = bypasses; each && !all; each = each->hh.next)
		lsp_count += count_paths(each->tunnel);
	make_room(status, HASH_COUNT(tunnels) + HASH_COUNT(bypasses), lsp_count);

	for (const struct tunnel *each = tunnels; each; each = each->hh.next)
		add_tunnel(status, each);
	for (const struct bypass *each = bypasses; each; each = each->hh.next)
		if (is_listed(each))
			add_tunnel(status, each->tunnel);
	for (const struct session *each = sessions; each; each = each->hh.next)
		add_other_lsps(status, each);
}

static void count_totals(const struct router *router, struct status *status)
{
	struct status_totals *totals = &status->totals;
	uint32_t *up_indexes =
		arena_array(&status->arena, HASH_COUNT(router->tunnels), sizeof(*up_indexes));

	totals->up_indexes = up_indexes;
	for (const struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next) {
		totals->tunnels++;
		totals->tunnels_enabled += tunnel->intent.enabled;
		if (tunnel_is_up(tunnel))
			up_indexes[totals->tunnels_up++] = tunnel->ingress.index;
	}
	for (const struct bypass *bypass = router->bypasses; bypass; bypass = bypass->hh.next) {
		totals->bypasses += is_listed(bypass);
		totals->bypasses_up += is_listed(bypass) && tunnel_is_up(bypass->tunnel);
	}
	for (const struct session *session = router->sessions; session; session = session->hh.next)
		for (const struct lsp *lsp = session->lsps; lsp; lsp = lsp->next) {
			totals->lsps++;
			totals->lsps_up += lsp_is_up(lsp);
		}
}

/* A tunnel's bandwidth is its static LSP's, if it has one. */
static bool needs_static_lsps(const struct status *status)
{
	for (size_t i = 0; i < status->tunnel_count; i++)
		if (status->tunnels[i].static_lsp)
			return true;
	return status_wants(status, STATUS_STATIC_LSPS);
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

static void copy_interfaces_and_neighbors(const struct router *router, struct status *status)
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

void router_status(struct router *router, struct status *status)
{
	status->router_id = router->intent->router_id;
	status->uptime_s = seconds_since(router, router->started_ms);
	status->rsvp_counters = router->counters;
	status->wall_clock_s = router_wall_clock_s(router);
	if (status_wants(status, STATUS_TOPOLOGY))
		status->topology = network_export(router, &status->arena);
	if (status_wants(status, STATUS_TOTALS))
		count_totals(router, status);
	if (status->scope.tunnel)
		copy_one_tunnel(router, status);
	else if (status->scope.session.ctype)
		copy_one_session(router, status);
	else
		copy_tunnels_and_lsps(router, status);
	copy_interfaces_and_neighbors(router, status);
	if (router->intent->static_lsp_count && needs_static_lsps(status))
		static_lsp_status(router, status);
}
