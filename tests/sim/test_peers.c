// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Router 1, and sometimes 2, among routers of other makers that the test plays: 0 - 1 - 2 - 3. */
#include "peer.h"

#define ADDRESS(link, end) (0x0a000000 + ((link) << 8) + (end))

static struct sim *transit(struct rsvp_message *path)
{
	struct sim *sim = sim_from("0-1 1-2 2-3", 1);

	sim_start(sim, 1);
	*path = peer_path(sim, 0, 1, 3);
	/* Both ends of each link and then the router ID, as IOS lists them. */
	peer_route(sim, path,
		   (const ipv4_t[]){ ADDRESS(0, 2), ADDRESS(1, 1), ADDRESS(1, 2), ADDRESS(2, 1),
				     ADDRESS(2, 2), sim_id(3), 0 });
	return sim;
}

static struct rsvp_message establish(struct sim *sim, const struct rsvp_message *path,
				     uint32_t label)
{
	struct rsvp_message resv;

	sim_inject(sim, 0, 1, path);
	resv = peer_resv(sim, 2, 1, label);
	sim_inject(sim, 2, 1, &resv);
	return resv;
}

static void assert_error(const struct rsvp_message *message, uint8_t code, uint16_t value)
{
	cr_assert(message->error.code == code && message->error.value == value,
		  "got %u/%u, not %u/%u", message->error.code, message->error.value, code, value);
}

static void assert_refused(struct sim *sim, const struct rsvp_message *path, uint8_t code,
			   uint16_t value)
{
	sim_forget_messages(sim);
	sim_inject(sim, 0, 1, path);
	assert_error(sim_last(sim, 1, 0, RSVP_PATH_ERR), code, value);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);
}

Test(peers, a_transit_skips_its_own_addresses_echoes_the_handle_and_swaps_to_the_label_given)
{
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	const struct rsvp_message *resv;

	establish(sim, &path, LABEL_IPV4_EXPLICIT_NULL);
	cr_assert_str_eq(peer_route_text(sim, sim_last(sim, 1, 2, RSVP_PATH)->explicit_route),
			 "10.0.1.2 10.0.2.1 10.0.2.2 10.255.0.3");
	resv = sim_last(sim, 1, 0, RSVP_RESV);
	cr_assert_eq(resv->hop.handle, PEER_HANDLE);
	cr_assert_eq(resv->destination, ADDRESS(0, 1));
	cr_assert_not(resv->router_alert);
	cr_assert_eq(sim->routers[1].entries->entry.key.id, resv->flows[0].label);
	cr_assert_eq(sim->routers[1].entries->entry.paths[0].primary.label_count, 1);
	cr_assert_eq(sim->routers[1].entries->entry.paths[0].primary.labels[0], 0);
	sim_finish(sim);
}

Test(peers, a_new_label_from_downstream_changes_the_entry_and_not_our_label)
{
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	struct rsvp_message resv = establish(sim, &path, 17);

	resv.flows[0].label = 18;
	sim_inject(sim, 2, 1, &resv);
	cr_assert_eq(sim->routers[1].entries->entry.paths[0].primary.labels[0], 18);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_RESV)->flows[0].label, 101000);
	sim_finish(sim);
}

Test(peers, a_tail_records_labels_when_asked_even_though_the_path_has_no_record)
{
	struct sim *sim = sim_from("0-1", 1);
	struct rsvp_message path = peer_path(sim, 0, 1, 1);

	sim_start(sim, 1);
	sim_inject(sim, 0, 1, &path);
	cr_assert_not(sim_last(sim, 1, 0, RSVP_RESV)->flows[0].present & RSVP_HAS_RECORD_ROUTE);
	path.attribute.flags |= RSVP_SESSION_LOCAL_PROTECTION | RSVP_SESSION_LABEL_RECORDING;
	sim_inject(sim, 0, 1, &path);
	cr_assert_str_eq(
		peer_route_text(sim, sim_last(sim, 1, 0, RSVP_RESV)->flows[0].record_route),
		"10.255.0.1/20 L3 10.0.0.2 L3");
	sim_finish(sim);
}

Test(peers, each_fault_of_a_path_gets_the_error_of_rfc_3209)
{
	static const uint8_t autonomous_system[] = { 1, 8, 10, 0, 0, 2, 32, 0, 32, 4, 0xfd, 0xe8 };
	static const uint8_t loose_nowhere[] = { 1,    8, 10, 0, 0, 2, 32, 0,
						 0x81, 8, 10, 9, 9, 9, 32, 0 };
	static const uint8_t been_here[] = { 1, 8, 10, 0, 1, 1, 32, 0 };
	struct rsvp_message good, path;
	struct sim *sim = transit(&good);

	path = good;
	path.explicit_route = (struct rsvp_bytes){ autonomous_system, sizeof(autonomous_system) };
	assert_refused(sim, &path, 24, 1);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->explicit_route.data[0], 32);
	peer_route(sim, &path, (const ipv4_t[]){ ADDRESS(0, 2), ADDRESS(2, 2), 0 });
	assert_refused(sim, &path, 24, 2);
	path.explicit_route = (struct rsvp_bytes){ loose_nowhere, sizeof(loose_nowhere) };
	assert_refused(sim, &path, 24, 3);
	peer_route(sim, &path, (const ipv4_t[]){ ADDRESS(1, 2), 0 });
	assert_refused(sim, &path, 24, 4);
	path = peer_path(sim, 0, 1, 99);
	assert_refused(sim, &path, 24, 5);

	path = good;
	path.present |= RSVP_HAS_RECORD_ROUTE;
	path.record_route = (struct rsvp_bytes){ been_here, sizeof(been_here) };
	assert_refused(sim, &path, 24, 7);
	path = peer_path(sim, 0, 1, 1);
	path.l3pid = 0x0806;
	assert_refused(sim, &path, 24, 10);
	path = good;
	path.tspec.rate = 2e8F;
	assert_refused(sim, &path, 1, 2);
	path = good;
	path.session.ctype = RSVP_CTYPE_IPV4;
	assert_refused(sim, &path, 14, 0x0101);
	sim_finish(sim);
}

Test(peers, a_loose_hop_is_expanded_and_a_strict_router_id_is_followed)
{
	static const uint8_t loose_tail[] = { 1,    8, 10, 0,	0, 2, 32, 0,
					      0x81, 8, 10, 255, 0, 3, 32, 0 };
	struct rsvp_message path;
	struct sim *sim = transit(&path);

	path.explicit_route = (struct rsvp_bytes){ loose_tail, sizeof(loose_tail) };
	sim_inject(sim, 0, 1, &path);
	cr_assert_str_eq(peer_route_text(sim, sim_last(sim, 1, 2, RSVP_PATH)->explicit_route),
			 "10.0.1.2 10.0.2.2 ~10.255.0.3");
	peer_route(sim, &path, (const ipv4_t[]){ sim_id(1), sim_id(2), sim_id(3), 0 });
	sim_inject(sim, 0, 1, &path);
	cr_assert_str_eq(peer_route_text(sim, sim_last(sim, 1, 2, RSVP_PATH)->explicit_route),
			 "10.255.0.2 10.255.0.3");
	sim_finish(sim);
}

Test(peers, unknown_objects_are_refused_ignored_or_passed_on_by_their_class_number)
{
	uint8_t object[] = { 0, 8, 0x7b, 9, 1, 2, 3, 4 };
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	const struct rsvp_message *sent;

	path.opaque[path.opaque_count++] = (struct rsvp_bytes){ object, sizeof(object) };
	assert_refused(sim, &path, 13, 0x7b09);
	object[2] = 0xbb;
	sim_inject(sim, 0, 1, &path);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_PATH)->opaque_count, 0);
	object[2] = 0xfb;
	sim_inject(sim, 0, 1, &path);
	sim_forget_messages(sim);
	sim_run(sim, MINUTES);
	sent = sim_last(sim, 1, 2, RSVP_PATH);
	cr_assert_eq(sent->opaque_count, 1);
	cr_assert_arr_eq(sent->opaque[0].data, object, sizeof(object));
	sim_finish(sim);
}

Test(peers, each_fault_of_a_resv_gets_a_resv_err_and_installs_nothing)
{
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	struct rsvp_message resv = establish(sim, &path, LABEL_ROUTER_ALERT);

	assert_error(sim_last(sim, 1, 2, RSVP_RESV_ERR), 24, 6);
	resv.flows[0].label = 17;
	resv.flows[0].filter.lsp_id++;
	sim_inject(sim, 2, 1, &resv);
	assert_error(sim_last(sim, 1, 2, RSVP_RESV_ERR), 4, 0);
	resv.session.tunnel_id++;
	sim_inject(sim, 2, 1, &resv);
	assert_error(sim_last(sim, 1, 2, RSVP_RESV_ERR), 3, 0);
	resv = peer_resv(sim, 2, 1, 17);
	resv.style = RSVP_STYLE_WILDCARD;
	sim_inject(sim, 2, 1, &resv);
	assert_error(sim_last(sim, 1, 2, RSVP_RESV_ERR), 6, 0);
	cr_assert_null(sim->routers[1].entries);
	sim_finish(sim);
}

Test(peers, errors_pass_through_in_both_directions_and_change_no_state)
{
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	struct rsvp_message error = establish(sim, &path, 17);

	error.error = (struct rsvp_error){ .node = sim_id(3), .code = 24, .value = 5 };
	error.type = RSVP_PATH_ERR;
	error.present = RSVP_HAS_SESSION | RSVP_HAS_ERROR | RSVP_HAS_SENDER;
	error.sender = path.sender;
	error.flow_count = 0;
	sim_inject(sim, 2, 1, &error);
	assert_error(sim_last(sim, 1, 0, RSVP_PATH_ERR), 24, 5);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.node, sim_id(3));

	error.type = RSVP_RESV_ERR;
	error.present = RSVP_HAS_SESSION | RSVP_HAS_HOP | RSVP_HAS_ERROR | RSVP_HAS_STYLE;
	error.destination = ADDRESS(0, 2);
	error.hop = path.hop;
	error.flow_count = 1;
	sim_inject(sim, 0, 1, &error);
	assert_error(sim_last(sim, 1, 2, RSVP_RESV_ERR), 24, 5);
	cr_assert(sim_lsp(sim, 1, "peer")->up);
	sim_finish(sim);
}

Test(peers, bare_tears_are_obeyed_but_only_from_the_right_side)
{
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	struct rsvp_message resv = establish(sim, &path, 17);

	resv.type = RSVP_RESV_TEAR;
	resv.present &= ~RSVP_HAS_TIME_VALUES;
	resv.flows[0].present = 0;
	path.type = RSVP_PATH_TEAR;
	path.present = RSVP_HAS_SESSION | RSVP_HAS_HOP | RSVP_HAS_SENDER;
	sim_inject(sim, 0, 1, &resv);
	sim_inject(sim, 2, 1, &path);
	cr_assert(sim_lsp(sim, 1, "peer")->up);

	sim_inject(sim, 2, 1, &resv);
	cr_assert_not(sim_lsp(sim, 1, "peer")->up);
	cr_assert_null(sim->routers[1].entries);
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_RESV_TEAR), 1);
	sim_inject(sim, 0, 1, &path);
	cr_assert_null(sim_lsp(sim, 1, "peer"));
	cr_assert(sim_last(sim, 1, 2, RSVP_PATH_TEAR)->present & RSVP_HAS_ADSPEC);
	sim_finish(sim);
}

Test(peers, a_refused_increase_leaves_the_lsp_as_it_was_however_long_it_is_repeated)
{
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	const struct rsvp_message resv = establish(sim, &path, 17);

	path.tspec.rate = 2e8F;
	for (int i = 0; i < 10; i++) {
		sim_inject(sim, 0, 1, &path);
		sim_inject(sim, 2, 1, &resv);
		sim_run(sim, 30 * SECONDS);
	}
	assert_error(sim_last(sim, 1, 0, RSVP_PATH_ERR), 1, 2);
	cr_assert(sim_lsp(sim, 1, "peer")->up);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 10 * MBPS);
	sim_finish(sim);
}

Test(peers, a_refused_change_of_style_leaves_the_reservation_in_place)
{
	struct rsvp_message path, resv;
	struct sim *sim = transit(&path);

	path.refresh_ms = 60 * MINUTES;
	path.tspec.rate = 600e6F / 8;
	establish(sim, &path, 17);
	path.sender.lsp_id++;
	resv = establish(sim, &path, 18);
	resv.style = RSVP_STYLE_FIXED_FILTER;
	for (int refreshes = 0; refreshes < 10; refreshes++) {
		sim_inject(sim, 2, 1, &resv);
		sim_run(sim, 30 * SECONDS);
	}
	cr_assert(sim_last(sim, 1, 2, RSVP_RESV_ERR)->error.flags & RSVP_ERROR_FLAG_IN_PLACE);
	/* The other has not been refreshed. */
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_RESV_TEAR), 1);
	cr_assert_eq(sim->routers[1].entries->entry.paths[0].primary.labels[0], 18);
	resv.type = RSVP_RESV_TEAR;
	sim_inject(sim, 2, 1, &resv);
	cr_assert_null(sim->routers[1].entries);
	sim_free(sim);
}

Test(peers, a_resv_tear_of_another_style_removes_nothing)
{
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	struct rsvp_message tear = establish(sim, &path, 17);

	tear.type = RSVP_RESV_TEAR;
	tear.style = RSVP_STYLE_FIXED_FILTER;
	sim_inject(sim, 2, 1, &tear);
	cr_assert_eq(HASH_COUNT(sim->routers[1].entries), 1);
	sim_finish(sim);
}

/* RFC 2205 sections 3.1.5 and 3.1.6. */
Test(peers, a_tear_is_obeyed_whatever_its_traffic_objects_hold)
{
	static const uint8_t flowspec[] = { 0, 4, 9, 2 };
	static const uint8_t tspec_and_adspec[] = { 0, 4, 12, 2, 0, 4, 13, 99 };
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	struct rsvp_message resv = establish(sim, &path, 17);

	resv.type = RSVP_RESV_TEAR;
	resv.flows[0].present = 0;
	resv.opaque[resv.opaque_count++] = (struct rsvp_bytes){ flowspec, sizeof(flowspec) };
	sim_inject(sim, 2, 1, &resv);
	cr_assert_eq(HASH_COUNT(sim->routers[1].entries), 0);
	path.type = RSVP_PATH_TEAR;
	path.present = RSVP_HAS_SESSION | RSVP_HAS_HOP | RSVP_HAS_SENDER;
	path.opaque[path.opaque_count++] =
		(struct rsvp_bytes){ tspec_and_adspec, sizeof(tspec_and_adspec) };
	sim_inject(sim, 0, 1, &path);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);
	sim_finish(sim);
}

Test(peers, a_hop_with_an_interface_id_gets_an_error_and_not_silence)
{
	static const uint8_t hop[] = { 0, 24, 3, 3,  10, 0,   0, 1, 0, 0, 0, 0,
				       0, 3,  0, 12, 10, 255, 0, 0, 0, 0, 0, 5 };
	struct rsvp_message path;
	struct sim *sim = transit(&path);

	path.present &= ~RSVP_HAS_HOP;
	path.opaque[path.opaque_count++] = (struct rsvp_bytes){ hop, sizeof(hop) };
	assert_refused(sim, &path, 14, 0x0303);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->destination, ADDRESS(0, 1));
	sim_finish(sim);
}

Test(peers, each_fixed_filter_of_a_refused_resv_gets_an_error_of_its_own)
{
	static const uint8_t unknown[] = { 0, 4, 99, 1 };
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	struct rsvp_message resv = establish(sim, &path, 17);

	resv.style = RSVP_STYLE_FIXED_FILTER;
	resv.flows[resv.flow_count++] = resv.flows[0];
	resv.flows[1].filter.lsp_id++;
	resv.opaque[resv.opaque_count++] = (struct rsvp_bytes){ unknown, sizeof(unknown) };
	sim_inject(sim, 2, 1, &resv);
	cr_assert_eq(sim_count(sim, 1, 2, RSVP_RESV_ERR), 2);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_RESV_ERR)->flow_count, 1);
	sim_finish(sim);
}

Test(peers, a_tear_carries_unknown_objects_on)
{
	static const uint8_t object[] = { 0, 8, 0xfa, 1, 1, 2, 3, 4 };
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	struct rsvp_message resv = establish(sim, &path, 17);

	resv.type = RSVP_RESV_TEAR;
	resv.opaque[resv.opaque_count++] = (struct rsvp_bytes){ object, sizeof(object) };
	sim_inject(sim, 2, 1, &resv);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_RESV_TEAR)->opaque_count, 1);
	path.type = RSVP_PATH_TEAR;
	path.opaque[path.opaque_count++] = resv.opaque[0];
	sim_inject(sim, 0, 1, &path);
	cr_assert_eq(sim_last(sim, 1, 2, RSVP_PATH_TEAR)->opaque_count, 1);
	sim_finish(sim);
}

Test(peers, another_router_on_the_link_cannot_change_the_label)
{
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	struct rsvp_message resv = establish(sim, &path, 17);

	resv.source = resv.hop.address = ADDRESS(1, 9);
	resv.flows[0].label = 18;
	sim_inject(sim, 2, 1, &resv);
	cr_assert_eq(sim_lsp(sim, 1, "peer")->out_label, 17);
	sim_finish(sim);
}

Test(peers, a_changed_path_stays_on_the_way_that_was_computed_for_it)
{
	struct sim *sim = sim_from("0-1 1-2 1-3:20 3-2:20", 1);
	struct rsvp_message path = peer_path(sim, 0, 1, 2);

	for (size_t router = 1; router < 4; router++)
		sim_start(sim, router);
	path.tspec.rate = 600e6F / 8;
	sim_inject(sim, 0, 1, &path);
	path.attribute.flags |= RSVP_SESSION_LABEL_RECORDING;
	sim_inject(sim, 0, 1, &path);
	path.sender.lsp_id++;
	sim_inject(sim, 0, 1, &path);
	cr_assert_eq(sim_status(sim, 2)->lsp_count, 2);
	cr_assert_eq(sim_count(sim, 1, 3, RSVP_PATH) + sim_count(sim, 1, 0, RSVP_RESV_TEAR), 0);
	sim_finish(sim);
}

Test(peers, a_head_end_backs_off_from_a_next_hop_that_grants_and_withdraws)
{
	struct sim *sim = sim_from("0-1", 1);

	sim_add_tunnel(sim, 0, 1, "t", 0);
	sim_start(sim, 0);
	sim_run(sim, 10);
	for (int round = 0; round < 200; round++) {
		struct rsvp_message resv = peer_resv(sim, 1, 0, 17);

		sim_inject(sim, 1, 0, &resv);
		resv.type = RSVP_RESV_TEAR;
		sim_inject(sim, 1, 0, &resv);
	}
	cr_assert_lt(sim_count(sim, 0, 1, RSVP_PATH), 20);
	sim_finish(sim);
}

Test(peers, a_damaged_message_is_counted_and_dropped)
{
	struct rsvp_message path;
	struct sim *sim = transit(&path);
	uint8_t bytes[512];
	const size_t length = rsvp_encode(&path, bytes, sizeof(bytes));

	sim_inject_bytes(sim, 0, 1, bytes, length - 4);
	bytes[length - 1] ^= 1;
	sim_inject_bytes(sim, 0, 1, bytes, length);
	cr_assert_eq(sim_status(sim, 1)->rsvp_counters.malformed, 2);
	cr_assert_eq(sim_status(sim, 1)->rsvp_counters.bad_checksum, 1);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);
	cr_assert_null(sim->recorded);
	sim_finish(sim);
}
