// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * BFD over LSPs, at 3 x 100 ms. Nothing else notices a silent link here.
 *
 *     0 --- 1 --- 2 --- 3
 *      `--- 4 --- 5 ---'     the standby
 */
#include "sim.h"

static struct sim *start(void)
{
	struct sim *sim = sim_from("0-1 1-2 2-3 0-4:20 4-5:20 5-3:20", 1);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, 3, "t", MBPS);

	sim_add_path(sim, tunnel, "second", PATH_STANDBY);
	tunnel->bfd_interval_ms = 100;
	tunnel->bfd_multiplier = 3;
	tunnel->wait_to_revert_ms = 2 * SECONDS;
	sim_start_all(sim);
	sim_run(sim, 3 * SECONDS);
	cr_assert_str_eq(sim_tunnel(sim, 0, "t")->paths[0].bfd, "up");
	cr_assert_str_eq(sim_tunnel(sim, 0, "t")->paths[1].bfd, "up");
	cr_assert_eq(sim_tunnel(sim, 0, "t")->path_changes, 0);
	return sim;
}

Test(lsp_bfd, a_silent_link_far_from_the_head_moves_traffic_and_its_return_moves_it_back)
{
	struct sim *sim = start();

	sim_set_silent(sim_port(sim, 1, 2)->link, true);
	sim_run(sim, 320);
	assert_path(sim, 0, "t", "0 4 5 3");
	cr_assert_eq(sim_tunnel(sim, 0, "t")->protection.last_reason, SWITCH_SIGNAL_FAIL);
	sim_set_silent(sim_port(sim, 1, 2)->link, false);
	sim_run(sim, 3 * MINUTES);
	assert_path(sim, 0, "t", "0 1 2 3");
	sim_finish(sim);
}

Test(lsp_bfd, a_wrong_label_is_a_failure_and_is_mended_by_a_new_lsp)
{
	struct sim *sim = start();
	const struct fwd_key key = { FWD_KEY_LABEL, sim_lsp(sim, 1, "t")->in_label };

	((struct fwd_path *)sim_entry(&sim->routers[1], key)->entry.paths)->primary.labels[0] = 99;
	sim_run(sim, 320);
	assert_path(sim, 0, "t", "0 4 5 3");
	sim_run(sim, 15 * SECONDS);
	assert_path(sim, 0, "t", "0 1 2 3");
	sim_finish(sim);
}

Test(lsp_bfd, no_agents_restart_loses_a_packet)
{
	for (size_t router = 0; router < 6; router++) {
		struct sim *sim = start();
		size_t gaps = 0;

		sim_watch_tunnel(sim, 0, "t", &gaps);
		sim_kill(sim, router);
		sim_run(sim, 8 * SECONDS);
		sim_start(sim, router);
		sim_run(sim, 3 * MINUTES);
		cr_assert_eq(gaps, 0, "router %zu", router);
		cr_assert_str_eq(sim_tunnel(sim, 0, "t")->bfd, "up", "router %zu", router);
		sim->watch = NULL;
		sim_finish(sim);
	}
}

Test(lsp_bfd, a_restarted_head_does_not_return_to_a_path_that_is_still_silent)
{
	struct sim *sim = start();
	size_t gaps = 0;

	sim_set_silent(sim_port(sim, 2, 3)->link, true);
	sim_run(sim, SECONDS);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_kill(sim, 0);
	sim_start(sim, 0);
	sim_run(sim, 9 * SECONDS);
	cr_assert_eq(gaps, 0);
	sim->watch = NULL;
	sim_set_silent(sim_port(sim, 2, 3)->link, false);
	sim_run(sim, 3 * MINUTES);
	sim_finish(sim);
}
