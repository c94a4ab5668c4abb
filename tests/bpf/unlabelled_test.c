// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What becomes of IP at a tunnel's head, and of frames that are not for the programs. */
#include "cases.h"

TestSuite(unlabelled, .init = cases_start, .fini = rig_stop);

Test(unlabelled, push_gives_the_bytes_worked_out_by_hand)
{
	const struct frame in = frame_from_hex("020000000001 020000000002 0800"
					       "4500 0014 0000 0000 40fd 8db6 c0000202 c6336401");
	const struct frame out = frame_from_hex("020000000102 020000000101 8847 0012c13f"
						"4500 0014 0000 0000 3ffd 8eb6 c0000202 c6336401");

	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		rig_send_frame(rig.sides[WEST].far_socket, &in);
		rig_expect_frame(rig.sides[EAST].far_socket, &out, mode_name());
	}
}

Test(unlabelled, plain_transit_ip_is_labelled_and_the_rest_left_to_the_kernel)
{
	static const struct row rows[] = {
		{ "IPv4", { IPV4(64) }, .out = { LABELS(SHIM(TUNNEL_LABEL, 63)), IPV4(63) } },
		{ "IPv6", { IPV6(2) }, .out = { LABELS(SHIM(TUNNEL_LABEL, 1)), IPV6(1) } },
		{ "just fits",
		  { IPV4(64), .length = 1496 },
		  .out = { LABELS(SHIM(TUNNEL_LABEL, 63)), IPV4(63), .length = 1496 } },
		{ "IPv4 expiring", { IPV4(1) }, .reason = "passed-ttl-expiring" },
		{ "IPv6 expiring", { IPV6(1) }, .reason = "passed-ttl-expiring" },
		{ "for the router", { LOCAL_IPV4(64) }, .reason = "passed-not-tunnel-bound" },
		{ "no route",
		  { IPV6(64), .destination = "2001:db8:8::1" },
		  .reason = "passed-not-tunnel-bound" },
		{ "a neighbour with a tunnel's MAC",
		  { IPV4(64), .destination = "192.0.2.3" },
		  .reason = "passed-not-tunnel-bound" },
		{ "policy rule", { IPV4(64), .port = 53 }, .reason = "passed-not-tunnel-bound" },
		{ "bad checksum",
		  { IPV4(64), .bad_checksum = true },
		  .reason = "passed-ip-malformed" },
		{ "martian", { IPV4(64), .source = "127.0.0.1" }, .reason = "passed-ip-malformed" },
		{ "not IP", { .length = 50 }, .reason = "passed-other-protocol" },
	};

	rig_shell("ip rule add ipproto 17 dport 53 blackhole");
	cases_check_rows(rows, ARRAY_SIZE(rows));
}

Test(unlabelled, the_hosts_packets_are_labelled_with_their_own_ttl)
{
	static const struct row rows[] = {
		{ "host's IPv4",
		  { IPV4(1) },
		  .out = { LABELS(SHIM(TUNNEL_LABEL, 1)), IPV4(1) },
		  .from_host = true },
		{ "host's IPv6",
		  { IPV6(64) },
		  .out = { LABELS(SHIM(TUNNEL_LABEL, 64)), IPV6(64) },
		  .from_host = true },
		{ "host's that fits",
		  { IPV6(64), .length = 1496 },
		  .out = { LABELS(SHIM(TUNNEL_LABEL, 64)), IPV6(64), .length = 1496 },
		  .from_host = true },
		{ "host's too big",
		  { IPV4(64), .length = 1497 },
		  { LABELS(SHIM(TUNNEL_LABEL, 64)) },
		  "punted-too-big",
		  .from_host = true },
	};

	cases_check_rows(rows, ARRAY_SIZE(rows));
}

Test(unlabelled, a_one_hop_tunnel_with_implicit_null_carries_bare_ip)
{
	static const struct row rows[] = {
		{ "IPv4", { IPV4(64), .length = 1500 }, .out = { IPV4(63), .length = 1500 } },
		{ "IPv6", { IPV6(64) }, .out = { IPV6(63) } },
		{ "host", { IPV4(64) }, .out = { IPV4(64) }, .from_host = true },
	};

	rig_install(TUNNEL_KEY(RIG_TUNNEL), BARE_LEG(EAST), NO_LEG);
	cases_check_rows(rows, ARRAY_SIZE(rows));
}

Test(unlabelled, a_pushed_explicit_null_matches_the_payload)
{
	static const struct row rows[] = {
		{ "IPv4", { IPV4(64) }, .out = { LABELS(SHIM(900, 63), SHIM(0, 63)), IPV4(63) } },
		{ "IPv6", { IPV6(64) }, .out = { LABELS(SHIM(900, 63), SHIM(2, 63)), IPV6(63) } },
	};

	rig_install(TUNNEL_KEY(RIG_TUNNEL), LEG(EAST, 900, 0), NO_LEG);
	cases_check_rows(rows, ARRAY_SIZE(rows));
}

Test(unlabelled, a_route_into_no_tunnel_drops_and_counts)
{
	static const struct row rows[] = {
		{ "transit", { IPV4(64) }, .reason = "dropped-unknown-tunnel" },
		{ "host", { IPV6(64) }, .reason = "dropped-unknown-tunnel", .from_host = true },
	};

	dataplane_uninstall(rig.dataplane, TUNNEL_KEY(RIG_TUNNEL));
	cases_check_rows(rows, ARRAY_SIZE(rows));
}

static void check_through_kernel(uint8_t version)
{
	const struct packet labelled = { LABELS(SHIM(POP, 9)), .version = version, .ttl = 64 };

	cases_check_row(&(struct row){ "options",
				       { .version = version, .ttl = 64, .router_alert = true },
				       .reason = "passed-ip-options" });
	rig_expect(EAST,
		   &(struct packet){ LABELS(SHIM(TUNNEL_LABEL, 63)), .version = version, .ttl = 63,
				     .router_alert = true },
		   mode_name());
	cases_check_row(&(struct row){ "out of one tunnel",
				       labelled,
				       { .version = version, .ttl = 9 },
				       .reason = "passed-popped" });
	rig_expect(EAST,
		   &(struct packet){ LABELS(SHIM(TUNNEL_LABEL, 8)), .version = version, .ttl = 8 },
		   mode_name());
}

Test(unlabelled, what_the_kernel_routes_into_a_tunnel_loses_one_hop)
{
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		check_through_kernel(4);
		check_through_kernel(6);
	}
}

Test(unlabelled, too_big_transit_ip_goes_by_the_kernel_to_the_agent)
{
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		cases_expect_in_kernel(&(struct packet){ IPV4(64), .length = 1497 });
		rig_await_counter("passed-too-big", mode + 1, mode_name());
		rig_await_counter("punted-too-big", mode + 1, mode_name());
		cr_assert_eq(cases_discard(), 1);
		cases_expect_nothing_more();
	}
}

Test(unlabelled, only_frames_to_the_current_mac_address_are_taken)
{
	const struct row row = { "another's",
				 { LABELS(SHIM(SWAP, 30)), IPV4(64) },
				 .reason = "passed-not-for-us" };

	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		for (int byte = 0; byte < MAC_SIZE; byte++) {
			rig.sides[WEST].link.mac[byte] ^= 0x10;
			cases_check_row(&row);
			dataplane_link_changed(rig.dataplane, &rig.sides[WEST].link);
			cases_expect_nothing_more();
		}
	}
}

Test(unlabelled, labels_are_left_alone_on_an_interface_that_is_not_enabled)
{
	struct error error;

	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		dataplane_detach(rig.dataplane, "west");
		cases_expect_in_kernel(&(struct packet){ LABELS(SHIM(SWAP, 30)), IPV4(64) });
		cr_assert(dataplane_attach(rig.dataplane, "west", &error), "%s", error.text);
		cases_expect_nothing_more();
	}
}
