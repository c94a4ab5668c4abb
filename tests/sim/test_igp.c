// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A topology that is learnt, and the flooding of bandwidth. Every link has 1,000 Mbit/s. */
#include <stdio.h>

#include "sim.h"

#define TWO_WAYS "0-1 1-2 2-4 1-3:20 3-4:20"

static struct sim *sim;
static size_t gaps;

static void set_scene(const char *links)
{
	sim = sim_from(links, 1);
	sim->igp = true;
}

static void start(void)
{
	sim_start_all(sim);
	sim_run(sim, 3 * SECONDS);
}

static uint64_t flooded_mbps(size_t from, size_t to)
{
	return sim_port(sim, from, to)->advertised.unreserved_kbps[PRIORITY_WORST] / MBPS;
}

/* Returns what router 1 then says is left toward 2. */
static uint64_t resize(uint64_t mbps)
{
	sim->routers[0].tunnels[0].bandwidth_kbps = mbps * MBPS;
	sim_apply(sim, 0);
	sim_run(sim, 4 * SECONDS);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), mbps * MBPS);
	return flooded_mbps(1, 2);
}

Test(igp, a_metric_change_moves_the_tunnel_without_a_gap)
{
	set_scene(TWO_WAYS);
	sim_add_tunnel(sim, 0, 4, "t", 200 * MBPS);
	start();
	assert_path(sim, 0, "t", "0 1 2 4");
	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_port(sim, 2, 4)->intent.has_te_metric = true;
	sim_port(sim, 2, 4)->intent.te_metric = 31;
	sim_apply(sim, 2);
	sim_run(sim, 5 * SECONDS);
	assert_path(sim, 0, "t", "0 1 3 4");
	cr_assert(flooded_mbps(2, 4) == 1000 && flooded_mbps(3, 4) == 800);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(igp, a_small_change_waits_for_the_periodic_flood_or_the_operator)
{
	set_scene("0-1 1-2");
	sim->routers[1].settings.igp.flood_interval_ms = 30 * SECONDS;
	sim_add_tunnel(sim, 0, 2, "t", 0);
	start();
	cr_assert_eq(resize(99), 1000);
	cr_assert_eq(resize(100), 900);
	cr_assert_eq(resize(150), 900);
	sim_run(sim, 30 * SECONDS);
	cr_assert_eq(flooded_mbps(1, 2), 850);
	cr_assert_eq(resize(160), 850);
	cr_assert(sim_order(sim, 1, (struct order){ ORDER_FLOOD, .name = "eth1" }));
	cr_assert_eq(flooded_mbps(1, 2), 840);
	sim_finish(sim);
}

Test(igp, levels_are_crossed_upward_and_downward_separately)
{
	static const struct flood_thresholds levels = { true, .up.levels[50] = true,
							.down.levels[20] = true };

	set_scene("0-1 1-2");
	sim_port(sim, 1, 2)->intent.thresholds = &levels;
	sim_add_tunnel(sim, 0, 2, "t", 0);
	start();
	cr_assert_eq(resize(499), 1000);
	cr_assert_eq(resize(500), 500);
	cr_assert_eq(resize(200), 500);
	cr_assert_eq(resize(199), 801);
	sim_finish(sim);
}

Test(igp, a_head_end_counts_its_fresh_reservations_once)
{
	char name[16];

	set_scene(TWO_WAYS);
	sim_port(sim, 0, 1)->intent.reservable_kbps = 10000 * MBPS;
	start();
	for (int i = 0; i < 4; i++) {
		snprintf(name, sizeof(name), "t%d", i);
		sim_add_tunnel(sim, 0, 4, name, 400 * MBPS);
	}
	sim_apply(sim, 0);
	sim_run(sim, 50);
	assert_path(sim, 0, "t1", "0 1 2 4");
	assert_path(sim, 0, "t3", "0 1 3 4");
	sim_run(sim, 5 * SECONDS);
	cr_assert_eq(flooded_mbps(2, 4), 200);
	sim_add_tunnel(sim, 0, 4, "last", 200 * MBPS);
	sim_apply(sim, 0);
	sim_run(sim, 50);
	assert_path(sim, 0, "last", "0 1 2 4");
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 0);
	sim_finish(sim);
}

Test(igp, a_link_that_refuses_is_gone_around_and_floods_the_truth)
{
	static const struct flood_thresholds seldom = { .up.delta_percent = 100,
							.down.delta_percent = 100 };

	set_scene(TWO_WAYS);
	sim_port(sim, 2, 4)->intent.thresholds = &seldom;
	sim_add_tunnel(sim, 2, 4, "local", 900 * MBPS);
	start();
	cr_assert_eq(flooded_mbps(2, 4), 1000);
	sim_add_tunnel(sim, 0, 4, "t", 200 * MBPS);
	sim_apply(sim, 0);
	sim_run(sim, 50);
	assert_path(sim, 0, "t", "0 1 3 4");
	sim_run(sim, 2 * SECONDS);
	cr_assert_eq(flooded_mbps(2, 4), 100);
	sim_finish(sim);
}

Test(igp, a_tunnel_that_lacks_bandwidth_comes_up_when_some_is_flooded)
{
	set_scene("0-1 1-2");
	sim_add_tunnel(sim, 1, 2, "local", 900 * MBPS);
	start();
	sim_add_tunnel(sim, 0, 2, "t", 200 * MBPS)->retry_ms = 10 * MINUTES;
	sim_apply(sim, 0);
	sim_run(sim, 20 * MINUTES);
	assert_contains(sim_tunnel(sim, 0, "t")->reason,
			"lacks 200 Mbit/s at priority 7 (it has 100 Mbit/s)");
	sim->routers[1].tunnel_count = 0;
	sim_apply(sim, 1);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 1 2");
	sim_finish(sim);
}

Test(igp, an_agent_that_restarts_with_no_feed_keeps_its_tunnels_and_bypasses)
{
	set_scene(TWO_WAYS);
	sim_protect(sim_add_tunnel(sim, 0, 4, "t", 600 * MBPS), true);
	start();
	sim_watch_tunnel(sim, 0, "t", &gaps);
	for (size_t number = 0; number < 2; number++) {
		const uint16_t before = sim_tunnel(sim, 0, "t")->active->lsp_id;

		sim->routers[number].deaf = true;
		sim_kill(sim, number);
		sim_start(sim, number);
		sim_run(sim, 10 * MINUTES);
		cr_assert(sim_lsp(sim, 1, "t")->bypass, "%s", sim_lsp(sim, 1, "t")->unprotected);
		sim->routers[number].deaf = false;
		sim_flood(sim);
		sim_run(sim, MINUTES);
		cr_assert_eq(sim_tunnel(sim, 0, "t")->active->lsp_id, before);
		cr_assert_null(sim_tunnel(sim, 0, "t")->reason);
	}
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(igp, a_burst_of_reservations_is_flooded_at_most_once_a_second)
{
	size_t before;

	set_scene("0-1 1-2");
	sim_add_tunnel(sim, 0, 2, "t", 0)->cleanup_delay_ms = 0;
	start();
	before = sim_port(sim, 1, 2)->floods;
	for (int i = 1; i <= 10; i++) {
		sim->routers[0].tunnels[0].bandwidth_kbps = 100 * MBPS * i;
		sim_apply(sim, 0);
		sim_run(sim, 100);
	}
	sim_run(sim, SECONDS);
	cr_assert_eq(sim_port(sim, 1, 2)->floods - before, 2);
	cr_assert_eq(flooded_mbps(1, 2), 0);
	sim_finish(sim);
}

Test(igp, a_tunnel_leaves_a_router_that_sets_the_overload_bit)
{
	struct arena arena = { 0 };
	struct topology topology;

	set_scene(TWO_WAYS);
	sim_add_tunnel(sim, 0, 4, "t", 0);
	start();
	sim->routers[0].deaf = true;
	topology = sim_topology(sim, &arena);
	topology.nodes[2].overloaded = true;
	sim_enter(sim->routers);
	router_learn(sim->routers[0].core, &topology);
	sim_leave(sim->routers);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 1 3 4");
	arena_free(&arena);
	sim_finish(sim);
}
