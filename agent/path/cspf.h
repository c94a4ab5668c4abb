// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Constrained shortest path first: the path of least TE metric over the links that meet a request.
 * A link counts only if it is up in both directions. Among equals the path of fewest hops wins.
 */
#pragma once

#include "base/error.h"
#include "path/te_class.h"
#include "path/ted.h"

struct cspf_request {
	ipv4_t source; /* any address of each node */
	ipv4_t destination;
	uint64_t bandwidth_kbps;
	uint8_t setup_priority;
	uint8_t class_type;
	const struct te_classes *te_classes; /* NULL for the default ones */

	/* Optional. Why `link` may not be used, as in "2 are <text>", or NULL if it may. */
	const char *(*excluded)(const struct ted_link *link, const void *context);
	/* Optional. Bandwidth that the requester already holds on `link` and may use again. */
	uint64_t (*held_kbps)(const struct ted_link *link, const void *context);
	/* Optional. What to add to the metric of `link` in choosing; the path's metric is without
	 * it. */
	uint64_t (*penalty)(const struct ted_link *link, const void *context);
	const void *context;
};

struct cspf_path {
	struct ted_link **links; /* from the source on; the array is the caller's to free */
	size_t link_count;
	uint64_t metric;
};

/* On failure the error starts "no path: " and says what stands in the way. */
bool cspf_compute(const struct ted *ted, const struct cspf_request *request, struct cspf_path *path,
		  struct error *error);
