// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Joining what an IGP has said with a configured topology. */
#include <string.h>

#include "path/ted.h"

static bool is_learnt(const struct ted *learnt, ipv4_t router_id)
{
	const struct ted_node *node = ted_find_node(learnt, router_id);

	return node && node->router_id == router_id;
}

static void annotate(struct ted_link *link, const struct topology_link *listed)
{
	struct topology_link *is = &link->attributes;

	if (is->to != listed->to ||
	    (listed->local_address && listed->local_address != is->local_address))
		return;
	is->up = listed->up;
	is->srlgs = listed->srlgs;
	for (size_t i = 1; i < ARRAY_SIZE(is->groups.words); i++)
		is->groups.words[i] = listed->groups.words[i];
}

static struct topology join(struct arena *arena, const struct topology *learnt,
			    const struct topology *listed)
{
	struct topology both = {
		.nodes = arena_array(arena, learnt->node_count + listed->node_count,
				     sizeof(*both.nodes)),
		.links = arena_array(arena, learnt->link_count + listed->link_count,
				     sizeof(*both.links)),
	};
	struct ted *ted = ted_new(learnt);

	for (size_t i = 0; i < learnt->node_count; i++)
		both.nodes[both.node_count++] = learnt->nodes[i];
	for (size_t i = 0; i < listed->node_count; i++) {
		const struct topology_node *node = &listed->nodes[i];

		if (is_learnt(ted, node->router_id))
			both.nodes[ted_find_node(ted, node->router_id) - ted->nodes].name =
				node->name;
		else
			both.nodes[both.node_count++] = *node;
	}
	for (size_t i = 0; i < listed->link_count; i++) {
		const struct topology_link *link = &listed->links[i];
		const struct ted_node *from = ted_find_node(ted, link->from);

		if (!is_learnt(ted, link->from) || !is_learnt(ted, link->to))
			both.links[both.link_count++] = *link;
		else
			for (size_t k = 0; k < from->link_count; k++)
				annotate(&from->links[k], link);
	}
	for (size_t i = 0; i < ted->link_count; i++) {
		struct topology_link *link = &both.links[both.link_count++];

		*link = ted->links[i].attributes;
		link->srlgs = srlgs_copy(arena, link->srlgs);
	}
	ted_free(ted);
	return both;
}

struct topology topology_merge(struct arena *arena, const struct topology *learnt,
			       const struct topology *listed, size_t spare_links)
{
	struct arena scratch = { 0 };
	struct topology both;

	if (!learnt->node_count || !listed->node_count)
		return topology_copy(arena, learnt->node_count ? learnt : listed, spare_links);
	both = join(&scratch, learnt, listed);
	both = topology_copy(arena, &both, spare_links);
	arena_free(&scratch);
	return both;
}

struct topology topology_succeed(struct arena *arena, const struct topology *learnt,
				 const struct topology *before, const struct topology *listed)
{
	struct topology successor = topology_copy(arena, learnt, 0);
	struct ted *now, *then;

	if (!listed->node_count)
		return successor;
	now = ted_new(learnt);
	then = ted_new(before);
	successor.nodes = memcpy(arena_array(arena, learnt->node_count + listed->node_count,
					     sizeof(*successor.nodes)),
				 successor.nodes, learnt->node_count * sizeof(*successor.nodes));
	for (size_t i = 0; i < listed->node_count; i++) {
		const ipv4_t router_id = listed->nodes[i].router_id;

		if (is_learnt(then, router_id) && !is_learnt(now, router_id))
			successor.nodes[successor.node_count++] =
				(struct topology_node){ .router_id = router_id };
	}
	ted_free(now);
	ted_free(then);
	return successor;
}
