// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam_rig.h"

TestSuite(oam_icmp, .init = rig_start, .fini = rig_stop);

static const struct rig_bytes *const sent = &rig.sent[0];

Test(oam_icmp, time_exceeded_goes_on_along_the_lsp_with_the_stack_that_came)
{
	static const uint8_t zeros[128 - 60];

	rig_ipv4(60);
	cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_SENT_TIME_EXCEEDED);
	cr_assert_eq(sent->ethertype, 0x8847);
	cr_assert_eq(sent->length, 4 + 20 + 8 + 128 + 12);
	expect_hex(sent, 0, "000c81ff 45c0 00a8 5a5a 4000 ff01");
	expect_hex(sent, 16, "0a000002 ac100102 0b00");
	expect_hex(sent, 28, "0020 0000");
	cr_assert_arr_eq(sent->at + 32, rig.payload.at, 60);
	cr_assert_arr_eq(sent->at + 92, zeros, sizeof(zeros));
	/* ~(2000 + 0008 + 0101 + 0006 + 4101) */
	expect_hex(sent, 160, "2000 9def 0008 0101 00064101");
	cr_assert_eq(internet_checksum(sent->at + 4, 20), 0);
	cr_assert_eq(internet_checksum(sent->at + 24, sent->length - 24), 0);
}

Test(oam_icmp, icmpv6_counts_its_quote_in_eights_and_leaves_a_penultimate_hop_unlabelled)
{
	rig.packet.out.count = 0;
	rig_ipv6(1000);
	cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_SENT_TIME_EXCEEDED);
	cr_assert_eq(sent->ethertype, 0x86dd);
	expect_hex(
		sent, 4,
		"0094 3aff fd000000000000000000000000000002 20010db8000000000000000000000001 0300");
	expect_hex(sent, 44, "10000000");
	expect_hex(sent, 48 + 128, "2000 9def 0008 0101 00064101");
}

Test(oam_icmp, every_label_but_an_entropy_label_gets_a_fresh_ttl)
{
	const uint32_t out[] = { SHIM(200, 0, 0), SHIM(7, 0, 1), SHIM(999, 0, 0), SHIM(16, 1, 3) };

	rig.packet.out = (struct shim_stack){ out, 4 };
	rig_ipv4(60);
	rig_punt(OAM_TTL_EXPIRED);
	expect_hex(sent, 0, "000c80ff 000070ff 003e7000 000101ff 45");
}

Test(oam_icmp, an_error_is_routed_where_the_lsp_ends)
{
	rig.packet.next_hop = NULL;
	rig_ipv4(60);
	cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_SENT_TIME_EXCEEDED);
	cr_assert_eq(sent->ethertype, 0);
	expect_hex(sent, 164, "00064101");
	rig.has_route = false;
	cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_SEND_FAILED);
}

Test(oam_icmp, a_head_routes_its_answer_if_it_can_and_has_no_stack_to_report)
{
	rig.packet.in.count = 0;
	rig_ipv4(1500);
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_SENT_TOO_BIG);
	cr_assert(sent->ethertype == 0 && sent->length == 576);
	expect_hex(sent, 24, "0000 05d8");
	rig.has_route = false;
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_SENT_TOO_BIG);
	cr_assert_eq(sent->ethertype, 0x8847);
}

Test(oam_icmp, the_reported_mtu_leaves_room_for_every_outgoing_label)
{
	const uint32_t bypassed[] = { SHIM(300, 0, 9), SHIM(200, 1, 9) };

	rig.packet.out = (struct shim_stack){ bypassed, 2 };
	rig_ipv4(1493);
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_SENT_TOO_BIG);
	expect_hex(sent, 8 + 20, "0304");
	expect_hex(sent, 8 + 24, "0020 05d4");
	rig_ipv6(1493);
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_SENT_TOO_BIG);
	expect_hex(sent, 8 + 40, "0200");
	expect_hex(sent, 8 + 44, "000005d4");
	cr_assert_eq(sent->length, 8 + 1280);
}

Test(oam_icmp, an_error_shrinks_to_fit_the_link)
{
	rig_ipv6(1400);
	rig.packet.mtu = 1280;
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_SENT_TOO_BIG);
	cr_assert_eq(sent->length, 1280);
	rig.packet.mtu = 4 + 40 + 8 + 47;
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_NO_ROOM);
}

Test(oam_icmp, nothing_is_said_of_errors_later_fragments_or_group_traffic)
{
	static const struct {
		const char *name;
		void (*make)(size_t length);
		size_t offset;
		const char *hex;
		bool answered;
	} cases[] = {
		{ "unreachable", rig_ipv4, 9, "01 0000 ac100102 ac100202 03", false },
		{ "time exceeded", rig_ipv4, 9, "01 0000 ac100102 ac100202 0b", false },
		{ "echo", rig_ipv4, 9, "01 0000 ac100102 ac100202 08", true },
		{ "first fragment", rig_ipv4, 6, "2000", true },
		{ "later fragment", rig_ipv4, 6, "0001", false },
		{ "to a group", rig_ipv4, 16, "e8", false },
		{ "broadcast", rig_ipv4, 16, "ffffffff", false },
		{ "to loopback", rig_ipv4, 16, "7f", false },
		{ "from nowhere", rig_ipv4, 12, "00000000", false },
		{ "to an IPv6 group", rig_ipv6, 24, "ff0e", false },
		{ "from an IPv6 group", rig_ipv6, 8, "ff0e", false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		cases[i].make(100);
		rig_patch(cases[i].offset, cases[i].hex);
		cr_expect_eq(rig_punt(OAM_TTL_EXPIRED),
			     cases[i].answered ? OAM_SENT_TIME_EXCEEDED : OAM_ICMP_FORBIDDEN, "%s",
			     cases[i].name);
		cr_expect_eq(rig.sent_count, cases[i].answered, "%s", cases[i].name);
	}
}

Test(oam_icmp, an_icmpv6_error_is_found_behind_extension_headers)
{
	rig_ipv6(100);
	rig_patch(6, "00");
	rig_patch(40, "2c00 0104 00000000 3a00 0001 00000001 01");
	cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_ICMP_FORBIDDEN);
	rig_patch(56, "80");
	cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_SENT_TIME_EXCEEDED);
	rig_patch(50, "0008");
	cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_ICMP_FORBIDDEN, "a later fragment");
}

Test(oam_icmp, what_is_cut_short_or_only_begins_like_ip_is_not_ip)
{
	for (size_t length = 0; length < 100; length++) {
		(length % 2 ? rig_ipv4 : rig_ipv6)(100);
		rig.payload.length = length;
		cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_NOT_IP);
	}
	rig_ipv4(100);
	rig.payload.at[10] ^= 1;
	cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_NOT_IP);
}

Test(oam_icmp, the_source_is_the_best_address_that_there_is)
{
	rig.address_count = 0;
	rig_add_address("lo", "127.0.0.1");
	rig_add_address("in", "fe80::2");
	rig_ipv6(100);
	cr_assert_eq(rig_punt(OAM_TTL_EXPIRED), OAM_NO_SOURCE);
	rig_add_address("in", "10.0.0.2");
	rig_punt(OAM_TTL_EXPIRED);
	expect_hex(sent, 12, "00000000000000000000ffff0a000002");
	rig_add_address("out", "fd01::2");
	rig_punt(OAM_TTL_EXPIRED);
	expect_hex(sent, 12, "fd01");
	rig_add_address("lo", "fd02::2");
	rig_punt(OAM_TTL_EXPIRED);
	expect_hex(sent, 12, "fd02");
	rig_add_address("in", "fd03::2");
	rig_punt(OAM_TTL_EXPIRED);
	expect_hex(sent, 12, "fd03");
}

Test(oam_icmp, a_flood_of_expiries_is_limited_and_does_not_starve_mtu_discovery)
{
	rig_ipv4(1500);
	for (int i = 0; i < 5000; i++) {
		rig.now_ms = i / 10;
		rig_punt(OAM_TTL_EXPIRED);
	}
	cr_assert_eq(oam_count(rig.oam, OAM_SENT_TIME_EXCEEDED), 100 + 499);
	cr_assert_eq(oam_count(rig.oam, OAM_RATE_LIMITED), 5000 - 599);
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_SENT_TOO_BIG);
}

static size_t relayed(void)
{
	rig.sent_count = 0;
	oam_relay(rig.oam, rig.payload.at, rig.payload.length, 0);
	return rig.sent_count;
}

Test(oam_icmp, only_our_own_errors_are_relayed)
{
	static const struct {
		size_t offset;
		const char *hex;
	} spoilers[] = {
		{ 4, "0001" }, { 8, "01" }, { 12, "0b" }, { 16, "0a000002" }, { 20, "08" }
	};

	for (size_t i = 0; i < ARRAY_SIZE(spoilers); i++) {
		rig_ipv4(100);
		rig_patch(4, "5a5a 4000 fa01 0000 0a000002 ac100102 0b");
		cr_assert_eq(relayed(), 1);
		expect_hex(sent, 8, "f9");
		rig_patch(spoilers[i].offset, spoilers[i].hex);
		cr_assert_eq(relayed(), 0, "spoiler %zu", i);
	}
}
