// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#include "rsvp/errors.h"
#include "rsvp_packets.h"

Test(rsvp_decode, the_headers_and_session_of_a_path)
{
	const struct rsvp_message *path = test_decode(RSVP_PATH, LEAST_PATH);

	cr_assert(path->source == 0xc0000201 && path->destination == 0xc0000209);
	cr_assert(path->router_alert && path->ip_ttl == 254 && path->send_ttl == 254);
	cr_assert_eq(path->present, RSVP_HAS_SESSION | RSVP_HAS_HOP | RSVP_HAS_TIME_VALUES |
					    RSVP_HAS_SENDER | RSVP_HAS_TSPEC);
	cr_assert(path->session.endpoint == 0xc0000209 && path->session.tunnel_id == 42);
	cr_assert_eq(path->session.extended_tunnel_id, 0xc0000201);
	cr_assert(path->hop.address == 0x0a000001 && path->hop.handle == 0xfeedf00d);
	cr_assert_eq(path->refresh_ms, 30000);
	cr_assert(path->sender.address == 0xc0000201 && path->sender.lsp_id == 9);
	cr_assert(path->tspec.rate == 125000 && path->tspec.bucket_bytes == 1000);
	cr_assert(isinf(path->tspec.peak_rate));
	cr_assert(path->tspec.min_policed_bytes == 20 && path->tspec.max_packet_bytes == 1500);
}

Test(rsvp_decode, each_object_has_its_own_order_of_affinities)
{
	const struct rsvp_message *path = test_decode(RSVP_PATH, FULL_PATH);
	const struct rsvp_affinities *session = &path->attribute.affinities;
	const struct rsvp_affinities *reroute = &path->fast_reroute.affinities;

	cr_assert(session->exclude_any == 1 && session->include_any == 2 &&
		  session->include_all == 4);
	cr_assert(reroute->include_any == 8 && reroute->exclude_any == 16 &&
		  reroute->include_all == 32);
	cr_assert(path->attribute.setup_priority == 6 && path->attribute.hold_priority == 5);
	cr_assert_eq(path->attribute.name.length, 5);
	cr_assert_arr_eq(path->attribute.name.data, "fifth", 5);
	cr_assert(path->fast_reroute.hop_limit == 16 && path->fast_reroute.bandwidth == 125000);
}

Test(rsvp_decode, the_first_of_a_repeated_object_counts)
{
	cr_assert_eq(test_decode(RSVP_PATH, LEAST_PATH "0008 0501 00000001")->refresh_ms, 30000);
}

Test(rsvp_decode, a_flowspec_holds_until_the_next_one)
{
	const struct rsvp_message *resv =
		test_decode(RSVP_RESV, PATH_START STYLE_FF FLOWSPEC FILTER(1) LABEL(11) FILTER(2)
					       LABEL(12) RECORD_ROUTE GUARANTEED FILTER(3));
	const struct rsvp_flow *flows = resv->flows;

	cr_assert_eq(resv->flow_count, 3);
	cr_assert(flows[0].filter.lsp_id == 1 && flows[0].label == 0x11);
	cr_assert_eq(flows[0].present, RSVP_HAS_FLOWSPEC | RSVP_HAS_LABEL);
	cr_assert(flows[1].filter.lsp_id == 2 && flows[1].label == 0x12);
	cr_assert(flows[1].flowspec.rate == 125000 && flows[1].record_route.length == 16);
	cr_assert_eq(flows[2].present, RSVP_HAS_FLOWSPEC);
	cr_assert(flows[2].flowspec.guaranteed_rate == 250000 && flows[2].flowspec.slack_us == 5);
	cr_assert_not(resv->present & RSVP_HAS_RECORD_ROUTE);
}

Test(rsvp_decode, a_flowspec_without_a_filter_is_a_flow)
{
	const struct rsvp_message *resv = test_decode(RSVP_RESV, PATH_START STYLE_FF FLOWSPEC);

	cr_assert_eq(resv->flow_count, 1);
	cr_assert(!resv->flows[0].filter.ctype && resv->flows[0].flowspec.rate == 125000);
}

Test(rsvp_decode, tears_need_no_traffic_parameters)
{
	const struct rsvp_message *tear =
		test_decode(RSVP_RESV_TEAR, SESSION HOP STYLE_SE FILTER(1));

	cr_assert(tear->flow_count == 1 && !tear->flows[0].present);
	cr_assert_eq(test_decode(RSVP_PATH_TEAR, SESSION HOP SENDER)->sender.lsp_id, 9);
}

Test(rsvp_decode, the_first_unknown_mandatory_class_is_the_rejection)
{
	const struct rsvp_message *path = test_decode(RSVP_PATH, "0004 7c03 0004 7d01" LEAST_PATH);

	cr_assert_eq(path->rejection.code, RSVP_ERROR_UNKNOWN_CLASS);
	cr_assert_eq(path->rejection.value, 0x7c03);
	cr_assert_eq(path->sender.lsp_id, 9);
}

Test(rsvp_decode, an_unknown_ctype_is_rejected_though_its_object_is_required)
{
	const struct rsvp_message *path = test_decode(RSVP_PATH, PATH_START SENDER "0004 0c04");

	cr_assert_eq(path->rejection.code, RSVP_ERROR_UNKNOWN_CTYPE);
	cr_assert_eq(path->rejection.value, 0x0c04);
	cr_assert_not(path->present & RSVP_HAS_TSPEC);
}

Test(rsvp_decode, null_and_ignorable_objects_leave_no_trace)
{
	const struct rsvp_message *path =
		test_decode(RSVP_PATH, "0008 00ff 01020304 0004 bc01" LEAST_PATH);

	cr_assert(!path->rejection.code && !path->opaque_count);
}

Test(rsvp_decode, no_checksum_and_trailing_padding_are_accepted)
{
	struct test_packet packet = test_packet(RSVP_PATH, LEAST_PATH);
	struct rsvp_message message;
	struct error error;

	memset(packet.bytes + IP_HEADER_BYTES + 2, 0, 2);
	memset(packet.bytes + packet.length, 0xaa, 6);
	cr_assert_eq(rsvp_decode(packet.bytes, packet.length + 6, &message, &error), RSVP_DECODED);
}
