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
	const bool about_class = error->code == RSVP_ERROR_DS_TE;

	for (size_t i = 1; i < segment->link_count; i++) {
		const struct route_link *link = &segment->links[i];

		if (link->from != reporter)
			continue;
		if (about_class || rsvp_error_is_about_bandwidth(error))
			network_note_refusal(
				lsp->router, link, about_class ? 0 : lsp_bandwidth_kbps(lsp),
				lsp->path->class_type, lsp->path->attribute.setup_priority);
		else if (rules_out_link(error))
			network_note_failure(lsp->router, link);
	}
}

static bool better_exists(const struct lsp *lsp)
{
	const struct route *segment = &lsp->downstream.expansion;
	const struct route_request request = {
		.destination = segment->links[segment->link_count - 1].to,
		.bandwidth_kbps = lsp_bandwidth_kbps(lsp),
		.setup_priority = lsp->path->attribute.setup_priority,
		.class_type = lsp->path->class_type,
		.avoid_router = network_router_id(lsp->router, lsp->upstreams->neighbor->address),
		.crossed = lsp->path->record_route,
		.replaces = lsp->downstream.holder.booking,
	};
	struct route best;
	struct error error;
	uint64_t metric;

	if (!network_compute(lsp->router, &request, &best, NULL, &error))
		return false;
	free(best.links);
	return !network_measure(lsp->router, segment, &metric) || best.metric < metric;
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
