// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the IGP is asked to say of one of our links (RFC 3630, RFC 5305, RFC 7471). */
#pragma once

#include "base/mpls.h"
#include "measure/performance.h"

struct link_advertisement {
	char interface[INTERFACE_NAME_SIZE];
	bool withdrawn;	    /* it is no longer a TE link, and the rest is zero */
	bool has_te_metric; /* without these two, the IGP's own settings hold */
	bool has_groups;
	uint32_t te_metric;
	uint32_t groups;
	uint64_t capacity_kbps; /* each may be BANDWIDTH_UNLIMITED */
	uint64_t reservable_kbps;
	uint64_t unreserved_kbps[PRIORITY_COUNT];
	struct performance performance;
};

enum flood_trigger {
	FLOOD_LINK_UP,
	FLOOD_LINK_DOWN,
	FLOOD_THRESHOLD_UP, /* more is reserved */
	FLOOD_THRESHOLD_DOWN,
	FLOOD_CHANGE, /* of an attribute or a measurement, or a request was refused */
	FLOOD_USER,
	FLOOD_PERIODIC,
};
