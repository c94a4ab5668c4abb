// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Repeatable pseudo-random numbers, for jitter and tie-breaking; not for secrets. */
#pragma once

#include "base/util.h"

struct random {
	uint64_t state; /* any value is a good seed */
};

/* SplitMix64. */
static inline uint64_t random_next(struct random *random)
{
	uint64_t mixed = random->state += 0x9e3779b97f4a7c15;

	mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
	mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
	return mixed ^ (mixed >> 31);
}

/* From `low` to `high`, both included. */
static inline uint64_t random_between(struct random *random, uint64_t low, uint64_t high)
{
	return low + random_next(random) % (high - low + 1);
}
