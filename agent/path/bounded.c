// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The cheapest path that keeps within bounds and visits hops in order.
 *
 * A place is a router together with how many waypoints lie behind. It keeps every way to it that no
 * other beats in cost and in each bounded metric. Ways are taken in the order of their cost plus
 * the least that is still to pay, and dropped once the least that is still to come breaks a bound.
 *
 * The best way through waypoints may cross itself. If so, the routers where it did are watched and
 * the search is run again: remembering every router from the start would leave no way beaten.
 */
#include <stdlib.h>
#include <string.h>

#include "path/waypoint.h"

#define WATCHED_MAX 64
#define WAYS_MAX 1000000
#define COMPARISONS_MAX 50000000
/* Beside the metrics, in `struct search`. */
#define COST METRIC_COUNT

/* Ways name each other by index, and 0 is none. */
struct way {
	struct rank rank;
	uint64_t sums[METRIC_COUNT]; /* of the bounded metrics */
	uint64_t visited;	     /* a bit for each watched router */
	struct ted_link *last_link;
	uint32_t before;
	uint32_t place;
	uint32_t rival; /* the next that is settled at the same place */
};

struct search {
	const struct judge *judge;
	const uint64_t *bounds;
	struct waypoints waypoints;
	size_t node_count;
	size_t place_count;
	bool *usable;			   /* by link */
	uint64_t *least[METRIC_COUNT + 1]; /* still to come, by place; NULL if not needed */
	uint64_t *watch_bits;		   /* by node */
	size_t watched_count;

	struct heap heap;
	struct way *ways;
	size_t way_count, way_room;
	uint32_t *settled; /* by place: the first of its rivals */
	size_t comparisons;
	bool exhausted;
};

static size_t index_of(const struct search *search, const struct ted_node *node)
{
	return (size_t)(node - search->judge->ted->nodes);
}

static bool is_usable(const struct search *search, const struct ted_link *link)
{
	return link && search->usable[link - search->judge->ted->links];
}

static uint64_t price(const struct search *search, const struct ted_link *link, enum metric metric)
{
	return metric == COST ? judge_cost(search->judge, link) : metric_of(link, metric);
}

/* Dijkstra's algorithm backwards, from every node that has a value in `least`. */
static void spread_back(struct search *search, uint64_t *least, enum metric metric)
{
	for (size_t i = 0; i < search->node_count; i++)
		if (least[i] != COST_UNREACHED)
			heap_push(&search->heap, (struct rank){ .cost = least[i] }, i);
	while (search->heap.count) {
		const struct candidate nearest = heap_pop(&search->heap);
		const struct ted_node *node = &search->judge->ted->nodes[nearest.item];

		for (size_t i = 0; nearest.rank.cost == least[nearest.item] && i < node->link_count;
		     i++) {
			const struct ted_link *link = node->links[i].reverse;
			const size_t from = index_of(search, node->links[i].to);

			if (!is_usable(search, link) ||
			    nearest.rank.cost + price(search, link, metric) >= least[from])
				continue;
			least[from] = nearest.rank.cost + price(search, link, metric);
			heap_push(&search->heap, (struct rank){ .cost = least[from] }, from);
		}
	}
}

/* `least` is for the places before the waypoint. Those after it follow, and are done. */
static void step_back(struct search *search, const struct waypoint *waypoint, uint64_t *least,
		      enum metric metric)
{
	const struct ted *ted = search->judge->ted;
	const uint64_t *after = least + search->node_count;

	for (size_t i = 0; i < ted->link_count; i++) {
		const struct ted_link *link = &ted->links[i];
		const uint64_t rest = after[index_of(search, link->to)];
		uint64_t *from = &least[index_of(search, link->from)];

		if (rest != COST_UNREACHED && is_usable(search, link) &&
		    waypoint_is_met(waypoint, link) && rest + price(search, link, metric) < *from)
			*from = rest + price(search, link, metric);
	}
	if (!waypoint->strict)
		spread_back(search, least, metric);
}

static uint64_t *find_least(struct search *search, enum metric metric)
{
	uint64_t *least = xreallocarray(NULL, search->place_count, sizeof(*least));
	size_t stage = search->waypoints.count;

	memset(least, 0xff, search->place_count * sizeof(*least));
	least[stage * search->node_count + index_of(search, search->judge->destination)] = 0;
	spread_back(search, least + stage * search->node_count, metric);
	while (stage-- > 0)
		step_back(search, &search->waypoints.each[stage],
			  least + stage * search->node_count, metric);
	return least;
}

static bool beats(const struct way *a, const struct way *b)
{
	for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
		if (a->sums[metric] > b->sums[metric])
			return false;
	return !rank_precedes(b->rank, a->rank) && !(a->visited & ~b->visited);
}

static bool is_beaten(struct search *search, const struct way *way)
{
	for (uint32_t i = search->settled[way->place]; i; i = search->ways[i].rival) {
		search->comparisons++;
		if (beats(&search->ways[i], way))
			return true;
	}
	return false;
}

static void offer(struct search *search, const struct way *way)
{
	const uint64_t rest = search->least[COST][way->place];

	if (rest == COST_UNREACHED)
		return;
	for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
		if (search->least[metric] &&
		    way->sums[metric] + search->least[metric][way->place] > search->bounds[metric])
			return;
	if (is_beaten(search, way))
		return;
	if (search->way_count >= search->way_room) {
		search->way_room = MAX(2 * search->way_room, 256);
		search->ways = xreallocarray(search->ways, search->way_room, sizeof(*way));
	}
	search->ways[search->way_count] = *way;
	/* The most-fill score falls along a path, so it cannot say which way will end best. */
	heap_push(&search->heap,
		  (struct rank){
			  way->rank.cost + rest,
			  search->judge->tie_break == TIE_MOST_FILL && rest ? 0 : way->rank.tie },
		  search->way_count++);
}

static void extend(struct search *search, uint32_t before, struct ted_link *link)
{
	struct way way = search->ways[before];
	const size_t to = index_of(search, link->to);
	size_t stage = way.place / search->node_count;

	if (!is_usable(search, link) || (way.visited & search->watch_bits[to]))
		return;
	if (stage < search->waypoints.count) {
		if (waypoint_is_met(&search->waypoints.each[stage], link))
			stage++;
		else if (search->waypoints.each[stage].strict)
			return;
	}
	way.rank = judge_extend(search->judge, way.rank, link);
	for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
		way.sums[metric] += search->least[metric] ? metric_of(link, metric) : 0;
	way.visited |= search->watch_bits[to];
	way.last_link = link;
	way.before = before;
	way.place = (uint32_t)(stage * search->node_count + to);
	offer(search, &way);
}

/* The best way to the destination that enters no watched router twice, or 0. */
static uint32_t find_way(struct search *search)
{
	const struct judge *judge = search->judge;

	memset(search->settled, 0, search->place_count * sizeof(*search->settled));
	search->heap.count = 0;
	search->way_count = 1;
	offer(search, &(struct way){ .rank = judge_start(judge),
				     .place = (uint32_t)index_of(search, judge->source) });
	while (search->heap.count && !search->exhausted) {
		const uint32_t index = (uint32_t)heap_pop(&search->heap).item;
		struct way *way = &search->ways[index];
		const struct ted_node *node = &judge->ted->nodes[way->place % search->node_count];

		if (node == judge->destination)
			return index;
		if (is_beaten(search, way))
			continue;
		way->rival = search->settled[way->place];
		search->settled[way->place] = index;
		for (size_t i = 0; i < node->link_count; i++)
			extend(search, index, &node->links[i]);
		search->exhausted =
			search->way_count > WAYS_MAX || search->comparisons > COMPARISONS_MAX;
	}
	return 0;
}

/* Watches each router that the way enters twice. False if there is none. */
static bool watch_crossings(struct search *search, const struct way *way)
{
	bool *entered = xcalloc(search->node_count, sizeof(*entered));
	const size_t before = search->watched_count;
	bool crosses = false;

	for (; way->before; way = &search->ways[way->before]) {
		const size_t node = way->place % search->node_count;

		crosses |= entered[node];
		if (entered[node] && !search->watch_bits[node] &&
		    search->watched_count < WATCHED_MAX)
			search->watch_bits[node] = UINT64_C(1) << search->watched_count++;
		entered[node] = true;
	}
	free(entered);
	search->exhausted = crosses && search->watched_count == before;
	return crosses;
}

static void trace_path(const struct search *search, const struct way *way, struct cspf_path *path)
{
	path->link_count = way->rank.tie & TIE_HOPS;
	path->links = xcalloc(path->link_count, sizeof(struct ted_link *));
	for (size_t i = path->link_count; i > 0; i--, way = &search->ways[way->before])
		path->links[i - 1] = way->last_link;
}

static void explain_failure(const struct search *search, struct error *error)
{
	const size_t start = index_of(search, search->judge->source);
	const char *through = search->waypoints.count ? " through its hops" : "";
	char names[128] = "";
	size_t used = 0;

	if (search->exhausted) {
		error_set(error, "no path: the search reached its limit; name more hops, or set "
				 "fewer bounds");
		return;
	}
	if (waypoints_explain(&search->waypoints, search->judge, error))
		return;
	for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
		const uint64_t *least = search->least[metric];

		if (!least || least[start] == COST_UNREACHED)
			continue;
		if (least[start] > search->bounds[metric]) {
			error_set(error, "no path: the least %s%s is %s, above the bound of %s",
				  metric_name(metric), through,
				  metric_text(metric, least[start]).text,
				  metric_text(metric, search->bounds[metric]).text);
			return;
		}
		used += snprintf(names + used, sizeof(names) - used, "%s%s", used ? " and " : "",
				 metric_name(metric));
	}
	if (!used)
		error_set(error, "no path: every way through its hops visits a router twice");
	else
		error_set(error, "no path: none%s%s keeps within the bounds on %s", through,
			  search->watched_count ? " that is free of loops" : "", names);
}

static void prepare(struct search *search)
{
	const struct judge *judge = search->judge;
	const struct ted *ted = judge->ted;

	search->place_count = (search->waypoints.count + 1) * ted->node_count;
	search->settled = xcalloc(search->place_count, sizeof(*search->settled));
	search->watch_bits = xcalloc(ted->node_count, sizeof(*search->watch_bits));
	search->usable = xcalloc(ted->link_count, sizeof(*search->usable));
	for (size_t i = 0; i < ted->link_count; i++)
		search->usable[i] = ted->links[i].to != judge->source &&
				    ted->links[i].from != judge->destination &&
				    judge_link(judge, &ted->links[i]) == VERDICT_USABLE;
	for (enum metric metric = 0; metric <= COST; metric++)
		if (metric == COST || search->bounds[metric])
			search->least[metric] = find_least(search, metric);
}

bool cspf_bounded(const struct judge *judge, struct cspf_path *path, struct error *error)
{
	struct search search = { .judge = judge,
				 .bounds = judge->request->constraints->bounds,
				 .node_count = judge->ted->node_count };
	uint32_t best;

	if (!waypoints_resolve(&search.waypoints, judge, error))
		return false;
	prepare(&search);
	do
		best = find_way(&search);
	while (best && watch_crossings(&search, &search.ways[best]));
	if (best)
		trace_path(&search, &search.ways[best], path);
	else
		explain_failure(&search, error);
	for (size_t i = 0; i < ARRAY_SIZE(search.least); i++)
		free(search.least[i]);
	free(search.usable);
	free(search.watch_bits);
	free(search.settled);
	free(search.ways);
	free(search.heap.entries);
	return best != 0;
}
