// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/network.h"

#include "rsvp/neighbor.h"
#include "te/own_links.h"

struct route_link network_name_link(const struct ted_link *link)
{
	const struct topology_link *is = &link->attributes;

	return (struct route_link){ is->from, is->to, is->local_address, is->remote_address };
}

void route_unite(struct route *set, const struct route *route)
{
	for (size_t k = 0; k < route->link_count; k++) {
		const struct route_link *link = &route->links[k];
		size_t i = 0;

		while (i < set->link_count && memcmp(&set->links[i], link, sizeof(*link)) != 0)
			i++;
		if (i < set->link_count)
			continue;
		set->links = array_grow(set->links, set->link_count, sizeof(*link));
		set->links[set->link_count++] = *link;
	}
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

static void inherit_notes(struct network *network, const struct ted_link *link,
			  const struct link_notes *old)
{
	struct link_notes *notes = network_notes(network, link);
	const uint64_t *unreserved_kbps = link->attributes.unreserved_kbps;

	if (old)
		*notes = *old;
	notes->debts = NULL;
	notes->readvertised =
		link->attributes.learnt && (!old || memcmp(old->advertised_kbps, unreserved_kbps,
							   sizeof(old->advertised_kbps)) != 0);
	memcpy(notes->advertised_kbps, unreserved_kbps, sizeof(notes->advertised_kbps));
	if (!old || !old->debts || !link->attributes.learnt || notes->readvertised)
		return;
	notes->debts = arena_array(&network->arena, 1, sizeof(*notes->debts));
	notes->debts->advertised = old->debts->advertised;
}

static struct network build(const struct network *old, struct topology source, struct arena arena)
{
	struct network network = { .ted = ted_new(&source), .source = source, .arena = arena };

	network.notes = arena_array(&network.arena, source.link_count, sizeof(*network.notes));
	for (size_t i = 0; i < network.ted->link_count; i++) {
		const struct ted_link *link = &network.ted->links[i];
		const struct route_link name = network_name_link(link);
		const struct ted_link *before = old->ted ? network_find_link(old, &name) : NULL;

		inherit_notes(&network, link,
			      before && before->attributes.up ? network_notes(old, before) : NULL);
	}
	return network;
}

unsigned int network_rebuild(struct router *router)
{
	struct network *network = &router->network;
	struct arena arena = { 0 };
	const struct topology source = own_links_overlay(router, &arena);
	const struct te_classes *mapping = &router->intent->te_classes;
	const unsigned int changes =
		network->ted && memcmp(mapping, &network->te_classes, sizeof(*mapping)) == 0 ?
			topology_compare(&source, &network->source) :
			TOPOLOGY_SHAPE;

	if (changes) {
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
	return changes;
}

void network_free(struct network *network)
{
	if (network->ted)
		ted_free(network->ted);
	arena_free(&network->arena);
}

void network_update_own_links(struct router *router, const struct lsp_demand *demand)
{
	const struct network *network = &router->network;
	const struct ted_node *self = ted_find_node(network->ted, router->intent->router_id);

	for (size_t i = 0; self && i < self->link_count; i++) {
		const struct interface *interface =
			network_notes(network, &self->links[i])->interface;
		uint64_t *kbps = self->links[i].attributes.unreserved_kbps;

		if (interface && demand)
			kbps[te_classes_index(&network->te_classes, demand->class_type,
					      demand->setup_priority)] =
				bandwidth_left(&interface->pool, demand->class_type,
					       demand->setup_priority);
		else if (interface)
			bandwidth_unreserved(&interface->pool, &network->te_classes, kbps);
	}
}

struct topology network_export(struct router *router, struct arena *arena)
{
	network_update_own_links(router, NULL);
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

	return found ? network_notes(&router->network, found)->interface : NULL;
}

ipv4_t network_far_end(const struct router *router, ipv4_t address)
{
	const struct ted_node *owner = ted_find_node(router->network.ted, address);
	ipv4_t far_end = 0;

	for (size_t i = 0; owner && i < owner->link_count; i++) {
		if (owner->links[i].attributes.local_address != address)
			continue;
		if (far_end)
			return 0;
		far_end = owner->links[i].attributes.remote_address;
	}
	return far_end;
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
