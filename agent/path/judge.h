// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Private to path computation: whether one link meets a request, and what it costs. */
#pragma once

#include "base/random.h"
#include "path/cspf.h"
#include "path/heap.h"

/* The low bits of a rank's `tie` count hops. */
#define TIE_SHIFT 20
#define TIE_HOPS ((UINT64_C(1) << TIE_SHIFT) - 1)
#define FILL_SCALE 1000000

enum verdict {
	VERDICT_USABLE,
	VERDICT_DOWN,
	VERDICT_ONE_WAY,
	VERDICT_PLAIN,
	VERDICT_OVERLOADED,
	VERDICT_EXCLUDE_ANY,
	VERDICT_INCLUDE_ANY,
	VERDICT_INCLUDE_ALL,
	VERDICT_SRLG,
	VERDICT_EXCLUDED_HOP,
	VERDICT_UNMEASURED,
	VERDICT_SHARED_RISK,
	VERDICT_EXCLUDED,
	VERDICT_REMERGE,
	VERDICT_TOO_THIN,
};

/* A request, made ready for one search. */
struct judge {
	const struct ted *ted;
	const struct cspf_request *request;
	const struct ted_node *source;
	const struct ted_node *destination;
	bool weighted; /* the cost is not just the TE metric */
	enum tie_break tie_break;
};

enum verdict judge_constraints(const struct ted *ted, const struct constraints *constraints,
			       const struct ted_link *link);

static inline uint64_t judge_unreserved_kbps(const struct ted_link *link,
					     const struct cspf_request *request)
{
	const struct te_classes *mapping = request->te_classes;
	uint8_t index = request->setup_priority;

	if (mapping && mapping->mapped)
		index = te_classes_index(mapping, request->class_type, request->setup_priority);
	return link->attributes.unreserved_kbps[index];
}

/* What the request could have of `link`, counting what the requester holds there already. */
static inline uint64_t judge_available_kbps(const struct ted_link *link,
					    const struct cspf_request *request)
{
	uint64_t unreserved = judge_unreserved_kbps(link, request);
	uint64_t held = request->held_kbps ? request->held_kbps(link, request->context) : 0;

	return unreserved + MIN(held, BANDWIDTH_UNLIMITED - unreserved);
}

static inline const struct ted_link *judge_tree_link(const struct judge *judge,
						     const struct ted_link *link)
{
	return judge->request->tree ? judge->request->tree[link->to - judge->ted->nodes] : NULL;
}

/* Bandwidth comes last, so that it is blamed only where more of it would help. */
static inline enum verdict judge_link(const struct judge *judge, const struct ted_link *link)
{
	const struct cspf_request *request = judge->request;
	enum verdict verdict;

	if (!link->attributes.up)
		return VERDICT_DOWN;
	if (!link->reverse)
		return VERDICT_ONE_WAY;
	if (!link->reverse->attributes.up)
		return VERDICT_DOWN;
	if (link->attributes.plain || link->reverse->attributes.plain)
		return VERDICT_PLAIN;
	if (link->to->overloaded && link->to != judge->destination)
		return VERDICT_OVERLOADED;
	verdict = request->constraints ? judge_constraints(judge->ted, request->constraints, link) :
					 VERDICT_USABLE;
	if (verdict != VERDICT_USABLE)
		return verdict;
	if (request->avoided.count && risks_find(&request->avoided, link))
		return VERDICT_SHARED_RISK;
	if (request->excluded && request->excluded(link, request->context))
		return VERDICT_EXCLUDED;
	if (judge_tree_link(judge, link))
		return judge_tree_link(judge, link) == link ? VERDICT_USABLE : VERDICT_REMERGE;
	if (judge_unreserved_kbps(link, request) < request->bandwidth_kbps &&
	    judge_available_kbps(link, request) < request->bandwidth_kbps)
		return VERDICT_TOO_THIN;
	return VERDICT_USABLE;
}

static inline uint64_t judge_cost(const struct judge *judge, const struct ted_link *link)
{
	const struct cspf_request *request = judge->request;
	uint64_t cost = judge->weighted ? 0 : link->attributes.te_metric;

	for (enum metric metric = 0; judge->weighted && metric < METRIC_COUNT; metric++)
		cost += (uint64_t)request->constraints->weights[metric] * metric_of(link, metric);
	return request->penalty ? cost + request->penalty(link, request->context) : cost;
}

uint64_t judge_break_tie(const struct judge *judge, uint64_t tie, const struct ted_link *link);

/* The rank of the path with no links. */
static inline struct rank judge_start(const struct judge *judge)
{
	return (struct rank){ .tie = judge->tie_break == TIE_MOST_FILL ?
					     (uint64_t)FILL_SCALE << TIE_SHIFT :
					     0 };
}

/* The rank of a path that goes on by `link`. */
static inline struct rank judge_extend(const struct judge *judge, struct rank rank,
				       const struct ted_link *link)
{
	rank.cost += judge_cost(judge, link);
	if (judge->tie_break != TIE_FEWEST_HOPS)
		rank.tie = judge_break_tie(judge, rank.tie >> TIE_SHIFT, link) << TIE_SHIFT |
			   (rank.tie & TIE_HOPS);
	rank.tie++;
	return rank;
}

/* explain.c. Sets the error for a search that failed, having `reached` these nodes. */
void cspf_explain(const struct judge *judge, const bool *reached, struct error *error);
/* Why one link is refused, as in "the link <text>". */
struct error cspf_explain_link(const struct judge *judge, const struct ted_link *link);

/* cspf.c. The cheapest path over usable links, whatever the bounds and hops. */
bool cspf_shortest(const struct judge *judge, struct cspf_path *path, struct error *error);
/* bounded.c. The cheapest that keeps to those too. */
bool cspf_bounded(const struct judge *judge, struct cspf_path *path, struct error *error);
