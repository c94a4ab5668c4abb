// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/snapshot.h"

#include "rsvp/signal.h"
#include "te/bypass.h"
#include "te/lsp_bfd.h"
#include "te/p2mp.h"
#include "te/static_lsp.h"

void snapshot_route(struct status *status, const struct router *router, const struct route *route,
		    const struct constraints *constraints, struct status_path *out)
{
	ipv4_t *routers = arena_array(&status->arena, route->link_count + 1, sizeof(*routers));

	routers[0] = route->links[0].from;
	for (size_t i = 0; i < route->link_count; i++)
		routers[i + 1] = route->links[i].to;
	out->routers = routers;
	out->router_count = route->link_count + 1;
	out->metric = route->metric;
	if (network_measure(router, route, &out->sums))
		out->metric = constraints_cost(constraints, &out->sums);
	else
		out->sums = (struct metric_sums){ .unknown = ~0U };
}

static void copy_trials(struct status *status, const struct tunnel *tunnel,
			struct status_tunnel *out)
{
	struct status_path *trials =
		arena_array(&status->arena, tunnel->intent.trial_count, sizeof(*trials));

	out->trials = trials;
	out->trial_count = tunnel->intent.trial_count;
	for (size_t i = 0; i < out->trial_count; i++) {
		const struct intent_path *trial = &tunnel->intent.trials[i];
		struct route route = { 0 };
		struct error error;

		trials[i] = (struct status_path){ .name = arena_text(&status->arena, trial->name),
						  .role = trial->role,
						  .trial = true };
		trials[i].no_route = !tunnel_trial_compute(tunnel, trial, &route, &error);
		if (trials[i].no_route)
			trials[i].reason = arena_text(&status->arena, error.text);
		else
			snapshot_route(status, tunnel->router, &route, trial->constraints,
				       &trials[i]);
		free(route.links);
	}
}

static void copy_path(struct status *status, const struct tunnel_path *path,
		      struct status_path *out)
{
	const struct error reason = tunnel_path_reason(path);
	const struct intent_static_lsp *static_lsp = path->intent.static_lsp;

	*out = (struct status_path){
		.name = path->name[0] ? arena_text(&status->arena, path->name) : NULL,
		.role = path->intent.role,
		.up = path->tunnel->intent.enabled && tunnel_path_health(path) != PATH_DOWN,
		.no_route = path->obstacle && path->no_route,
		.selected = path == path->tunnel->selected,
		.reason = reason.text[0] ? arena_text(&status->arena, reason.text) : NULL,
		.bfd = lsp_bfd_state_name(path->bfd),
		.constraint_name = arena_text(&status->arena, path->intent.constraint_name),
		.next_lsp_id = path->active && path->pending ? path->pending->lsp_id : 0,
		.static_lsp = static_lsp ? arena_text(&status->arena, static_lsp->name) : NULL,
	};
	if (path->last_error.error.code)
		out->last_error = (struct status_error){
			.error = path->last_error.error,
			.text = arena_text(&status->arena, path->trouble),
			.lsp_id = path->last_error.lsp_id,
			.age_s = seconds_since(path->tunnel->router, path->last_error.time_ms),
		};
	if (!path->active || !tunnel_lsp_is_up(path->active))
		return;
	snapshot_route(status, path->tunnel->router, &path->active->route, path->intent.constraints,
		       out);
	out->performance = snapshot_performance(status, monitor_measured(path->active->monitor));
	out->lsp = snapshot_lsp(status, path->active->lsp);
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
	out->bfd = selected.bfd;
	out->path_name = selected.name;
	out->static_lsp = selected.static_lsp;
	out->active = selected.lsp;
	out->routers = selected.routers;
	out->router_count = selected.router_count;
	out->metric = selected.metric;
	out->performance = selected.performance;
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
		.auto_bandwidth = auto_bandwidth_status(tunnel),
		.binding_label = tunnel->bound_label,
		.reoptimize_in_s =
			(timer_remaining_ms(&tunnel->router->timers, &tunnel->reoptimize) + 999) /
			1000,
		.prefixes = arena_copy(&status->arena, intent->prefixes, intent->prefix_count,
				       sizeof(*intent->prefixes)),
		.prefix_count = intent->prefix_count,
	};
	copy_paths(status, tunnel, out);
	copy_trials(status, tunnel, out);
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
		if (!is_active_in_tunnel(lsp) && !lsp_is_p2mp(lsp))
			snapshot_lsp(status, lsp);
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
	uint32_t *up_indexes = arena_array(
		&status->arena, HASH_COUNT(router->tunnels) + HASH_COUNT(router->p2mp_tunnels),
		sizeof(*up_indexes));

	totals->up_indexes = up_indexes;
	for (const struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next) {
		totals->tunnels++;
		totals->tunnels_enabled += tunnel->intent.enabled;
		if (tunnel_is_up(tunnel))
			up_indexes[totals->tunnels_up++] = tunnel->ingress.index;
	}
	for (const struct p2mp *tunnel = router->p2mp_tunnels; tunnel; tunnel = tunnel->hh.next) {
		totals->tunnels++;
		totals->tunnels_enabled += tunnel->intent.tunnel.enabled;
		if (tunnel->ingress.installed &&
		    p2mp_tree_count_reached(tunnel->active) == HASH_COUNT(tunnel->leaves))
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
	if (status_wants(status, STATUS_GROUPS))
		sharing_status(router, status);
	if (status_wants(status, STATUS_P2MP))
		snapshot_p2mp_tunnels(router, status);
	if (status_wants(status, STATUS_SUB_LSPS))
		snapshot_sub_lsps(router, status);
	if (status->scope.tunnel)
		copy_one_tunnel(router, status);
	else if (status->scope.session.ctype)
		copy_one_session(router, status);
	else
		copy_tunnels_and_lsps(router, status);
	snapshot_links(router, status);
	if (router->intent->static_lsp_count && needs_static_lsps(status))
		static_lsp_status(router, status);
}
