// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/srlg.h"

#include <string.h>

bool srlgs_meet(struct srlgs a, struct srlgs b)
{
	for (size_t i = 0; i < a.count; i++)
		for (size_t k = 0; k < b.count; k++)
			if (a.values[i] == b.values[k])
				return true;
	return false;
}

bool srlgs_equal(struct srlgs a, struct srlgs b)
{
	return a.count == b.count &&
	       (!a.count || memcmp(a.values, b.values, a.count * sizeof(*a.values)) == 0);
}

struct srlgs srlgs_copy(struct arena *arena, struct srlgs srlgs)
{
	if (srlgs.count)
		srlgs.values = arena_copy(arena, srlgs.values, srlgs.count, sizeof(*srlgs.values));
	return srlgs;
}
