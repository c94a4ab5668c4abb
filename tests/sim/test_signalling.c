// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Setting LSPs up, keeping them and ending them, among our own routers. */
#include "peer.h"
#include "rsvp/adspec.h"

/* Tunnel "t", of 100 Mbit/s, along 0 - 1 - 2 - 3. */
static struct sim *line(struct intent_tunnel **tunnel)
{
	struct sim *sim = sim_from("0-1 1-2 2-3", 1);
	struct intent_tunnel *added = sim_add_tunnel(sim, 0, 3, "t", 100 * MBPS);

	if (tunnel)
		*tunnel = added;
	return sim;
}

static void start(struct sim *sim)
{
	sim_start_all(sim);
	sim_run(sim, SECONDS);
}

Test(signalling, a_tunnel_takes_the_path_of_least_metric_and_reserves_along_it)
{
	struct sim *sim = sim_from("0-1 1-2 0-2:21", 1);

	sim_add_tunnel(sim, 0, 2, "t", 100 * MBPS);
	start(sim);
	assert_path(sim, 0, "t", "0 1 2");
	cr_assert_eq(sim_tunnel(sim, 0, "t")->metric, 20);
	cr_assert_eq(sim_reserved_kbps(sim, 0, 1), 100 * MBPS);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 100 * MBPS);
	cr_assert_eq(sim_reserved_kbps(sim, 2, 1), 0);
	sim_finish(sim);
}

Test(signalling, each_hop_trims_the_explicit_route_and_adds_to_the_recorded_one)
{
	struct intent_tunnel *tunnel;
	struct sim *sim = line(&tunnel);
	const struct rsvp_message *path;

	tunnel->record_labels = true;
	start(sim);
	path = sim_last(sim, 1, 2, RSVP_PATH);
	cr_assert_str_eq(peer_route_text(sim, path->explicit_route), "10.0.1.2 10.0.2.2");
	cr_assert_str_eq(peer_route_text(sim, path->record_route), "10.0.1.1 10.0.0.1");
	cr_assert(path->router_alert);
	cr_assert_eq(path->source, sim_id(0));
	cr_assert_eq(path->destination, sim_id(3));
	cr_assert_eq(path->ip_ttl, 254);
	cr_assert_str_eq(
		peer_route_text(sim, sim_last(sim, 1, 0, RSVP_RESV)->flows[0].record_route),
		"10.0.0.2 L101000 10.0.1.2 L102000 10.0.2.2 L3");
	sim_finish(sim);
}

Test(signalling, the_adspec_gathers_hops_and_the_least_mtu_which_the_tail_then_asks_for)
{
	struct sim *sim = line(NULL);
	struct rsvp_adspec adspec;

	sim_port(sim, 1, 2)->link->mtu = 1400;
	start(sim);
	cr_assert(rsvp_adspec_read(sim_last(sim, 2, 3, RSVP_PATH)->adspec, &adspec));
	cr_assert_eq(adspec.hop_count, 3);
	cr_assert_eq(adspec.mtu, 1400);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_RESV)->flows[0].flowspec.max_packet_bytes, 1400);
	cr_assert_float_eq(sim_last(sim, 1, 0, RSVP_RESV)->flows[0].flowspec.rate, 12.5e6, 0.1);
	sim_finish(sim);
}

Test(signalling, the_tail_answers_in_the_style_that_is_asked_for)
{
	struct intent_tunnel *tunnel;
	struct sim *sim = line(&tunnel);

	start(sim);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_RESV)->style, RSVP_STYLE_SHARED_EXPLICIT);
	tunnel->shared_explicit = false;
	sim_apply(sim, 0);
	sim_run(sim, SECONDS);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_RESV)->style, RSVP_STYLE_FIXED_FILTER);
	assert_path(sim, 0, "t", "0 1 2 3");
	sim_finish(sim);
}

Test(signalling, refreshes_are_jittered_between_half_and_one_and_a_half_intervals)
{
	struct sim *sim = line(NULL);
	uint64_t last_ms = 0, least_ms = UINT64_MAX, most_ms = 0;
	uint64_t installs;

	sim_port(sim, 1, 2)->intent.reduction.enabled = false;
	start(sim);
	sim_forget_messages(sim);
	installs = sim->routers[1].installs;
	sim_run(sim, 120 * MINUTES);
	for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next) {
		if (sent->from != 1 || sent->to != 2)
			continue;
		if (last_ms) {
			least_ms = MIN(least_ms, sent->time_ms - last_ms);
			most_ms = MAX(most_ms, sent->time_ms - last_ms);
		}
		last_ms = sent->time_ms;
	}
	cr_assert(least_ms >= 15 * SECONDS && least_ms < 17 * SECONDS);
	cr_assert(most_ms <= 45 * SECONDS && most_ms > 43 * SECONDS);
	cr_assert_eq(sim->routers[1].installs, installs, "a refresh touched the data plane");
	cr_assert_eq(sim_tunnel(sim, 0, "t")->active->lsp_id, 1);
	sim_finish(sim);
}

/* RFC 2205 section 3.7: (3 + 0.5) * 1.5 * 30 s = 157.5 s. */
Test(signalling, path_state_outlives_its_last_refresh_by_the_lifetime_and_no_more)
{
	struct sim *sim = line(NULL);

	start(sim);
	sim_kill(sim, 0);
	sim_run(sim, 156 * SECONDS);
	cr_assert(sim_lsp(sim, 1, "t"));
	sim_run(sim, SECONDS);
	cr_assert_null(sim_lsp(sim, 1, "t"));
	cr_assert_null(sim_lsp(sim, 3, "t"), "the time-out should have sent a PathTear");
	sim_finish(sim);
}

Test(signalling, a_reservation_that_times_out_is_torn_upstream_and_the_tunnel_retries)
{
	struct sim *sim = line(NULL);

	start(sim);
	sim_kill(sim, 3);
	sim_run(sim, 160 * SECONDS);
	cr_assert_eq(sim_count(sim, 2, 1, RSVP_RESV_TEAR), 1);
	assert_path(sim, 0, "t", "down");
	sim_run(sim, 5 * MINUTES);
	assert_contains(sim_tunnel(sim, 0, "t")->reason, "no answer to the Path sent to 10.0.0.2");
	sim_start(sim, 3);
	sim_run(sim, MINUTES);
	assert_path(sim, 0, "t", "0 1 2 3");
	cr_assert_null(sim_tunnel(sim, 0, "t")->reason);
	sim_finish(sim);
}

Test(signalling, routers_may_start_in_any_order)
{
	struct sim *sim = line(NULL);

	for (size_t i = 0; i < 4; i++) {
		sim_start(sim, i);
		sim_run(sim, SECONDS);
	}
	assert_path(sim, 0, "t", "0 1 2 3");
	sim_finish(sim);
}

Test(signalling, a_silent_link_is_found_by_trial_and_avoided)
{
	struct sim *sim = sim_from("0-1 1-3 0-2:20 2-3:20", 1);

	sim_add_tunnel(sim, 0, 3, "t", 0);
	sim_port(sim, 1, 3)->link->silent = true;
	start(sim);
	sim_run(sim, 35 * SECONDS);
	assert_path(sim, 0, "t", "0 2 3");
	sim_finish(sim);
}

Test(signalling, removing_or_disabling_a_tunnel_tears_it_down_at_once)
{
	struct intent_tunnel *tunnel;
	struct sim *sim = line(&tunnel);
	struct ip_prefix prefix;

	cr_assert(ip_prefix_parse("203.0.113.0/24", &prefix));
	tunnel->prefixes = &prefix;
	tunnel->prefix_count = 1;
	start(sim);
	cr_assert_eq(HASH_COUNT(sim->routers[0].routes), 1);
	tunnel->enabled = false;
	sim_apply(sim, 0);
	sim_run(sim, 10);
	assert_contains(sim_tunnel(sim, 0, "t")->reason, "admin-state");
	for (size_t i = 0; i < 4; i++)
		cr_assert(!sim_lsp(sim, i, "t") && !sim->routers[i].entries &&
			  !sim->routers[i].routes);
	sim_finish(sim);
}

Test(signalling, a_transit_that_shuts_down_tells_both_sides)
{
	struct sim *sim = line(NULL);

	start(sim);
	router_shutdown(sim->routers[1].core);
	sim_kill(sim, 1);
	sim_run(sim, 10);
	cr_assert_null(sim->routers[1].entries);
	cr_assert_null(sim_lsp(sim, 3, "t"));
	assert_path(sim, 0, "t", "down");
	sim_finish(sim);
}

Test(signalling, an_unprotected_tunnel_goes_round_a_cut_and_comes_back_later)
{
	struct sim *sim = sim_from("0-1 1-2 2-3 1-4:20 4-3:20", 1);
	size_t gaps;

	sim_add_tunnel(sim, 0, 3, "t", 100 * MBPS);
	start(sim);
	sim_set_carrier(sim_port(sim, 2, 3)->link, false);
	sim_run(sim, 50);
	assert_path(sim, 0, "t", "0 1 4 3");
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 0);

	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_run(sim, 10 * MINUTES);
	sim_set_carrier(sim_port(sim, 2, 3)->link, true);
	sim_run(sim, 2 * MINUTES);
	assert_path(sim, 0, "t", "0 1 2 3");
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(signalling, applying_the_same_configuration_sends_and_installs_nothing)
{
	struct sim *sim = line(NULL);
	uint64_t installs;

	start(sim);
	installs = sim->routers[0].installs + sim->routers[1].installs;
	sim_forget_messages(sim);
	sim_apply(sim, 0);
	sim_apply(sim, 1);
	sim_run(sim, SECONDS);
	cr_assert_null(sim->recorded);
	cr_assert_eq(sim->routers[0].installs + sim->routers[1].installs, installs);
	sim_finish(sim);
}

Test(signalling, a_better_metric_moves_the_tunnel_without_a_gap)
{
	struct sim *sim = sim_from("0-1 1-2 0-2:50", 1);
	size_t gaps;

	sim_add_tunnel(sim, 0, 2, "t", 100 * MBPS);
	start(sim);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_port(sim, 0, 2)->link->metric = 5;
	sim_apply(sim, 0);
	sim_run(sim, 5 * SECONDS);
	assert_path(sim, 0, "t", "0 2");
	cr_assert_eq(gaps, 0);
	cr_assert_null(sim_lsp(sim, 1, "t"));
	sim_finish(sim);
}

Test(signalling, a_transit_without_a_label_or_an_entry_to_spare_says_so)
{
	struct sim *sim = line(NULL);

	sim_add_tunnel(sim, 0, 3, "second", 0);
	sim->routers[1].settings.signalled_labels = (struct label_range){ 500, 500 };
	start(sim);
	assert_path(sim, 0, "t", "0 1 2 3");
	assert_contains(sim_tunnel(sim, 0, "second")->reason, "24/9");

	sim->routers[1].settings.signalled_labels = (struct label_range){ 600, 700 };
	sim->routers[1].entries_max = 1;
	sim_apply(sim, 1);
	sim_run(sim, 2 * MINUTES);
	cr_assert_geq(sim_lsp(sim, 1, "t")->in_label, 600);
	assert_path(sim, 0, "t", "0 1 2 3");
	assert_path(sim, 0, "second", "down");

	sim->routers[1].entries_max = 2;
	sim_run(sim, MINUTES);
	assert_path(sim, 0, "second", "0 1 2 3");
	sim_finish(sim);
}

Test(signalling, lsp_ids_and_chosen_tunnel_ids_are_unique_at_a_head_end)
{
	struct sim *sim = line(NULL);
	struct intent_tunnel *claimant;

	start(sim);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->tunnel_id, 1);
	claimant = sim_add_tunnel(sim, 0, 3, "claimant", 0);
	claimant->has_identifier = true;
	claimant->identifier = 1;
	sim_apply(sim, 0);
	sim_run(sim, 5 * SECONDS);
	cr_assert_eq(sim_lsp(sim, 3, "claimant")->tunnel_id, 1);
	cr_assert_eq(sim_lsp(sim, 3, "t")->tunnel_id, 2);
	cr_assert_eq(sim_status(sim, 3)->lsp_count, 2);
	cr_assert_neq(sim->routers[3].status->lsps[0].lsp_id,
		      sim->routers[3].status->lsps[1].lsp_id);
	sim_finish(sim);
}
