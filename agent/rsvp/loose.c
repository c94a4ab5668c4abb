// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/loose.h"

#include "rsvp/signal.h"

/* RFC 4736 section 6.3.2 for maintenance. A loop is the fault of the route, not of a link. */
static bool rules_out_link(const struct rsvp_error *error)
{
	if (error->code == RSVP_ERROR_NOTIFY)
		return error->value == RSVP_NOTIFY_LINK_MAINTENANCE ||
		       error->value == RSVP_NOTIFY_NODE_MAINTENANCE;
	return error->code == RSVP_ERROR_ROUTING && error->value != RSVP_ROUTING_LOOP;
}

void loose_learn(const struct lsp *lsp, const struct rsvp_error *error)
{
	const struct route *segment = &lsp->downstream.expansion;
	const ipv4_t reporter = network_router_id(lsp->router, error->node);
	const struct lsp_demand demand = lsp_demand_of(lsp);

	for (size_t i = 1; i < segment->link_count; i++) {
		const struct route_link *link = &segment->links[i];

		if (link->from == reporter &&
		    !network_note_refusal(lsp->router, link, error, &demand) &&
		    rules_out_link(error))
			network_note_failure(lsp->router, link);
	}
}

/* For the caller to free: the links that we have chosen for the other leaves of a P2MP LSP. */
static struct route tree_of(const struct router *router, const struct rsvp_message *path)
{
	const struct session *session =
		rsvp_is_p2mp(&path->session) ? session_find(router, &path->session) : NULL;
	struct route tree = { 0 };

	for (const struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		if (lsp->sender.lsp_id == path->sender.lsp_id &&
		    lsp->sender.leaf != path->sender.leaf)
			route_unite(&tree, &lsp->downstream.expansion);
	return tree;
}

bool loose_compute(struct router *router, const struct rsvp_message *path, ipv4_t previous_hop,
		   ipv4_t target, const struct lsp *sharer, struct route *route)
{
	const struct rsvp_affinities *asked = &path->attribute.affinities;
	const struct constraints constraints = {
		.affinities = { { { asked->exclude_any } },
				{ { asked->include_any } },
				{ { asked->include_all } } },
	};
	const struct route tree = tree_of(router, path);
	const struct route_request request = {
		.tree = tree.link_count ? &tree : NULL,
		.destination = target,
		.demand = { rsvp_rate_to_kbps(path->tspec.rate), path->attribute.setup_priority,
			    path->class_type },
		.constraints = path->attribute.has_affinities ? &constraints : NULL,
		.avoid_router = network_router_id(router, previous_hop),
		.crossed = path->record_route,
		.replaces = sharer ? sharer->downstream.holder.booking : (struct booking){ 0 },
		/* A head end keeps its own account of other routers' links. */
		.replaced_route = sharer && !sharer->owner ? &sharer->downstream.expansion : NULL,
	};
	struct error error;
	const bool found = network_compute(router, &request, route, NULL, &error);

	free(tree.links);
	return found;
}

static bool better_exists(const struct lsp *lsp)
{
	const struct route *segment = &lsp->downstream.expansion;
	struct rsvp_message path = { .session = lsp->session->key, .sender = lsp->sender };
	struct route best;
	uint64_t metric;

	stored_path_fill(lsp->path, &path);
	if (!loose_compute(lsp->router, &path, lsp->upstreams->neighbor->address,
			   segment->links[segment->link_count - 1].to, lsp, &best))
		return false;
	free(best.links);
	return !network_assess(lsp->router, segment, NULL, &metric) || best.metric < metric;
}

void loose_reevaluate(struct lsp *lsp)
{
	const struct rsvp_error notice = {
		.node = lsp->router->intent->router_id,
		.code = RSVP_ERROR_NOTIFY,
		.value = RSVP_NOTIFY_PREFERABLE_PATH,
	};

	if ((lsp->path->attribute.flags & RSVP_SESSION_REEVALUATION) &&
	    lsp->downstream.expansion.link_count && lsp_is_up(lsp) && better_exists(lsp))
		path_err_raise(lsp, &notice, false);
}
