// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/next_hop.h"

#include "rsvp/loose.h"

static uint8_t *put_strict(uint8_t *out, ipv4_t address)
{
	const struct rsvp_subobject subobject = {
		.type = RSVP_SUBOBJECT_IPV4,
		.address = address,
		.prefix_length = 32,
	};

	return rsvp_route_put(out, &subobject);
}

size_t next_hop_put_route(uint8_t *out, const struct route *route)
{
	uint8_t *end = out;

	for (size_t i = 0; i < route->link_count; i++)
		end = put_strict(end, route->links[i].remote_address ?: route->links[i].to);
	return end - out;
}

static bool take_adjacent(struct router *router, ipv4_t address, struct next_hop *next_hop)
{
	struct route_link link;

	next_hop->address = address;
	next_hop->interface = interface_toward(router, address);
	if (!next_hop->interface && network_link_to(router, address, &link)) {
		next_hop->address = link.remote_address;
		next_hop->interface = network_interface_of(router, &link);
	}
	return next_hop->interface != NULL;
}

/* An LSP whose bandwidth the Path may use again, or NULL. */
static const struct lsp *find_sharer(const struct router *router, const struct rsvp_message *path)
{
	const struct session *session = session_find(router, &path->session);

	for (const struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		if ((lsp->sender.lsp_id == path->sender.lsp_id &&
		     lsp->sender.leaf == path->sender.leaf) ||
		    (lsp->downstream.holder.booking.shared &&
		     (path->attribute.flags & RSVP_SESSION_SE_STYLE)))
			return lsp;
	return NULL;
}

static bool take_computed(struct router *router, const struct rsvp_message *path, ipv4_t target,
			  struct next_hop *next_hop)
{
	struct route route;

	if (!loose_compute(router, path, path->hop.address, target, find_sharer(router, path),
			   &route))
		return false;
	if (route.link_count <= NEXT_HOP_EXPANSION_MAX) {
		next_hop->interface = network_interface_of(router, &route.links[0]);
		next_hop->address = route.links[0].remote_address;
		next_hop->expansion_length = next_hop_put_route(next_hop->expansion, &route);
		next_hop->link_count = route.link_count;
		memcpy(next_hop->links, route.links, route.link_count * sizeof(*route.links));
	}
	free(route.links);
	return next_hop->interface != NULL;
}

static bool take_routed(struct router *router, ipv4_t target, struct next_hop *next_hop)
{
	struct fwd_next_hop routed;
	struct interface *interface;

	if (!router_find_route(router, target, &routed))
		return false;
	interface = interface_find(router, routed.interface);
	if (!interface || !interface_runs_rsvp(interface) || routed.address.family != AF_INET)
		return false;
	next_hop->interface = interface;
	next_hop->address = ip_addr_to_ipv4(&routed.address);
	/* Step 6: the next router must find itself first in the route. */
	if (next_hop->rest.length)
		next_hop->expansion_length =
			put_strict(next_hop->expansion, next_hop->address) - next_hop->expansion;
	return true;
}

/* The host's routes know nothing of affinities, so they serve only beyond the topology. */
static bool may_take_any_link(const struct router *router, const struct rsvp_message *path,
			      ipv4_t target)
{
	const struct rsvp_affinities *asked = &path->attribute.affinities;

	return !(asked->exclude_any | asked->include_any | asked->include_all) ||
	       !network_router_id(router, target);
}

/* Even to a neighbour, the way with room for the LSP may not be the direct link. */
static bool take_any_way(struct router *router, const struct rsvp_message *path, ipv4_t target,
			 bool may_compute, struct next_hop *next_hop)
{
	next_hop->our_choice = true;
	if (may_compute && take_computed(router, path, target, next_hop))
		return true;
	if (may_compute && !may_take_any_link(router, path, target))
		return false;
	if (!(may_compute && next_hop->rest.length && take_adjacent(router, target, next_hop)) &&
	    !take_routed(router, target, next_hop))
		return false;
	return !may_compute || rsvp_affinities_admit(&path->attribute.affinities,
						     next_hop->interface->groups.words[0]);
}

/* Steps 1 to 3. True if a subobject that is not us comes next, which is then in `next`. */
static bool skip_ourselves(const struct router *router, struct rsvp_bytes *route,
			   struct rsvp_subobject *next)
{
	for (struct rsvp_bytes after = *route; rsvp_route_next(&after, next); *route = after)
		if (next->type != RSVP_SUBOBJECT_IPV4 ||
		    !interface_any_within(router, next->address, next->prefix_length))
			return true;
	return false;
}

void next_hop_keep(const struct lsp *lsp, struct next_hop *next_hop)
{
	next_hop->interface = lsp->downstream.neighbor->interface;
	next_hop->address = lsp->downstream.neighbor->address;
	next_hop->our_choice = false;
	next_hop->expansion_length = 0;
	next_hop->rest = lsp->downstream.explicit_route;
	next_hop->link_count = lsp->downstream.expansion.link_count;
	for (size_t i = 0; i < next_hop->link_count; i++)
		next_hop->links[i] = lsp->downstream.expansion.links[i];
}

void next_hop_adopt(struct lsp *lsp, const struct next_hop *next_hop)
{
	const size_t length = next_hop->expansion_length + next_hop->rest.length;
	uint8_t *route = xcalloc(1, length);

	rsvp_bytes_put(mempcpy(route, next_hop->expansion, next_hop->expansion_length),
		       next_hop->rest);
	lsp_set_downstream(lsp, neighbor_get(next_hop->interface, next_hop->address),
			   (struct rsvp_bytes){ route, length });
	free(route);
	free(lsp->downstream.expansion.links);
	lsp->downstream.expansion = (struct route){ .link_count = next_hop->link_count };
	if (next_hop->link_count)
		lsp->downstream.expansion.links =
			xmemdup(next_hop->links, next_hop->link_count * sizeof(*next_hop->links));
}

uint16_t next_hop_choose(struct router *router, const struct rsvp_message *path, bool may_compute,
			 struct next_hop *next_hop)
{
	const ipv4_t tail = rsvp_tail(&path->session, &path->sender);
	struct rsvp_subobject next;
	bool more;

	next_hop->interface = NULL;
	next_hop->our_choice = false;
	next_hop->expansion_length = 0;
	next_hop->link_count = 0;
	next_hop->rest = path->explicit_route;
	if ((path->present & RSVP_HAS_EXPLICIT_ROUTE) && !path->explicit_route.length)
		return RSVP_ROUTING_BAD_EXPLICIT_ROUTE;
	more = skip_ourselves(router, &next_hop->rest, &next);
	if (more && next.type != RSVP_SUBOBJECT_IPV4)
		return RSVP_ROUTING_BAD_EXPLICIT_ROUTE;
	/* Routers that do not do step 6 pass a loose hop on as it is, and we can still follow it.
	 */
	if (more && !next.loose && next_hop->rest.length == path->explicit_route.length)
		return RSVP_ROUTING_BAD_INITIAL_SUBOBJECT;
	if (router_owns_address(router, tail))
		return 0;
	if (!more)
		return take_any_way(router, path, tail, may_compute, next_hop) ?
			       0 :
			       RSVP_ROUTING_NO_ROUTE;
	if (!next.loose)
		return take_adjacent(router, next.address, next_hop) ? 0 :
								       RSVP_ROUTING_BAD_STRICT_NODE;
	return take_any_way(router, path, next.address, may_compute, next_hop) ?
		       0 :
		       RSVP_ROUTING_BAD_LOOSE_NODE;
}
