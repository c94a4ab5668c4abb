// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/judge.h"

static bool is_excluded_by(const struct ted *ted, const struct hop *hop,
			   const struct ted_link *link)
{
	const bool leaves = link->attributes.local_address == hop->address;
	const bool arrives = link->attributes.remote_address == hop->address;

	switch (hop->kind) {
	case HOP_NODE:
		return link->to == ted_find_node(ted, hop->address) ||
		       link->from == ted_find_node(ted, hop->address);
	case HOP_OUTGOING:
		return leaves;
	case HOP_INCOMING:
		return arrives;
	default:
		return leaves || arrives || link->attributes.to == hop->address ||
		       link->attributes.from == hop->address;
	}
}

enum verdict judge_constraints(const struct ted *ted, const struct constraints *constraints,
			       const struct ted_link *link)
{
	const struct affinities *affinities = &constraints->affinities;
	const struct groups *groups = &link->attributes.groups;

	if (groups_meet(groups, &affinities->exclude_any))
		return VERDICT_EXCLUDE_ANY;
	if (!groups_meet(groups, &affinities->include_any) &&
	    !groups_empty(&affinities->include_any))
		return VERDICT_INCLUDE_ANY;
	if (!groups_cover(groups, &affinities->include_all))
		return VERDICT_INCLUDE_ALL;
	if (srlgs_meet(link->attributes.srlgs, constraints->excluded_srlgs))
		return VERDICT_SRLG;
	for (size_t i = 0; i < constraints->excluded_count; i++)
		if (is_excluded_by(ted, &constraints->excluded[i], link))
			return VERDICT_EXCLUDED_HOP;
	if (metrics_unknown(link) && (metrics_unknown(link) & constraints_metrics(constraints)))
		return VERDICT_UNMEASURED;
	return VERDICT_USABLE;
}

bool cspf_admits(const struct ted *ted, const struct constraints *constraints,
		 const struct ted_link *link)
{
	return !constraints || judge_constraints(ted, constraints, link) == VERDICT_USABLE;
}

/* The share of the link that would be free with the request on it, from 0 to FILL_SCALE. */
static uint64_t share_free(const struct cspf_request *request, const struct ted_link *link)
{
	const uint64_t whole_kbps = link->attributes.reservable_kbps;
	const uint64_t available_kbps = MIN(judge_available_kbps(link, request), whole_kbps);

	if (whole_kbps == BANDWIDTH_UNLIMITED)
		return FILL_SCALE;
	if (available_kbps <= request->bandwidth_kbps)
		return 0;
	return (uint64_t)((double)(available_kbps - request->bandwidth_kbps) / (double)whole_kbps *
			  FILL_SCALE);
}

uint64_t judge_break_tie(const struct judge *judge, uint64_t tie, const struct ted_link *link)
{
	const struct cspf_request *request = judge->request;
	struct random random = { request->seed + (uint64_t)(link - judge->ted->links) };
	uint64_t share;

	switch (judge->tie_break) {
	case TIE_METRIC:
		return tie + metric_of(link, request->constraints->tie_metric);
	case TIE_FEWEST_NEW:
		return tie + (judge_tree_link(judge, link) != link);
	case TIE_LEAST_FILL:
		share = FILL_SCALE - share_free(request, link);
		return MAX(tie, share);
	case TIE_MOST_FILL:
		share = share_free(request, link);
		return MIN(tie, share);
	default:
		return tie + (uint16_t)random_next(&random);
	}
}
