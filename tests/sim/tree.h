// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* One P2MP tunnel, named "tree", whose root is router 0. Sets of routers are written "2 3 5". */
#pragma once

#include "sim.h"

struct intent_p2mp *tree_add(struct sim *sim, const char *leaves, uint64_t kbps);
void tree_set_leaves(struct sim *sim, const char *leaves);
/* Gives the leaf at `position` these routers as its strict hops. */
void tree_route_leaf(struct sim *sim, size_t position, const char *routers);

const struct status_p2mp *tree_status(struct sim *sim);
struct sim_spread tree_spread(struct sim *sim);
/* The routers that get a packet sent into it, each as often as it gets one. */
const char *tree_receivers(struct sim *sim);
/* Counts in `*faults` the events after which one of `leaves` would not get exactly one copy. */
void tree_watch(struct sim *sim, const char *leaves, size_t *faults);

#define assert_receivers(sim, expected)                                                       \
	do {                                                                                  \
		const char *got = tree_receivers(sim);                                        \
		cr_assert_str_eq(got, expected, "reached \"%s\", not \"%s\"", got, expected); \
	} while (0)
