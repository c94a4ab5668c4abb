// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Routes tunnels one after another over a topology, as their head ends would, reserving as it goes.
 */
#pragma once

#include <jansson.h>

#include "te/intent.h"

struct planner;

/* `topology` is the intent's, or a copy of it with failures. Static LSPs are booked at once. */
struct planner *planner_new(const struct intent *intent, const struct topology *topology);
void planner_free(struct planner *planner);

/* The records of `mplstectl compute --json`: one for each of the intent's tunnels, and each link.
 */
json_t *planner_route_tunnels(struct planner *planner);
/* Likewise for the P2MP tunnels: each has "leaves", which have "hops" or an "error". */
json_t *planner_route_trees(struct planner *planner);
json_t *planner_links(const struct planner *planner);
