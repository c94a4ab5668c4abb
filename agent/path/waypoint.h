// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Private to path computation: the hops that a path must include, each as a test that one of its
 * links must pass. Operators name a link by either end, by both, or by both and the router.
 */
#pragma once

#include "path/judge.h"

struct waypoint {
	const struct hop *hop;
	const struct ted_node *to; /* NULL for any router of a segment */
	ipv4_t local_address;	   /* or 0 for any, as is the next */
	ipv4_t remote_address;
	bool strict; /* the link follows that of the waypoint before */
};

struct waypoints {
	struct waypoint each[CONSTRAINT_HOPS_MAX];
	size_t count;
};

bool waypoints_resolve(struct waypoints *waypoints, const struct judge *judge, struct error *error);
/* Sets the error for the first waypoint that cannot follow the one before. False if all can. */
bool waypoints_explain(const struct waypoints *waypoints, const struct judge *judge,
		       struct error *error);

static inline bool waypoint_is_met(const struct waypoint *waypoint, const struct ted_link *link)
{
	const struct topology_link *is = &link->attributes;

	return (!waypoint->to || waypoint->to == link->to) &&
	       (!waypoint->local_address || waypoint->local_address == is->local_address) &&
	       (!waypoint->remote_address || waypoint->remote_address == is->remote_address);
}
