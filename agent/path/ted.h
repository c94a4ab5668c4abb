// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The TE database: a topology, indexed for path computation. Its shape is fixed when it is built;
 * the bandwidth and state of its links are the owner's to change between computations.
 */
#pragma once

#include "base/arena.h"
#include "path/topology.h"

struct ted_node {
	const char *name; /* or NULL */
	ipv4_t router_id;
	bool overloaded;
	const struct topology_prefix *prefixes;
	size_t prefix_count;
	struct ted_link *links; /* those that leave it */
	size_t link_count;
};

struct ted_link {
	struct topology_link attributes;
	struct ted_node *from;
	struct ted_node *to;
	struct ted_link *reverse; /* the same link's other direction, or NULL */
	uint32_t medium;	  /* the same for both directions, and all across a segment */
	uint32_t loss_metric;	  /* see path/metric.h */
};

/* Whether two links leave by one interface, as those across a segment do, and so share its room. */
static inline bool ted_links_share_port(const struct ted_link *a, const struct ted_link *b)
{
	const ipv4_t address = a->attributes.local_address;

	/* Unnumbered interfaces all borrow the router ID. */
	return a == b || (a->from == b->from && address == b->attributes.local_address && address &&
			  address != a->attributes.from);
}

struct ted {
	struct ted_node *nodes;
	size_t node_count;
	struct ted_link *links;
	size_t link_count;
	struct ted_index *index;
	struct arena arena;
};

/* Copies what it needs of `topology`. */
struct ted *ted_new(const struct topology *topology);
void ted_free(struct ted *ted);

/* The node that has `address` as its router ID or on one of its links, or NULL. */
struct ted_node *ted_find_node(const struct ted *ted, ipv4_t address);

/* A copy of the database as it stands, but for the prefixes, allocated from `arena`. */
struct topology ted_export(const struct ted *ted, struct arena *arena);
