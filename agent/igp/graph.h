// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A link-state database while it is being read, in terms that suit OSPF and IS-IS alike: routers,
 * segments, and the adjacencies that routers claim. Each is named by a number of the protocol's.
 */
#pragma once

#include <uthash.h>

#include "igp/lines.h"
#include "path/topology.h"

#define GRAPH_AREAS_MAX 32

struct graph_edge {
	struct topology_link link; /* but for its routers */
	struct graph_vertex *from;
	struct graph_vertex *to;
	bool has_te_metric;
	bool has_unreserved;
	bool is_from_before; /* it was read at an earlier level of IS-IS */
};

struct graph_vertex {
	uint64_t key;
	bool segment;
	bool present; /* it has an advertisement of its own */
	struct topology_node node;
	struct topology_prefix *prefixes;
	struct graph_edge **edges; /* out of a router */
	size_t edge_count;
	struct graph_edge **members; /* into a segment */
	size_t member_count;
	uint64_t *attached; /* the routers that a segment's own advertisement lists */
	size_t attached_count;
	UT_hash_handle hh;
};

/* A zeroed graph is empty. */
struct graph {
	struct graph_vertex *vertices;
	uint32_t areas[GRAPH_AREAS_MAX];
	size_t area_count;
	struct arena arena;
};

/* Finds or makes it. */
struct graph_vertex *graph_vertex(struct graph *graph, uint64_t key, bool segment);
/* It is a plain link until graph_read_attribute() has had a line of it. */
struct graph_edge *graph_add_edge(struct graph *graph, struct graph_vertex *from,
				  struct graph_vertex *to, uint32_t igp_metric);
void graph_add_prefix(struct graph_vertex *vertex, struct ip_prefix prefix, uint32_t metric);
void graph_attach(struct graph_vertex *segment, uint64_t router_key);
void graph_add_area(struct graph *graph, uint32_t area);

/* attributes.c. Takes the line if it gives a TE attribute, which both daemons print alike. */
void graph_read_attribute(struct graph_edge *edge, const struct lines *lines);

/* The topology is allocated from `arena`. The graph is freed. */
struct topology graph_finish(struct graph *graph, struct arena *arena);
