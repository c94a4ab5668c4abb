// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What an operator can ask of a path, beyond bandwidth. A zeroed set asks for the least TE metric.
 */
#pragma once

#include "path/metric.h"

#define CONSTRAINT_HOPS_MAX 128

enum hop_kind {
	HOP_NODE,     /* the router that has the address */
	HOP_LINK,     /* the link that has it at either end; for a router ID, the router */
	HOP_OUTGOING, /* the link that leaves by it */
	HOP_INCOMING, /* the link that arrives at it */
};

struct hop {
	ipv4_t address;
	enum hop_kind kind;
	bool loose; /* other routers may lie between it and the hop before */
};

/* How to choose among paths of equal cost. What ties still has the fewest hops. */
enum tie_break {
	TIE_FEWEST_HOPS,
	TIE_METRIC,
	TIE_LEAST_FILL, /* the path whose fullest link has the greatest share of it free */
	TIE_MOST_FILL,	/* the path with the fullest link */
	TIE_RANDOM,
	TIE_FEWEST_NEW, /* links that are not on the tree */
};

/* RFC 3209 section 4.7.4. An empty set tests nothing. */
struct affinities {
	struct groups exclude_any;
	struct groups include_any;
	struct groups include_all;
};

struct constraints {
	uint8_t weights[METRIC_COUNT]; /* of the metrics whose sum is a link's cost */
	uint64_t bounds[METRIC_COUNT]; /* as sums; 0 for none */
	enum tie_break tie_break;
	enum metric tie_metric;

	struct affinities affinities;
	const char *const *group_names; /* GROUP_COUNT of them, each perhaps NULL; or NULL */
	struct srlgs excluded_srlgs;
	const struct hop *excluded;
	size_t excluded_count;
	const struct hop *hops; /* to go through, in order */
	size_t hop_count;
};

/* These all take NULL for the zeroed set. */

/* METRIC_BIT() of each metric that it uses. A link that lacks one of them is of no use. */
unsigned int constraints_metrics(const struct constraints *constraints);
/* What is minimised. A single metric is given as its value. */
uint64_t constraints_cost(const struct constraints *constraints, const struct metric_sums *sums);
/* The first metric whose bound is exceeded, or METRIC_COUNT. */
enum metric constraints_exceeded(const struct constraints *constraints,
				 const struct metric_sums *sums);
/* What in them would take a computation to honour, in words; or NULL. */
const char *constraints_beyond_signalling(const struct constraints *constraints);
/* Changes with anything that could change the path. It is the same in every release. */
uint64_t constraints_digest(const struct constraints *constraints);
