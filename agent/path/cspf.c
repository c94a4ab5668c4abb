// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Dijkstra's algorithm, which tests constraints only on links that would improve a path. Its answer
 * stands unless it breaks a bound or there are hops to visit; bounded.c takes those.
 */
#include "path/cspf.h"

#include <stdlib.h>

#include "path/judge.h"

/* The best way to a node so far. */
struct label {
	struct rank rank;
	struct ted_link *last_link;
	bool settled;
};

struct search {
	const struct judge *judge;
	struct label *labels;
	struct heap heap;
};

static inline void offer(struct search *search, size_t node, struct rank rank,
			 struct ted_link *last_link)
{
	search->labels[node] = (struct label){ rank, last_link, false };
	heap_push(&search->heap, rank, node);
}

static inline void expand(struct search *search, struct candidate from)
{
	const struct ted_node *nodes = search->judge->ted->nodes;
	struct ted_link *link = nodes[from.item].links;
	const struct ted_link *end = link + nodes[from.item].link_count;

	search->labels[from.item].settled = true;
	for (; link < end; link++) {
		const size_t to = (size_t)(link->to - nodes);
		struct rank rank;

		if (search->labels[to].settled)
			continue;
		rank = judge_extend(search->judge, from.rank, link);
		if (rank_precedes(rank, search->labels[to].rank) &&
		    judge_link(search->judge, link) == VERDICT_USABLE)
			offer(search, to, rank, link);
	}
}

static bool find_path(struct search *search)
{
	const struct judge *judge = search->judge;
	const struct ted *ted = judge->ted;

	for (size_t i = 0; i < ted->node_count; i++)
		search->labels[i] = (struct label){ .rank.cost = COST_UNREACHED };
	offer(search, (size_t)(judge->source - ted->nodes), judge_start(judge), NULL);
	while (search->heap.count) {
		const struct candidate nearest = heap_pop(&search->heap);

		if (&ted->nodes[nearest.item] == judge->destination)
			return true;
		if (!search->labels[nearest.item].settled)
			expand(search, nearest);
	}
	return false;
}

static void trace_path(const struct search *search, struct cspf_path *path)
{
	const struct ted_node *nodes = search->judge->ted->nodes;
	const struct label *label = &search->labels[search->judge->destination - nodes];

	path->link_count = label->rank.tie & TIE_HOPS;
	path->links = xcalloc(path->link_count, sizeof(struct ted_link *));
	for (size_t i = path->link_count; i > 0; i--) {
		path->links[i - 1] = label->last_link;
		label = &search->labels[label->last_link->from - nodes];
	}
}

static void explain_failure(const struct search *search, struct error *error)
{
	const size_t count = search->judge->ted->node_count;
	bool *reached = xcalloc(count, sizeof(*reached));

	for (size_t i = 0; i < count; i++)
		reached[i] = search->labels[i].settled;
	cspf_explain(search->judge, reached, error);
	free(reached);
}

bool cspf_shortest(const struct judge *judge, struct cspf_path *path, struct error *error)
{
	struct search search = {
		.judge = judge,
		.labels = xreallocarray(NULL, judge->ted->node_count, sizeof(*search.labels)),
	};
	const bool found = find_path(&search);

	*path = (struct cspf_path){ 0 };
	if (found)
		trace_path(&search, path);
	else
		explain_failure(&search, error);
	free(search.heap.entries);
	free(search.labels);
	return found;
}

struct metric_sums cspf_sums(const struct cspf_path *path)
{
	struct metric_sums sums = { 0 };

	for (size_t i = 0; i < path->link_count; i++)
		metric_sums_add(&sums, path->links[i]);
	return sums;
}

struct risks cspf_risks(const struct cspf_path *path, unsigned int kinds)
{
	struct risks risks = { 0 };

	for (size_t i = 0; i < path->link_count; i++)
		risks_add_link(&risks, path->links[i], i == 0, kinds);
	return risks;
}

static bool prepare(struct judge *judge, struct error *error)
{
	const struct cspf_request *request = judge->request;
	const struct constraints *constraints = request->constraints;

	judge->source = ted_find_node(judge->ted, request->source);
	judge->destination = ted_find_node(judge->ted, request->destination);
	judge->tie_break = constraints ? constraints->tie_break : TIE_FEWEST_HOPS;
	if (request->tree && judge->tie_break == TIE_FEWEST_HOPS)
		judge->tie_break = TIE_FEWEST_NEW;
	for (enum metric metric = 0; constraints && metric < METRIC_COUNT; metric++)
		judge->weighted |= constraints->weights[metric] != 0;
	if (!judge->source)
		return error_set(error, "no path: source %s is not in the topology",
				 ipv4_text(request->source).text);
	if (!judge->destination)
		return error_set(error, "no path: destination %s is not in the topology",
				 ipv4_text(request->destination).text);
	return judge->source != judge->destination ||
	       error_set(error, "no path: source %s and destination %s are the same router",
			 ipv4_text(request->source).text, ipv4_text(request->destination).text);
}

bool cspf_compute(const struct ted *ted, const struct cspf_request *request, struct cspf_path *path,
		  struct error *error)
{
	const struct constraints *constraints = request->constraints;
	struct judge judge = { .ted = ted, .request = request };
	struct metric_sums sums;

	*path = (struct cspf_path){ 0 };
	if (!prepare(&judge, error) || !cspf_shortest(&judge, path, error))
		return false;
	sums = cspf_sums(path);
	if (constraints &&
	    (constraints->hop_count || constraints_exceeded(constraints, &sums) != METRIC_COUNT)) {
		free(path->links);
		*path = (struct cspf_path){ 0 };
		if (!cspf_bounded(&judge, path, error))
			return false;
		sums = cspf_sums(path);
	}
	path->metric = constraints_cost(constraints, &sums);
	return true;
}
