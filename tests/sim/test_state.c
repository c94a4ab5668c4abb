// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the core reports of its RSVP state, and the operator's orders to clear it. */
#include "sim.h"

/* 0 - 1 - 2, with a tunnel each way and one that ends at 1. */
static struct sim *three_tunnels(void)
{
	struct sim *sim = sim_from("0-1 1-2", 1);

	sim_add_tunnel(sim, 0, 2, "east", 8 * MBPS);
	sim_add_tunnel(sim, 0, 1, "short", MBPS);
	sim_add_tunnel(sim, 2, 0, "west", MBPS);
	sim_start_all(sim);
	sim_run(sim, 10 * SECONDS);
	return sim;
}

static bool clear(struct sim *sim, size_t number, struct clear_order order, struct error *error)
{
	bool obeyed;

	sim_enter(&sim->routers[number]);
	obeyed = router_clear(sim->routers[number].core, &order, error);
	sim_leave(&sim->routers[number]);
	return obeyed;
}

Test(state, only_state_that_a_neighbour_refreshes_expires)
{
	struct sim *sim = three_tunnels();

	for (size_t router = 0; router < 3; router++) {
		const struct status_lsp *lsp = sim_lsp(sim, router, "east");

		cr_expect_eq(lsp->path_state.expires, router != 0);
		cr_expect_eq(lsp->resv_state.expires, router != 2);
		cr_expect(lsp->path_state.traffic.rate == 1e6F &&
			  lsp->resv_state.traffic.rate == 1e6F);
	}
	/* RFC 2205 section 3.7: 3.5 * 1.5 * 30 s, of which up to 10 have passed. */
	cr_expect_geq(sim_lsp(sim, 1, "east")->path_state.expires_in_s, 147);
	cr_expect_leq(sim_lsp(sim, 1, "east")->path_state.expires_in_s, 157);
	sim_finish(sim);
}

Test(state, a_session_cleared_in_any_role_is_signalled_again_and_no_other_is_touched)
{
	const struct clear_order order = { CLEAR_NAMED_SESSION, .name = "east" };
	struct sim *sim = three_tunnels();
	struct error error;

	for (size_t router = 0; router < 3; router++) {
		cr_assert(clear(sim, router, order, &error), "%s", error.text);
		sim_run(sim, SECONDS);
		assert_path(sim, 0, "east", "0 1 2");
		cr_expect_leq(sim_lsp(sim, 2, "east")->age_s, 1);
		cr_expect_geq(sim_lsp(sim, 1, "short")->age_s, 9);
		sim_run(sim, 10 * SECONDS);
	}
	sim_finish(sim);
}

Test(state, clearing_a_neighbour_ends_the_lsps_to_it_and_from_it)
{
	struct sim *sim = three_tunnels();
	const struct clear_order order = { CLEAR_NEIGHBOR,
					   .neighbor = sim_port(sim, 2, 1)->address };
	struct error error;

	cr_assert(clear(sim, 1, order, &error), "%s", error.text);
	sim_run(sim, SECONDS);
	cr_expect_leq(sim_lsp(sim, 1, "east")->age_s, 1);
	cr_expect_leq(sim_lsp(sim, 1, "west")->age_s, 1);
	cr_expect_geq(sim_lsp(sim, 1, "short")->age_s, 9);
	cr_expect_not(clear(sim, 0, order, &error));
	assert_contains(error.text, "there is no neighbour");
	sim_finish(sim);
}

Test(state, all_comes_back_from_a_clearing_over_bad_links)
{
	struct sim *sim = three_tunnels();
	struct error error;

	sim->loss_percent = sim->duplicate_percent = 20;
	sim->jitter_ms = 20;
	cr_assert(clear(sim, 1, (struct clear_order){ .kind = CLEAR_ALL }, &error));
	sim_run(sim, 5 * MINUTES);
	sim->loss_percent = 0;
	sim_run(sim, MINUTES);
	assert_path(sim, 0, "east", "0 1 2");
	assert_path(sim, 2, "west", "2 1 0");
	cr_expect_leq(sim_lsp(sim, 1, "short")->age_s, 360);
	sim_finish(sim);
}

Test(state, a_name_that_two_sessions_share_is_refused)
{
	struct sim *sim = three_tunnels();
	struct error error;

	sim_add_tunnel(sim, 2, 0, "east", MBPS);
	sim_apply(sim, 2);
	sim_run(sim, SECONDS);
	cr_expect_not(
		clear(sim, 1, (struct clear_order){ CLEAR_NAMED_SESSION, .name = "east" }, &error));
	assert_contains(error.text, "several sessions");
	sim_finish(sim);
}

Test(state, a_narrow_scope_copies_one_tunnel_and_still_counts_all)
{
	struct sim *sim = three_tunnels();
	struct status *status = status_new();

	status->scope = (struct status_scope){ ~(unsigned int)(STATUS_TUNNELS | STATUS_TOTALS),
					       .tunnel = "short" };
	router_status(sim->routers[0].core, status);
	cr_assert(status->tunnel_count == 1 && status->lsp_count == 1);
	cr_expect_str_eq(status->tunnels[0].active->name, "short");
	cr_expect(status->totals.tunnels_up == 2 && status->totals.lsps_up == 3);
	status_free(status);
	sim_finish(sim);
}
