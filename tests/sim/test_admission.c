// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Bandwidth: what fits, what is shared, and who gives way. Every link holds 1,000 Mbit/s. */
#include "sim.h"

static void set_priority(struct intent_tunnel *tunnel, uint8_t priority)
{
	tunnel->setup_priority = priority;
	tunnel->hold_priority = priority;
}

Test(admission, a_head_end_counts_its_own_tunnels_on_other_routers_links)
{
	struct sim *sim = sim_from("0-1 0-1 1-2 1-3:20 3-2:20", 1);

	sim_add_tunnel(sim, 0, 2, "first", 600 * MBPS);
	sim_add_tunnel(sim, 0, 2, "second", 600 * MBPS);
	sim_add_tunnel(sim, 0, 2, "third", 600 * MBPS);
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "first", "0 1 2");
	assert_path(sim, 0, "second", "0 1 3 2");
	assert_contains(sim_tunnel(sim, 0, "third")->reason, "no path");
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 0);
	sim_finish(sim);
}

Test(admission, a_full_link_refuses_and_the_head_end_goes_round_it)
{
	struct sim *sim = sim_from("0-1 1-2 1-3:20 3-2:20", 1);
	const struct rsvp_message *refusal;

	sim_port(sim, 1, 2)->intent.reservable_kbps = 100 * MBPS - 1;
	sim_add_tunnel(sim, 0, 2, "t", 100 * MBPS);
	sim_start_all(sim);
	sim_run(sim, 50);
	refusal = sim_last(sim, 1, 0, RSVP_PATH_ERR);
	cr_assert_eq(refusal->error.code, 1);
	cr_assert_eq(refusal->error.value, 2);
	assert_path(sim, 0, "t", "0 1 3 2");
	sim_finish(sim);
}

Test(admission, a_refused_tunnel_says_who_refused_and_comes_up_when_there_is_room)
{
	struct sim *sim = sim_from("0-1 1-2", 1);

	sim_add_tunnel(sim, 1, 2, "squatter", 950 * MBPS);
	sim_add_tunnel(sim, 0, 2, "t", 100 * MBPS)->retry_ms = 5 * SECONDS;
	sim_start_all(sim);
	sim_run(sim, 10 * MINUTES);
	assert_contains(sim_tunnel(sim, 0, "t")->reason,
			"10.255.0.1 reports: not enough bandwidth");
	cr_assert(sim_count(sim, 0, 1, RSVP_PATH) >= 600 / 5 &&
		  sim_count(sim, 0, 1, RSVP_PATH) < 170);

	sim->routers[1].tunnel_count = 0;
	sim_apply(sim, 1);
	sim_run(sim, 6 * SECONDS);
	assert_path(sim, 0, "t", "0 1 2");
	sim_finish(sim);
}

Test(admission, a_tunnel_grows_to_fill_a_link_by_sharing_with_its_old_lsp)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, 2, "t", 700 * MBPS);
	size_t gaps;

	sim_start_all(sim);
	sim_run(sim, SECONDS);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	tunnel->bandwidth_kbps = 1000 * MBPS;
	sim_apply(sim, 0);
	sim_run(sim, 100);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 2);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 1000 * MBPS);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_RESV)->flow_count, 2, "one SE Resv lists both LSPs");

	tunnel->bandwidth_kbps = 200 * MBPS;
	sim_apply(sim, 0);
	sim_run(sim, 5 * SECONDS);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 200 * MBPS);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(admission, a_tunnel_that_cannot_grow_keeps_what_it_has)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, 2, "t", 100 * MBPS);
	size_t gaps;

	sim_port(sim, 1, 2)->intent.reservable_kbps = 150 * MBPS;
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	tunnel->bandwidth_kbps = 200 * MBPS;
	sim_apply(sim, 0);
	sim_run(sim, 5 * MINUTES);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->bandwidth_kbps, 100 * MBPS);
	assert_contains(sim_tunnel(sim, 0, "t")->reason, "not enough bandwidth");
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(admission, fixed_filter_lsps_do_not_share_so_the_old_one_makes_way)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, 2, "t", 300 * MBPS);

	tunnel->shared_explicit = false;
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	tunnel->bandwidth_kbps = 400 * MBPS;
	sim_apply(sim, 0);
	sim_run(sim, 100);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 700 * MBPS);

	sim_run(sim, 5 * SECONDS);
	tunnel->bandwidth_kbps = 900 * MBPS;
	sim_apply(sim, 0);
	sim_run(sim, 5 * SECONDS);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->bandwidth_kbps, 900 * MBPS);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 900 * MBPS);
	sim_finish(sim);
}

Test(admission, a_better_priority_preempts_only_the_least_important)
{
	struct sim *sim = sim_from("0-1 1-2 3-1", 1);

	set_priority(sim_add_tunnel(sim, 0, 2, "five", 400 * MBPS), 5);
	set_priority(sim_add_tunnel(sim, 0, 2, "six", 400 * MBPS), 6);
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	set_priority(sim_add_tunnel(sim, 3, 2, "equal", 700 * MBPS), 5);
	set_priority(sim_add_tunnel(sim, 3, 2, "two", 300 * MBPS), 2);
	sim_apply(sim, 3);
	sim_run(sim, 5 * MINUTES);
	assert_path(sim, 3, "two", "3 1 2");
	assert_path(sim, 0, "five", "0 1 2");
	assert_path(sim, 0, "six", "down");
	assert_path(sim, 3, "equal", "down");
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 700 * MBPS);
	sim_finish(sim);
}
