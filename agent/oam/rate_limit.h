// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A token bucket (RFC 4443 section 2.4 (f)). A zeroed one is full. */
#pragma once

#include "base/util.h"

struct rate_limit {
	uint64_t full_at_us;
};

static inline bool rate_limit_admit(struct rate_limit *limit, uint32_t per_second, uint32_t burst,
				    uint64_t now_ms)
{
	const uint64_t cost_us = 1000000 / per_second, now_us = now_ms * 1000;
	const uint64_t full_at_us = MAX(limit->full_at_us, now_us) + cost_us;

	if (full_at_us - now_us > burst * cost_us)
		return false;
	limit->full_at_us = full_at_us;
	return true;
}
