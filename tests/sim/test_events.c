// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What subscribers hear of, and the interface that a forwarding adjacency has. */
#include <criterion/criterion.h>

#include "sim.h"

Test(events, a_repair_and_the_move_after_it_are_each_told_once)
{
	struct sim *sim = sim_from("0-1 1-2 1-3 3-2", 1);
	const size_t *head = sim->routers[0].events, *transit = sim->routers[1].events;

	sim_protect(sim_add_tunnel(sim, 0, 2, "t", MBPS), false);
	sim_start_all(sim);
	sim_run(sim, 5 * SECONDS);
	cr_assert_eq(head[EVENT_TUNNEL_UP], 1);
	cr_assert_eq(transit[EVENT_TUNNEL_UP], 0, "an automatic bypass is no news");
	sim_set_carrier(sim_port(sim, 1, 2)->link, false);
	sim_run(sim, 10 * SECONDS);
	cr_assert_eq(transit[EVENT_REPAIR], 1);
	cr_assert_eq(transit[EVENT_NEIGHBOR_DOWN], 1);
	cr_assert_eq(head[EVENT_TUNNEL_MOVED], 1);
	cr_assert_eq(head[EVENT_TUNNEL_DOWN], 0);
	cr_assert_eq(head[EVENT_LSP_UP] - head[EVENT_LSP_DOWN], 1);
	sim_finish(sim);
}

Test(events, a_preemption_is_told_where_it_happens)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	struct intent_tunnel *winner;

	sim_add_tunnel(sim, 0, 2, "loser", SIM_LINK_KBPS);
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	winner = sim_add_tunnel(sim, 1, 2, "winner", SIM_LINK_KBPS);
	winner->setup_priority = winner->hold_priority = 0;
	sim_apply(sim, 1);
	sim_run(sim, SECONDS);
	cr_assert_eq(sim->routers[1].events[EVENT_PREEMPTION], 1);
	cr_assert_eq(sim->routers[0].events[EVENT_TUNNEL_DOWN], 1);
	sim_finish(sim);
}

Test(events, an_adjacency_has_a_relative_metric_and_outlasts_its_tunnel_by_the_hold_time)
{
	static const struct intent_adjacency wanted = { "fa", .metric = -3, .hold_ms = 5000 };
	struct sim *sim = sim_from("0-1 1-2", 1);
	const struct fwd_adjacency *adjacency = &sim->routers[0].adjacency;

	sim_add_tunnel(sim, 0, 2, "t", MBPS)->adjacency = &wanted;
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	cr_assert_eq(adjacency->metric, 10 + 10 - 3);
	cr_assert_eq(adjacency->tunnel_index, sim_tunnel(sim, 0, "t")->index);
	sim_set_carrier(sim_port(sim, 0, 1)->link, false);
	sim_run(sim, 4 * SECONDS);
	cr_assert(adjacency->tunnel_index && !sim_tunnel(sim, 0, "t")->up);
	sim_run(sim, 2 * SECONDS);
	cr_assert_eq(adjacency->tunnel_index, 0);
	sim_set_carrier(sim_port(sim, 0, 1)->link, true);
	sim_run(sim, MINUTES);
	cr_assert_eq(adjacency->tunnel_index, sim_tunnel(sim, 0, "t")->index);
	sim_finish(sim);
}
