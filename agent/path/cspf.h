// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Constrained shortest path first: the cheapest path without a loop that meets a request. A link
 * counts only if it is up in both directions.
 *
 * The answers are exact. Bounds, hops and disjointness make the problem hard in general, so those
 * searches stop at a limit, far beyond what real networks need, and say so.
 */
#pragma once

#include "base/error.h"
#include "path/constraints.h"
#include "path/risk.h"
#include "path/te_class.h"

struct cspf_request {
	ipv4_t source; /* any address of each node */
	ipv4_t destination;
	uint64_t bandwidth_kbps;
	uint8_t setup_priority;
	uint8_t class_type;
	const struct te_classes *te_classes;   /* NULL for the default ones */
	const struct constraints *constraints; /* or NULL */
	struct risks avoided;
	/*
	 * Optional. For each node, the link by which a P2MP tree reaches it, or NULL. The path
	 * enters such a node by no other, needs no bandwidth there, and of equal paths has the
	 * fewest others.
	 */
	const struct ted_link **tree;
	uint64_t seed; /* for random tie-breaking */

	/* Optional. Why `link` may not be used, as in "2 are <text>", or NULL if it may. */
	const char *(*excluded)(const struct ted_link *link, const void *context);
	/* Optional. Bandwidth that the requester already holds on `link` and may use again. */
	uint64_t (*held_kbps)(const struct ted_link *link, const void *context);
	/* Optional. What to add to the cost of `link` in choosing; the path's metric lacks it. */
	uint64_t (*penalty)(const struct ted_link *link, const void *context);
	const void *context;
};

struct cspf_path {
	struct ted_link **links; /* from the source on; the array is the caller's to free */
	size_t link_count;
	uint64_t metric; /* as constraints_cost() gives it */
};

/* On failure the error starts "no path: " and says what stands in the way. */
bool cspf_compute(const struct ted *ted, const struct cspf_request *request, struct cspf_path *path,
		  struct error *error);
/*
 * The best path for `request` of those that leave one for `standby`, disjoint from it in all of
 * `kinds`. If none does, it is cspf_compute()'s.
 */
bool cspf_compute_primary(const struct ted *ted, const struct cspf_request *request,
			  const struct cspf_request *standby, unsigned int kinds,
			  struct cspf_path *path, struct error *error);

/* Whether `constraints` let a path use this link. Its state and bandwidth are not looked at. */
bool cspf_admits(const struct ted *ted, const struct constraints *constraints,
		 const struct ted_link *link);
struct metric_sums cspf_sums(const struct cspf_path *path);
/* For the caller to free. */
struct risks cspf_risks(const struct cspf_path *path, unsigned int kinds);
