// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Private to path computation: whether one link meets a request, and why no path does. */
#pragma once

#include "path/cspf.h"

enum cspf_verdict {
	CSPF_USABLE,
	CSPF_DOWN,
	CSPF_ONE_WAY,
	CSPF_EXCLUDED,
	CSPF_TOO_THIN,
};

static inline uint64_t cspf_unreserved_kbps(const struct ted_link *link,
					    const struct cspf_request *request)
{
	const struct te_classes *mapping = request->te_classes;
	uint8_t index = request->setup_priority;

	if (mapping && mapping->mapped)
		index = te_classes_index(mapping, request->class_type, request->setup_priority);
	return link->attributes.unreserved_kbps[index];
}

/* What the request could have of `link`, counting what the requester holds there already. */
static inline uint64_t cspf_available_kbps(const struct ted_link *link,
					   const struct cspf_request *request)
{
	uint64_t unreserved = cspf_unreserved_kbps(link, request);
	uint64_t held = request->held_kbps ? request->held_kbps(link, request->context) : 0;

	return unreserved + MIN(held, BANDWIDTH_UNLIMITED - unreserved);
}

/* Bandwidth comes last, so that it is blamed only where more of it would help. */
static inline enum cspf_verdict cspf_judge_link(const struct ted_link *link,
						const struct cspf_request *request)
{
	if (!link->attributes.up)
		return CSPF_DOWN;
	if (!link->reverse)
		return CSPF_ONE_WAY;
	if (!link->reverse->attributes.up)
		return CSPF_DOWN;
	if (request->excluded && request->excluded(link, request->context))
		return CSPF_EXCLUDED;
	if (cspf_unreserved_kbps(link, request) < request->bandwidth_kbps &&
	    cspf_available_kbps(link, request) < request->bandwidth_kbps)
		return CSPF_TOO_THIN;
	return CSPF_USABLE;
}

/* Sets the error for a search that failed. `reached` says of each node whether it was found. */
void cspf_explain(const struct ted *ted, const struct cspf_request *request, const bool *reached,
		  struct error *error);
