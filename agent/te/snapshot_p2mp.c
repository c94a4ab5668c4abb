// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The status of P2MP tunnels, and of sub-LSPs in every role. */
#include "te/p2mp.h"
#include "te/snapshot.h"

static void copy_leaf(struct status *status, const struct p2mp *tunnel,
		      const struct p2mp_leaf *leaf, struct status_leaf *out)
{
	const struct p2mp_sub_lsp *sub_lsp = p2mp_tree_find(tunnel->active, leaf->address);
	struct status_path path = { 0 };
	struct status_lsp *lsp;

	*out = (struct status_leaf){ .address = leaf->address,
				     .up = p2mp_tree_reaches(tunnel->active, leaf->address) };
	if (!out->up && tunnel->intent.tunnel.enabled)
		out->reason = arena_text(&status->arena, leaf->trouble ?: "waiting for its Resv");
	if (!out->up)
		return;
	if (sub_lsp->troubled)
		out->reason = arena_text(&status->arena, leaf->trouble);
	snapshot_route(status, tunnel->router, &sub_lsp->route, leaf->constraints, &path);
	out->routers = path.routers;
	out->router_count = path.router_count;
	out->metric = path.metric;
	out->lsp = lsp = arena_array(&status->arena, 1, sizeof(*lsp));
	snapshot_fill_lsp(status, sub_lsp->lsp, lsp);
}

static const char *reason_of(const struct p2mp *tunnel, const struct status_p2mp *out,
			     struct arena *arena)
{
	const size_t missing = out->leaf_count - out->leaves_up;
	const struct status_leaf *first = out->leaves;
	struct error reason;

	if (!out->enabled)
		return "its admin-state is down";
	if (!missing || tunnel->refusal)
		return arena_text(arena, tunnel->refusal ?: tunnel->obstacle);
	while (first->up)
		first++;
	error_set(&reason, "%zu of %zu leaves %s down; %s: %s", missing, out->leaf_count,
		  missing == 1 ? "is" : "are", ipv4_text(first->address).text, first->reason);
	return arena_text(arena, reason.text);
}

static void copy_tunnel(struct status *status, const struct p2mp *tunnel, struct status_p2mp *out)
{
	const struct intent_tunnel *intent = &tunnel->intent.tunnel;
	struct status_leaf *leaves =
		arena_array(&status->arena, HASH_COUNT(tunnel->leaves), sizeof(*leaves));

	*out = (struct status_p2mp){
		.name = arena_text(&status->arena, tunnel->name),
		.enabled = intent->enabled,
		.up = tunnel->ingress.installed,
		.tunnel_id = intent->identifier,
		.index = tunnel->ingress.index,
		.path_changes = tunnel->path_changes,
		.leaves = leaves,
	};
	for (const struct p2mp_leaf *leaf = tunnel->leaves; leaf; leaf = leaf->hh.next) {
		copy_leaf(status, tunnel, leaf, &leaves[out->leaf_count]);
		out->leaves_up += leaves[out->leaf_count++].up;
	}
	out->reason = reason_of(tunnel, out, &status->arena);
	if (!out->up || !tunnel->active)
		return;
	out->lsp_id = tunnel->active->lsp_id;
	out->bandwidth_kbps = tunnel->active->terms.bandwidth_kbps;
	out->uptime_s = seconds_since(tunnel->router, tunnel->up_since_ms);
}

void snapshot_p2mp_tunnels(const struct router *router, struct status *status)
{
	status->p2mp_tunnels = arena_array(&status->arena, HASH_COUNT(router->p2mp_tunnels),
					   sizeof(*status->p2mp_tunnels));
	for (const struct p2mp *each = router->p2mp_tunnels; each; each = each->hh.next)
		if (!status->scope.tunnel || strcmp(status->scope.tunnel, each->name) == 0)
			copy_tunnel(status, each, &status->p2mp_tunnels[status->p2mp_count++]);
}

void snapshot_sub_lsps(const struct router *router, struct status *status)
{
	const struct session *session;
	size_t count = 0;

	for (session = router->sessions; session; session = session->hh.next)
		for (const struct lsp *lsp = session->lsps; lsp && lsp_is_p2mp(lsp);
		     lsp = lsp->next)
			count++;
	status->sub_lsps = arena_array(&status->arena, count, sizeof(*status->sub_lsps));
	for (session = router->sessions; session && count; session = session->hh.next)
		for (const struct lsp *lsp = session->lsps; lsp && lsp_is_p2mp(lsp);
		     lsp = lsp->next)
			snapshot_fill_lsp(status, lsp, &status->sub_lsps[status->sub_lsp_count++]);
}
