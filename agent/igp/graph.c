// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "igp/graph.h"

#include <stdlib.h>

#define SEGMENT_BIT (UINT64_C(1) << 63)
/* A segment becomes a link for each pair, so one beyond any real size is cut short. */
#define SEGMENT_MEMBERS_MAX 256

struct graph_vertex *graph_vertex(struct graph *graph, uint64_t key, bool segment)
{
	struct graph_vertex *vertex;

	key |= segment ? SEGMENT_BIT : 0;
	HASH_FIND(hh, graph->vertices, &key, sizeof(key), vertex);
	if (vertex)
		return vertex;
	vertex = arena_array(&graph->arena, 1, sizeof(*vertex));
	vertex->key = key;
	vertex->segment = segment;
	HASH_ADD(hh, graph->vertices, key, sizeof(key), vertex);
	return vertex;
}

struct graph_edge *graph_add_edge(struct graph *graph, struct graph_vertex *from,
				  struct graph_vertex *to, uint32_t igp_metric)
{
	struct graph_edge *edge = arena_array(&graph->arena, 1, sizeof(*edge));

	edge->from = from;
	edge->to = to;
	edge->link = (struct topology_link){ .up = true,
					     .learnt = true,
					     .plain = true,
					     .igp_metric = igp_metric,
					     .reservable_kbps = BANDWIDTH_UNLIMITED };
	from->edges = array_grow(from->edges, from->edge_count, sizeof(edge));
	from->edges[from->edge_count++] = edge;
	if (to->segment && to->member_count < SEGMENT_MEMBERS_MAX) {
		to->members = array_grow(to->members, to->member_count, sizeof(edge));
		to->members[to->member_count++] = edge;
	}
	return edge;
}

/* The kernel refuses a route whose host bits are set. */
void graph_add_prefix(struct graph_vertex *vertex, struct ip_prefix prefix, uint32_t metric)
{
	for (unsigned int bit = prefix.length; bit < 8 * sizeof(prefix.addr.bytes); bit++)
		prefix.addr.bytes[bit / 8] &= ~(0x80 >> bit % 8);
	vertex->prefixes =
		array_grow(vertex->prefixes, vertex->node.prefix_count, sizeof(*vertex->prefixes));
	vertex->prefixes[vertex->node.prefix_count++] = (struct topology_prefix){ prefix, metric };
}

void graph_attach(struct graph_vertex *segment, uint64_t router_key)
{
	segment->attached =
		array_grow(segment->attached, segment->attached_count, sizeof(router_key));
	segment->attached[segment->attached_count++] = router_key;
}

void graph_add_area(struct graph *graph, uint32_t area)
{
	for (size_t i = 0; i < graph->area_count; i++)
		if (graph->areas[i] == area)
			return;
	if (graph->area_count < GRAPH_AREAS_MAX)
		graph->areas[graph->area_count++] = area;
}

static bool is_router(const struct graph_vertex *vertex)
{
	return vertex->present && !vertex->segment && vertex->node.router_id;
}

/* The two-way check, on a segment. */
static bool is_member(const struct graph_edge *edge)
{
	for (size_t i = 0; is_router(edge->from) && i < edge->to->attached_count; i++)
		if (edge->to->attached[i] == edge->from->key)
			return true;
	return false;
}

/* FRR may leave the far address out. Of parallel links back, the nearest address is the one. */
static const struct graph_edge *find_way_back(const struct graph_edge *edge)
{
	const ipv4_t local = edge->link.local_address;
	const struct graph_edge *best = NULL;

	for (size_t i = 0; i < edge->to->edge_count; i++) {
		const struct graph_edge *back = edge->to->edges[i];

		if (back->to == edge->from && back->link.local_address &&
		    back->link.local_address == edge->link.remote_address)
			return back;
		if (back->to == edge->from && (!best || (back->link.local_address ^ local) <
								(best->link.local_address ^ local)))
			best = back;
	}
	return best;
}

struct link_list {
	struct topology_link *links;
	size_t count;
};

static void add_link(struct link_list *list, const struct graph_edge *edge,
		     const struct graph_vertex *to, ipv4_t remote_address)
{
	struct topology_link link = edge->link;

	link.from = edge->from->node.router_id;
	link.to = to->node.router_id;
	link.remote_address = remote_address;
	if (!edge->has_te_metric)
		link.te_metric = link.igp_metric;
	for (size_t i = 0; !edge->has_unreserved && i < PRIORITY_COUNT; i++)
		link.unreserved_kbps[i] = link.reservable_kbps;
	if (link.from == link.to)
		return;
	list->links = array_grow(list->links, list->count, sizeof(link));
	list->links[list->count++] = link;
}

static void add_links(struct link_list *list, const struct graph_edge *edge)
{
	const struct graph_vertex *to = edge->to;

	if (is_router(to)) {
		const struct graph_edge *back = find_way_back(edge);
		const ipv4_t implied = back ? back->link.local_address : 0;

		add_link(list, edge, to, implied ?: edge->link.remote_address);
	} else if (to->segment && is_member(edge)) {
		for (size_t i = 0; i < to->member_count; i++)
			if (is_member(to->members[i]))
				add_link(list, edge, to->members[i]->from,
					 to->members[i]->link.local_address);
	}
}

/* Two routers that claim one ID would be one node, so the later is left out. */
static void drop_impostors(const struct graph *graph)
{
	struct claim {
		ipv4_t router_id;
		UT_hash_handle hh;
	} *claims = NULL, *claim;
	struct arena arena = { 0 };

	for (struct graph_vertex *vertex = graph->vertices; vertex; vertex = vertex->hh.next) {
		if (!is_router(vertex))
			continue;
		HASH_FIND(hh, claims, &vertex->node.router_id, sizeof(ipv4_t), claim);
		vertex->present = !claim;
		if (claim)
			continue;
		claim = arena_array(&arena, 1, sizeof(*claim));
		claim->router_id = vertex->node.router_id;
		HASH_ADD(hh, claims, router_id, sizeof(ipv4_t), claim);
	}
	HASH_CLEAR(hh, claims);
	arena_free(&arena);
}

/* A segment's own prefix is each of its members', at their cost to it. */
static void share_out_prefixes(const struct graph_vertex *segment)
{
	for (size_t i = 0; i < segment->member_count; i++)
		for (size_t k = 0; is_member(segment->members[i]) && k < segment->node.prefix_count;
		     k++)
			graph_add_prefix(segment->members[i]->from, segment->prefixes[k].prefix,
					 segment->members[i]->link.igp_metric);
}

static void free_graph(struct graph *graph)
{
	for (const struct graph_vertex *each = graph->vertices; each; each = each->hh.next) {
		free(each->prefixes);
		free(each->edges);
		free(each->members);
		free(each->attached);
	}
	HASH_CLEAR(hh, graph->vertices);
	arena_free(&graph->arena);
}

struct topology graph_finish(struct graph *graph, struct arena *arena)
{
	struct topology topology = { .nodes = arena_array(arena, HASH_COUNT(graph->vertices),
							  sizeof(*topology.nodes)) };
	struct link_list list = { 0 };
	struct graph_vertex *vertex;

	drop_impostors(graph);
	for (vertex = graph->vertices; vertex; vertex = vertex->hh.next)
		share_out_prefixes(vertex);
	for (vertex = graph->vertices; vertex; vertex = vertex->hh.next) {
		if (!is_router(vertex))
			continue;
		vertex->node.prefixes = vertex->prefixes;
		topology.nodes[topology.node_count++] = topology_copy_node(arena, &vertex->node);
		for (size_t i = 0; i < vertex->edge_count; i++)
			add_links(&list, vertex->edges[i]);
	}
	topology.links = arena_copy(arena, list.links, list.count, sizeof(*list.links));
	topology.link_count = list.count;
	free(list.links);
	free_graph(graph);
	return topology;
}
