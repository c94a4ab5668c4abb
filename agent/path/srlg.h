// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Shared risk link groups: links that have a number in common can fail together. */
#pragma once

#include "base/arena.h"

struct srlgs {
	const uint32_t *values;
	size_t count;
};

bool srlgs_meet(struct srlgs a, struct srlgs b);
/* The same values in the same order. */
bool srlgs_equal(struct srlgs a, struct srlgs b);
struct srlgs srlgs_copy(struct arena *arena, struct srlgs srlgs);
