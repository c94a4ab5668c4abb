// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "rsvp_packets.h"

static struct error error;

/* From a copy of the exact size, so that the sanitizer sees any read past the end. */
static enum rsvp_decoding decode(const struct test_packet *packet)
{
	uint8_t *copy = xmemdup(packet->bytes, MAX(packet->length, 1));
	struct rsvp_message message;
	enum rsvp_decoding result = rsvp_decode(copy, packet->length, &message, &error);

	free(copy);
	return result;
}

static void expect_refusal(struct test_packet packet, enum rsvp_decoding result, const char *text)
{
	cr_expect_eq(decode(&packet), result, "for \"%s\"", text);
	cr_expect(strstr(error.text, text), "\"%s\" lacks \"%s\"", error.text, text);
}

Test(rsvp_malformed, each_bad_object_is_named)
{
	static const struct {
		const char *object;
		enum rsvp_decoding result;
		const char *text;
	} cases[] = {
		{ "0000 fa01", RSVP_BAD_LENGTH, "class 250 has the impossible length 0" },
		{ "0006 fa01 0000", RSVP_BAD_LENGTH, "impossible length 6" },
		{ "0400 fa01", RSVP_BAD_LENGTH, "impossible length 1024" },
		{ "0008 0107 c0000209", RSVP_BAD_LENGTH, "SESSION of C-Type 7 holds 4 bytes" },
		{ "0008 cf07 07070001", RSVP_BAD_LENGTH, "SESSION_ATTRIBUTE is shorter" },
		{ "0008 cf07 08070000", RSVP_MALFORMED, "priority above 7" },
		{ "0008 1401 01000000", RSVP_MALFORMED, "EXPLICIT_ROUTE has a subobject" },
		{ "0008 1501 20080000", RSVP_MALFORMED, "RECORD_ROUTE has a subobject" },
		{ "0008 1401 01040000", RSVP_MALFORMED, "not 8 bytes long" },
		{ "000c 1401 0108 0a000002 2100", RSVP_MALFORMED, "longer than 32 bits" },
		{ "0008 0d02 00000001", RSVP_MALFORMED, "ADSPEC is shorter" },
		{ "0010 0d02 00000002 01000001 04000001", RSVP_MALFORMED, "ADSPEC has a" },
		{ "000c 0c02 00000001 01000000", RSVP_MALFORMED, "no token bucket" },
		{ "000c 0c02 10000001 01000000", RSVP_MALFORMED, "version 0" },
		{ "0010 0c02 00000002 01000001 7f000000", RSVP_MALFORMED, "wrong length" },
		{ "0024 0c02 00000007 01000006 7f000005 7fc00000 00000000 00000000 00000000 "
		  "00000000",
		  RSVP_MALFORMED, "not a number" },
		{ "0018 cd01 07071002 bf800000 00000000 00000000 00000000", RSVP_MALFORMED,
		  "negative" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *objects = xasprintf("%s%s", cases[i].object, LEAST_PATH);

		expect_refusal(test_packet(RSVP_PATH, objects), cases[i].result, cases[i].text);
		free(objects);
	}
}

Test(rsvp_malformed, each_bad_header_is_named)
{
	static const struct {
		size_t offset;
		uint8_t value;
		bool sealed;
		enum rsvp_decoding result;
		const char *text;
	} cases[] = {
		{ 0, 0x66, true, RSVP_MALFORMED, "not RSVP over IPv4" },
		{ 0, 0x44, true, RSVP_BAD_LENGTH, "IP header of 16 bytes" },
		{ 6, 0x20, true, RSVP_MALFORMED, "fragment" },
		{ 7, 0x01, true, RSVP_MALFORMED, "fragment" },
		{ 8, 1, false, RSVP_BAD_CHECKSUM, "IP header checksum" },
		{ 21, 5, true, RSVP_MALFORMED, "IP option 148" },
		{ IP_HEADER_BYTES, 0x20, true, RSVP_MALFORMED, "version 2" },
		{ IP_HEADER_BYTES + 1, 8, true, RSVP_UNKNOWN_TYPE, "type 8" },
		{ IP_HEADER_BYTES + 1, 255, true, RSVP_UNKNOWN_TYPE, "type 255" },
		{ IP_HEADER_BYTES + 4, 1, false, RSVP_BAD_CHECKSUM, "RSVP checksum" },
		{ IP_HEADER_BYTES + 7, 8, false, RSVP_BAD_LENGTH, "length of 8 bytes" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct test_packet packet = test_packet(RSVP_PATH, LEAST_PATH);

		packet.bytes[cases[i].offset] = cases[i].value;
		if (cases[i].sealed)
			test_packet_seal(&packet);
		expect_refusal(packet, cases[i].result, cases[i].text);
	}
}

Test(rsvp_malformed, a_missing_object_is_named)
{
	expect_refusal(test_packet(RSVP_PATH, PATH_START SENDER), RSVP_MALFORMED,
		       "Path: SENDER_TSPEC is missing");
	expect_refusal(test_packet(RSVP_RESV, PATH_START STYLE_SE FILTER(1)), RSVP_MALFORMED,
		       "Resv: FLOWSPEC is missing");
	expect_refusal(test_packet(RSVP_PATH_ERR, SESSION), RSVP_MALFORMED,
		       "PathErr: ERROR_SPEC is missing");
}

static struct test_packet repeating(enum rsvp_type type, const char *start, const char *repeated,
				    size_t count)
{
	struct test_packet packet = test_packet(type, start);

	for (size_t i = 0; i < count; i++)
		packet.length += bytes_from_hex(packet.bytes + packet.length, repeated);
	test_packet_seal(&packet);
	return packet;
}

Test(rsvp_malformed, the_limits_on_flows_and_opaque_objects_are_exact)
{
	const char *resv = PATH_START STYLE_SE FLOWSPEC;
	const char *apart = "0004 fa01 0004 0000";
	struct test_packet most_flows = repeating(RSVP_RESV, resv, FILTER(1), RSVP_FLOWS_MAX);
	struct test_packet most_opaque = repeating(RSVP_PATH, LEAST_PATH, apart, RSVP_OPAQUE_MAX);
	struct test_packet adjacent = repeating(RSVP_PATH, LEAST_PATH, "0004 fa01", 100);

	cr_assert_eq(decode(&most_flows), RSVP_DECODED);
	cr_assert_eq(decode(&most_opaque), RSVP_DECODED);
	cr_assert_eq(decode(&adjacent), RSVP_DECODED);
	expect_refusal(repeating(RSVP_RESV, resv, FILTER(1), RSVP_FLOWS_MAX + 1), RSVP_MALFORMED,
		       "flow descriptors");
	expect_refusal(repeating(RSVP_PATH, LEAST_PATH, apart, RSVP_OPAQUE_MAX + 1), RSVP_MALFORMED,
		       "objects to pass on");
}

Test(rsvp_malformed, a_packet_cut_at_any_length_is_refused)
{
	struct test_packet packet = test_packet(RSVP_PATH, FULL_PATH);

	while (packet.length--)
		cr_assert_eq(decode(&packet), RSVP_BAD_LENGTH, "at %zu bytes", packet.length);
}

Test(rsvp_malformed, a_message_cut_anywhere_is_refused_even_if_its_headers_agree)
{
	struct test_packet packet =
		test_packet(RSVP_PATH, ADSPEC ATTRIBUTE RECORD_ROUTE LEAST_PATH);

	while (--packet.length >= IP_HEADER_BYTES) {
		test_packet_seal(&packet);
		cr_assert_neq(decode(&packet), RSVP_DECODED, "at %zu bytes", packet.length);
	}
}

static void assert_encoding_is_stable(const struct rsvp_message *message)
{
	struct test_packet first, second;
	struct rsvp_message again;

	first.length = rsvp_encode(message, first.bytes, sizeof(first.bytes));
	cr_assert_eq(rsvp_decode(first.bytes, first.length, &again, &error), RSVP_DECODED, "%s",
		     error.text);
	second.length = rsvp_encode(&again, second.bytes, sizeof(second.bytes));
	cr_assert(first.length == second.length &&
		  !memcmp(first.bytes, second.bytes, first.length));
}

Test(rsvp_malformed, whatever_survives_random_damage_can_be_sent_on)
{
	const struct test_packet seeds[] = { test_packet(RSVP_PATH, FULL_PATH),
					     test_packet(RSVP_RESV, SHARED_RESV) };
	struct random random = { 1 };
	size_t survivors = 0;

	for (size_t round = 0; round < 10000; round++) {
		struct test_packet packet = seeds[round % ARRAY_SIZE(seeds)];
		struct rsvp_message message;

		for (size_t i = 0; i <= round % 3; i++)
			packet.bytes[random_between(&random, OBJECTS_OFFSET, packet.length - 1)] ^=
				1 << random_between(&random, 0, 7);
		test_packet_seal(&packet);
		if (decode(&packet) != RSVP_DECODED)
			continue;
		rsvp_decode(packet.bytes, packet.length, &message, &error);
		if (!message.rejection.code) {
			assert_encoding_is_stable(&message);
			survivors++;
		}
	}
	cr_assert_gt(survivors, 1000);
}
