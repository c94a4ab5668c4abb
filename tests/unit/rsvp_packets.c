// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp_packets.h"

#include <criterion/criterion.h>
#include <stdlib.h>

#include "base/cursor.h"

size_t bytes_from_hex(uint8_t *bytes, const char *hex)
{
	size_t length = 0;

	for (hex += strspn(hex, " "); *hex; hex += strspn(hex, " ")) {
		const char digits[] = { hex[0], hex[1], '\0' };

		bytes[length++] = (uint8_t)strtoul(digits, NULL, 16);
		hex += 2;
	}
	return length;
}

static void store_u16(uint8_t *field, size_t value)
{
	field[0] = (uint8_t)(value >> 8);
	field[1] = (uint8_t)value;
}

static void store_checksum(uint8_t *bytes, size_t length, size_t offset)
{
	store_u16(bytes + offset, 0);
	store_u16(bytes + offset, internet_checksum(bytes, length));
}

void test_packet_seal(struct test_packet *packet)
{
	uint8_t *rsvp = packet->bytes + IP_HEADER_BYTES;

	store_u16(packet->bytes + 2, packet->length);
	store_checksum(packet->bytes, IP_HEADER_BYTES, 10);
	store_u16(rsvp + 6, packet->length - IP_HEADER_BYTES);
	store_checksum(rsvp, packet->length - IP_HEADER_BYTES, 2);
}

struct test_packet test_packet(enum rsvp_type type, const char *objects)
{
	struct test_packet packet = { 0 };

	bytes_from_hex(packet.bytes, "46c0 0000 0000 0000 fe2e 0000 c0000201 c0000209 94040000"
				     "1000 0000 fe00 0000");
	packet.bytes[IP_HEADER_BYTES + 1] = (uint8_t)type;
	packet.length = OBJECTS_OFFSET + bytes_from_hex(packet.bytes + OBJECTS_OFFSET, objects);
	test_packet_seal(&packet);
	return packet;
}

const struct rsvp_message *test_decode(enum rsvp_type type, const char *objects)
{
	static struct test_packet packet;
	static struct rsvp_message message;
	struct error error = { "" };

	packet = test_packet(type, objects);
	cr_assert_eq(rsvp_decode(packet.bytes, packet.length, &message, &error), RSVP_DECODED, "%s",
		     error.text);
	return &message;
}
