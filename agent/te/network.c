// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/network.h"

#include "rsvp/neighbor.h"
#include "rsvp/route.h"
#include "te/bypass.h"
#include "te/disjoint.h"
#include "te/own_links.h"

static bool same_node(const struct topology_node *a, const struct topology_node *b)
{
	return a->router_id == b->router_id && strcmp(a->name ?: "", b->name ?: "") == 0;
}

static bool same_link(const struct topology_link *a, const struct topology_link *b)
{
	return a->from == b->from && a->to == b->to && a->local_address == b->local_address &&
	       a->remote_address == b->remote_address && a->up == b->up &&
	       a->te_metric == b->te_metric && a->reservable_kbps == b->reservable_kbps &&
	       srlgs_equal(a->srlgs, b->srlgs) &&
	       memcmp(a->unreserved_kbps, b->unreserved_kbps, sizeof(a->unreserved_kbps)) == 0;
}

static bool same_topology(const struct topology *a, const struct topology *b)
{
	if (a->node_count != b->node_count || a->link_count != b->link_count)
		return false;
	for (size_t i = 0; i < a->node_count; i++)
		if (!same_node(&a->nodes[i], &b->nodes[i]))
			return false;
	for (size_t i = 0; i < a->link_count; i++)
		if (!same_link(&a->links[i], &b->links[i]))
			return false;
	return true;
}

static struct link_notes *notes_on(const struct network *network, const struct ted_link *link)
{
	return &network->notes[link - network->ted->links];
}

struct route_link network_name_link(const struct ted_link *link)
{
	const struct topology_link *is = &link->attributes;

	return (struct route_link){ is->from, is->to, is->local_address, is->remote_address };
}

static bool is_named(const struct ted_link *link, const struct route_link *name)
{
	const struct route_link own_name = network_name_link(link);

	return memcmp(&own_name, name, sizeof(*name)) == 0;
}

struct ted_link *network_find_link(const struct network *network, const struct route_link *name)
{
	const struct ted_node *node = ted_find_node(network->ted, name->from);

	for (size_t i = 0; node && i < node->link_count; i++)
		if (is_named(&node->links[i], name))
			return &node->links[i];
	return NULL;
}

static struct network build(const struct network *old, struct topology source, struct arena arena)
{
	struct network network = { .ted = ted_new(&source), .source = source, .arena = arena };

	network.notes = arena_array(&network.arena, source.link_count, sizeof(*network.notes));
	for (size_t i = 0; i < network.ted->link_count; i++) {
		const struct ted_link *link = &network.ted->links[i];
		const struct route_link name = network_name_link(link);
		const struct ted_link *before = old->ted ? network_find_link(old, &name) : NULL;
		struct link_notes *notes = &network.notes[i];

		if (before && before->attributes.up)
			*notes = *notes_on(old, before);
		notes->ours = (struct bandwidth_book){ 0 };
		memcpy(notes->advertised_kbps, link->attributes.unreserved_kbps,
		       sizeof(notes->advertised_kbps));
	}
	return network;
}

bool network_rebuild(struct router *router)
{
	struct network *network = &router->network;
	struct arena arena = { 0 };
	const struct topology source = own_links_overlay(router, &arena);
	const struct te_classes *mapping = &router->intent->te_classes;
	const bool changed = !network->ted || !same_topology(&source, &network->source) ||
			     memcmp(mapping, &network->te_classes, sizeof(*mapping)) != 0;

	if (changed) {
		const struct network fresh = build(network, source, arena);

		network_free(network);
		*network = fresh;
		network->te_classes = *mapping;
	} else {
		arena_free(&arena);
	}
	for (size_t i = 0; i < network->ted->link_count; i++) {
		const struct topology_link *link = &network->ted->links[i].attributes;
		const bool own = link->from == router->intent->router_id;

		network->notes[i].interface = own ? own_links_interface(router, link) : NULL;
	}
	neighbor_follow_network(router);
	return changed;
}

void network_free(struct network *network)
{
	if (network->ted)
		ted_free(network->ted);
	arena_free(&network->arena);
}

/* Our own links are read from their interfaces' books: for every TE-class, or just for `request`.
 */
static void update_own_links(struct router *router, const struct route_request *request)
{
	const struct network *network = &router->network;
	const struct ted_node *self = ted_find_node(network->ted, router->intent->router_id);

	for (size_t i = 0; self && i < self->link_count; i++) {
		const struct interface *interface = notes_on(network, &self->links[i])->interface;
		uint64_t *kbps = self->links[i].attributes.unreserved_kbps;

		if (interface && request)
			kbps[te_classes_index(&network->te_classes, request->class_type,
					      request->setup_priority)] =
				bandwidth_left(&interface->pool, request->class_type,
					       request->setup_priority);
		else if (interface)
			bandwidth_unreserved(&interface->pool, &network->te_classes, kbps);
	}
}

struct topology network_export(struct router *router, struct arena *arena)
{
	update_own_links(router, NULL);
	return ted_export(router->network.ted, arena);
}

ipv4_t network_router_id(const struct router *router, ipv4_t address)
{
	const struct ted_node *node = ted_find_node(router->network.ted, address);

	return node ? node->router_id : 0;
}

struct interface *network_interface_of(const struct router *router, const struct route_link *link)
{
	const struct ted_link *found = network_find_link(&router->network, link);

	return found ? notes_on(&router->network, found)->interface : NULL;
}

bool network_link_to(const struct router *router, ipv4_t address, struct route_link *link)
{
	const struct ted_node *self = ted_find_node(router->network.ted, router->intent->router_id);
	const struct ted_node *peer = ted_find_node(router->network.ted, address);
	const struct ted_link *best = NULL;

	for (size_t i = 0; self && i < self->link_count; i++) {
		const struct ted_link *each = &self->links[i];

		if (each->to == peer && each->attributes.up &&
		    (!best || each->attributes.te_metric < best->attributes.te_metric))
			best = each;
	}
	if (best)
		*link = network_name_link(best);
	return best != NULL;
}

struct computation {
	const struct router *router;
	const struct route_request *request;
	bool *detoured;
};

static const char *reported_trouble(const struct link_notes *notes,
				    const struct route_request *request, uint64_t now_ms)
{
	if (now_ms < notes->failed_until_ms)
		return "reported to have failed";
	if (now_ms < notes->refused_until_ms && request->bandwidth_kbps >= notes->refused_kbps &&
	    request->class_type == notes->refused_class_type &&
	    request->setup_priority >= notes->refused_priority)
		return "reported to lack the bandwidth";
	return NULL;
}

static bool is_recorded(const struct router *router, struct rsvp_bytes route, ipv4_t router_id)
{
	struct rsvp_subobject hop;

	while (rsvp_route_next(&route, &hop))
		if (hop.type == RSVP_SUBOBJECT_IPV4 &&
		    network_router_id(router, hop.address) == router_id)
			return true;
	return false;
}

static const char *excluded(const struct ted_link *link, const void *context)
{
	const struct computation *computation = context;
	const struct route_request *request = computation->request;
	const struct link_notes *notes = notes_on(&computation->router->network, link);
	const char *trouble = request->bypass ? bypass_excludes(request->bypass, link) : NULL;

	if (link->attributes.to == request->avoid_router ||
	    is_recorded(computation->router, request->crossed, link->attributes.to))
		return "back toward an earlier hop";
	if (!trouble && request->disjoint_from)
		trouble = disjoint_conflict(&computation->router->network, link,
					    request->disjoint_from, request->disjointness);
	if (trouble || request->ignore_errors)
		return trouble;
	trouble = reported_trouble(notes, request, router_now_ms(computation->router));
	if (trouble)
		*computation->detoured = true;
	return trouble;
}

static uint64_t penalty(const struct ted_link *link, const void *context)
{
	return bypass_penalty(((const struct computation *)context)->request->bypass, link);
}

/* What `request` would gain if `held`, which is of another class-type, made way for it. */
static uint64_t gain_kbps(const struct booking *held, const struct route_request *request)
{
	struct bandwidth_pool without = held->interface->pool;

	bandwidth_subtract(&without.book, held);
	return bandwidth_left(&without, request->class_type, request->setup_priority) -
	       bandwidth_left(&held->interface->pool, request->class_type, request->setup_priority);
}

static uint64_t held_kbps(const struct ted_link *link, const void *context)
{
	const struct computation *computation = context;
	const struct booking *held = &computation->request->replaces;

	/* Held at a worse priority, it is counted as unreserved already. */
	if (!held->interface || held->hold_priority > computation->request->setup_priority)
		return 0;
	if (notes_on(&computation->router->network, link)->interface != held->interface)
		return 0;
	return held->class_type == computation->request->class_type ?
		       held->kbps :
		       gain_kbps(held, computation->request);
}

bool network_compute(struct router *router, const struct route_request *request,
		     struct route *route, bool *detoured, struct error *error)
{
	bool left_out = false;
	const struct computation computation = { router, request, &left_out };
	const struct cspf_request cspf = {
		.source = router->intent->router_id,
		.destination = request->destination,
		.bandwidth_kbps = request->bandwidth_kbps,
		.setup_priority = request->setup_priority,
		.class_type = request->class_type,
		.te_classes = &router->network.te_classes,
		.excluded = excluded,
		.held_kbps = held_kbps,
		.penalty = request->bypass ? penalty : NULL,
		.context = &computation,
	};
	struct cspf_path path;
	bool found;

	update_own_links(router, request);
	found = cspf_compute(router->network.ted, &cspf, &path, error);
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

bool network_measure(const struct router *router, const struct route *route, uint64_t *metric)
{
	*metric = 0;
	for (size_t i = 0; i < route->link_count; i++) {
		const struct ted_link *link = network_find_link(&router->network, &route->links[i]);

		if (!link || !link->attributes.up || !link->reverse ||
		    !link->reverse->attributes.up)
			return false;
		*metric += link->attributes.te_metric;
	}
	return true;
}

static void account(struct network *network, const struct route *route,
		    const struct booking *booking,
		    void (*change)(struct bandwidth_book *book, const struct booking *booking))
{
	/* The first link is our own, and its interface keeps the book. */
	for (size_t i = 1; booking->kbps && i < route->link_count; i++) {
		struct ted_link *link = network_find_link(network, &route->links[i]);
		struct link_notes *notes;

		if (!link)
			continue;
		notes = notes_on(network, link);
		change(&notes->ours, booking);
		bandwidth_debit(&link->attributes, notes->advertised_kbps, &notes->ours,
				&network->te_classes);
	}
}

void network_debit(struct router *router, const struct route *route, struct booking booking)
{
	account(&router->network, route, &booking, bandwidth_add);
}

void network_credit(struct router *router, const struct route *route, struct booking booking)
{
	account(&router->network, route, &booking, bandwidth_subtract);
}

void network_note_failure(struct router *router, const struct route_link *link)
{
	const struct network *network = &router->network;
	const struct ted_link *found = network_find_link(network, link);

	if (found)
		notes_on(network, found)->failed_until_ms =
			router_now_ms(router) + NETWORK_MEMORY_MS;
}

void network_note_refusal(struct router *router, const struct route_link *link, uint64_t kbps,
			  uint8_t class_type, uint8_t setup_priority)
{
	const struct ted_link *found = network_find_link(&router->network, link);
	struct link_notes *notes;

	if (!found)
		return;
	notes = notes_on(&router->network, found);
	notes->refused_until_ms = router_now_ms(router) + NETWORK_MEMORY_MS;
	notes->refused_kbps = kbps;
	notes->refused_class_type = class_type;
	notes->refused_priority = setup_priority;
}

void network_note_success(struct router *router, const struct route *route)
{
	for (size_t i = 0; i < route->link_count; i++) {
		const struct ted_link *link = network_find_link(&router->network, &route->links[i]);

		if (link)
			notes_on(&router->network, link)->failed_until_ms = 0;
	}
}
