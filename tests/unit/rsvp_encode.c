// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <criterion/criterion.h>
#include <stdlib.h>

#include "base/cursor.h"
#include "rsvp_packets.h"

static void assert_sent_on_as(enum rsvp_type type, const char *received, const char *sent)
{
	struct test_packet expected = test_packet(type, sent);
	uint8_t bytes[sizeof(expected.bytes)];

	cr_assert_eq(rsvp_encode(test_decode(type, received), bytes, sizeof(bytes)),
		     expected.length, "%s", received);
	cr_assert_arr_eq(bytes, expected.bytes, expected.length, "%s", received);
}

Test(rsvp_encode, every_message_in_the_order_of_its_grammar_comes_back_byte_for_byte)
{
	static const struct {
		enum rsvp_type type;
		const char *objects;
	} cases[] = {
		{ RSVP_PATH, FULL_PATH },
		{ RSVP_PATH, PATH_START "0008 cf07 07070000" SENDER TSPEC },
		{ RSVP_PATH,
		  PATH_START "0014 1401 2004 fde8 400c 0102030405060708090a" SENDER TSPEC },
		{ RSVP_PATH, PATH_START SENDER "0014 0c02 00000003 06000002 80000001 000005dc" },
		{ RSVP_RESV, SHARED_RESV },
		{ RSVP_RESV, PATH_START STYLE_FF FLOWSPEC FILTER(1) GUARANTEED FILTER(2) },
		{ RSVP_PATH_ERR, SESSION ERROR_SPEC SENDER TSPEC ADSPEC },
		{ RSVP_RESV_ERR, SESSION HOP ERROR_SPEC STYLE_SE FLOWSPEC },
		{ RSVP_PATH_TEAR,
		  "000c 0101 c0000209 11 00 1388" HOP "000c 0b01 c0000201 00001389" },
		{ RSVP_PATH_TEAR, "0010 010d 00000005 0000002a c0000201" HOP
				  "0014 0b0c c0000201 00000009 c0000202 00000003" },
		{ RSVP_RESV_TEAR, SESSION HOP STYLE_SE FILTER(1) FILTER(2) },
		{ RSVP_RESV_CONF,
		  SESSION ERROR_SPEC "0008 0f01 c0000209" STYLE_FF FLOWSPEC FILTER(1) },
		{ RSVP_HELLO, "000c 1601 00000001 00000000" },
		{ RSVP_HELLO, "000c 1602 00000002 00000001" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_sent_on_as(cases[i].type, cases[i].objects, cases[i].objects);
}

Test(rsvp_encode, objects_that_came_in_any_order_leave_in_the_canonical_one)
{
	assert_sent_on_as(RSVP_PATH,
			  RECORD_ROUTE ADSPEC TSPEC SENDER FAST_REROUTE ATTRIBUTE LABEL_REQUEST
				  EXPLICIT_ROUTE TIME_VALUES HOP SESSION,
			  FULL_PATH);
	assert_sent_on_as(RSVP_RESV,
			  RECORD_ROUTE LABEL(11) FILTER(1) FILTER(2) LABEL(12)
				  FLOWSPEC STYLE_SE PATH_START,
			  SHARED_RESV);
}

Test(rsvp_encode, each_fixed_filter_gets_its_own_flowspec)
{
	assert_sent_on_as(RSVP_RESV, PATH_START STYLE_FF FLOWSPEC FILTER(1) FILTER(2),
			  PATH_START STYLE_FF FLOWSPEC FILTER(1) FLOWSPEC FILTER(2));
}

Test(rsvp_encode, policy_data_and_unknown_classes_to_pass_on_go_before_the_sender)
{
	assert_sent_on_as(RSVP_PATH, "0008 fa01 01020304" LEAST_PATH "0004 bc01 0008 0e01 05060708",
			  PATH_START "0008 fa01 01020304 0008 0e01 05060708" SENDER TSPEC);
}

Test(rsvp_encode, the_legacy_fast_reroute_object_leaves_in_the_form_that_it_came_in)
{
	assert_sent_on_as(RSVP_PATH, LEAST_PATH "0014 cd07 05041000 47f42400 00000008 00000010",
			  PATH_START "0014 cd07 05041000 47f42400 00000008 00000010" SENDER TSPEC);
}

Test(rsvp_encode, a_buffer_that_is_short_by_any_amount_is_not_overrun)
{
	const struct rsvp_message *path = test_decode(RSVP_PATH, FULL_PATH);
	size_t length = test_packet(RSVP_PATH, FULL_PATH).length;

	for (size_t size = 1; size <= length; size++) {
		uint8_t *bytes = xcalloc(size, 1);

		cr_assert_eq(rsvp_encode(path, bytes, size), size == length ? length : 0);
		free(bytes);
	}
}

Test(rsvp_encode, a_message_beyond_the_largest_ip_packet_is_refused)
{
	static uint8_t route[RSVP_PACKET_MAX + 1], bytes[2 * sizeof(route)];
	struct rsvp_message path = *test_decode(RSVP_PATH, FULL_PATH);

	path.record_route = (struct rsvp_bytes){ route, sizeof(route) };
	cr_assert_eq(rsvp_encode(&path, bytes, sizeof(bytes)), 0);
}

Test(rsvp_encode, the_checksum_is_never_sent_as_zero)
{
	struct rsvp_message hello = { .type = RSVP_HELLO, .present = RSVP_HAS_HELLO };
	uint8_t bytes[40];
	const uint8_t *rsvp = bytes + 20;

	/* Adding a message's checksum to its data makes the next checksum come out as zero. */
	cr_assert_eq(rsvp_encode(&hello, bytes, sizeof(bytes)), sizeof(bytes));
	hello.hello.source_instance = rsvp[2] << 8 | rsvp[3];
	rsvp_encode(&hello, bytes, sizeof(bytes));
	cr_assert(rsvp[2] == 0xff && rsvp[3] == 0xff);
	cr_assert_eq(internet_checksum(rsvp, 20), 0);
}
