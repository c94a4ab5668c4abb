// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What other makers' head ends and tails ask of router 1: loose hops, confirmations, removal. */
#include "peer.h"

/* Router 0's Path for a tunnel to 3, which names router 1 and then 3 as a loose hop. */
static struct rsvp_message loose_path(struct sim *sim)
{
	static const uint8_t route[] = { 0x01, 8, 10, 255, 0, 1, 32, 0,
					 0x81, 8, 10, 255, 0, 3, 32, 0 };
	struct rsvp_message path = peer_path(sim, 0, 1, 3);

	path.present |= RSVP_HAS_EXPLICIT_ROUTE;
	path.explicit_route = (struct rsvp_bytes){ route, sizeof(route) };
	return path;
}

static void start_all_but_the_head(struct sim *sim)
{
	for (size_t i = 1; i < sim->router_count; i++)
		sim_start(sim, i);
}

static void fill(struct sim *sim, size_t from, size_t to)
{
	sim_port(sim, from, to)->intent.has_reservable = true;
	sim_port(sim, from, to)->intent.reservable_kbps = MBPS;
}

static void offer(struct sim *sim, const struct rsvp_message *path)
{
	sim_inject(sim, 0, 1, path);
	sim_run(sim, SECONDS);
}

static void assert_goes(struct sim *sim, const char *expected)
{
	const struct fwd_key key = { FWD_KEY_LABEL,
				     sim_last(sim, 1, 0, RSVP_RESV)->flows[0].label };
	const struct sim_walk walk = sim_walk(&sim->routers[1], key);

	cr_assert_str_eq(walk.text, expected);
}

Test(transit, a_loose_hop_that_is_a_neighbour_is_reached_around_a_full_link)
{
	struct sim *sim = sim_from("0-1 1-3 1-2 2-3", 1);
	const struct rsvp_message path = loose_path(sim);

	fill(sim, 1, 3);
	start_all_but_the_head(sim);
	offer(sim, &path);
	assert_goes(sim, "1 2 3");
	sim_finish(sim);
}

Test(transit, a_loose_segment_does_not_return_to_a_router_that_the_path_has_recorded)
{
	static const uint8_t through_2[] = { 0x01, 8, 10, 255, 0, 2, 32, 0 };
	struct sim *sim = sim_from("0-1 1-2 2-3 1-4:30 4-3:30", 1);
	struct rsvp_message path = loose_path(sim);

	path.present |= RSVP_HAS_RECORD_ROUTE;
	path.record_route = (struct rsvp_bytes){ through_2, sizeof(through_2) };
	start_all_but_the_head(sim);
	offer(sim, &path);
	assert_goes(sim, "1 4 3");
	sim_finish(sim);
}

Test(transit, unnumbered_and_autonomous_system_hops_are_reported)
{
	static const uint8_t route[] = { 0x01, 8,   10, 255, 0,	 1, 32,	  0, 0x01, 8,
					 10,   255, 0,	3,   32, 0, 0xa0, 4, 0xfb, 0xf4 };
	/* RFC 3477 section 5: interface 7 of router 0, protected; then its label. */
	static const uint8_t recorded[] = { 4, 12, 1, 0, 10, 255, 0, 0, 0, 0,
					    0, 7,  3, 8, 1,  1,	  0, 0, 0, 17 };
	struct sim *sim = sim_from("0-1 1-2 1-3", 1);
	struct rsvp_message path = loose_path(sim);
	const struct status_lsp *lsp;
	const struct status_hop *hop;

	path.present |= RSVP_HAS_RECORD_ROUTE;
	path.explicit_route = (struct rsvp_bytes){ route, sizeof(route) };
	path.record_route = (struct rsvp_bytes){ recorded, sizeof(recorded) };
	sim_start(sim, 1);
	offer(sim, &path);
	lsp = sim_lsp(sim, 1, "peer");
	cr_assert(lsp->explicit_in.count == 3 && lsp->recorded_upstream.count == 1);
	hop = &lsp->explicit_in.hops[2];
	cr_assert(hop->kind == STATUS_HOP_AS && hop->number == 64500 && hop->loose);
	hop = lsp->recorded_upstream.hops;
	cr_assert(hop->kind == STATUS_HOP_UNNUMBERED && hop->address == sim_id(0));
	cr_assert(hop->number == 7 && hop->flags == 1 && hop->label == 17);
	sim_finish(sim);
}

Test(transit, loose_segments_state_removal_and_confirmations_work_under_loss)
{
	for (uint64_t seed = 1; seed <= 10; seed++) {
		struct sim *sim = sim_from("0-1 1-2 2-3 1-4:30 4-3:30", seed);
		struct rsvp_message path = loose_path(sim), resv;

		fill(sim, 2, 3);
		sim_port(sim, 2, 1)->intent.patherr_state_removal = true;
		sim->loss_percent = sim->duplicate_percent = 20;
		sim->jitter_ms = 50;
		start_all_but_the_head(sim);
		for (int i = 0; i < 20; i++)
			offer(sim, &path);
		assert_goes(sim, "1 4 3");
		cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 0);

		resv = *sim_last(sim, 4, 1, RSVP_RESV);
		resv.present = (resv.present & ~RSVP_HAS_MESSAGE_ID) | RSVP_HAS_CONFIRM;
		resv.confirm = sim_id(4);
		sim_inject(sim, 4, 1, &resv);
		sim_run(sim, 30 * SECONDS);
		cr_assert_gt(sim_count(sim, 1, 4, RSVP_RESV_CONF), 0);
		sim_finish(sim);
	}
}

Test(transit, an_error_is_passed_on_with_all_that_it_says_of_the_interface)
{
	/* RFC 3471 section 9.1.1: an unnumbered interface. */
	static const uint8_t if_index[] = { 0, 3, 0, 12, 10, 255, 0, 3, 0, 0, 0, 7 };
	struct sim *sim = sim_from("0-1 1-3 1-2", 1);
	struct rsvp_message message = loose_path(sim);

	sim_start(sim, 1);
	offer(sim, &message);
	message.type = RSVP_PATH_ERR;
	message.source = sim_port(sim, 3, 1)->address;
	message.destination = sim_port(sim, 1, 3)->address;
	message.present = RSVP_HAS_SESSION | RSVP_HAS_ERROR | RSVP_HAS_SENDER;
	message.error = (struct rsvp_error){ .node = sim_id(3), .code = 24, .value = 5 };
	message.error_tlvs = (struct rsvp_bytes){ if_index, sizeof(if_index) };
	sim_inject(sim, 3, 1, &message);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error_tlvs.length, sizeof(if_index));
	cr_assert_arr_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error_tlvs.data, if_index,
			 sizeof(if_index));
	sim_finish(sim);
}

Test(transit, a_link_that_refuses_within_a_loose_segment_is_left_out_next_time)
{
	struct sim *sim = sim_from("0-1 1-2 2-3 1-4:30 4-3:30", 1);
	struct rsvp_message path = loose_path(sim);

	fill(sim, 2, 3);
	start_all_but_the_head(sim);
	offer(sim, &path);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.code, 1);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.flags, 0);
	path.sender.lsp_id++;
	offer(sim, &path);
	assert_goes(sim, "1 4 3");
	sim_finish(sim);
}

Test(transit, a_better_segment_is_reported_only_when_there_is_one_and_it_is_asked_for)
{
	struct sim *sim = sim_from("0-1 1-2 2-3 1-4:30 4-3:30", 1);
	struct rsvp_message plain = loose_path(sim), asking = plain;

	asking.attribute.flags |= 0x20;
	start_all_but_the_head(sim);
	offer(sim, &plain);
	offer(sim, &asking);
	offer(sim, &plain);
	sim_port(sim, 2, 3)->link->metric = 100;
	sim_apply(sim, 1);
	offer(sim, &plain);
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 0);
	offer(sim, &asking);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.code, 25);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.value, 6);
	sim_apply(sim, 1);
	sim_run(sim, 100);
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), 2);
	assert_goes(sim, "1 2 3");
	sim_finish(sim);
}

Test(transit, a_refusal_with_state_removal_clears_the_routers_upstream_without_a_tear)
{
	struct sim *sim = sim_from("0-1 1-2 2-3", 1);
	const struct rsvp_message path = loose_path(sim);

	fill(sim, 2, 3);
	sim_port(sim, 2, 1)->intent.patherr_state_removal = true;
	start_all_but_the_head(sim);
	offer(sim, &path);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.flags, 0x04);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 0);
	sim_finish(sim);
}

Test(transit, the_head_end_confirms_a_new_reservation_and_a_transit_an_old_one_or_a_tear)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	struct rsvp_message resv;

	sim_add_tunnel(sim, 0, 2, "t", MBPS);
	sim_start(sim, 0);
	sim_start(sim, 1);
	sim_run(sim, 100);
	resv = peer_resv(sim, 2, 1, LABEL_IMPLICIT_NULL);
	resv.present |= RSVP_HAS_CONFIRM;
	resv.confirm = sim_id(2);
	sim_inject(sim, 2, 1, &resv);
	sim_run(sim, 100);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_RESV_CONF)->error.node, sim_port(sim, 0, 1)->address);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_RESV_CONF)->destination, sim_id(2));

	sim_inject(sim, 2, 1, &resv);
	sim_run(sim, MINUTES);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_RESV_CONF)->error.node, sim_port(sim, 1, 2)->address);
	cr_assert_eq(sim_count(sim, 0, 1, RSVP_RESV_CONF), 1);

	resv.type = RSVP_RESV_TEAR;
	sim_inject(sim, 2, 1, &resv);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_RESV_TEAR_CONF)->confirm, sim_id(2));
	sim_finish(sim);
}

Test(transit, the_checksum_is_zero_only_where_it_is_turned_off)
{
	struct sim *sim = sim_from("0-1 1-2 2-3", 1);
	const struct rsvp_message path = loose_path(sim);

	sim_port(sim, 1, 2)->intent.omit_checksum = true;
	start_all_but_the_head(sim);
	offer(sim, &path);
	cr_assert_arr_eq(sim_last(sim, 1, 2, RSVP_PATH)->whole.data + 2, "\0", 2);
	cr_assert_arr_neq(sim_last(sim, 1, 0, RSVP_RESV)->whole.data + 2, "\0", 2);
	sim_finish(sim);
}

Test(transit, a_link_that_routing_chooses_for_a_loose_hop_must_pass_the_affinities)
{
	for (uint32_t excluded = 1; excluded <= 2; excluded++) {
		struct sim *sim = sim_from("0-1 1-2", 1);
		struct rsvp_message path = peer_path(sim, 0, 1, 2);

		/* With no word from its IGP, the tail is beyond router 1's topology. */
		sim->igp = sim->ip_routing = sim->routers[1].deaf = true;
		sim_port(sim, 1, 2)->intent.groups.words[0] = 1;
		sim_port(sim, 1, 2)->intent.has_groups = true;
		sim_start(sim, 1);
		path.present &= ~RSVP_HAS_EXPLICIT_ROUTE;
		path.attribute.has_affinities = true;
		path.attribute.affinities.exclude_any = excluded;
		sim_inject(sim, 0, 1, &path);
		cr_assert_eq(sim_count(sim, 1, 2, RSVP_PATH), excluded == 2);
		cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), excluded == 1);
		sim_finish(sim);
	}
}

Test(transit, a_route_is_no_longer_recorded_once_the_path_has_withdrawn_its_own)
{
	struct sim *sim = sim_from("0-1", 1);
	struct rsvp_message path = peer_path(sim, 0, 1, 1);

	sim_start(sim, 1);
	path.attribute.flags |= RSVP_SESSION_LABEL_RECORDING;
	path.present |= RSVP_HAS_RECORD_ROUTE;
	path.record_route = (struct rsvp_bytes){ (const uint8_t *)"\1\10\12\0\0\1\40", 8 };
	sim_inject(sim, 0, 1, &path);
	cr_assert(sim_last(sim, 1, 0, RSVP_RESV)->flows->present & RSVP_HAS_RECORD_ROUTE);
	path.present &= ~RSVP_HAS_RECORD_ROUTE;
	sim_inject(sim, 0, 1, &path);
	cr_assert_not(sim_last(sim, 1, 0, RSVP_RESV)->flows->present & RSVP_HAS_RECORD_ROUTE);
	sim_finish(sim);
}
