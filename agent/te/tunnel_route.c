// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a tunnel's path should be: its terms, its route, and whether its LSP still meets them. */
#include "te/bypass.h"
#include "te/disjoint.h"

static struct rsvp_fast_reroute fast_reroute_of(const struct intent_fast_reroute *intent)
{
	if (!intent->sent)
		return (struct rsvp_fast_reroute){ 0 };
	return (struct rsvp_fast_reroute){
		.setup_priority = intent->setup_priority,
		.hold_priority = intent->hold_priority,
		.hop_limit = intent->hop_limit,
		.flags = RSVP_FAST_REROUTE_FACILITY,
		.bandwidth = rsvp_rate_from_kbps(intent->bandwidth_kbps),
	};
}

struct lsp_terms tunnel_path_terms(const struct tunnel_path *path)
{
	const struct intent_tunnel *intent = &path->tunnel->intent;
	const bool protected = intent->local_protection || intent->node_protection ||
			       intent->bandwidth_protection || intent->fast_reroute.sent;

	return (struct lsp_terms){
		.destination = intent->destination,
		.tunnel_id = path->tunnel->tunnel_id,
		.bandwidth_kbps =
			path->intent.role == PATH_BEST_EFFORT ? 0 : intent->bandwidth_kbps,
		.setup_priority = intent->setup_priority,
		.hold_priority = intent->hold_priority,
		.class_type = intent->class_type,
		/* RFC 4090 section 5: protection needs the labels recorded. */
		.session_flags =
			(protected ? RSVP_SESSION_LOCAL_PROTECTION : 0) |
			(protected || intent->record_labels ? RSVP_SESSION_LABEL_RECORDING : 0) |
			(intent->reevaluation ? RSVP_SESSION_REEVALUATION : 0) |
			(intent->node_protection ? RSVP_SESSION_NODE_PROTECTION : 0) |
			(intent->bandwidth_protection ? RSVP_SESSION_BANDWIDTH_PROTECTION : 0) |
			(intent->soft_preemption ? RSVP_SESSION_SOFT_PREEMPTION : 0) |
			(intent->shared_explicit ? RSVP_SESSION_SE_STYLE : 0),
		.attribute_flags = intent->attribute_flags,
		.fast_reroute = fast_reroute_of(&intent->fast_reroute),
	};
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

	return !lsp_terms_equal(&lsp->terms, &terms) || is_renamed(lsp);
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
	       !disjoint_routes(&path->tunnel->router->network, &path->active->route,
				&working->active->route, path->intent.disjointness);
}

bool tunnel_path_must_move(const struct tunnel_path *path)
{
	uint64_t metric;

	return !path->active || path->active->troubled || tunnel_path_is_outdated(path->active) ||
	       overlaps_primary(path) ||
	       (path->tunnel->bypass &&
		!bypass_allows_route(path->tunnel->bypass, &path->active->route)) ||
	       (path->reoptimize &&
		!network_measure(path->tunnel->router, &path->active->route, &metric));
}

bool tunnel_path_is_improved_by(const struct tunnel_path *path, const struct route *route)
{
	const struct bypass *bypass = path->tunnel->bypass;
	uint64_t metric;

	if (!network_measure(path->tunnel->router, &path->active->route, &metric))
		return true;
	if (!bypass)
		return route->metric < metric;
	return route->metric + bypass_route_penalty(bypass, route) <
	       metric + bypass_route_penalty(bypass, &path->active->route);
}

bool tunnel_path_compute(const struct tunnel_path *path, struct route_choice *choice,
			 struct error *error)
{
	const struct tunnel *tunnel = path->tunnel;
	const struct lsp_terms terms = tunnel_path_terms(path);
	const struct lsp *replaced =
		tunnel_lsp_is_up(path->active) ? path->active->lsp : tunnel_active_lsp(tunnel);
	struct route_request request = {
		.destination = terms.destination,
		.bandwidth_kbps = terms.bandwidth_kbps,
		.setup_priority = terms.setup_priority,
		.class_type = terms.class_type,
		.bypass = tunnel->bypass,
		.disjoint_from = route_to_avoid(path),
		.disjointness = path->intent.disjointness,
		.replaces = replaced ? replaced->downstream.holder.booking : (struct booking){ 0 },
	};

	*choice = (struct route_choice){ 0 };
	if (network_compute(tunnel->router, &request, &choice->route, &choice->detoured, error))
		return true;
	if (!choice->detoured || !path->waited)
		return false;
	request.ignore_errors = choice->long_shot = true;
	return network_compute(tunnel->router, &request, &choice->route, &choice->detoured, error);
}
