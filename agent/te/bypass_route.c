// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Where a bypass may go: not by what it protects, nor by what would fail with that. */
#include "rsvp/route.h"
#include "te/bypass.h"

/* More than any path's metric, so that the fewest shared risks come first. */
#define PREFERENCE_PENALTY (UINT64_C(1) << 40)
#define DEFAULT_SRLG_COST 1000

static const struct interface *interface_of(const struct bypass *bypass,
					    const struct ted_link *link)
{
	return network_notes(&bypass->router->network, link)->interface;
}

/* Other routers' links across a segment fail with ours. */
static bool shares_medium(const struct bypass *bypass, const struct interface *interface,
			  const struct ted_link *link)
{
	const struct ted_node *self =
		ted_find_node(bypass->router->network.ted, bypass->router->intent->router_id);

	for (size_t i = 0; self && i < self->link_count; i++)
		if (self->links[i].medium == link->medium &&
		    interface_of(bypass, &self->links[i]) == interface)
			return true;
	return false;
}

static bool is_listed_on(const struct bypass *bypass, const struct interface *interface)
{
	for (size_t i = 0; interface && i < interface->intent->bypass_count; i++)
		if (strcmp(interface->intent->bypasses[i], bypass->name) == 0)
			return true;
	return false;
}

/* A configured bypass that does not end at the next router is meant to go around it. */
static const char *excludes_for_configured(const struct bypass *bypass, const struct ted_link *link)
{
	const struct ted_node *self =
		ted_find_node(bypass->router->network.ted, bypass->router->intent->router_id);
	bool reaches_neighbor = false;

	if (is_listed_on(bypass, interface_of(bypass, link)))
		return "on the protected interface";
	for (size_t i = 0; self && i < self->link_count; i++) {
		if (!is_listed_on(bypass, interface_of(bypass, &self->links[i])))
			continue;
		if (self->links[i].to->router_id == bypass->merge_point)
			return NULL;
		reaches_neighbor |= self->links[i].to == link->to;
	}
	return reaches_neighbor ? "toward the protected router" : NULL;
}

static enum srlg_mode srlg_mode_of(const struct interface *interface)
{
	return interface && interface->intent ? interface->intent->bypass_srlg : SRLG_IGNORE;
}

const char *bypass_excludes(const struct bypass *bypass, const struct ted_link *link)
{
	const struct interface *protected = interface_find(bypass->router, bypass->interface);

	if (!bypass->automatic)
		return excludes_for_configured(bypass, link);
	if (protected && shares_medium(bypass, protected, link))
		return "on the protected interface";
	if (link->attributes.to == bypass->avoided)
		return "toward the protected router";
	if (!rsvp_affinities_admit(&bypass->affinities, link->attributes.groups.words[0]))
		return "excluded by the affinities of the LSPs to protect";
	if (srlg_mode_of(protected) == SRLG_STRICT &&
	    srlgs_meet(protected->srlgs, link->attributes.srlgs))
		return "in an SRLG of the protected interface";
	return NULL;
}

static uint64_t cost_of(const struct intent *intent, uint32_t srlg)
{
	for (size_t i = 0; i < intent->srlg_cost_count; i++)
		if (intent->srlg_costs[i].srlg == srlg)
			return intent->srlg_costs[i].cost;
	return DEFAULT_SRLG_COST;
}

uint64_t bypass_penalty(const struct bypass *bypass, const struct ted_link *link)
{
	const struct srlgs srlgs = link->attributes.srlgs;
	const struct interface *protected =
		srlgs.count ? interface_find(bypass->router, bypass->interface) : NULL;
	const enum srlg_mode mode = srlg_mode_of(protected);
	uint64_t penalty = 0;

	for (size_t i = 0; mode != SRLG_IGNORE && i < srlgs.count; i++)
		if (srlgs_meet(protected->srlgs, (struct srlgs){ &srlgs.values[i], 1 }))
			penalty += mode == SRLG_WEIGHTED ?
					   cost_of(bypass->router->intent, srlgs.values[i]) :
					   PREFERENCE_PENALTY;
	return penalty;
}

/* Only the record shows which way other routers have taken a loose hop. */
static bool is_recorded(const struct lsp *lsp, ipv4_t router_id)
{
	struct rsvp_bytes route = lsp->downstream.resv->record_route;
	struct rsvp_subobject hop;

	while (rsvp_route_next(&route, &hop))
		if (hop.type == RSVP_SUBOBJECT_IPV4 &&
		    (network_router_id(lsp->router, hop.address) ?: hop.address) == router_id)
			return true;
	return false;
}

bool bypass_route_suits(const struct tunnel_lsp *lsp, const struct bypass_need *need)
{
	const struct network *network = &need->interface->router->network;

	for (size_t i = 0; i < lsp->route.link_count; i++) {
		const struct ted_link *link = network_find_link(network, &lsp->route.links[i]);

		if (lsp->route.links[i].to == need->avoided || i > need->hop_limit ||
		    (link &&
		     !rsvp_affinities_admit(&need->affinities, link->attributes.groups.words[0])))
			return false;
	}
	return !need->avoided || !lsp->lsp || !lsp->lsp->downstream.resv ||
	       !is_recorded(lsp->lsp, need->avoided);
}

bool bypass_allows_route(const struct bypass *bypass, const struct route *route)
{
	for (size_t i = 0; i < route->link_count; i++) {
		const struct ted_link *link =
			network_find_link(&bypass->router->network, &route->links[i]);

		if (link && bypass_excludes(bypass, link))
			return false;
	}
	return true;
}

uint64_t bypass_route_penalty(const struct bypass *bypass, const struct route *route)
{
	uint64_t penalty = 0;

	for (size_t i = 0; i < route->link_count; i++) {
		const struct ted_link *link =
			network_find_link(&bypass->router->network, &route->links[i]);

		penalty += link ? bypass_penalty(bypass, link) : 0;
	}
	return penalty;
}
