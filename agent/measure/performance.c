// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "measure/performance.h"

#include <string.h>

static bool is_beyond(enum measure measure, uint64_t value, uint64_t threshold)
{
	return threshold && (measure_is_minimum(measure) ? value < threshold : value > threshold);
}

void throttle_judge(const struct throttle *throttle, const struct performance *before,
		    struct performance *now)
{
	now->abnormal = 0;
	for (enum measure measure = 0; measure < MEASURE_COUNT; measure++) {
		const bool returning = (before->abnormal & MEASURE_BIT(measure)) &&
				       throttle->in[measure] && throttle->out[measure];

		if (performance_has(now, measure) &&
		    is_beyond(measure, now->values[measure],
			      returning ? throttle->in[measure] : throttle->out[measure]))
			now->abnormal |= MEASURE_BIT(measure);
	}
}

bool throttle_admits(const struct throttle *throttle, const struct performance *advertised,
		     uint64_t age_ms, const struct performance *now)
{
	if (now->known != advertised->known || now->abnormal != advertised->abnormal)
		return true;
	for (enum measure measure = 0; measure < MEASURE_COUNT; measure++) {
		const uint64_t old = advertised->values[measure], new = now->values[measure];

		if (throttle->accelerated[measure] &&
		    MAX(old, new) - MIN(old, new) > throttle->accelerated[measure])
			return true;
	}
	return age_ms >= MAX(throttle->advertise_ms, throttle->suppress_ms) &&
	       memcmp(now->values, advertised->values, sizeof(now->values)) != 0;
}
