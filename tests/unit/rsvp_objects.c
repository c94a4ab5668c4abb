// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#include "base/mpls.h"
#include "rsvp/adspec.h"
#include "rsvp/errors.h"
#include "rsvp/route.h"
#include "rsvp_packets.h"

Test(rsvp_route, subobjects_are_read_in_turn_and_unknown_ones_stepped_over)
{
	uint8_t bytes[32];
	size_t length = bytes_from_hex(bytes, "8108 c6336400 1800 2004 fde8 0308 0101 000186a0"
					      "030c 0002 00000001 00000002");
	struct rsvp_bytes route = { bytes, length };
	struct rsvp_subobject hop;

	cr_assert(rsvp_route_next(&route, &hop));
	cr_assert(hop.type == RSVP_SUBOBJECT_IPV4 && hop.loose && hop.label == LABEL_NONE);
	cr_assert(hop.address == 0xc6336400 && hop.prefix_length == 24);
	cr_assert(rsvp_route_next(&route, &hop));
	cr_assert(hop.type == 32 && !hop.loose && !hop.address);
	cr_assert(rsvp_route_next(&route, &hop));
	cr_assert(hop.label == 100000 && hop.flags == RSVP_RECORD_GLOBAL_LABEL);
	cr_assert(rsvp_route_next(&route, &hop));
	cr_assert(hop.type == RSVP_SUBOBJECT_LABEL && hop.label == LABEL_NONE);
	cr_assert_not(rsvp_route_next(&route, &hop));
}

Test(rsvp_route, subobjects_are_written_as_rfc_3209_draws_them)
{
	const struct rsvp_subobject hops[] = {
		{ .type = RSVP_SUBOBJECT_IPV4, .loose = true, .address = 1, .prefix_length = 24 },
		{ .type = RSVP_SUBOBJECT_IPV4, .flags = 0x21, .address = 2, .prefix_length = 32 },
		{ .type = RSVP_SUBOBJECT_LABEL, .flags = 1, .label = 100000 },
	};
	uint8_t bytes[24], expected[24];
	uint8_t *end = bytes;

	for (size_t i = 0; i < ARRAY_SIZE(hops); i++)
		end = rsvp_route_put(end, &hops[i]);
	bytes_from_hex(expected, "8108 00000001 1800 0108 00000002 2021 0308 0101 000186a0");
	cr_assert_eq(end, bytes + sizeof(bytes));
	cr_assert_arr_eq(bytes, expected, sizeof(expected));
}

Test(rsvp_adspec, a_path_has_the_least_mtu_and_bandwidth_of_its_links)
{
	uint8_t body[RSVP_ADSPEC_INITIAL_BYTES];
	struct rsvp_adspec adspec;

	memcpy(body, rsvp_adspec_initial().data, sizeof(body));
	rsvp_adspec_add_hop(body, sizeof(body), 9000, 1e6F);
	rsvp_adspec_add_hop(body, sizeof(body), 1500, 1e9F);
	rsvp_adspec_add_hop(body, sizeof(body), 4470, INFINITY);
	cr_assert(rsvp_adspec_read((struct rsvp_bytes){ body, sizeof(body) }, &adspec));
	cr_assert(adspec.hop_count == 3 && adspec.mtu == 1500 && adspec.bandwidth == 1e6F);
}

Test(rsvp_adspec, other_fragments_and_absent_parameters_are_left_alone)
{
	uint8_t body[28], expected[28];
	struct rsvp_adspec adspec;

	bytes_from_hex(body, "00000006 02800002 0a000001 00002328 01000002 04000001 00000001");
	bytes_from_hex(expected, "00000006 02800002 0a000001 00002328 01000002 04000001 00000002");
	rsvp_adspec_add_hop(body, sizeof(body), 1500, 1e6F);
	cr_assert_arr_eq(body, expected, sizeof(expected));
	bytes_from_hex(body, "00000001 05000000");
	cr_assert_not(rsvp_adspec_read((struct rsvp_bytes){ body, 8 }, &adspec));
}

Test(rsvp_rate, any_bandwidth_of_six_significant_digits_survives_the_wire)
{
	for (uint64_t scale = 1; scale <= 10000000; scale *= 10) {
		for (uint64_t digits = 0; digits <= 1000000; digits += digits < 2000 ? 1 : 499) {
			uint64_t kbps = digits * scale;

			if (rsvp_rate_to_kbps(rsvp_rate_from_kbps(kbps)) != kbps)
				cr_assert_fail("%llu kbit/s", (unsigned long long)kbps);
		}
	}
	cr_assert_eq(rsvp_rate_from_kbps(750), 93750);
}

Test(rsvp_rate, odd_rates_round_up_and_huge_ones_saturate)
{
	cr_assert_eq(rsvp_rate_to_kbps(1), 1);
	cr_assert_eq(rsvp_rate_to_kbps(126), 2);
	cr_assert_eq(rsvp_rate_to_kbps(1e30F), RSVP_RATE_MAX_KBPS);
	cr_assert_eq(rsvp_rate_to_kbps(INFINITY), RSVP_RATE_MAX_KBPS);
}

static void assert_error_text(uint8_t code, uint16_t value, const char *expected)
{
	struct rsvp_error_text text =
		rsvp_error_text(&(struct rsvp_error){ .code = code, .value = value });

	cr_assert_str_eq(text.text, expected);
}

Test(rsvp_errors, the_text_gives_the_meaning_and_always_the_numbers)
{
	assert_error_text(1, 2, "not enough bandwidth (RSVP error 1/2)");
	assert_error_text(24, 99, "routing problem (RSVP error 24/99)");
	assert_error_text(14, 0x0c04, "unknown C-Type 4 of object class 12 (RSVP error 14/3076)");
	assert_error_text(200, 1, "unknown error (RSVP error 200/1)");
}
