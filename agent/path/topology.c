// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/topology.h"

#include <string.h>

struct topology_node topology_copy_node(struct arena *arena, const struct topology_node *node)
{
	struct topology_node copy = *node;

	copy.name = arena_text(arena, node->name);
	if (node->prefix_count)
		copy.prefixes = arena_copy(arena, node->prefixes, node->prefix_count,
					   sizeof(*node->prefixes));
	return copy;
}

struct topology topology_copy(struct arena *arena, const struct topology *topology,
			      size_t spare_links)
{
	struct topology copy = *topology;

	copy.nodes = arena_array(arena, copy.node_count, sizeof(*copy.nodes));
	copy.links = arena_array(arena, copy.link_count + spare_links, sizeof(*copy.links));
	for (size_t i = 0; i < copy.node_count; i++)
		copy.nodes[i] = topology_copy_node(arena, &topology->nodes[i]);
	for (size_t i = 0; i < copy.link_count; i++) {
		copy.links[i] = topology->links[i];
		copy.links[i].srlgs = srlgs_copy(arena, copy.links[i].srlgs);
	}
	return copy;
}

static bool same_prefixes(const struct topology_node *a, const struct topology_node *b)
{
	if (a->prefix_count != b->prefix_count)
		return false;
	for (size_t i = 0; i < a->prefix_count; i++)
		if (a->prefixes[i].metric != b->prefixes[i].metric ||
		    memcmp(&a->prefixes[i].prefix, &b->prefixes[i].prefix,
			   sizeof(struct ip_prefix)) != 0)
			return false;
	return true;
}

static unsigned int compare_nodes(const struct topology_node *a, const struct topology_node *b)
{
	if (a->router_id != b->router_id || a->overloaded != b->overloaded ||
	    strcmp(a->name ?: "", b->name ?: "") != 0)
		return TOPOLOGY_SHAPE;
	return same_prefixes(a, b) ? 0 : TOPOLOGY_PREFIXES;
}

static unsigned int compare_links(const struct topology_link *a, const struct topology_link *b)
{
	unsigned int changes = 0;

	if (a->from != b->from || a->to != b->to || a->local_address != b->local_address ||
	    a->remote_address != b->remote_address || a->up != b->up || a->learnt != b->learnt ||
	    a->plain != b->plain || a->te_metric != b->te_metric ||
	    a->igp_metric != b->igp_metric || a->reservable_kbps != b->reservable_kbps ||
	    !srlgs_equal(a->srlgs, b->srlgs) ||
	    memcmp(&a->groups, &b->groups, sizeof(a->groups)) != 0)
		return TOPOLOGY_SHAPE;
	if (memcmp(a->unreserved_kbps, b->unreserved_kbps, sizeof(a->unreserved_kbps)) != 0)
		changes |= a->learnt ? TOPOLOGY_BANDWIDTH : TOPOLOGY_SHAPE;
	if (memcmp(&a->quality, &b->quality, sizeof(a->quality)) != 0)
		changes |= TOPOLOGY_QUALITY;
	return changes;
}

unsigned int topology_compare(const struct topology *a, const struct topology *b)
{
	unsigned int changes = 0;

	if (a->node_count != b->node_count || a->link_count != b->link_count)
		return TOPOLOGY_SHAPE;
	for (size_t i = 0; i < a->node_count; i++)
		changes |= compare_nodes(&a->nodes[i], &b->nodes[i]);
	for (size_t i = 0; i < a->link_count; i++)
		changes |= compare_links(&a->links[i], &b->links[i]);
	return changes;
}
