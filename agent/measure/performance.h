// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* How a link or an LSP performs (RFC 7471), and when that is abnormal or worth advertising. */
#pragma once

#include "base/util.h"

/* Delays are in microseconds, losses in millionths of a percent, and bandwidths in kbit/s. */
enum measure {
	MEASURE_ONE_WAY_DELAY,
	MEASURE_ONE_WAY_MIN_DELAY,
	MEASURE_ONE_WAY_MAX_DELAY,
	MEASURE_ONE_WAY_VARIATION,
	MEASURE_ONE_WAY_LOSS,
	MEASURE_TWO_WAY_DELAY, /* the same five, in the same order */
	MEASURE_TWO_WAY_MIN_DELAY,
	MEASURE_TWO_WAY_MAX_DELAY,
	MEASURE_TWO_WAY_VARIATION,
	MEASURE_TWO_WAY_LOSS,
	MEASURE_RESIDUAL,
	MEASURE_AVAILABLE,
	MEASURE_UTILIZED,
	MEASURE_COUNT,
};

#define MEASURE_BIT(measure) (1U << (measure))

/* A zeroed one knows nothing. No padding, and what is not known is 0. */
struct performance {
	uint32_t known; /* MEASURE_BIT() */
	uint32_t abnormal;
	uint64_t values[MEASURE_COUNT];
};

/* A threshold of 0 is none. */
struct throttle {
	uint32_t delay_offset_us;
	uint64_t measure_ms;
	uint64_t advertise_ms; /* ordinary changes wait for both of these */
	uint64_t suppress_ms;
	uint64_t out[MEASURE_COUNT];	     /* beyond this a value becomes abnormal */
	uint64_t in[MEASURE_COUNT];	     /* and it is normal again only within this */
	uint64_t accelerated[MEASURE_COUNT]; /* a greater change is advertised at once */
};

static inline bool performance_has(const struct performance *performance, enum measure measure)
{
	return performance->known & MEASURE_BIT(measure);
}

static inline void performance_set(struct performance *performance, enum measure measure,
				   uint64_t value)
{
	performance->known |= MEASURE_BIT(measure);
	performance->values[measure] = value;
}

/* The thresholds of a minimum are lower bounds, and all others upper (RFC 7471 section 5). */
static inline bool measure_is_minimum(enum measure measure)
{
	return measure == MEASURE_ONE_WAY_MIN_DELAY || measure == MEASURE_TWO_WAY_MIN_DELAY;
}

/* Sets what is abnormal in `now`, which follows `before`. */
void throttle_judge(const struct throttle *throttle, const struct performance *before,
		    struct performance *now);
/* Whether `now` should replace what was advertised `age_ms` ago. */
bool throttle_admits(const struct throttle *throttle, const struct performance *advertised,
		     uint64_t age_ms, const struct performance *now);
