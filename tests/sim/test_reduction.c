// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Refresh reduction, pacing and limits, on 0 - 1 - 2. */
#include <stdio.h>

#include "peer.h"

static struct sim *line(size_t tunnel_count)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	char name[24];

	for (size_t i = 0; i < tunnel_count; i++) {
		snprintf(name, sizeof(name), "t%zu", i);
		sim_add_tunnel(sim, 0, 2, name, 0);
	}
	return sim;
}

/* Until the LSPs are up, and the first refresh has given each message an ID. */
static void settle(struct sim *sim)
{
	sim_start_all(sim);
	sim_run(sim, MINUTES);
	sim_forget_messages(sim);
}

static size_t count_up(struct sim *sim)
{
	const struct status *status = sim_status(sim, 0);
	size_t count = 0;

	for (size_t i = 0; i < status->tunnel_count; i++)
		count += sim_walk(&sim->routers[0],
				  (struct fwd_key){ FWD_KEY_TUNNEL, status->tunnels[i].index })
				 .delivered;
	return count;
}

static size_t count_whole(const struct sim *sim, size_t up, size_t down)
{
	return sim_count(sim, up, down, RSVP_PATH) + sim_count(sim, down, up, RSVP_RESV);
}

static struct rsvp_message with_id(struct rsvp_message message, uint32_t epoch, uint32_t id)
{
	message.flags = RSVP_FLAG_REFRESH_REDUCTION;
	message.present |= RSVP_HAS_MESSAGE_ID;
	message.message_id = (struct rsvp_message_id){ RSVP_MESSAGE_ID_ACK_DESIRED, epoch, id };
	return message;
}

static struct rsvp_message summary_of(struct sim *sim, uint32_t epoch, uint32_t id)
{
	return (struct rsvp_message){
		.source = sim_port(sim, 0, 1)->address,
		.destination = sim_port(sim, 1, 0)->address,
		.type = RSVP_SREFRESH,
		.flags = RSVP_FLAG_REFRESH_REDUCTION,
		.send_ttl = 255,
		.present = RSVP_HAS_ID_LIST,
		.first_listed = { 0, epoch, id },
	};
}

/* The C-Type of an Ack's first object: 1 for an ACK, 2 for a NACK. */
static uint8_t last_answer(struct sim *sim)
{
	return rsvp_objects_of(sim_last(sim, 1, 0, RSVP_ACK)).data[3];
}

Test(reduction, summaries_alone_hold_the_state_and_each_fits_the_link)
{
	struct sim *sim = line(1000);

	settle(sim);
	sim_run(sim, 30 * MINUTES);
	cr_assert_eq(count_whole(sim, 0, 1) + count_whole(sim, 1, 2), 0);
	/* 1,000 IDs of 4 bytes take three packets, every 15 to 45 s. */
	cr_assert(sim_count(sim, 0, 1, RSVP_SREFRESH) >= 3 * 40 &&
		  sim_count(sim, 0, 1, RSVP_SREFRESH) <= 3 * 120);
	for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next)
		cr_assert_leq(sent->message.whole.length, 1500 - 20);
	cr_assert_eq(count_up(sim), 1000);
	sim_finish(sim);
}

Test(reduction, a_neighbour_without_it_gets_whole_messages_with_no_ids)
{
	struct sim *sim = line(20);

	settle(sim);
	sim_port(sim, 2, 1)->intent.reduction.enabled = false;
	sim_apply(sim, 2);
	sim_run(sim, SECONDS);
	sim_forget_messages(sim);
	sim_run(sim, 30 * MINUTES);
	for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next)
		if (sent->to == 2)
			cr_assert(sent->message.type == RSVP_PATH &&
				  !(sent->message.present & RSVP_HAS_MESSAGE_ID));
	cr_assert_eq(count_whole(sim, 0, 1), 0);
	cr_assert_eq(count_up(sim), 20);
	sim_finish(sim);
}

Test(reduction, an_unacknowledged_tear_is_sent_seven_times_with_doubling_waits)
{
	struct sim *sim = line(1);
	uint64_t due_ms, wait_ms = 500;

	settle(sim);
	sim_kill(sim, 1);
	sim->routers[0].tunnel_count = 0;
	sim_apply(sim, 0);
	due_ms = sim->clock.now_ms;
	sim_run(sim, 5 * MINUTES);
	cr_assert_eq(sim_count(sim, 0, 1, RSVP_PATH_TEAR), 7);
	for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next) {
		if (sent->message.type != RSVP_PATH_TEAR || sent->from != 0)
			continue;
		cr_assert_eq(sent->time_ms, due_ms);
		due_ms += wait_ms;
		wait_ms *= 2;
	}
	sim_finish(sim);
}

Test(reduction, a_refusal_of_a_change_is_repeated_only_while_its_lsp_lasts)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	struct rsvp_message path = peer_path(sim, 0, 1, 2);

	sim_start(sim, 1);
	sim_start(sim, 2);
	path.flags |= RSVP_FLAG_REFRESH_REDUCTION;
	sim_inject(sim, 0, 1, &path);
	path.tspec.rate *= 1000;
	sim_inject(sim, 0, 1, &path);
	path.type = RSVP_PATH_TEAR;
	sim_inject(sim, 0, 1, &path);
	sim_run(sim, 2 * MINUTES);
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 1);
	sim_free(sim);
}

/* The next LSP may have the same identity, and would be blamed for it. */
Test(reduction, an_error_is_repeated_only_while_its_lsp_lasts)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	struct rsvp_message path = peer_path(sim, 0, 1, 2);
	struct rsvp_message error, tear;

	sim_start(sim, 1);
	sim_start(sim, 2);
	path.flags |= RSVP_FLAG_REFRESH_REDUCTION;
	sim_inject(sim, 0, 1, &path);
	sim_kill(sim, 2);
	error = *sim_last(sim, 1, 2, RSVP_PATH);
	error.type = RSVP_PATH_ERR;
	error.present = RSVP_HAS_SESSION | RSVP_HAS_ERROR | RSVP_HAS_SENDER;
	error.source = sim_port(sim, 2, 1)->address;
	error.destination = sim_port(sim, 1, 2)->address;
	error.error = (struct rsvp_error){ .node = sim_id(2),
					   .code = RSVP_ERROR_NOTIFY,
					   .value = RSVP_NOTIFY_LOCALLY_REPAIRED };
	sim_inject(sim, 2, 1, &error);
	sim_run(sim, SECONDS);
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 2);
	tear = path;
	tear.type = RSVP_PATH_TEAR;
	sim_inject(sim, 0, 1, &tear);
	sim_run(sim, 2 * MINUTES);
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 2);
	sim_free(sim);
}

Test(reduction, a_known_id_refreshes_and_an_unknown_id_or_epoch_gets_a_nack)
{
	struct sim *sim = sim_from("0-1", 1);
	const struct rsvp_message path = with_id(peer_path(sim, 0, 1, 1), 5, 100);
	struct rsvp_message summary = summary_of(sim, 5, 100);

	sim_start(sim, 1);
	sim_inject(sim, 0, 1, &path);
	cr_assert(last_answer(sim) == 1 && sim_last(sim, 1, 0, RSVP_ACK)->first_ack.id == 100);
	for (int i = 0; i < 5; i++) {
		sim_run(sim, 150 * SECONDS);
		sim_inject(sim, 0, 1, &summary);
	}
	cr_assert(sim_lsp(sim, 1, "peer") && sim_count(sim, 1, 0, RSVP_ACK) == 1);
	summary = summary_of(sim, 5, 101);
	sim_inject(sim, 0, 1, &summary);
	cr_assert(last_answer(sim) == 2 && sim_last(sim, 1, 0, RSVP_ACK)->first_ack.id == 101);
	summary = summary_of(sim, 6, 100);
	sim_inject(sim, 0, 1, &summary);
	cr_assert(last_answer(sim) == 2 && sim_last(sim, 1, 0, RSVP_ACK)->first_ack.epoch == 6);
	sim_finish(sim);
}

Test(reduction, a_summary_may_be_addressed_to_the_far_end_with_router_alert)
{
	struct sim *sim = line(0);
	struct rsvp_message summary = summary_of(sim, 5, 100);

	sim_start(sim, 1);
	summary.destination = sim_port(sim, 2, 1)->address;
	summary.router_alert = true;
	sim_inject(sim, 0, 1, &summary);
	cr_assert_eq(last_answer(sim), 2);
	sim_finish(sim);
}

Test(reduction, a_refused_change_is_asked_for_again)
{
	static const uint8_t unknown_attribute[] = { 0x7f, 0, 0, 4 };
	struct sim *sim = sim_from("0-1", 1);
	struct rsvp_message path = with_id(peer_path(sim, 0, 1, 1), 5, 100);
	const struct rsvp_message summary = summary_of(sim, 5, 101);

	sim_start(sim, 1);
	sim_inject(sim, 0, 1, &path);
	path = with_id(path, 5, 101);
	path.present |= RSVP_HAS_REQUIRED_ATTRIBUTES;
	path.required_attributes = (struct rsvp_bytes){ unknown_attribute, 4 };
	sim_inject(sim, 0, 1, &path);
	cr_assert(sim_count(sim, 1, 0, RSVP_PATH_ERR) && sim_lsp(sim, 1, "peer"));
	sim_inject(sim, 0, 1, &summary);
	cr_assert_eq(last_answer(sim), 2);
	sim_finish(sim);
}

Test(reduction, an_overtaken_message_changes_nothing_even_where_ids_wrap_unless_the_epoch_is_new)
{
	struct sim *sim = sim_from("0-1", 1);
	struct rsvp_message path = with_id(peer_path(sim, 0, 1, 1), 5, 2);

	sim_start(sim, 1);
	sim_inject(sim, 0, 1, &path);
	path = with_id(path, 5, UINT32_MAX);
	path.attribute.hold_priority = 3;
	sim_inject(sim, 0, 1, &path);
	path.type = RSVP_PATH_TEAR;
	sim_inject(sim, 0, 1, &path);
	cr_assert_eq(sim_lsp(sim, 1, "peer")->hold_priority, 7);
	path = with_id(path, 6, 1);
	sim_inject(sim, 0, 1, &path);
	cr_assert_null(sim_lsp(sim, 1, "peer"));
	sim_finish(sim);
}

Test(reduction, a_router_that_has_lost_its_state_gets_it_back_by_nacks)
{
	struct sim *sim = line(50);

	settle(sim);
	sim_kill(sim, 1);
	sim_host_clear(&sim->routers[1]);
	sim_start(sim, 1);
	sim_run(sim, 46 * SECONDS);
	cr_assert_eq(count_up(sim), 50);
	sim_finish(sim);
}

Test(reduction, a_changed_refresh_interval_is_told_at_once)
{
	struct sim *sim = line(1);

	settle(sim);
	sim_port(sim, 0, 1)->intent.refresh_interval_ms = 10 * MINUTES;
	sim_apply(sim, 0);
	sim_run(sim, 120 * MINUTES);
	cr_assert_eq(sim_last(sim, 0, 1, RSVP_PATH)->refresh_ms, 10 * MINUTES);
	cr_assert_eq(sim_tunnel(sim, 0, "t0")->active->lsp_id, 1);
	sim_finish(sim);
}

/* RFC 2205 section 3.7: the neighbour's time-out is the old one until it has heard of the new. */
Test(reduction, a_longer_refresh_interval_survives_the_loss_of_the_messages_that_first_tell_of_it)
{
	struct sim *sim = line(1);
	struct sim_port *port = sim_port(sim, 0, 1);
	size_t gaps;

	port->intent.reduction.enabled = false;
	settle(sim);
	port->intent.refresh_interval_ms = 60 * MINUTES;
	sim_set_silent(port->link, true);
	sim_apply(sim, 0);
	sim_run(sim, 45 * SECONDS);
	sim_set_silent(port->link, false);
	sim_watch_tunnel(sim, 0, "t0", &gaps);
	sim_run(sim, 5 * MINUTES);
	sim_forget_messages(sim);
	sim_run(sim, 20 * MINUTES);
	cr_assert_eq(gaps, 0);
	cr_assert_eq(sim_count(sim, 0, 1, RSVP_PATH), 0);
	sim_finish(sim);
}

Test(reduction, a_changed_refresh_interval_reaches_messages_that_are_on_their_way)
{
	struct sim *sim = line(1);

	settle(sim);
	sim->loss_percent = 100;
	sim_port(sim, 0, 1)->intent.refresh_interval_ms = 20 * SECONDS;
	sim_apply(sim, 0);
	sim_run(sim, 100);
	sim->loss_percent = 0;
	sim_port(sim, 0, 1)->intent.refresh_interval_ms = 20 * MINUTES;
	sim_apply(sim, 0);
	sim_run(sim, 120 * MINUTES);
	cr_assert_eq(sim_tunnel(sim, 0, "t0")->active->lsp_id, 1);
	sim_finish(sim);
}

Test(reduction, set_up_and_tear_down_are_prompt_under_loss_duplication_and_reordering)
{
	struct sim *sim = line(500);

	sim->loss_percent = sim->duplicate_percent = 20;
	sim->jitter_ms = 20;
	sim_start_all(sim);
	sim_run(sim, 2 * MINUTES);
	cr_assert_eq(count_up(sim), 500);
	cr_assert_gt(sim_count(sim, 1, 2, RSVP_BUNDLE), 0);
	sim->routers[0].tunnel_count = 0;
	sim_apply(sim, 0);
	/* Less than half the lifetime of state, so only the tears can have done it. */
	sim_run(sim, 70 * SECONDS);
	cr_assert_eq(sim_status(sim, 1)->lsp_count + sim_status(sim, 2)->lsp_count, 0);
	sim_finish(sim);
}

Test(reduction, a_burst_keeps_to_the_rate_or_to_the_window)
{
	struct sim *sim = line(1000);

	sim_port(sim, 0, 1)->intent.reduction.enabled = false;
	sim_port(sim, 0, 1)->intent.send_rate = 200;
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	cr_assert(sim_count(sim, 0, 1, RSVP_PATH) >= 200 && sim_count(sim, 0, 1, RSVP_PATH) <= 202);
	sim_run(sim, MINUTES);
	cr_assert_eq(count_up(sim), 1000);

	sim_kill(sim, 2);
	sim_forget_messages(sim);
	sim_set_carrier(sim_port(sim, 0, 1)->link, false);
	sim_run(sim, 499);
	cr_assert_eq(sim_count(sim, 1, 2, RSVP_PATH_TEAR), 128);
	sim_finish(sim);
}

Test(limits, lsps_beyond_an_interfaces_limit_are_refused_and_the_rest_kept)
{
	struct sim *sim = line(10);

	sim_port(sim, 1, 0)->intent.lsps_max = 6;
	settle(sim);
	cr_assert_eq(count_up(sim), 6);
	assert_contains(sim_tunnel(sim, 0, "t9")->reason, "23/0");
	sim_finish(sim);
}

Test(limits, a_session_takes_no_more_senders_than_one_resv_can_list)
{
	struct sim *sim = sim_from("0-1", 1);
	struct rsvp_message path = peer_path(sim, 0, 1, 1);

	sim_start(sim, 1);
	path.attribute.flags |= RSVP_SESSION_SE_STYLE;
	for (path.sender.lsp_id = 1; path.sender.lsp_id <= 33; path.sender.lsp_id++)
		sim_inject(sim, 0, 1, &path);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_RESV)->flow_count, 32);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->sender.lsp_id, 33);
	sim_finish(sim);
}

Test(limits, messages_beyond_the_rate_are_dropped_and_sent_again_while_hellos_pass)
{
	struct sim *sim = line(600);

	sim_set_hellos(sim, HELLO_LINK);
	sim_port(sim, 1, 0)->intent.receive_rate = 50;
	sim_start_all(sim);
	sim_run(sim, 5 * SECONDS);
	cr_assert_leq(sim_status(sim, 1)->lsp_count, 50 + 5 * 50);
	cr_assert_gt(sim_status(sim, 1)->rsvp_counters.rate_limited, 0);
	sim_run(sim, 3 * MINUTES);
	cr_assert_eq(count_up(sim), 600);
	cr_assert_eq(sim_status(sim, 1)->neighbors[0].hello_state, HELLO_UP);
	sim_finish(sim);
}

Test(limits, a_flood_of_bad_paths_draws_only_so_many_errors_and_none_where_rsvp_is_off)
{
	struct sim *sim = sim_from("0-1", 1);
	const struct rsvp_message path = peer_path(sim, 0, 1, 99);
	struct sim_router *router = &sim->routers[1];
	uint8_t bytes[512];
	const size_t length = rsvp_encode(&path, bytes, sizeof(bytes));

	sim_start(sim, 1);
	for (int round = 0; round < 2; round++) {
		for (int i = 0; i < 3000; i++)
			router_receive(router->core, "eth0", bytes, length);
		sim_leave(router);
		sim_run(sim, 10 * SECONDS);
		cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 1000);
		sim_port(sim, 1, 0)->intent.rsvp = false;
		sim_apply(sim, 1);
	}
	sim_free(sim);
}
