// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/shortcut.h"

#include <string.h>

#include "base/hash.h"
#include "path/heap.h"

/* The best first hops toward a router or a prefix. With no tunnels, they are the IGP's own. */
struct choice {
	uint64_t cost;
	size_t count;
	uint32_t tunnels[SHORTCUTS_SHARING_MAX];
};

struct place {
	uint64_t distance; /* without tunnels */
	bool settled;
	struct choice inherited;
	struct choice own; /* among the tunnels that end here */
};

struct destination {
	struct ip_prefix prefix;
	uint64_t distance;
	bool local;
	struct choice choice;
	UT_hash_handle hh;
};

struct survey {
	const struct ted *ted;
	const struct ted_node *source;
	int family;
	struct place *places;
	size_t *order; /* of the nodes that are reached, nearest first */
	size_t reached_count;
	struct destination *destinations;
};

static void add_tunnel(struct choice *choice, uint32_t tunnel)
{
	size_t at = 0;

	while (at < choice->count && choice->tunnels[at] < tunnel)
		at++;
	if (at == SHORTCUTS_SHARING_MAX || (at < choice->count && choice->tunnels[at] == tunnel))
		return;
	choice->count = MIN(choice->count + 1, SHORTCUTS_SHARING_MAX);
	memmove(&choice->tunnels[at + 1], &choice->tunnels[at],
		(choice->count - 1 - at) * sizeof(tunnel));
	choice->tunnels[at] = tunnel;
}

static void consider(struct choice *choice, uint64_t cost, const uint32_t *tunnels, size_t count)
{
	if (cost < choice->cost) {
		choice->cost = cost;
		choice->count = 0;
	}
	for (size_t i = 0; cost == choice->cost && i < count; i++)
		add_tunnel(choice, tunnels[i]);
}

static struct place *place_of(const struct survey *survey, const struct ted_node *node)
{
	return &survey->places[node - survey->ted->nodes];
}

static bool igp_uses(const struct survey *survey, const struct ted_link *link)
{
	return link->reverse && (link->from == survey->source || !link->from->overloaded) &&
	       (link->attributes.learnt || (link->attributes.up && link->reverse->attributes.up));
}

static void find_distances(struct survey *survey)
{
	const struct ted_node *nodes = survey->ted->nodes;
	struct heap heap = { 0 };

	place_of(survey, survey->source)->distance = 0;
	heap_push(&heap, (struct rank){ 0 }, (size_t)(survey->source - nodes));
	while (heap.count) {
		const size_t nearest = heap_pop(&heap).item;
		struct place *from = &survey->places[nearest];

		if (from->settled)
			continue;
		from->settled = true;
		survey->order[survey->reached_count++] = nearest;
		for (size_t i = 0; i < nodes[nearest].link_count; i++) {
			const struct ted_link *link = &nodes[nearest].links[i];
			const uint64_t distance = from->distance + link->attributes.igp_metric;

			if (!igp_uses(survey, link) ||
			    distance >= place_of(survey, link->to)->distance)
				continue;
			place_of(survey, link->to)->distance = distance;
			heap_push(&heap, (struct rank){ .cost = distance },
				  (size_t)(link->to - nodes));
		}
	}
	free(heap.entries);
}

static void place_tunnel(struct survey *survey, const struct shortcut *shortcut, uint32_t index)
{
	const struct ted_node *tail = ted_find_node(survey->ted, shortcut->tail);
	struct place *place = tail ? place_of(survey, tail) : NULL;
	int64_t cost = shortcut->metric;

	if (!place || !place->settled || tail == survey->source)
		return;
	if (!shortcut->absolute)
		cost += (int64_t)place->distance;
	consider(&place->own, (uint64_t)MAX(cost, 1), &index, 1);
}

/* Only the routers that the IGP would send to count, or an anycast prefix could loop. */
static void offer_prefix(struct survey *survey, const struct ted_node *node,
			 const struct choice *choice, const struct topology_prefix *offered)
{
	const uint64_t distance = place_of(survey, node)->distance + offered->metric;
	struct destination *destination;

	if (offered->prefix.addr.family != survey->family)
		return;
	HASH_FIND(hh, survey->destinations, &offered->prefix, sizeof(offered->prefix), destination);
	if (!destination) {
		destination = xcalloc(1, sizeof(*destination));
		destination->prefix = offered->prefix;
		destination->distance = COST_UNREACHED;
		HASH_ADD(hh, survey->destinations, prefix, sizeof(offered->prefix), destination);
	}
	destination->local |= node == survey->source;
	if (distance < destination->distance) {
		destination->distance = distance;
		destination->choice.cost = COST_UNREACHED;
	}
	if (distance == destination->distance)
		consider(&destination->choice, choice->cost + offered->metric, choice->tunnels,
			 choice->count);
}

/* A router's own tunnels come before those to a router on the way, at the same cost. */
static void pass_on(struct survey *survey, const struct ted_node *node)
{
	const struct place *place = place_of(survey, node);
	const struct choice *choice =
		place->own.cost <= place->inherited.cost ? &place->own : &place->inherited;
	const struct topology_prefix id = { { ip_addr_from_ipv4(node->router_id), 32 }, 0 };

	offer_prefix(survey, node, choice, &id);
	for (size_t i = 0; i < node->prefix_count; i++)
		offer_prefix(survey, node, choice, &node->prefixes[i]);
	for (size_t i = 0; i < node->link_count; i++) {
		const struct ted_link *link = &node->links[i];
		struct place *next = place_of(survey, link->to);

		if (igp_uses(survey, link) &&
		    place->distance + link->attributes.igp_metric == next->distance)
			consider(&next->inherited, choice->cost + link->attributes.igp_metric,
				 choice->tunnels, choice->count);
	}
}

void shortcuts_compute(const struct ted *ted, ipv4_t source, int family,
		       const struct shortcut *shortcuts, size_t count, shortcut_visitor *visit,
		       void *context)
{
	struct survey survey = { ted, ted_find_node(ted, source), .family = family };

	if (!survey.source || !count)
		return;
	survey.places = xcalloc(ted->node_count, sizeof(*survey.places));
	survey.order = xcalloc(ted->node_count, sizeof(*survey.order));
	for (struct place *each = survey.places; each < survey.places + ted->node_count; each++)
		each->distance = each->inherited.cost = each->own.cost = COST_UNREACHED;
	find_distances(&survey);
	for (uint32_t i = 0; i < count; i++)
		place_tunnel(&survey, &shortcuts[i], i);
	place_of(&survey, survey.source)->inherited.cost = 0;
	for (size_t i = 0; i < survey.reached_count; i++)
		pass_on(&survey, &ted->nodes[survey.order[i]]);
	for (const struct destination *each = survey.destinations; each; each = each->hh.next)
		if (each->choice.count && !each->local)
			visit(context, &each->prefix, each->choice.tunnels, each->choice.count);
	HASH_FREE_ALL(survey.destinations);
	free(survey.order);
	free(survey.places);
}
