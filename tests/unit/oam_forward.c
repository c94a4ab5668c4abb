// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam_rig.h"

TestSuite(oam_forward, .init = rig_start, .fini = rig_stop);

/* Fragment `index` has one label and `header` bytes, then `length` of the payload's from `from`. */
static void expect_data(size_t index, size_t header, size_t from, size_t length)
{
	cr_assert_eq(rig.sent[index].length, 4 + header + length);
	expect_hex(&rig.sent[index], 0, "000c8109");
	cr_assert_arr_eq(rig.sent[index].at + 4 + header, rig.payload.at + from, length);
}

Test(oam_forward, later_ipv4_fragments_have_only_the_options_marked_for_copying)
{
	rig_ipv4(1000);
	rig_patch(6, "0000");
	rig_patch(0, "49");
	/* No-op, record route, loose source route (copied), end. */
	rig_patch(20, "01 07070400000000 8307040a000009 00");
	rig.packet.mtu = 504;
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_FRAGMENTED);
	cr_assert_eq(rig.sent_count, 3);
	expect_hex(&rig.sent[0], 4, "4900 01f4 1234 2000");
	expect_data(0, 36, 36, 464);
	expect_hex(&rig.sent[1], 4, "4700 01f4 1234 203a");
	expect_hex(&rig.sent[1], 24, "8307040a000009 00");
	expect_data(1, 28, 500, 472);
	expect_hex(&rig.sent[2], 4, "4700 0038 1234 0075");
	expect_data(2, 28, 972, 28);
	cr_assert_eq(internet_checksum(rig.sent[1].at + 4, 28), 0);
}

Test(oam_forward, a_fragment_that_is_cut_again_keeps_its_offset_and_its_more_flag)
{
	rig_ipv4(1500);
	rig_patch(6, "2100");
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_FRAGMENTED);
	expect_hex(&rig.sent[0], 10, "2100");
	expect_hex(&rig.sent[1], 10, "21b8");
	expect_data(1, 20, 1492, 8);
	rig_patch(6, "1fff");
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_NO_ROOM, "it would end beyond 65,535");
}

Test(oam_forward, fragments_that_lose_their_last_label_take_its_ttl)
{
	rig.packet.out.count = 0;
	rig.packet.ip_ttl_max = 9;
	rig_ipv4(1600);
	rig_patch(6, "0000");
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_FRAGMENTED);
	cr_assert(rig.sent[1].ethertype == 0x0800 && rig.sent[1].at[8] == 9);
	cr_assert_eq(internet_checksum(rig.sent[1].at, 20), 0);
}

Test(oam_forward, ipv6_is_cut_only_with_a_fragment_header_and_at_most_1280_bytes)
{
	rig.packet.mtu = 1280;
	rig_ipv6(1280);
	cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_SENT_TOO_BIG);
	for (size_t length = 1281; length >= 1280; length--) {
		rig_ipv6(length);
		rig_patch(6, "2c");
		rig_patch(40, "1100 0000 cafef00d");
		cr_assert_eq(rig_punt(OAM_TOO_BIG),
			     length > 1280 ? OAM_SENT_TOO_BIG : OAM_FRAGMENTED);
	}
	expect_hex(&rig.sent[0], 8, "04d0");
	expect_hex(&rig.sent[0], 44, "1100 0001 cafef00d");
	expect_data(0, 48, 48, 1224);
	expect_hex(&rig.sent[1], 8, "0010");
	expect_hex(&rig.sent[1], 44, "1100 04c8 cafef00d");
	expect_data(1, 48, 1272, 8);
}

Test(oam_forward, a_link_with_no_room_for_data_gets_no_fragments)
{
	rig_ipv4(100);
	rig_patch(6, "0000");
	for (rig.packet.mtu = 0; rig.packet.mtu < 4 + 20 + 8; rig.packet.mtu++)
		cr_assert_eq(rig_punt(OAM_TOO_BIG), OAM_NO_ROOM);
}

Test(oam_forward, the_alert_goes_back_on_top_whatever_the_payload)
{
	rig_ipv4(100);
	rig_patch(0, "00");
	cr_assert_eq(rig_punt(OAM_ROUTER_ALERT), OAM_FORWARDED);
	expect_hex(&rig.sent[0], 0, "00001009 000c8109");
	cr_assert_arr_eq(rig.sent[0].at + 8, rig.payload.at, 100);
	rig.packet.mtu = 107;
	cr_assert_eq(rig_punt(OAM_ROUTER_ALERT), OAM_NOT_IP);
}

Test(oam_forward, the_alert_counts_against_the_mtu)
{
	rig_ipv4(1496);
	cr_assert_eq(rig_punt(OAM_ROUTER_ALERT), OAM_SENT_TOO_BIG);
	expect_hex(&rig.sent[0], 0, "000c81ff");
	expect_hex(&rig.sent[0], 30, "05d4");
}

Test(oam_forward, the_alert_is_never_the_only_label)
{
	rig.packet.out.count = 0;
	rig.packet.ip_ttl_max = 9;
	rig_ipv6(100);
	cr_assert_eq(rig_punt(OAM_ROUTER_ALERT), OAM_FORWARDED);
	cr_assert(rig.sent[0].ethertype == 0x86dd && rig.sent[0].length == 100);
	expect_hex(&rig.sent[0], 6, "1109");
}
