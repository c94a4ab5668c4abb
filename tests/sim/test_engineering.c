// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Constraints, explicit paths and reoptimisation. The tunnel goes from 0 to 3, by 1 if it can.
 *
 *     .-- 1 --.      10 a link
 *   0 --- 2 --- 3    20
 *     `-- 4 --'      30
 */
#include "sim.h"

#define THREE_WAYS "0-1 1-3 0-2:20 2-3:20 0-4:30 4-3:30"

static struct sim *sim;
static struct intent_tunnel *tunnel;
static size_t gaps;

static void set_scene(const char *links, size_t tail)
{
	sim = sim_from(links, 1);
	tunnel = sim_add_tunnel(sim, 0, tail, "t", 100 * MBPS);
}

static void start(void)
{
	sim_start_all(sim);
	sim_run(sim, SECONDS);
}

static void apply(uint64_t wait_ms)
{
	sim_apply(sim, 0);
	sim_run(sim, wait_ms);
}

static void set_hops(size_t position, enum path_method method, const struct hop *hops, size_t count)
{
	struct constraints *constraints = sim_constrain(sim, tunnel, position);

	constraints->hops = arena_copy(&sim->arena, hops, count, sizeof(*hops));
	constraints->hop_count = count;
	sim_edit_path(sim, tunnel, position)->method = method;
}

static struct hop far_end(size_t from, size_t to)
{
	return (struct hop){ sim_port(sim, to, from)->address, .kind = HOP_LINK };
}

static uint16_t lsp_id(void)
{
	return sim_tunnel(sim, 0, "t")->active->lsp_id;
}

/* The way by 1 is full at first, by another of the head end's tunnels, which then goes. */
static void free_the_best_way(void)
{
	struct intent_tunnel swapped;

	sim_add_tunnel(sim, 0, 3, "hog", 950 * MBPS);
	tunnel = sim->routers[0].tunnels;
	swapped = tunnel[0];
	tunnel[0] = tunnel[1];
	tunnel[1] = swapped;
	start();
	assert_path(sim, 0, "t", "0 2 3");
	tunnel[0] = swapped;
	sim->routers[0].tunnel_count = 1;
	apply(SECONDS);
	assert_path(sim, 0, "t", "0 2 3");
	sim_watch_tunnel(sim, 0, "t", &gaps);
}

Test(engineering, a_change_of_constraints_moves_the_tunnel_without_a_gap)
{
	static const uint32_t duct = 7;

	set_scene(THREE_WAYS, 3);
	groups_add(&sim_port(sim, 1, 3)->link->groups, 200);
	sim_port(sim, 2, 3)->link->srlgs = (struct srlgs){ &duct, 1 };
	start();
	sim_watch_tunnel(sim, 0, "t", &gaps);
	groups_add(&sim_constrain(sim, tunnel, 0)->affinities.exclude_any, 200);
	apply(2 * SECONDS);
	assert_path(sim, 0, "t", "0 2 3");
	*sim_constrain(sim, tunnel, 0) =
		(struct constraints){ .excluded_srlgs = { &duct, 1 },
				      .excluded = &(struct hop){ sim_id(1), .kind = HOP_NODE },
				      .excluded_count = 1 };
	apply(2 * SECONDS);
	assert_path(sim, 0, "t", "0 4 3");
	cr_assert_eq(gaps, 0);
	cr_assert_eq(sim_reserved_kbps(sim, 0, 1) + sim_reserved_kbps(sim, 0, 2), 0);
	sim_finish(sim);
}

Test(engineering, a_constraint_that_cannot_be_met_is_named_and_the_old_lsp_stays)
{
	set_scene(THREE_WAYS, 3);
	start();
	sim_constrain(sim, tunnel, 0)->bounds[METRIC_HOPS] = 1;
	apply(MINUTES);
	assert_path(sim, 0, "t", "0 1 3");
	assert_contains(sim_tunnel(sim, 0, "t")->reason,
			"the least hop count is 2, above the bound of 1");
	sim_finish(sim);
}

Test(engineering, growing_on_a_nearly_full_path_books_the_bandwidth_once)
{
	set_scene("0-1 1-2 2-3", 3);
	sim->igp = true;
	tunnel->bandwidth_kbps = 700 * MBPS;
	tunnel->cleanup_delay_ms = 10 * SECONDS;
	start();
	sim_run(sim, 5 * SECONDS);
	cr_assert_eq(sim_port(sim, 2, 3)->advertised.unreserved_kbps[7], 300 * MBPS);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	tunnel->bandwidth_kbps = 1000 * MBPS;
	apply(SECONDS);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 2);
	for (size_t hop = 0; hop < 3; hop++)
		cr_assert_eq(sim_reserved_kbps(sim, hop, hop + 1), 1000 * MBPS);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(engineering, an_explicit_path_needs_no_topology_and_is_signalled_as_written)
{
	set_scene(THREE_WAYS, 3);
	sim->igp = sim->routers[0].deaf = true;
	set_hops(0, PATH_EXPLICIT, (struct hop[]){ far_end(0, 4), far_end(4, 3) }, 2);
	start();
	cr_assert_eq(sim_status(sim, 0)->topology.link_count, 0);
	assert_path(sim, 0, "t", "0 4 3");
	sim_set_carrier(sim_port(sim, 4, 3)->link, false);
	sim_run(sim, MINUTES);
	assert_path(sim, 0, "t", "down");
	sim_set_carrier(sim_port(sim, 4, 3)->link, true);
	sim_run(sim, MINUTES);
	assert_path(sim, 0, "t", "0 4 3");
	sim_finish(sim);
}

Test(engineering, loose_hops_of_an_explicit_path_are_expanded_under_its_affinities)
{
	set_scene("0-1 1-2 2-4 1-3:20 3-4:20", 4);
	groups_add(&sim_port(sim, 2, 4)->link->groups, 3);
	set_hops(0, PATH_EXPLICIT,
		 (struct hop[]){ far_end(0, 1), { sim_id(4), HOP_NODE, .loose = true } }, 2);
	groups_add((struct groups *)&tunnel->paths->constraints->affinities.exclude_any, 3);
	start();
	cr_assert_eq(sim_lsp(sim, 1, "t")->affinities.exclude_any, 8);
	cr_assert(sim_lsp(sim, 1, "t")->explicit_in.hops[1].loose);
	assert_path(sim, 0, "t", "0 1 3 4");
	sim_finish(sim);
}

Test(engineering, the_next_path_by_preference_takes_over_and_gives_way_again)
{
	set_scene(THREE_WAYS, 3);
	sim_add_path(sim, tunnel, "second", PATH_PRIMARY);
	set_hops(0, PATH_COMPUTED, &(struct hop){ sim_id(4), .kind = HOP_NODE }, 1);
	set_hops(1, PATH_COMPUTED, &(struct hop){ sim_id(2), .kind = HOP_NODE }, 1);
	start();
	assert_path(sim, 0, "t", "0 4 3");
	cr_assert_eq(sim_reserved_kbps(sim, 0, 2), 0);
	sim_set_carrier(sim_port(sim, 0, 4)->link, false);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 2 3");
	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_set_carrier(sim_port(sim, 0, 4)->link, true);
	sim_run(sim, MINUTES);
	assert_path(sim, 0, "t", "0 4 3");
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(engineering, a_primary_leaves_the_shortest_path_if_that_would_block_its_standby)
{
	set_scene("0-1:1 1-2:1 2-3:1 0-2:5 1-3:4", 3);
	sim_add_path(sim, tunnel, "standby", PATH_STANDBY);
	start();
	assert_path(sim, 0, "t", "0 1 3");
	cr_assert(sim_tunnel(sim, 0, "t")->paths[1].up);
	cr_assert_eq(sim_reserved_kbps(sim, 0, 2), 100 * MBPS);
	sim_finish(sim);
}

Test(engineering, a_compute_only_path_is_shown_and_never_signalled)
{
	const struct constraints by_4 = { .hops = &(struct hop){ sim_id(4), .kind = HOP_NODE },
					  .hop_count = 1 };
	const struct status_path *trial;

	set_scene(THREE_WAYS, 3);
	tunnel->trials = &(struct intent_path){ .name = "what-if", .constraints = &by_4 };
	tunnel->trial_count = 1;
	start();
	trial = sim_tunnel(sim, 0, "t")->trials;
	cr_assert(trial->metric == 60 && trial->router_count == 3 &&
		  trial->routers[1] == sim_id(4));
	cr_assert_eq(sim_count(sim, 0, 4, RSVP_PATH), 0);
	sim_finish(sim);
}

Test(engineering, the_timer_finds_a_better_path_and_leaves_a_good_one_alone)
{
	uint16_t settled;

	set_scene(THREE_WAYS, 3);
	tunnel->reoptimize_ms = MINUTES;
	free_the_best_way();
	sim_run(sim, MINUTES);
	assert_path(sim, 0, "t", "0 1 3");
	settled = lsp_id();
	sim_run(sim, 10 * MINUTES);
	cr_assert_eq(lsp_id(), settled);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(engineering, the_operator_can_reoptimise_or_set_up_anew)
{
	uint16_t settled;

	set_scene(THREE_WAYS, 3);
	free_the_best_way();
	cr_assert(sim_order(sim, 0, (struct order){ ORDER_REOPTIMIZE, .name = "t" }));
	assert_path(sim, 0, "t", "0 1 3");
	settled = lsp_id();
	cr_assert(sim_order(sim, 0, (struct order){ .kind = ORDER_REOPTIMIZE }));
	cr_assert_eq(lsp_id(), settled);
	cr_assert(sim_order(sim, 0, (struct order){ ORDER_RESETUP, .name = "t" }));
	cr_assert_neq(lsp_id(), settled);
	cr_assert_eq(gaps, 0);
	cr_assert(sim_order(sim, 0, (struct order){ ORDER_REOPTIMIZE, "t", .disruptive = true }));
	cr_assert_gt(gaps, 0);
	assert_path(sim, 0, "t", "0 1 3");
	cr_assert_not(sim_order(sim, 0, (struct order){ ORDER_RESETUP, .name = "other" }));
	sim_finish(sim);
}

Test(engineering, a_locked_down_path_moves_only_when_it_must)
{
	set_scene(THREE_WAYS, 3);
	tunnel->reoptimize_ms = 10 * SECONDS;
	sim_edit_path(sim, tunnel, 0)->lockdown = true;
	free_the_best_way();
	cr_assert_not(sim_order(sim, 0, (struct order){ ORDER_REOPTIMIZE, .name = "t" }));
	sim_port(sim, 0, 1)->link->metric = 1;
	apply(MINUTES);
	assert_path(sim, 0, "t", "0 2 3");
	sim_set_carrier(sim_port(sim, 2, 3)->link, false);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 1 3");
	sim_finish(sim);
}

Test(engineering, a_new_lsp_waits_to_take_over_and_the_old_one_to_go)
{
	set_scene(THREE_WAYS, 3);
	tunnel->install_delay_ms = 20 * SECONDS;
	tunnel->cleanup_delay_ms = 30 * SECONDS;
	start();
	assert_path(sim, 0, "t", "0 1 3");
	sim_port(sim, 1, 3)->link->metric = 99;
	apply(19 * SECONDS);
	assert_path(sim, 0, "t", "0 1 3");
	cr_assert_eq(sim_reserved_kbps(sim, 2, 3), 100 * MBPS);
	sim_run(sim, 2 * SECONDS);
	assert_path(sim, 0, "t", "0 2 3");
	sim_run(sim, 28 * SECONDS);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 3), 100 * MBPS);
	sim_run(sim, 2 * SECONDS);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 3), 0);
	sim_finish(sim);
}

Test(engineering, traffic_whose_lsp_fails_does_not_wait_for_the_install_delay)
{
	set_scene(THREE_WAYS, 3);
	tunnel->install_delay_ms = MINUTES;
	start();
	sim_port(sim, 1, 3)->link->metric = 99;
	apply(SECONDS);
	sim_set_carrier(sim_port(sim, 1, 3)->link, false);
	sim_run(sim, 50);
	assert_path(sim, 0, "t", "0 2 3");
	sim_finish(sim);
}

Test(engineering, a_restart_leaves_constrained_and_explicit_lsps_as_they_are)
{
	for (enum path_method method = PATH_COMPUTED; method <= PATH_EXPLICIT; method++) {
		uint16_t before;

		set_scene(THREE_WAYS, 3);
		set_hops(0, method, (struct hop[]){ far_end(0, 4), far_end(4, 3) }, 2);
		start();
		before = lsp_id();
		sim_watch_tunnel(sim, 0, "t", &gaps);
		sim_kill(sim, 0);
		sim_start(sim, 0);
		sim_run(sim, 5 * MINUTES);
		cr_assert_eq(lsp_id(), before);
		cr_assert_eq(gaps, 0);
		sim_finish(sim);
	}
}

Test(engineering, an_explicit_hop_may_name_the_address_that_a_link_leaves_by)
{
	set_scene(THREE_WAYS, 3);
	set_hops(0, PATH_EXPLICIT,
		 &(struct hop){ sim_port(sim, 0, 4)->address, .kind = HOP_OUTGOING }, 1);
	start();
	assert_path(sim, 0, "t", "0 4 3");
	sim_finish(sim);
}

Test(engineering, a_router_id_may_be_followed_by_the_address_that_it_is_reached_at)
{
	set_scene(THREE_WAYS, 3);
	set_hops(0, PATH_COMPUTED,
		 (struct hop[]){ { .address = sim_id(2) },
				 far_end(0, 2),
				 { .address = sim_id(3) },
				 far_end(2, 3) },
		 4);
	start();
	assert_path(sim, 0, "t", "0 2 3");
	sim_finish(sim);
}

Test(engineering, a_loose_path_signalled_again_reuses_its_own_bandwidth)
{
	set_scene(THREE_WAYS, 3);
	tunnel->bandwidth_kbps = 600 * MBPS;
	set_hops(0, PATH_EXPLICIT, &(struct hop){ sim_id(3), .loose = true }, 1);
	start();
	cr_assert(sim_order(sim, 0, (struct order){ ORDER_REOPTIMIZE, .name = "t" }));
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 1 3");
	sim_finish(sim);
}
