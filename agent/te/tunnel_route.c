// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a tunnel's path should be: its terms, its route, and whether its LSP still meets them. */
#include "te/bypass.h"

struct lsp_terms tunnel_path_terms(const struct tunnel_path *path)
{
	const struct tunnel *tunnel = path->tunnel;

	return lsp_terms_for(&tunnel->intent, &path->intent, tunnel->tunnel_id,
			     auto_bandwidth_kbps(tunnel));
}

const char *tunnel_path_signaled_name(const struct tunnel_path *path)
{
	return path->tunnel->intent.signaled_name ?: path->tunnel->name;
}

static bool is_renamed(const struct tunnel_lsp *lsp)
{
	const char *name = tunnel_path_signaled_name(lsp->path);
	const struct rsvp_bytes wanted = { (const uint8_t *)name, strnlen(name, UINT8_MAX) };

	return lsp->lsp && !rsvp_bytes_equal(lsp->lsp->path->attribute.name, wanted);
}

bool tunnel_path_is_outdated(const struct tunnel_lsp *lsp)
{
	const struct lsp_terms terms = tunnel_path_terms(lsp->path);

	return !lsp_terms_equal(&lsp->terms, &terms) || is_renamed(lsp) ||
	       lsp->constraints_digest != lsp->path->constraints_digest;
}

static const struct tunnel_path *working_path(const struct tunnel *tunnel)
{
	for (const struct tunnel_path *each = tunnel->paths; each; each = each->next)
		if (each->intent.role == PATH_PRIMARY && !each->obsolete && each->active)
			return each;
	return NULL;
}

/* A standby keeps clear of where the primary is, or is going; a backup, of where it failed. */
static const struct route *route_to_avoid(const struct tunnel_path *path)
{
	const struct tunnel *tunnel = path->tunnel;
	const struct tunnel_path *working = working_path(tunnel);

	if (!path->intent.disjointness)
		return NULL;
	if (path->intent.role == PATH_BACKUP)
		return &tunnel->working_route;
	if (working)
		return &working->active->route;
	if (tunnel->paths->pending && tunnel->selected == tunnel->paths)
		return &tunnel->paths->pending->route;
	return NULL;
}

/* One that carries the traffic stays where it is: the primary has come to it, and may leave. */
static bool overlaps_primary(const struct tunnel_path *path)
{
	const struct tunnel_path *working = working_path(path->tunnel);

	return path->intent.role == PATH_STANDBY && working && path != path->tunnel->selected &&
	       !network_are_disjoint(path->tunnel->router, &path->active->route,
				     &working->active->route, path->intent.disjointness);
}

bool tunnel_path_must_move(const struct tunnel_path *path)
{
	const struct tunnel_lsp *lsp = path->active;
	const struct bypass *bypass = path->tunnel->bypass;
	uint64_t cost;

	if (!lsp || lsp->troubled || lsp->superseded || tunnel_path_is_outdated(lsp))
		return true;
	return path->intent.method == PATH_COMPUTED &&
	       (overlaps_primary(path) || (bypass && !bypass_allows_route(bypass, &lsp->route)) ||
		(path->reoptimize && !network_assess(path->tunnel->router, &lsp->route,
						     path->intent.constraints, &cost)));
}

static struct route_request request_for(const struct tunnel *tunnel, const struct intent_path *path,
					const struct lsp *replaced)
{
	const struct intent_reservation reservation =
		intent_path_reservation(&tunnel->intent, path, auto_bandwidth_kbps(tunnel));

	return (struct route_request){
		.destination = tunnel->intent.destination,
		.demand = { reservation.bandwidth_kbps, reservation.setup_priority,
			    reservation.class_type },
		.constraints = path->constraints,
		.bypass = tunnel->bypass,
		.disjointness = path->disjointness,
		.replaces = replaced ? replaced->downstream.holder.booking : (struct booking){ 0 },
	};
}

/* The standby that `path` should leave room for, or NULL. */
static const struct tunnel_path *standby_of(const struct tunnel_path *path)
{
	for (const struct tunnel_path *each = path->next; each; each = each->next)
		if (path->intent.role == PATH_PRIMARY && !each->obsolete &&
		    intent_standby(&each->intent, 1))
			return each;
	return NULL;
}

static struct route_request request_of(const struct tunnel_path *path)
{
	const struct tunnel *tunnel = path->tunnel;

	return request_for(tunnel, &path->intent,
			   tunnel_lsp_is_up(path->active) ? path->active->lsp :
							    tunnel_active_lsp(tunnel));
}

static bool leaves_room(const struct tunnel_path *standby, const struct route *primary)
{
	struct route_request request = request_of(standby);
	struct route route;
	struct error error;

	request.disjoint_from = primary;
	if (!network_compute(standby->tunnel->router, &request, &route, NULL, &error))
		return false;
	free(route.links);
	return true;
}

bool tunnel_path_is_improved_by(const struct tunnel_path *path, const struct route *route)
{
	const struct bypass *bypass = path->tunnel->bypass;
	const struct tunnel_path *standby = standby_of(path);
	const struct route *now = &path->active->route;
	uint64_t cost;

	if (!network_assess(path->tunnel->router, now, path->intent.constraints, &cost))
		return true;
	if (standby && leaves_room(standby, route) != leaves_room(standby, now))
		return leaves_room(standby, route);
	if (!bypass)
		return route->metric < cost;
	return route->metric + bypass_route_penalty(bypass, route) <
	       cost + bypass_route_penalty(bypass, now);
}

bool tunnel_trial_compute(const struct tunnel *tunnel, const struct intent_path *trial,
			  struct route *route, struct error *error)
{
	const struct intent_tunnel *intent = &tunnel->intent;
	const struct intent_path *mate = intent_standby(intent->trials, intent->trial_count);
	const struct tunnel_path *working = working_path(tunnel);
	struct route_request request = request_for(tunnel, trial, tunnel_active_lsp(tunnel)),
			     standby;
	struct route first = { 0 };
	bool found;

	if (trial->role == PATH_PRIMARY && mate) {
		standby = request_for(tunnel, mate, tunnel_active_lsp(tunnel));
		request.standby = &standby;
	} else if (trial->disjointness && working) {
		request.disjoint_from = &working->active->route;
	} else if (trial->disjointness && intent->trials->role == PATH_PRIMARY &&
		   tunnel_trial_compute(tunnel, intent->trials, &first, error)) {
		request.disjoint_from = &first;
	}
	if (tunnel->paths)
		tunnel_path_debit_sharers(tunnel->paths, false);
	found = network_compute(tunnel->router, &request, route, NULL, error);
	if (tunnel->paths)
		tunnel_path_debit_sharers(tunnel->paths, true);
	free(first.links);
	return found;
}

bool tunnel_path_compute(const struct tunnel_path *path, struct route_choice *choice,
			 struct error *error)
{
	const struct tunnel *tunnel = path->tunnel;
	const struct tunnel_path *mate = standby_of(path);
	const struct route_request standby = mate ? request_of(mate) : (struct route_request){ 0 };
	struct route_request request = request_of(path);

	*choice = (struct route_choice){ 0 };
	if (path->intent.method != PATH_COMPUTED) {
		choice->route = tunnel_explicit_route(path);
		return true;
	}
	request.disjoint_from = route_to_avoid(path);
	request.standby = mate ? &standby : NULL;
	if (network_compute(tunnel->router, &request, &choice->route, &choice->detoured, error))
		return true;
	if (!choice->detoured || !path->waited)
		return false;
	request.ignore_errors = choice->long_shot = true;
	return network_compute(tunnel->router, &request, &choice->route, &choice->detoured, error);
}
