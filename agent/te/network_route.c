// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Computing routes on the network, and judging those that were computed earlier. */
#include "rsvp/route.h"
#include "te/bypass.h"

struct computation {
	const struct router *router;
	const struct route_request *request;
	struct risks behind; /* the routers that the LSP has been through */
	bool *replaced;	     /* by link, if the request has a replaced route */
	bool *detoured;
	struct cspf_request cspf;
};

static const char *reported_trouble(const struct link_notes *notes, const struct lsp_demand *demand,
				    uint64_t now_ms)
{
	if (now_ms < notes->failed_until_ms)
		return "reported to have failed";
	if (now_ms < notes->refused_until_ms && demand->kbps >= notes->refused_kbps &&
	    demand->class_type == notes->refused_class_type &&
	    demand->setup_priority >= notes->refused_priority)
		return "reported to lack the bandwidth";
	return NULL;
}

static const char *excluded(const struct ted_link *link, const void *context)
{
	const struct computation *computation = context;
	const struct route_request *request = computation->request;
	const struct link_notes *notes = network_notes(&computation->router->network, link);
	const char *trouble = request->bypass ? bypass_excludes(request->bypass, link) : NULL;

	if (risks_find(&computation->behind, link))
		return "back toward an earlier hop";
	if (trouble || request->ignore_errors)
		return trouble;
	trouble = reported_trouble(notes, &request->demand, router_now_ms(computation->router));
	if (trouble)
		*computation->detoured = true;
	return trouble;
}

static uint64_t penalty(const struct ted_link *link, const void *context)
{
	return bypass_penalty(((const struct computation *)context)->request->bypass, link);
}

/* What `demand` would gain if `held`, which is of another class-type, made way for it. */
static uint64_t gain_kbps(const struct booking *held, const struct lsp_demand *demand)
{
	struct bandwidth_pool without = held->interface->pool;

	bandwidth_subtract(&without.book, held);
	return bandwidth_left(&without, demand->class_type, demand->setup_priority) -
	       bandwidth_left(&held->interface->pool, demand->class_type, demand->setup_priority);
}

static bool is_replaced(const struct computation *computation, const struct ted_link *link)
{
	return computation->replaced &&
	       computation->replaced[link - computation->router->network.ted->links] &&
	       (link->attributes.learnt || computation->request->replaced_is_debited);
}

static uint64_t held_kbps(const struct ted_link *link, const void *context)
{
	const struct computation *computation = context;
	const struct lsp_demand *demand = &computation->request->demand;
	const struct booking *held = &computation->request->replaces;

	/* Held at a worse priority, it is counted as unreserved already. */
	if (!held->kbps || held->hold_priority > demand->setup_priority)
		return 0;
	if (!held->interface ||
	    network_notes(&computation->router->network, link)->interface != held->interface)
		return is_replaced(computation, link) && held->class_type == demand->class_type ?
			       held->kbps :
			       0;
	return held->class_type == demand->class_type ? held->kbps : gain_kbps(held, demand);
}

/* For the caller to free. Of a link that is not in the database, only its routers are known. */
static struct risks risks_of(const struct network *network, const struct route *route,
			     unsigned int kinds)
{
	struct risks risks = { 0 };

	for (size_t i = 0; route && kinds && i < route->link_count; i++) {
		const struct ted_link *link = network_find_link(network, &route->links[i]);

		if (link)
			risks_add_link(&risks, link, i == 0, kinds);
		else if (i && (kinds & DISJOINT_NODE))
			risks_add(&risks, (struct risk){ DISJOINT_NODE, route->links[i].from });
	}
	return risks;
}

static void mark_links(struct computation *computation)
{
	const struct network *network = &computation->router->network;
	const struct route *replaced = computation->request->replaced_route;
	const struct route *tree = computation->request->tree;
	const struct ted_link *link;

	if (replaced && replaced->link_count)
		computation->replaced = xcalloc(network->ted->link_count, sizeof(bool));
	for (size_t i = 0; replaced && i < replaced->link_count; i++)
		if ((link = network_find_link(network, &replaced->links[i])))
			computation->replaced[link - network->ted->links] = true;
	if (tree)
		computation->cspf.tree = xcalloc(network->ted->node_count, sizeof(link));
	for (size_t i = 0; tree && i < tree->link_count; i++) {
		const struct ted_node *node = ted_find_node(network->ted, tree->links[i].to);

		/* Where the tree's link has left the topology, no link will do. */
		if (node)
			computation->cspf.tree[node - network->ted->nodes] =
				network_find_link(network, &tree->links[i]) ?:
					network->ted->links + network->ted->link_count;
	}
}

static void begin(struct computation *computation, struct router *router,
		  const struct route_request *request, bool *detoured)
{
	const bool random = request->constraints && request->constraints->tie_break == TIE_RANDOM;
	struct rsvp_bytes crossed = request->crossed;
	struct rsvp_subobject hop;

	*computation = (struct computation){ router, .request = request };
	computation->detoured = detoured;
	computation->cspf = (struct cspf_request){
		.source = router->intent->router_id,
		.destination = request->destination,
		.bandwidth_kbps = request->demand.kbps,
		.setup_priority = request->demand.setup_priority,
		.class_type = request->demand.class_type,
		.te_classes = &router->network.te_classes,
		.constraints = request->constraints,
		.avoided =
			risks_of(&router->network, request->disjoint_from, request->disjointness),
		.seed = random ? random_next(&router->random) : 0,
		.excluded = excluded,
		.held_kbps = held_kbps,
		.penalty = request->bypass ? penalty : NULL,
		.context = computation,
	};
	if (request->avoid_router)
		risks_add(&computation->behind,
			  (struct risk){ DISJOINT_NODE, request->avoid_router });
	while (rsvp_route_next(&crossed, &hop))
		if (hop.type == RSVP_SUBOBJECT_IPV4 && network_router_id(router, hop.address))
			risks_add(&computation->behind,
				  (struct risk){ DISJOINT_NODE,
						 network_router_id(router, hop.address) });
	mark_links(computation);
	network_update_own_links(router, &request->demand);
}

static void end(const struct computation *computation)
{
	free(computation->replaced);
	free(computation->cspf.tree);
	free(computation->behind.items);
	free(computation->cspf.avoided.items);
}

bool network_compute(struct router *router, const struct route_request *request,
		     struct route *route, bool *detoured, struct error *error)
{
	struct computation own, standby = { 0 };
	struct cspf_path path;
	bool left_out = false;
	bool found;

	begin(&own, router, request, &left_out);
	if (request->standby) {
		begin(&standby, router, request->standby, &left_out);
		found = cspf_compute_primary(router->network.ted, &own.cspf, &standby.cspf,
					     request->standby->disjointness, &path, error);
	} else {
		found = cspf_compute(router->network.ted, &own.cspf, &path, error);
	}
	end(&own);
	end(&standby);
	if (detoured)
		*detoured = left_out;
	if (!found)
		return false;
	route->links = xcalloc(path.link_count, sizeof(*route->links));
	route->link_count = path.link_count;
	route->metric = path.metric;
	for (size_t i = 0; i < path.link_count; i++)
		route->links[i] = network_name_link(path.links[i]);
	free(path.links);
	return true;
}

static bool walk(const struct network *network, const struct route *route,
		 const struct constraints *constraints, struct metric_sums *sums)
{
	*sums = (struct metric_sums){ 0 };
	for (size_t i = 0; i < route->link_count; i++) {
		const struct ted_link *link = network_find_link(network, &route->links[i]);

		if (!link || !link->attributes.up || !link->reverse ||
		    !link->reverse->attributes.up || !cspf_admits(network->ted, constraints, link))
			return false;
		metric_sums_add(sums, link);
	}
	return true;
}

bool network_measure(const struct router *router, const struct route *route,
		     struct metric_sums *sums)
{
	return walk(&router->network, route, NULL, sums);
}

bool network_assess(const struct router *router, const struct route *route,
		    const struct constraints *constraints, uint64_t *cost)
{
	struct metric_sums sums;

	if (!walk(&router->network, route, constraints, &sums))
		return false;
	for (size_t i = 0; i < route->link_count; i++) {
		const struct ted_link *link = network_find_link(&router->network, &route->links[i]);

		if (i && link->from->overloaded)
			return false;
	}
	*cost = constraints_cost(constraints, &sums);
	return constraints_exceeded(constraints, &sums) == METRIC_COUNT;
}

bool network_are_disjoint(const struct router *router, const struct route *a, const struct route *b,
			  unsigned int kinds)
{
	const struct risks risks = risks_of(&router->network, b, kinds);
	bool disjoint = true;

	for (size_t i = 0; risks.count && disjoint && i < a->link_count; i++) {
		const struct ted_link *link = network_find_link(&router->network, &a->links[i]);

		disjoint = !link || !risks_find(&risks, link);
	}
	free(risks.items);
	return disjoint;
}

void network_add_bottlenecks(struct router *router, const struct route *route,
			     struct performance *performance)
{
	uint64_t residual_kbps = BANDWIDTH_UNLIMITED, available_kbps = BANDWIDTH_UNLIMITED;
	bool all_measured = true;

	network_update_own_links(router, NULL);
	for (size_t i = 0; i < route->link_count; i++) {
		const struct ted_link *link = network_find_link(&router->network, &route->links[i]);

		if (!link)
			return;
		residual_kbps = MIN(residual_kbps,
				    link->attributes.unreserved_kbps[te_classes_index(
					    &router->network.te_classes, 0, PRIORITY_WORST)]);
		available_kbps = MIN(available_kbps, link->attributes.quality.available_kbps);
		all_measured &= link->attributes.quality.has_available;
	}
	if (residual_kbps != BANDWIDTH_UNLIMITED)
		performance_set(performance, MEASURE_RESIDUAL, residual_kbps);
	if (all_measured)
		performance_set(performance, MEASURE_AVAILABLE, available_kbps);
}
