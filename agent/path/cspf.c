// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Dijkstra's algorithm on a binary heap. A node is queued again whenever a better way to it is
 * found and its stale entries are skipped, which is cheaper than keeping track of their places.
 * Constraints are tested only on links that would improve a path.
 */
#include "path/cspf.h"

#include <stdlib.h>

#include "path/constraints.h"

#define METRIC_UNREACHED UINT64_MAX

/* A way to a node. They are ordered by each member in turn, so every tie has one winner. */
struct candidate {
	uint64_t metric;
	uint32_t hops;
	uint32_t node;
};

/* The best way to a node so far. */
struct label {
	uint64_t metric;
	uint32_t hops;
	struct ted_link *last_link;
};

struct search {
	const struct ted *ted;
	const struct cspf_request *request;
	struct label *labels;
	struct candidate *heap;
	size_t heap_count;
};

static inline bool precedes(const struct candidate *a, const struct candidate *b)
{
	uint64_t a_tie = (uint64_t)a->hops << 32 | a->node;
	uint64_t b_tie = (uint64_t)b->hops << 32 | b->node;

	/* Without a branch, as its outcome cannot be predicted. No metric comes near the limit. */
	return a->metric < b->metric + (a_tie < b_tie);
}

static inline void heap_rise(struct candidate *heap, size_t hole, struct candidate candidate)
{
	while (hole && precedes(&candidate, &heap[(hole - 1) / 2])) {
		heap[hole] = heap[(hole - 1) / 2];
		hole = (hole - 1) / 2;
	}
	heap[hole] = candidate;
}

/* The last entry belongs near the bottom, so sink the hole all the way and let it rise. */
static inline struct candidate heap_pop(struct search *search)
{
	struct candidate *heap = search->heap;
	struct candidate first = heap[0];
	size_t count = --search->heap_count;
	size_t hole = 0;

	for (size_t child = 1; child < count; child = 2 * hole + 1) {
		child += child + 1 < count && precedes(&heap[child + 1], &heap[child]);
		heap[hole] = heap[child];
		hole = child;
	}
	heap_rise(heap, hole, heap[count]);
	return first;
}

static inline void offer(struct search *search, struct candidate way, struct ted_link *last_link)
{
	search->labels[way.node] = (struct label){ way.metric, way.hops, last_link };
	heap_rise(search->heap, search->heap_count++, way);
}

static inline void expand(struct search *search, struct candidate from)
{
	const struct ted_node *nodes = search->ted->nodes;
	struct ted_link *link = nodes[from.node].links;
	const struct ted_link *end = link + nodes[from.node].link_count;

	for (; link < end; link++) {
		struct candidate way = {
			.metric = from.metric + link->attributes.te_metric,
			.hops = from.hops + 1,
			.node = (uint32_t)(link->to - nodes),
		};
		const struct label *best = &search->labels[way.node];

		if (search->request->penalty)
			way.metric += search->request->penalty(link, search->request->context);
		if (way.metric + (way.hops >= best->hops) <= best->metric &&
		    cspf_judge_link(link, search->request) == CSPF_USABLE)
			offer(search, way, link);
	}
}

static bool find_path(struct search *search, size_t source, size_t destination)
{
	for (size_t i = 0; i < search->ted->node_count; i++)
		search->labels[i] = (struct label){ .metric = METRIC_UNREACHED };
	offer(search, (struct candidate){ .node = (uint32_t)source }, NULL);
	while (search->heap_count) {
		struct candidate nearest = heap_pop(search);
		const struct label *best = &search->labels[nearest.node];

		if (nearest.node == destination)
			return true;
		if (nearest.metric == best->metric && nearest.hops == best->hops)
			expand(search, nearest);
	}
	return false;
}

static void trace_path(const struct search *search, size_t destination, struct cspf_path *path)
{
	const struct label *label = &search->labels[destination];

	path->link_count = label->hops;
	path->links = xcalloc(path->link_count, sizeof(struct ted_link *));
	for (size_t i = path->link_count; i > 0; i--) {
		path->links[i - 1] = label->last_link;
		path->metric += label->last_link->attributes.te_metric;
		label = &search->labels[label->last_link->from - search->ted->nodes];
	}
}

static void explain_failure(const struct search *search, struct error *error)
{
	bool *reached = xcalloc(search->ted->node_count, sizeof(*reached));

	for (size_t i = 0; i < search->ted->node_count; i++)
		reached[i] = search->labels[i].metric != METRIC_UNREACHED;
	cspf_explain(search->ted, search->request, reached, error);
	free(reached);
}

bool cspf_compute(const struct ted *ted, const struct cspf_request *request, struct cspf_path *path,
		  struct error *error)
{
	const struct ted_node *source = ted_find_node(ted, request->source);
	const struct ted_node *destination = ted_find_node(ted, request->destination);
	struct search search = { .ted = ted, .request = request };
	bool found;

	*path = (struct cspf_path){ 0 };
	if (!source)
		return error_set(error, "no path: source %s is not in the topology",
				 ipv4_text(request->source).text);
	if (!destination)
		return error_set(error, "no path: destination %s is not in the topology",
				 ipv4_text(request->destination).text);
	if (source == destination)
		return error_set(error, "no path: source %s and destination %s are the same router",
				 ipv4_text(request->source).text,
				 ipv4_text(request->destination).text);

	/* Each node is expanded once, so each link queues at most one candidate. */
	search.labels = xreallocarray(NULL, ted->node_count, sizeof(*search.labels));
	search.heap = xreallocarray(NULL, ted->link_count + 1, sizeof(*search.heap));
	found = find_path(&search, (size_t)(source - ted->nodes),
			  (size_t)(destination - ted->nodes));
	if (found)
		trace_path(&search, (size_t)(destination - ted->nodes), path);
	else
		explain_failure(&search, error);
	free(search.heap);
	free(search.labels);
	return found;
}
