// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Which bypass a router builds or picks. The tunnel runs 0 - 1 - 2 - 3, and router 1 protects it.
 *
 *   0 --- 1 --- 2 --- 3        1 - 4 - 2 at 20 a link, 1 - 5 - 2 at 30, 1 - 6 - 3 at 40
 */
#include <stdio.h>

#include "peer.h"

#define FAN "0-1 1-2 2-3 1-4:20 4-2:20 1-5:30 5-2:30 1-6:40 6-3:40"

static struct sim *fan(struct intent_tunnel **tunnel)
{
	struct sim *sim = sim_from(FAN, 1);

	*tunnel = sim_add_tunnel(sim, 0, 3, "t", 100 * MBPS);
	sim_protect(*tunnel, false);
	return sim;
}

static void settle(struct sim *sim)
{
	for (size_t i = 0; i < sim->router_count; i++)
		(sim->routers[i].core ? sim_apply : sim_start)(sim, i);
	sim_run(sim, 20 * SECONDS);
}

/* Where the tunnel's packets would go in the instant after 1 - 2 is cut. */
static void assert_detour(struct sim *sim, const char *name, const char *expected)
{
	sim_port(sim, 1, 2)->link->carrier = false;
	assert_path(sim, 0, name, expected);
	sim_port(sim, 1, 2)->link->carrier = true;
}

Test(bypass, each_srlg_mode_treats_a_shared_duct_in_its_own_way)
{
	static const uint32_t duct[] = { 7 };
	struct intent_tunnel *tunnel;
	struct sim *sim = fan(&tunnel);
	struct intent_interface *interface = &sim_port(sim, 1, 2)->intent;
	struct srlg_cost cost = { 7, 19 };

	interface->srlgs = sim_port(sim, 4, 2)->link->srlgs = (struct srlgs){ duct, 1 };
	interface->bypass_srlg = SRLG_IGNORE;
	settle(sim);
	assert_detour(sim, "t", "0 1 4 2 3");
	interface->bypass_srlg = SRLG_PREFERRED;
	settle(sim);
	assert_detour(sim, "t", "0 1 5 2 3");

	/* 40 + 19 is less than 60, and 40 + 21 is not. */
	interface->bypass_srlg = SRLG_WEIGHTED;
	sim->routers[1].settings.srlg_costs = &cost;
	sim->routers[1].settings.srlg_cost_count = 1;
	settle(sim);
	assert_detour(sim, "t", "0 1 4 2 3");
	cost.cost = 21;
	settle(sim);
	assert_detour(sim, "t", "0 1 5 2 3");
	sim_finish(sim);
}

Test(bypass, where_every_way_shares_the_duct_strict_gives_none_and_preferred_the_shortest)
{
	static const uint32_t duct[] = { 7 };
	struct intent_tunnel *tunnel;
	struct sim *sim = fan(&tunnel);

	for (struct sim_port *port = sim->routers[1].ports; port; port = port->next)
		port->link->srlgs = (struct srlgs){ duct, 1 };
	sim_port(sim, 1, 2)->intent.bypass_srlg = SRLG_STRICT;
	settle(sim);
	assert_contains(sim_lsp(sim, 1, "t")->unprotected, "in an SRLG of the protected interface");
	sim_port(sim, 1, 2)->intent.bypass_srlg = SRLG_PREFERRED;
	settle(sim);
	assert_detour(sim, "t", "0 1 4 2 3");
	sim_finish(sim);
}

Test(bypass, configured_ones_keep_off_the_interface_and_the_better_one_is_used)
{
	static const char *const names[] = { "link", "node" };
	struct intent_tunnel *tunnel;
	struct sim *sim = fan(&tunnel);
	struct intent_interface *interface = &sim_port(sim, 1, 2)->intent;

	sim_add_tunnel(sim, 1, 2, "link", 0);
	sim_add_tunnel(sim, 1, 3, "node", 0);
	interface->auto_bypass = AUTO_BYPASS_NONE;
	interface->bypasses = names;
	interface->bypass_count = 2;
	settle(sim);
	assert_detour(sim, "t", "0 1 6 3");
	cr_assert_str_eq(sim_lsp(sim, 1, "t")->bypass, "node");

	sim_set_carrier(sim_port(sim, 6, 3)->link, false);
	sim_run(sim, SECONDS);
	assert_detour(sim, "t", "0 1 4 2 3");
	sim_kill(sim, 1);
	sim_start(sim, 1);
	sim_run(sim, 0);
	assert_detour(sim, "t", "0 1 4 2 3");

	interface->bypasses = &names[1];
	interface->bypass_count = 1;
	settle(sim);
	assert_contains(sim_lsp(sim, 1, "t")->unprotected, "node is down");
	interface->bypass_count = 0;
	sim_finish(sim);
}

Test(bypass, one_that_guarantees_bandwidth_follows_its_lsps_and_the_rest_make_do_without)
{
	struct intent_tunnel *tunnel;
	struct sim *sim = fan(&tunnel);

	tunnel->bandwidth_protection = true;
	sim_add_tunnel(sim, 0, 3, "u", 200 * MBPS)->bandwidth_protection = true;
	sim_add_tunnel(sim, 0, 3, "huge", 600 * MBPS)->bandwidth_protection = true;
	for (size_t via = 4; via <= 6; via++)
		sim_port(sim, 1, via)->intent.reservable_kbps = 350 * MBPS;
	settle(sim);
	cr_assert(sim_lsp(sim, 1, "t")->bandwidth_protected &&
		  sim_lsp(sim, 1, "u")->bandwidth_protected);
	cr_assert(sim_lsp(sim, 1, "huge")->bypass && !sim_lsp(sim, 1, "huge")->bandwidth_protected);
	cr_assert_eq(sim_reserved_kbps(sim, 4, 2), 300 * MBPS);
	cr_assert_eq(sim_lsp(sim, 0, "t")->recorded_downstream.hops[0].flags, 0x25);

	sim->routers[0].tunnel_count = 1;
	settle(sim);
	cr_assert_eq(sim_reserved_kbps(sim, 4, 2), 100 * MBPS);
	sim_finish(sim);
}

Test(bypass, a_fast_reroute_object_gives_the_bypass_its_own_bandwidth_and_priorities)
{
	struct intent_tunnel *tunnel;
	struct sim *sim = fan(&tunnel);
	const struct status_lsp *bypass;

	tunnel->fast_reroute =
		(struct intent_fast_reroute){ true, 3, 2, 16, .bandwidth_kbps = 30 * MBPS };
	settle(sim);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_PATH)->fast_reroute.flags,
		     RSVP_FAST_REROUTE_FACILITY);
	bypass = sim_lsp(sim, 4, "bypass-eth1-to-10.255.0.2-priority-3-2");
	cr_assert(bypass->setup_priority == 3 && bypass->hold_priority == 2);
	cr_assert_eq(bypass->bandwidth_kbps, 30 * MBPS);
	sim_finish(sim);
}

Test(bypass, the_object_alone_asks_for_protection_and_its_hop_limit_holds)
{
	struct sim *sim = sim_from("0-1 1-2 1-3 3-4 4-2", 1);
	struct rsvp_message path = peer_path(sim, 0, 1, 2);

	for (size_t router = 1; router < 5; router++)
		sim_start(sim, router);
	path.present |= RSVP_HAS_FAST_REROUTE;
	path.fast_reroute =
		(struct rsvp_fast_reroute){ 7, 7, 2, .flags = RSVP_FAST_REROUTE_FACILITY };
	sim_inject(sim, 0, 1, &path);
	cr_assert(sim_lsp(sim, 1, "peer")->bypass);
	path.fast_reroute.hop_limit = 1;
	sim_inject(sim, 0, 1, &path);
	assert_contains(sim_lsp(sim, 1, "peer")->unprotected, "hop limit");
	sim_finish(sim);
}

Test(bypass, the_affinities_of_the_object_choose_the_links_of_the_bypass_across_a_restart)
{
	const char *name = "bypass-eth1-to-10.255.0.2-affinities-4-0-0";
	struct sim *sim = sim_from(FAN, 1);
	struct rsvp_message path = peer_path(sim, 0, 1, 2);

	sim_port(sim, 4, 2)->link->groups.words[0] = 0x4;
	for (size_t router = 1; router < sim->router_count; router++)
		sim_start(sim, router);
	path.present |= RSVP_HAS_FAST_REROUTE;
	path.fast_reroute = (struct rsvp_fast_reroute){ 7, 7, .affinities.exclude_any = 0x4 };
	sim_inject(sim, 0, 1, &path);
	cr_assert_str_eq(sim_lsp(sim, 1, "peer")->bypass, name);
	assert_path(sim, 1, name, "1 5 2");
	sim_kill(sim, 1);
	sim_start(sim, 1);
	sim_run(sim, 10 * SECONDS);
	assert_path(sim, 1, name, "1 5 2");
	path.fast_reroute.affinities.include_all = 0x1;
	sim_inject(sim, 0, 1, &path);
	cr_assert_null(sim_lsp(sim, 1, "peer")->bypass);
	sim_finish(sim);
}

Test(bypass, one_whose_loose_hop_is_expanded_through_the_next_router_does_not_protect_it)
{
	static const char *const names[] = { "loose" };
	struct sim *sim = sim_from(FAN, 1);
	const struct hop hops[] = { { .address = sim_port(sim, 4, 1)->address },
				    { sim_id(3), .loose = true } };
	struct intent_path *path = sim_edit_path(sim, sim_add_tunnel(sim, 1, 3, "loose", 0), 0);
	struct constraints written = { .hops = hops, .hop_count = ARRAY_SIZE(hops) };

	path->method = PATH_EXPLICIT;
	path->constraints = &written;
	sim_port(sim, 1, 2)->intent.bypasses = names;
	sim_port(sim, 1, 2)->intent.bypass_count = 1;
	sim_protect(sim_add_tunnel(sim, 0, 3, "t", MBPS), true);
	settle(sim);
	assert_path(sim, 1, "loose", "1 4 2 3");
	cr_assert_not(sim_lsp(sim, 1, "t")->node_protected);
	sim_finish(sim);
}

Test(bypass, a_confirmation_goes_through_it_during_a_repair)
{
	struct intent_tunnel *tunnel;
	struct sim *sim = fan(&tunnel);
	struct rsvp_message resv;

	settle(sim);
	sim_kill(sim, 0);
	sim_set_carrier(sim_port(sim, 1, 2)->link, false);
	sim->ip_routing = true;
	sim_run(sim, SECONDS);
	resv = *sim_last(sim, 2, 4, RSVP_RESV);
	cr_assert_eq(resv.session.endpoint, sim_id(3));
	resv.present = (resv.present & ~RSVP_HAS_MESSAGE_ID) | RSVP_HAS_CONFIRM;
	resv.confirm = sim_id(3);
	sim_inject(sim, 4, 1, &resv);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_RESV_CONF)->confirm, sim_id(3));
	sim_start(sim, 0);
	sim_finish(sim);
}

Test(bypass, losing_it_cuts_the_revert_delay_short)
{
	struct intent_tunnel *tunnel;
	struct sim *sim = fan(&tunnel);
	struct fwd_key key = { FWD_KEY_TUNNEL, 0 };

	settle(sim);
	key.id = sim_tunnel(sim, 0, "t")->index;
	sim_kill(sim, 0);
	sim_set_carrier(sim_port(sim, 1, 2)->link, false);
	sim_set_carrier(sim_port(sim, 1, 2)->link, true);
	sim_run(sim, SECONDS);
	sim_set_carrier(sim_port(sim, 1, 4)->link, false);
	sim_run(sim, 10);
	cr_assert_str_eq(sim_walk(&sim->routers[0], key).text, "0 1 2 3");
	sim_finish(sim);
}

Test(bypass, local_revert_waits_for_the_configured_delay)
{
	struct intent_tunnel *tunnel;
	struct sim *sim = fan(&tunnel);

	sim->routers[1].settings.revert_delay_ms = 42 * SECONDS;
	settle(sim);
	sim_kill(sim, 0);
	sim_set_carrier(sim_port(sim, 1, 2)->link, false);
	sim_set_carrier(sim_port(sim, 1, 2)->link, true);
	sim_run(sim, 42 * SECONDS - 1);
	cr_assert(sim_lsp(sim, 1, "t")->repaired);
	sim_run(sim, 10);
	cr_assert_not(sim_lsp(sim, 1, "t")->repaired);
	sim_finish(sim);
}

Test(bypass, one_that_cannot_hold_all_its_lsps_finds_its_size_in_few_steps)
{
	struct sim *sim = sim_from("0-1 1-2 1-3 3-2", 1);
	const struct status *status;
	size_t guaranteed = 0;
	char name[16];

	for (int i = 0; i < 200; i++) {
		snprintf(name, sizeof(name), "t%d", i);
		sim_add_tunnel(sim, 0, 2, name, MBPS)->bandwidth_protection = true;
	}
	sim_port(sim, 1, 3)->intent.reservable_kbps = 150 * MBPS;
	sim->recording = false;
	settle(sim);
	status = sim_status(sim, 1);
	for (size_t i = 0; i < status->lsp_count; i++)
		guaranteed += status->lsps[i].bandwidth_protected;
	cr_assert_eq(guaranteed, 150);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 3), 150 * MBPS);
	/* Each new size rewrites every LSP's entry. A search by halves takes about 2 log2(200). */
	cr_assert_lt(sim->routers[1].installs, 200 * 20);
	sim_free(sim);
}
