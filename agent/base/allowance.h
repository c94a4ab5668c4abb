// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A token bucket: so many events a second, of which a burst may come at once. Zeroed, it is full.
 */
#pragma once

#include "base/util.h"

struct allowance {
	uint64_t spent; /* in thousandths of an event */
	uint64_t at_ms;
};

static inline bool allowance_take(struct allowance *allowance, uint32_t per_second, uint32_t burst,
				  uint64_t now_ms)
{
	const uint64_t earned = MIN(now_ms - allowance->at_ms, UINT32_MAX) * per_second;

	allowance->spent -= MIN(earned, allowance->spent);
	allowance->at_ms = now_ms;
	if (allowance->spent + 1000 > (uint64_t)burst * 1000)
		return false;
	allowance->spent += 1000;
	return true;
}
