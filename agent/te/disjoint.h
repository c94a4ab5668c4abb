// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What two routes have in common that could fail them both. `kinds` is a set of DISJOINT_*. */
#pragma once

#include "te/network.h"

/* Why `link` is not disjoint from `route`, as in "2 are <text>"; or NULL if it is. */
const char *disjoint_conflict(const struct network *network, const struct ted_link *link,
			      const struct route *route, unsigned int kinds);
bool disjoint_routes(const struct network *network, const struct route *a, const struct route *b,
		     unsigned int kinds);
