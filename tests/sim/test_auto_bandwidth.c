// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A tunnel from 0 to 3 that samples every 10 s and adjusts every 100 s, from 10 to 800 Mbit/s.
 *
 *     .-- 1 --.     the link from 1 to 3 has 100 Mbit/s
 *   0 --- 2 --- 3
 */
#include "sim.h"

static struct sim *sim;
static struct intent_auto_bandwidth settings;
static size_t gaps;

static void set_scene(void)
{
	sim = sim_from("0-1 1-3 0-2:20 2-3:20", 1);
	sim_port(sim, 1, 3)->link->advertised_kbps = sim_port(sim, 1, 3)->intent.reservable_kbps =
		100 * MBPS;
	settings = (struct intent_auto_bandwidth){ .min_kbps = 10 * MBPS,
						   .max_kbps = 800 * MBPS,
						   .sample_ms = 10 * SECONDS,
						   .adjust_ms = 100 * SECONDS,
						   .threshold_percent = 10 };
	sim_add_tunnel(sim, 0, 3, "t", 50 * MBPS)->auto_bandwidth = &settings;
}

static void start(void)
{
	sim_start_all(sim);
	sim_run(sim, 100);
	sim_watch_tunnel(sim, 0, "t", &gaps);
}

static void finish(void)
{
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

TestSuite(auto_bandwidth, .init = set_scene, .fini = finish);

/* Returns what the tunnel then holds. */
static uint64_t send_mbps(uint64_t mbps, uint64_t seconds)
{
	const struct fwd_key key = { FWD_KEY_TUNNEL, sim_tunnel(sim, 0, "t")->index };

	sim_set_rate(sim, &sim_entry(sim->routers, key)->forwarded, mbps * MBPS);
	sim_run(sim, seconds * SECONDS);
	return sim_tunnel(sim, 0, "t")->bandwidth_kbps / MBPS;
}

Test(auto_bandwidth, each_interval_takes_its_highest_sample_and_moves_off_a_thin_link)
{
	start();
	cr_assert_eq(send_mbps(300, 30), 50);
	cr_assert_eq(send_mbps(20, 69), 50);
	cr_assert_eq(send_mbps(20, 1), 300);
	assert_path(sim, 0, "t", "0 2 3");
	cr_assert_eq(send_mbps(20, 100), 20);
	assert_path(sim, 0, "t", "0 1 3");
}

Test(auto_bandwidth, a_change_within_the_threshold_is_let_be)
{
	start();
	cr_assert_eq(send_mbps(55, 100), 50);
	cr_assert_eq(send_mbps(56, 100), 56);
}

Test(auto_bandwidth, it_keeps_within_its_bounds)
{
	start();
	cr_assert_eq(send_mbps(5000, 100), 800);
	cr_assert_eq(send_mbps(0, 200), 10);
}

Test(auto_bandwidth, overflow_and_underflow_need_an_unbroken_run_of_samples)
{
	settings.adjust_ms = 60 * MINUTES;
	settings.overflow = (struct intent_bandwidth_trigger){ .count = 3, .percent = 50 };
	settings.underflow = (struct intent_bandwidth_trigger){ .count = 2, .percent = 50 };
	start();
	cr_assert_eq(send_mbps(90, 20), 50);
	cr_assert_eq(send_mbps(70, 10), 50);
	cr_assert_eq(send_mbps(90, 20), 50);
	cr_assert_eq(send_mbps(90, 10), 90);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->auto_bandwidth.last_reason, ADJUSTMENT_OVERFLOW);
	cr_assert_eq(send_mbps(50, 100), 90);
	cr_assert_eq(send_mbps(30, 10), 90);
	cr_assert_eq(send_mbps(30, 10), 30);
}

Test(auto_bandwidth, collecting_only_changes_nothing)
{
	settings.collect_only = true;
	start();
	cr_assert_eq(send_mbps(300, 250), 50);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->auto_bandwidth.peak_kbps, 300 * MBPS);
}

Test(auto_bandwidth, what_cannot_be_had_leaves_the_tunnel_as_it_is)
{
	sim_port(sim, 2, 3)->link->advertised_kbps = 100 * MBPS;
	start();
	cr_assert_eq(send_mbps(300, 250), 50);
	assert_contains(sim_tunnel(sim, 0, "t")->reason, "300 Mbit/s");
}

Test(auto_bandwidth, the_size_outlives_a_restart_and_a_new_configuration)
{
	start();
	cr_assert_eq(send_mbps(300, 100), 300);
	sim_kill(sim, 0);
	sim_start(sim, 0);
	sim_apply(sim, 0);
	cr_assert_eq(send_mbps(300, 50), 300);
	cr_assert_eq(send_mbps(300, 500), 300);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->auto_bandwidth.adjustments, 0);
}

Test(auto_bandwidth, a_size_with_no_path_does_not_keep_a_failed_tunnel_down)
{
	sim_port(sim, 2, 3)->link->advertised_kbps = 100 * MBPS;
	start();
	cr_assert_eq(send_mbps(300, 100), 50);
	sim->watch = NULL;
	sim_set_carrier(sim_port(sim, 1, 3)->link, false);
	sim_run(sim, 5 * SECONDS);
	assert_path(sim, 0, "t", "0 2 3");
}
