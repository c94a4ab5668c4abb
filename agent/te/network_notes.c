// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What we know of other routers' links that their advertisements do not tell. */
#include "rsvp/errors.h"
#include "te/core.h"

static void recount(const struct network *network, struct ted_link *link)
{
	const struct link_notes *notes = network_notes(network, link);
	uint64_t without_us_kbps[TE_CLASS_COUNT];

	memcpy(without_us_kbps, notes->advertised_kbps, sizeof(without_us_kbps));
	bandwidth_restore(without_us_kbps, &notes->debts->advertised, &network->te_classes);
	bandwidth_debit(&link->attributes, without_us_kbps, &notes->debts->ours,
			&network->te_classes);
}

typedef void debt_change(struct link_debts *debts, const struct ted_link *link,
			 const struct booking *booking);

static void account(struct router *router, const struct route *route, const struct booking *booking,
		    debt_change *change)
{
	struct network *network = &router->network;

	for (size_t i = 0; booking->kbps && i < route->link_count; i++) {
		/* Of our own links, the interfaces keep the books. */
		const bool own = route->links[i].from == router->intent->router_id;
		const struct ted_link *used =
			own ? NULL : network_find_link(network, &route->links[i]);

		for (size_t k = 0; used && k < used->from->link_count; k++) {
			struct ted_link *link = &used->from->links[k];
			struct link_notes *notes = network_notes(network, link);

			if (!ted_links_share_port(link, used))
				continue;
			if (!notes->debts)
				notes->debts =
					arena_array(&network->arena, 1, sizeof(*notes->debts));
			change(notes->debts, link, booking);
			recount(network, link);
		}
	}
}

static void add_ours(struct link_debts *debts, const struct ted_link *link,
		     const struct booking *booking)
{
	bandwidth_add(&debts->ours, booking);
}

static void subtract_ours(struct link_debts *debts, const struct ted_link *link,
			  const struct booking *booking)
{
	bandwidth_subtract(&debts->ours, booking);
}

static void add_advertised(struct link_debts *debts, const struct ted_link *link,
			   const struct booking *booking)
{
	if (link->attributes.learnt)
		bandwidth_add(&debts->advertised, booking);
}

void network_debit(struct router *router, const struct route *route, struct booking booking)
{
	account(router, route, &booking, add_ours);
}

void network_credit(struct router *router, const struct route *route, struct booking booking)
{
	account(router, route, &booking, subtract_ours);
}

void network_count_as_advertised(struct router *router, const struct route *route,
				 struct booking booking)
{
	account(router, route, &booking, add_advertised);
}

void network_settle(struct network *network)
{
	for (size_t i = 0; i < network->ted->link_count; i++) {
		struct link_notes *notes = &network->notes[i];

		if (notes->debts && notes->readvertised)
			notes->debts->advertised = notes->debts->ours;
		if (notes->debts)
			recount(network, &network->ted->links[i]);
		notes->readvertised = false;
	}
}

static struct link_notes *find_notes(const struct router *router, const struct route_link *name)
{
	const struct ted_link *link = network_find_link(&router->network, name);

	return link ? network_notes(&router->network, link) : NULL;
}

void network_note_failure(struct router *router, const struct route_link *link)
{
	struct link_notes *notes = find_notes(router, link);

	if (notes)
		notes->failed_until_ms = router_now_ms(router) + NETWORK_MEMORY_MS;
}

bool network_note_refusal(struct router *router, const struct route_link *link,
			  const struct rsvp_error *error, const struct lsp_demand *demand)
{
	const bool about_class = error->code == RSVP_ERROR_DS_TE;
	struct link_notes *notes = find_notes(router, link);

	if (!about_class && !rsvp_error_is_about_bandwidth(error))
		return false;
	if (notes) {
		notes->refused_until_ms = router_now_ms(router) + NETWORK_MEMORY_MS;
		notes->refused_kbps = about_class ? 0 : demand->kbps;
		notes->refused_class_type = demand->class_type;
		notes->refused_priority = demand->setup_priority;
	}
	return true;
}

/* The link on which the router at `node` would have sent it on; for the tail, the last one. */
static const struct route_link *link_at(const struct router *router, const struct route *route,
					ipv4_t node)
{
	const ipv4_t router_id = network_router_id(router, node);
	const struct route_link *last = &route->links[route->link_count - 1];

	for (const struct route_link *link = route->links; link <= last; link++)
		if (link->from == router_id)
			return link;
	return last->to == router_id ? last : NULL;
}

bool network_blame(struct router *router, const struct route *route, const struct rsvp_error *error,
		   const struct lsp_demand *demand)
{
	const struct route_link *link =
		link_at(router, route, error->interface) ?: link_at(router, route, error->node);

	/* Of our own links we know better than any error. */
	if (link && link != route->links && !network_note_refusal(router, link, error, demand))
		network_note_failure(router, link);
	return link != NULL;
}

void network_note_success(struct router *router, const struct route *route)
{
	for (size_t i = 0; i < route->link_count; i++) {
		struct link_notes *notes = find_notes(router, &route->links[i]);

		if (notes)
			notes->failed_until_ms = 0;
	}
}
