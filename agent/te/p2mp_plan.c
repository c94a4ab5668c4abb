// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Routing a tree, leaf by leaf. Each gets its best path among those that enter no router of the
 * tree by a second link, and of equal ones that which shares the most.
 */
#include "te/p2mp.h"

struct planning {
	struct p2mp *tunnel;
	struct p2mp_plan plan;
	struct route links; /* of the tree so far */
	struct route_request request;
};

/* With no topology that has the leaf, its hops and the host's routes may still lead there. */
static bool goes_as_written(const struct router *router, const struct p2mp_leaf *leaf)
{
	return router->intent->igp.protocol == IGP_NONE &&
	       !network_router_id(router, leaf->address) &&
	       !constraints_beyond_signalling(leaf->constraints);
}

static bool compute(struct planning *planning, struct p2mp_leaf *leaf, struct route *route,
		    struct error *error)
{
	struct p2mp *tunnel = planning->tunnel;
	struct route_request request = planning->request;
	struct error ignored;
	struct route alone;
	bool detoured;

	request.destination = leaf->address;
	request.constraints = leaf->constraints;
	if (network_compute(tunnel->router, &request, route, &detoured, error)) {
		planning->plan.detoured |= detoured;
		return true;
	}
	/* Nothing will tell us that a reported link is back, and a leaf that is down has no better
	 * hope. */
	request.ignore_errors = detoured && tunnel->graft.failures > 1 &&
				!p2mp_tree_reaches(tunnel->active, leaf->address);
	if (request.ignore_errors &&
	    network_compute(tunnel->router, &request, route, NULL, &ignored))
		return true;
	request.tree = NULL;
	if (planning->links.link_count &&
	    network_compute(tunnel->router, &request, &alone, NULL, &ignored)) {
		leaf->blocked = planning->plan.blocked = true;
		free(alone.links);
	}
	return false;
}

static void route_leaf(struct planning *planning, struct p2mp_leaf *leaf)
{
	struct p2mp_planned planned = { .leaf = leaf };
	struct error error;

	if (!goes_as_written(planning->tunnel->router, leaf) &&
	    !compute(planning, leaf, &planned.route, &error)) {
		p2mp_set_text(planning->tunnel, leaf, &leaf->trouble, error.text);
		return;
	}
	route_unite(&planning->links, &planned.route);
	planning->plan.each[planning->plan.count++] = planned;
}

/* Those with the least choice go first. */
static int urgency_of(const struct p2mp_leaf *leaf)
{
	return leaf->constraints && leaf->constraints->hop_count ? 2 : leaf->blocked;
}

struct p2mp_plan p2mp_plan(struct p2mp *tunnel, const struct p2mp_tree *tree)
{
	const struct lsp_terms terms = tree ? tree->terms : p2mp_terms(tunnel);
	const size_t count = HASH_COUNT(tunnel->leaves);
	struct planning planning = {
		.tunnel = tunnel,
		.plan.each = xcalloc(count, sizeof(struct p2mp_planned)),
		.links = p2mp_tree_links(tree),
		.request = { .demand = lsp_terms_demand(&terms), .tree = &planning.links },
	};

	if (!tree && tunnel->active && lsp_terms_share(&terms, &tunnel->active->terms)) {
		planning.request.replaces = tunnel->debit;
		planning.request.replaced_route = &tunnel->debited;
		planning.request.replaced_is_debited = true;
	}
	for (int urgency = 2; urgency >= 0; urgency--)
		for (struct p2mp_leaf *leaf = tunnel->leaves; leaf; leaf = leaf->hh.next)
			if (urgency_of(leaf) == urgency && !p2mp_tree_find(tree, leaf->address))
				route_leaf(&planning, leaf);
	free(planning.links.links);
	return planning.plan;
}

void p2mp_plan_free(struct p2mp_plan *plan)
{
	for (size_t i = 0; i < plan->count; i++)
		free(plan->each[i].route.links);
	free(plan->each);
}

bool p2mp_plan_improves(const struct p2mp_plan *plan, const struct p2mp *tunnel)
{
	uint64_t now = 0, planned = 0, cost;

	for (size_t i = 0; i < plan->count; i++) {
		const struct p2mp_planned *each = &plan->each[i];
		const struct p2mp_sub_lsp *sub_lsp =
			p2mp_tree_find(tunnel->active, each->leaf->address);

		if (!sub_lsp && each->leaf->blocked)
			return true;
		if (!sub_lsp || !each->route.link_count)
			continue;
		if (!network_assess(tunnel->router, &sub_lsp->route, each->leaf->constraints,
				    &cost))
			return true;
		now += cost;
		planned += each->route.metric;
	}
	return planned < now;
}
