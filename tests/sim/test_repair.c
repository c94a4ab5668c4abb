// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Facility backup. The tunnel runs along the top; there is no IP routing unless a test says so.
 *
 *   0 --- 1 --- 2 --- 3 --- 4
 *    \   / \   / \   /
 *     `5'   `6'   `7'        metric 30 on each of these, and 6 - 3 too
 */
#include "peer.h"

#define LADDER "0-1 1-2 2-3 3-4 0-5:30 5-1:30 1-6:30 6-2:30 2-7:30 7-3:30 6-3:31"

static struct sim *protected_tunnel(const char *links, size_t tail, bool node)
{
	struct sim *sim = sim_from(links, 1);

	sim_protect(sim_add_tunnel(sim, 0, tail, "t", 100 * MBPS), node);
	return sim;
}

static void start(struct sim *sim)
{
	sim_start_all(sim);
	sim_run(sim, SECONDS);
}

/* Leaves the links that touch `router` to bypasses alone: they reserve nothing. */
static void thin_links(struct sim *sim, size_t router)
{
	for (struct sim_port *port = sim->routers[router].ports; port; port = port->next)
		port->link->advertised_kbps = MBPS;
}

Test(repair, the_entry_alone_repairs_a_cut_before_any_agent_runs)
{
	struct sim *sim = protected_tunnel(LADDER, 4, false);

	start(sim);
	sim_port(sim, 0, 1)->link->carrier = false;
	sim_port(sim, 2, 3)->link->carrier = false;
	assert_path(sim, 0, "t", "0 5 1 2 7 3 4");
	sim_free(sim);
}

Test(repair, the_recorded_route_tells_the_head_end_how_each_hop_is_protected)
{
	struct sim *sim = protected_tunnel(LADDER, 4, true);

	start(sim);
	/* 1 goes around 2. 2 cannot go around 3, so it protects the link. 3 can do neither. */
	cr_assert_str_eq(
		peer_route_text(sim, sim_last(sim, 1, 0, RSVP_RESV)->flows[0].record_route),
		"10.255.0.1/29 L101000 10.0.0.2/09 L101000 "
		"10.255.0.2/21 L102000 10.0.1.2/01 L102000 "
		"10.255.0.3/20 L103000 10.0.2.2 L103000 10.255.0.4/20 L3 10.0.3.2 L3");
	assert_contains(sim_lsp(sim, 3, "t")->unprotected, "no path");
	cr_assert_str_eq(sim_lsp(sim, 1, "t")->bypass,
			 "bypass-eth1-to-10.255.0.3-around-10.255.0.2");
	sim_finish(sim);
}

Test(repair, after_any_cut_the_head_end_moves_by_make_before_break_without_a_gap)
{
	static const char *const after[] = { "0 5 1 2 3 4", "0 1 6 3 4", "0 1 6 3 4" };

	for (size_t round = 0; round < 2 * ARRAY_SIZE(after); round++) {
		const size_t cut = round / 2;
		struct sim *sim = protected_tunnel(LADDER, 4, round % 2);
		size_t gaps;

		start(sim);
		sim_watch_tunnel(sim, 0, "t", &gaps);
		sim_set_carrier(sim_port(sim, cut, cut + 1)->link, false);
		sim_run(sim, SECONDS);
		assert_path(sim, 0, "t", after[cut]);
		cr_assert_eq(sim_tunnel(sim, 0, "t")->path_changes, 1);
		sim_run(sim, 10 * MINUTES);
		cr_assert_eq(gaps, 0);
		cr_assert_eq(sim_reserved_kbps(sim, cut, cut + 1), 0);
		cr_assert_eq(sim_reserved_kbps(sim, 3, 4), 100 * MBPS);
		sim_finish(sim);
	}
}

Test(repair, the_death_of_a_router_is_bridged_by_the_bypass_around_it)
{
	struct sim *sim = protected_tunnel(LADDER, 4, true);
	size_t gaps;

	start(sim);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_set_power(sim, 2, false);
	sim_run(sim, 10 * MINUTES);
	assert_path(sim, 0, "t", "0 1 6 3 4");
	cr_assert_not(sim_lsp(sim, 1, "t")->repaired);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(repair, the_path_through_the_bypass_is_as_rfc_4090_section_6_4_3_has_it)
{
	struct sim *sim = protected_tunnel(LADDER, 4, true);
	const struct rsvp_message *backup, *notice;

	thin_links(sim, 6);
	start(sim);
	sim_set_carrier(sim_port(sim, 1, 2)->link, false);
	sim_run(sim, 2);
	backup = sim_last(sim, 1, 3, RSVP_PATH);
	cr_assert_eq(backup->sender.address, sim_id(1));
	cr_assert_eq(backup->sender.lsp_id, 1);
	cr_assert_eq(backup->hop.address, sim_id(1));
	cr_assert_eq(backup->attribute.flags, RSVP_SESSION_LABEL_RECORDING | RSVP_SESSION_SE_STYLE);
	cr_assert_str_eq(peer_route_text(sim, backup->explicit_route), "10.255.0.3 10.0.3.2");
	notice = sim_last(sim, 1, 0, RSVP_PATH_ERR);
	cr_assert_eq(notice->error.code, 25);
	cr_assert_eq(notice->error.value, 3);
	assert_contains(peer_route_text(sim, sim_last(sim, 1, 0, RSVP_RESV)->flows[0].record_route),
			"10.255.0.1/2b");
	sim_finish(sim);
}

Test(repair, an_lsp_that_cannot_move_lives_on_its_bypass_with_or_without_ip_routes)
{
	for (size_t round = 0; round < 8; round++) {
		const size_t cut = round / 4;
		struct sim *sim = protected_tunnel(LADDER, 4, round & 1);
		size_t gaps;

		sim->ip_routing = round & 2;
		thin_links(sim, 5);
		thin_links(sim, 6);
		sim_port(sim, 0, 5)->intent.reservable_kbps = MBPS;
		start(sim);
		sim_watch_tunnel(sim, 0, "t", &gaps);
		sim_set_carrier(sim_port(sim, cut, cut + 1)->link, false);
		sim_run(sim, 120 * MINUTES);
		cr_assert_eq(gaps, 0, "round %zu", round);
		cr_assert_eq(sim_tunnel(sim, 0, "t")->active->lsp_id, 1);
		assert_contains(sim_tunnel(sim, 0, "t")->reason, "10.255.0.");

		sim_set_carrier(sim_port(sim, cut, cut + 1)->link, true);
		sim_run(sim, MINUTES);
		assert_path(sim, 0, "t", "0 1 2 3 4");
		cr_assert_eq(gaps, 0, "round %zu", round);
		sim_finish(sim);
	}
}

Test(repair, a_router_that_comes_back_empty_gets_no_traffic_until_it_has_the_lsp_again)
{
	struct sim *sim = protected_tunnel(LADDER, 4, true);
	size_t gaps;

	start(sim);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	/* With the head end's agent away, nothing but the repair point can act. */
	sim_kill(sim, 0);
	sim_set_power(sim, 2, false);
	sim_run(sim, SECONDS);
	sim_set_power(sim, 2, true);
	sim_run(sim, 9 * SECONDS);
	cr_assert(sim_lsp(sim, 1, "t")->repaired);
	sim_run(sim, 2 * SECONDS);
	cr_assert_not(sim_lsp(sim, 1, "t")->repaired);
	cr_assert(sim_lsp(sim, 2, "t")->up);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(repair, a_merge_point_that_has_lost_the_lsp_takes_the_backup_as_a_new_one)
{
	struct sim *sim = protected_tunnel(LADDER, 4, false);

	thin_links(sim, 6);
	start(sim);
	sim_set_carrier(sim_port(sim, 1, 2)->link, false);
	sim_run(sim, SECONDS);
	sim_kill(sim, 2);
	sim_host_clear(&sim->routers[2]);
	sim_start(sim, 2);
	sim_run(sim, 10 * MINUTES);
	assert_path(sim, 0, "t", "0 1 6 2 3 4");
	sim_finish(sim);
}

Test(repair, retrying_a_bypass_that_cannot_be_built_disturbs_no_lsp)
{
	struct sim *sim = protected_tunnel("0-1 1-2", 2, false);
	uint64_t installs;

	start(sim);
	installs = sim->routers[1].installs;
	sim_run(sim, 10 * MINUTES);
	cr_assert_eq(sim->routers[1].installs, installs);
	sim_finish(sim);
}

Test(repair, a_head_end_leaves_an_lsp_alone_once_its_repair_is_reverted)
{
	struct sim *sim = protected_tunnel("0-1 1-2 1-3 3-2", 2, false);

	thin_links(sim, 3);
	sim->routers[1].settings.revert_delay_ms = 0;
	start(sim);
	sim_set_carrier(sim_port(sim, 1, 2)->link, false);
	sim_run(sim, MINUTES);
	sim_set_carrier(sim_port(sim, 1, 2)->link, true);
	sim_run(sim, 5 * MINUTES);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->path_changes, 0);
	cr_assert_null(sim_tunnel(sim, 0, "t")->reason);
	sim_finish(sim);
}

Test(repair, lsps_share_a_bypass_which_goes_when_they_have_gone)
{
	struct sim *sim = protected_tunnel("0-1 1-2 1-3 3-2", 2, false);

	sim_protect(sim_add_tunnel(sim, 0, 2, "u", 0), false);
	sim_add_tunnel(sim, 0, 2, "unprotected", 0);
	start(sim);
	cr_assert_eq(sim_status(sim, 1)->tunnel_count, 1);
	cr_assert_eq(sim_lsp(sim, 1, "t")->bypass_lsp_count, 2);
	cr_assert_null(sim_lsp(sim, 1, "unprotected")->bypass);
	sim->routers[0].tunnel_count = 0;
	sim_apply(sim, 0);
	sim_run(sim, 10 * SECONDS);
	cr_assert_eq(sim_status(sim, 3)->lsp_count, 0);
	sim_finish(sim);
}

Test(repair, a_bypass_that_is_cut_is_rebuilt_another_way)
{
	struct sim *sim = protected_tunnel("0-1 0-2 2-1 0-3:20 3-1:20", 1, false);

	start(sim);
	sim_set_carrier(sim_port(sim, 2, 1)->link, false);
	sim_run(sim, SECONDS);
	sim_port(sim, 0, 1)->link->carrier = false;
	assert_path(sim, 0, "t", "0 3 1");
	sim_free(sim);
}

Test(repair, an_lsp_is_given_up_when_its_bypass_fails_too)
{
	struct sim *sim = protected_tunnel("0-1 1-2 1-3 3-2", 2, false);

	thin_links(sim, 3);
	start(sim);
	sim_set_carrier(sim_port(sim, 1, 2)->link, false);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 1 3 2");
	sim_set_carrier(sim_port(sim, 3, 2)->link, false);
	sim_run(sim, 50);
	assert_path(sim, 0, "t", "down");
	sim_finish(sim);
}

Test(repair, the_interface_decides_whether_and_what_to_protect)
{
	struct sim *sim = protected_tunnel(LADDER, 4, true);
	struct intent_interface *interface = &sim_port(sim, 1, 2)->intent;

	interface->auto_bypass = AUTO_BYPASS_NONE;
	start(sim);
	assert_contains(sim_lsp(sim, 1, "t")->unprotected, "eth1 has no auto-tunnel-backups");
	interface->auto_bypass = AUTO_BYPASS_LINK;
	sim_apply(sim, 1);
	sim_run(sim, SECONDS);
	cr_assert_str_eq(sim_lsp(sim, 1, "t")->bypass, "bypass-eth1-to-10.255.0.2");
	sim_finish(sim);
}

Test(repair, a_head_end_names_its_backup_apart_though_the_bypass_leaves_by_its_router_id)
{
	struct sim *sim = protected_tunnel("0-1 0-2 2-1", 1, false);

	sim_port(sim, 0, 2)->address = sim_id(0);
	sim_port(sim, 2, 0)->address = sim_id(0) + 100;
	sim_port(sim, 0, 2)->intent.reservable_kbps = MBPS;
	start(sim);
	sim_set_carrier(sim_port(sim, 0, 1)->link, false);
	sim_run(sim, 10 * MINUTES);
	cr_assert_eq(sim_last(sim, 0, 1, RSVP_PATH)->sender.address, sim_port(sim, 0, 1)->address);
	assert_path(sim, 0, "t", "0 2 1");
	sim_free(sim);
}

/* The head end's agent is away, so the notice is not acknowledged and waits to be sent again. */
Test(repair, the_notice_of_a_repair_is_not_repeated_after_the_revert)
{
	for (size_t repairer = 1; repairer <= 2; repairer++) {
		struct sim *sim = protected_tunnel(LADDER, 4, false);
		struct sim_link *link = sim_port(sim, repairer, repairer + 1)->link;

		sim->routers[repairer].settings.revert_delay_ms = 0;
		start(sim);
		sim_kill(sim, 0);
		sim_set_carrier(link, false);
		sim_run(sim, SECONDS);
		cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 2);
		sim_set_carrier(link, true);
		sim_run(sim, SECONDS / 4);
		sim_start(sim, 0);
		sim_run(sim, MINUTES);
		cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 2);
		assert_path(sim, 0, "t", "0 1 2 3 4");
		sim_finish(sim);
	}
}
