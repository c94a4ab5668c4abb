// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Hellos and graceful restart, every 3 s with 3 misses, on the tunnel 0 - 1 - 2 - 3. */
#include "peer.h"

#define DEAD_MS 10500

static struct sim *line(enum hello_mode mode, bool graceful)
{
	struct sim *sim = sim_from("0-1 1-2 2-3 1-4:20 4-2:20", 1);

	sim_add_tunnel(sim, 0, 3, "t", 100 * MBPS);
	sim_set_hellos(sim, mode);
	for (size_t i = 0; i < sim->router_count; i++)
		sim->routers[i].settings.restart.graceful = graceful;
	return sim;
}

static void start(struct sim *sim)
{
	sim_start_all(sim);
	sim_run(sim, 6100);
}

static const struct status_neighbor *neighbor(struct sim *sim, size_t router, size_t peer)
{
	const struct status *status = sim_status(sim, router);

	for (size_t i = 0; i < status->neighbor_count; i++)
		if (status->neighbors[i].router_id == sim_id(peer))
			return &status->neighbors[i];
	fatal("router %zu has no neighbour %zu", router, peer);
}

Test(hello, they_go_between_addresses_or_router_ids_and_echo_the_instance)
{
	for (enum hello_mode mode = HELLO_NODE; mode <= HELLO_LINK; mode++) {
		struct sim *sim = line(mode, true);
		const struct rsvp_message *ours, *theirs;

		start(sim);
		ours = sim_last(sim, 0, 1, RSVP_HELLO);
		theirs = sim_last(sim, 1, 0, RSVP_HELLO);
		cr_assert_eq(ours->source,
			     mode == HELLO_NODE ? sim_id(0) : sim_port(sim, 0, 1)->address);
		cr_assert_eq(ours->destination, theirs->source);
		cr_assert_eq(ours->ip_ttl, 1);
		cr_assert_eq(ours->hello.destination_instance, theirs->hello.source_instance);
		cr_assert(ours->restart.restart_ms == 120000 && ours->restart.recovery_ms == 0);
		cr_assert_eq(neighbor(sim, 0, 1)->hello_state, HELLO_UP);
		sim_finish(sim);
	}
}

Test(hello, a_neighbour_that_never_answers_is_not_held_against_its_lsps)
{
	struct sim *sim = line(HELLO_LINK, false);

	sim_port(sim, 1, 0)->intent.hellos = HELLO_OFF;
	sim_port(sim, 1, 2)->intent.hellos = HELLO_ANSWER;
	start(sim);
	sim_run(sim, 10 * MINUTES);
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_HELLO), 0);
	cr_assert_eq(neighbor(sim, 2, 1)->hello_state, HELLO_UP);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->active->lsp_id, 1);
	sim_finish(sim);
}

Test(hello, silence_takes_a_neighbour_down_after_three_and_a_half_intervals_and_it_comes_back)
{
	struct sim *sim = line(HELLO_LINK, false);

	start(sim);
	sim_set_silent(sim_port(sim, 1, 2)->link, true);
	sim_run(sim, DEAD_MS - 200);
	assert_path(sim, 0, "t", "0 1 lost");
	sim_run(sim, 200);
	assert_path(sim, 0, "t", "0 1 4 2 3");
	cr_assert_not(neighbor(sim, 1, 2)->up);
	sim_set_silent(sim_port(sim, 1, 2)->link, false);
	sim_run(sim, 2 * MINUTES);
	assert_path(sim, 0, "t", "0 1 2 3");
	sim_finish(sim);
}

Test(hello, a_silent_neighbour_that_might_be_restarting_is_still_gone_around)
{
	struct sim *sim = line(HELLO_NODE, true);

	sim_protect(sim->routers[0].tunnels, false);
	start(sim);
	sim_set_silent(sim_port(sim, 1, 2)->link, true);
	sim_run(sim, DEAD_MS);
	assert_path(sim, 0, "t", "0 1 4 2 3");
	cr_assert_eq(neighbor(sim, 1, 2)->hello_state, HELLO_WAITING);
	sim_run(sim, 2 * MINUTES);
	cr_assert_eq(neighbor(sim, 1, 2)->hello_state, HELLO_LOST);
	sim_finish(sim);
}

Test(hello, a_quick_restart_goes_unseen_by_neighbours_that_could_not_help)
{
	struct sim *sim = line(HELLO_LINK, false);
	size_t gaps;

	start(sim);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_kill(sim, 2);
	sim_run(sim, 5 * SECONDS);
	sim_start(sim, 2);
	sim_run(sim, 5 * MINUTES);
	cr_assert_eq(neighbor(sim, 1, 2)->restart_count, 0);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(hello, helpers_keep_state_past_its_lifetime_and_give_back_labels_and_lsp_ids)
{
	for (size_t round = 0; round < 8; round++) {
		const size_t victim = round / 2;
		struct sim *sim = line(HELLO_NODE, true);
		uint32_t labels[2];
		size_t gaps;

		sim->routers[victim].settings.restart.restart_ms = 10 * MINUTES;
		for (struct sim_link *link = sim->links; link; link = link->next)
			link->bfd = true;
		start(sim);
		labels[0] = sim_lsp(sim, 1, "t")->in_label;
		labels[1] = sim_lsp(sim, 2, "t")->in_label;
		sim_watch_tunnel(sim, 0, "t", &gaps);
		sim_kill(sim, victim);
		if (round % 2)
			sim_forget_records(&sim->routers[victim]);
		sim_run(sim, 5 * MINUTES);
		sim_start(sim, victim);
		sim_run(sim, 50 * SECONDS);
		cr_assert_eq(gaps, 0, "round %zu", round);
		sim->watch = NULL;
		sim_run(sim, 10 * MINUTES);
		assert_path(sim, 0, "t", "0 1 2 3");
		cr_assert_eq(sim_status(sim, 3)->lsp_count, 1);
		cr_assert_eq(sim_lsp(sim, 3, "t")->lsp_id, 1, "round %zu", round);
		cr_assert(sim_lsp(sim, 1, "t")->in_label == labels[0] &&
			  sim_lsp(sim, 2, "t")->in_label == labels[1]);
		sim_finish(sim);
	}
}

Test(hello, a_helper_sends_recovery_labels_and_withholds_its_resv_until_the_path_comes)
{
	struct sim *sim = line(HELLO_LINK, true);
	struct rsvp_message hello;

	start(sim);
	hello = *sim_last(sim, 2, 1, RSVP_HELLO);
	sim_kill(sim, 2);
	sim_forget_messages(sim);
	hello.hello = (struct rsvp_hello){ false, 77, 0 };
	hello.restart.recovery_ms = MINUTES;
	hello.capability = RSVP_CAPABILITY_WANTS_RECOVERY_PATH;
	sim_inject(sim, 2, 1, &hello);
	hello.source = sim_port(sim, 2, 3)->address;
	hello.destination = sim_port(sim, 3, 2)->address;
	sim_inject(sim, 2, 3, &hello);
	sim_run(sim, 5 * SECONDS);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_PATH)->recovery_label, 102000);
	cr_assert_eq(sim_last(sim, 3, 2, RSVP_RECOVERY_PATH)->recovery_label, LABEL_IMPLICIT_NULL);
	cr_assert_str_eq(
		peer_route_text(sim, sim_last(sim, 3, 2, RSVP_RECOVERY_PATH)->explicit_route),
		"10.0.2.2");
	cr_assert_eq(sim_count(sim, 3, 2, RSVP_RESV), 0);
	sim_finish(sim);
}

Test(hello, a_neighbour_that_comes_back_with_no_forwarding_has_its_lsps_signalled_anew)
{
	struct sim *sim = line(HELLO_LINK, true);

	start(sim);
	sim_kill(sim, 2);
	sim_host_clear(&sim->routers[2]);
	sim_start(sim, 2);
	sim_run(sim, 5 * SECONDS);
	cr_assert_eq(neighbor(sim, 1, 2)->restart_count, 1);
	cr_assert(sim_trace(sim, 0, "t").delivered);
	sim_finish(sim);
}

Test(hello, two_that_wait_for_each_other_meet_again_as_soon_as_the_link_is_back)
{
	struct sim *sim = line(HELLO_LINK, true);

	start(sim);
	sim_set_silent(sim_port(sim, 2, 3)->link, true);
	sim_run(sim, 2 * DEAD_MS);
	cr_assert_eq(neighbor(sim, 2, 3)->hello_state, HELLO_WAITING);
	cr_assert_eq(neighbor(sim, 3, 2)->hello_state, HELLO_WAITING);
	cr_assert_eq(sim_last(sim, 2, 3, RSVP_HELLO)->hello.destination_instance, 0);
	sim_set_silent(sim_port(sim, 2, 3)->link, false);
	sim_run(sim, 6100);
	cr_assert_eq(neighbor(sim, 2, 3)->hello_state, HELLO_UP);
	cr_assert_eq(neighbor(sim, 3, 2)->hello_state, HELLO_UP);
	sim_run(sim, 5 * MINUTES);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->active->lsp_id, 1);
	sim_finish(sim);
}

Test(hello, turning_them_off_during_a_wait_starts_the_refreshes_again)
{
	struct sim *sim = line(HELLO_LINK, true);
	size_t gaps;

	start(sim);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_port(sim, 2, 3)->intent.hellos = HELLO_OFF;
	sim_apply(sim, 2);
	sim_run(sim, MINUTES);
	cr_assert_eq(neighbor(sim, 3, 2)->hello_state, HELLO_WAITING);
	sim_port(sim, 3, 2)->intent.hellos = HELLO_OFF;
	sim_apply(sim, 3);
	sim_run(sim, 10 * MINUTES);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(hello, a_zero_instance_or_an_ack_of_the_wrong_one_means_loss_at_once)
{
	for (int round = 0; round < 2; round++) {
		struct sim *sim = line(HELLO_LINK, false);
		struct rsvp_message hello;

		start(sim);
		hello = *sim_last(sim, 2, 1, RSVP_HELLO);
		hello.hello.is_ack = round;
		if (round)
			hello.hello.destination_instance++;
		else
			hello.hello.source_instance = 0;
		sim_inject(sim, 2, 1, &hello);
		cr_assert_eq(neighbor(sim, 1, 2)->hello_state, HELLO_LOST);
		sim_run(sim, 2 * MINUTES);
		assert_path(sim, 0, "t", "0 1 2 3");
		sim_finish(sim);
	}
}

Test(hello, an_lsp_on_a_bypass_to_a_restarting_neighbour_is_kept_for_the_restart_time)
{
	struct sim *sim = line(HELLO_NODE, true);
	size_t gaps;

	sim_protect(sim->routers[0].tunnels, false);
	sim->routers[2].settings.restart.restart_ms = 10 * MINUTES;
	start(sim);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_kill(sim, 2);
	sim_run(sim, 5 * MINUTES);
	cr_assert_eq(gaps, 0);
	sim_start(sim, 2);
	sim_run(sim, 10 * MINUTES);
	assert_path(sim, 0, "t", "0 1 2 3");
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(hello, an_lsp_that_went_around_a_restarting_neighbour_gives_it_its_label_back)
{
	struct sim *sim = line(HELLO_LINK, true);
	uint32_t label;

	sim_protect(sim->routers[0].tunnels, false);
	start(sim);
	label = sim_lsp(sim, 2, "t")->in_label;
	sim_kill(sim, 0);
	sim_kill(sim, 2);
	sim_forget_records(&sim->routers[2]);
	sim_run(sim, 2 * DEAD_MS);
	cr_assert(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.value == RSVP_NOTIFY_LOCALLY_REPAIRED);
	sim_start(sim, 2);
	sim_run(sim, 30 * SECONDS);
	cr_assert_eq(sim_lsp(sim, 2, "t")->in_label, label);
	sim_free(sim);
}

Test(hello, a_neighbour_that_dies_again_as_it_recovers_is_gone_around_for_good)
{
	struct sim *sim = sim_from("0-1 1-2 2-3 1-4:20 4-3:20", 1);
	struct rsvp_message hello;

	sim_protect(sim_add_tunnel(sim, 0, 3, "t", 100 * MBPS), true);
	sim_set_hellos(sim, HELLO_LINK);
	sim_port(sim, 1, 0)->intent.hellos = HELLO_OFF;
	sim_port(sim, 0, 1)->intent.refresh_interval_ms = 60 * MINUTES;
	start(sim);
	hello = *sim_last(sim, 2, 1, RSVP_HELLO);
	sim_kill(sim, 0);
	sim_kill(sim, 2);
	hello.hello.source_instance++;
	hello.restart = (struct rsvp_restart){ 10 * MINUTES, MINUTES };
	sim_inject(sim, 2, 1, &hello);
	sim_run(sim, 5 * MINUTES);
	cr_assert(sim_lsp(sim, 1, "t") && sim_lsp(sim, 1, "t")->up);
	sim_free(sim);
}

/* As when the neighbour runs Hellos both on the link and between router IDs. */
Test(hello, a_restart_that_is_heard_of_after_the_path_has_come_does_not_hold_back_the_resv)
{
	struct sim *sim = line(HELLO_LINK, true);
	struct rsvp_message hello;
	size_t gaps;

	start(sim);
	sim_run(sim, MINUTES);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	hello = *sim_last(sim, 2, 3, RSVP_HELLO);
	hello.source = sim_id(2);
	hello.destination = sim_id(3);
	hello.restart.recovery_ms = 10 * MINUTES;
	hello.capability = 0;
	for (uint32_t instance = 77; instance <= 78; instance++) {
		hello.hello = (struct rsvp_hello){ false, instance, 0 };
		sim_inject(sim, 2, 3, &hello);
	}
	cr_assert_eq(neighbor(sim, 3, 2)->restart_count, 1);
	sim_run(sim, 10 * MINUTES);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

/* RFC 3473 section 9.5.3: a helper waits for a Path from the time that it knows of the restart. */
Test(hello, paths_that_went_before_the_helper_knew_of_our_restart_are_sent_again)
{
	struct sim *sim = line(HELLO_LINK, true);
	struct rsvp_message hello;
	size_t before;

	start(sim);
	hello = *sim_last(sim, 2, 1, RSVP_HELLO);
	sim_kill(sim, 1);
	sim_kill(sim, 2);
	sim_start(sim, 1);
	sim_run(sim, SECONDS);
	hello.hello.destination_instance = sim_last(sim, 1, 2, RSVP_HELLO)->hello.source_instance;
	before = sim_count(sim, 1, 2, RSVP_PATH);
	sim_inject(sim, 2, 1, &hello);
	sim_inject(sim, 2, 1, &hello);
	cr_assert_eq(sim_count(sim, 1, 2, RSVP_PATH), before + 1);
	sim_free(sim);
}
