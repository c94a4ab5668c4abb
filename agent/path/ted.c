// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/ted.h"

#include <stdlib.h>

#include "path/metric.h"

struct ted_slot {
	ipv4_t address;
	struct ted_node *node; /* NULL while the slot is free */
};

/* From addresses to nodes, by open addressing. It is never more than half full. */
struct ted_index {
	struct ted_slot *slots;
	unsigned int bits;
};

static struct ted_index *index_new(struct arena *arena, size_t address_count)
{
	struct ted_index *index = arena_array(arena, 1, sizeof(*index));

	index->bits = 1;
	while ((size_t)1 << index->bits < 2 * address_count)
		index->bits++;
	index->slots = arena_array(arena, (size_t)1 << index->bits, sizeof(*index->slots));
	return index;
}

/* The slot that holds `address`, or the free one where it would go. */
static struct ted_slot *index_slot(const struct ted_index *index, ipv4_t address)
{
	size_t mask = ((size_t)1 << index->bits) - 1;
	size_t position = address * UINT64_C(0x9e3779b97f4a7c15) >> (64 - index->bits);

	while (index->slots[position].node && index->slots[position].address != address)
		position = (position + 1) & mask;
	return &index->slots[position];
}

/* The first claim stands, so a router ID wins over another router's link address. */
static void index_add(struct ted_index *index, ipv4_t address, struct ted_node *node)
{
	struct ted_slot *slot = index_slot(index, address);

	if (address && !slot->node)
		*slot = (struct ted_slot){ address, node };
}

struct ted_node *ted_find_node(const struct ted *ted, ipv4_t address)
{
	return index_slot(ted->index, address)->node;
}

static void add_nodes(struct ted *ted, const struct topology *topology)
{
	ted->node_count = topology->node_count;
	ted->nodes = arena_array(&ted->arena, ted->node_count, sizeof(*ted->nodes));
	for (size_t i = 0; i < ted->node_count; i++) {
		const struct topology_node copy =
			topology_copy_node(&ted->arena, &topology->nodes[i]);
		struct ted_node *node = &ted->nodes[i];

		*node = (struct ted_node){ copy.name, copy.router_id, copy.overloaded,
					   copy.prefixes, .prefix_count = copy.prefix_count };
		index_add(ted->index, node->router_id, node);
	}
}

static struct ted_node *link_end(const struct ted *ted, ipv4_t router_id)
{
	struct ted_node *node = ted_find_node(ted, router_id);

	if (!node)
		fatal("a link ends at %s, which is not in the topology", ipv4_text(router_id).text);
	return node;
}

/* A counting sort by origin: each node's links lie together, in the topology's order. */
static void add_links(struct ted *ted, const struct topology *topology)
{
	size_t placed = 0;

	ted->link_count = topology->link_count;
	ted->links = arena_array(&ted->arena, ted->link_count, sizeof(*ted->links));
	for (size_t i = 0; i < ted->link_count; i++)
		link_end(ted, topology->links[i].from)->link_count++;
	for (size_t i = 0; i < ted->node_count; i++) {
		ted->nodes[i].links = ted->links + placed;
		placed += ted->nodes[i].link_count;
		ted->nodes[i].link_count = 0;
	}
	for (size_t i = 0; i < ted->link_count; i++) {
		struct ted_node *from = link_end(ted, topology->links[i].from);

		from->links[from->link_count++] = (struct ted_link){
			.attributes = topology->links[i],
			.from = from,
			.to = link_end(ted, topology->links[i].to),
			.loss_metric = metric_from_loss(topology->links[i].quality.loss),
		};
		from->links[from->link_count - 1].attributes.srlgs =
			srlgs_copy(&ted->arena, topology->links[i].srlgs);
	}
}

static void index_link_addresses(struct ted *ted)
{
	for (size_t i = 0; i < ted->link_count; i++) {
		struct ted_link *link = &ted->links[i];

		index_add(ted->index, link->attributes.local_address, link->from);
		index_add(ted->index, link->attributes.remote_address, link->to);
	}
}

static bool addresses_differ(ipv4_t a, ipv4_t b)
{
	return a && b && a != b;
}

/* How many addresses two opposite links agree on, or -1 if they are known to differ in one. */
static int addresses_shared(const struct topology_link *out, const struct topology_link *back)
{
	if (addresses_differ(out->local_address, back->remote_address) ||
	    addresses_differ(out->remote_address, back->local_address))
		return -1;
	return (out->local_address && back->remote_address) +
	       (out->remote_address && back->local_address);
}

static void pair_link(struct ted_link *link, int addresses_needed)
{
	for (size_t i = 0; i < link->to->link_count; i++) {
		struct ted_link *back = &link->to->links[i];

		if (back->to == link->from && back != link && !back->reverse &&
		    addresses_shared(&link->attributes, &back->attributes) >= addresses_needed) {
			link->reverse = back;
			back->reverse = link;
			return;
		}
	}
}

/* Parallel links pair up by address where they can, and otherwise in the order listed. */
static void pair_links(struct ted *ted, int addresses_needed)
{
	for (size_t i = 0; i < ted->link_count; i++) {
		struct ted_link *link = &ted->links[i];

		/* Search the end with fewer links, or a hub would cost the square of its size. */
		if (!link->reverse && link->to->link_count <= link->from->link_count)
			pair_link(link, addresses_needed);
	}
}

/* While media are being joined, each link's is the index of another link on it. */
static uint32_t medium_of(struct ted_link *links, uint32_t index)
{
	while (links[index].medium != index)
		index = links[index].medium = links[links[index].medium].medium;
	return index;
}

static void join_media(struct ted_link *links, const struct ted_link *a, const struct ted_link *b)
{
	const uint32_t root = medium_of(links, (uint32_t)(a - links));

	links[medium_of(links, (uint32_t)(b - links))].medium = root;
}

static void find_media(struct ted *ted)
{
	const size_t slot_count = (size_t)1 << ted->index->bits;
	const struct ted_link **first_at = xcalloc(slot_count, sizeof(*first_at));

	for (uint32_t i = 0; i < ted->link_count; i++)
		ted->links[i].medium = i;
	for (size_t i = 0; i < ted->link_count; i++) {
		struct ted_link *link = &ted->links[i];
		const struct ted_slot *slot =
			index_slot(ted->index, link->attributes.local_address);
		const struct ted_link **first = &first_at[slot - ted->index->slots];

		if (link->reverse)
			join_media(ted->links, link, link->reverse);
		if (*first && ted_links_share_port(*first, link))
			join_media(ted->links, *first, link);
		else
			*first = link;
	}
	for (uint32_t i = 0; i < ted->link_count; i++)
		ted->links[i].medium = medium_of(ted->links, i);
	free(first_at);
}

struct ted *ted_new(const struct topology *topology)
{
	struct ted *ted = xcalloc(1, sizeof(*ted));

	ted->index = index_new(&ted->arena, topology->node_count + 2 * topology->link_count);
	add_nodes(ted, topology);
	add_links(ted, topology);
	index_link_addresses(ted);
	pair_links(ted, 1);
	pair_links(ted, 0);
	find_media(ted);
	return ted;
}

void ted_free(struct ted *ted)
{
	if (!ted)
		return;
	arena_free(&ted->arena);
	free(ted);
}

struct topology ted_export(const struct ted *ted, struct arena *arena)
{
	struct topology topology = {
		.nodes = arena_array(arena, ted->node_count, sizeof(*topology.nodes)),
		.node_count = ted->node_count,
		.links = arena_array(arena, ted->link_count, sizeof(*topology.links)),
		.link_count = ted->link_count,
	};

	for (size_t i = 0; i < ted->node_count; i++) {
		topology.nodes[i].name = arena_text(arena, ted->nodes[i].name);
		topology.nodes[i].router_id = ted->nodes[i].router_id;
		topology.nodes[i].overloaded = ted->nodes[i].overloaded;
	}
	for (size_t i = 0; i < ted->link_count; i++) {
		topology.links[i] = ted->links[i].attributes;
		topology.links[i].srlgs = srlgs_copy(arena, topology.links[i].srlgs);
	}
	return topology;
}
