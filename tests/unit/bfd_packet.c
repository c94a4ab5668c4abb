// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <criterion/criterion.h>
#include <string.h>

#include "bfd/packet.h"

/* Laid out by hand from RFC 5880 section 4.1. */
static const uint8_t up[BFD_PACKET_SIZE] =
	"\x23\xe8\x05\x18\0\0\0\1\0\0\0\2\0\0\xc3\x50\0\1\x86\xa0\0\0\0\0";

Test(bfd_packet, is_encoded_as_the_rfc_draws_it)
{
	const struct bfd_packet packet = {
		.state = BFD_UP,
		.diagnostic = BFD_DIAGNOSTIC_NEIGHBOR_DOWN,
		.poll = true,
		.independent = true,
		.multiplier = 5,
		.my_discriminator = 1,
		.your_discriminator = 2,
		.desired_tx_us = 50000,
		.required_rx_us = 100000,
	};
	uint8_t bytes[BFD_PACKET_SIZE];

	bfd_packet_encode(&packet, bytes);
	cr_assert_arr_eq(bytes, up, sizeof(up));
}

Test(bfd_packet, each_fault_of_section_6_8_6_is_discarded)
{
	static const struct {
		const char *name;
		size_t offset;
		uint8_t value;
	} faults[] = {
		{ "version 0", 0, 0x03 },
		{ "too short", 3, 23 },
		{ "longer than its datagram", 3, 25 },
		{ "no room for authentication", 1, 0xc4 },
		{ "multiplier 0", 2, 0 },
		{ "multipoint", 1, 0xc1 },
		{ "no discriminator", 7, 0 },
		{ "up with nobody", 11, 0 },
	};
	struct bfd_packet packet;

	cr_assert(bfd_packet_decode(up, sizeof(up), &packet));
	for (size_t length = 0; length < sizeof(up); length++)
		cr_assert(!bfd_packet_decode(up, length, &packet), "%zu bytes", length);
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		uint8_t bytes[BFD_PACKET_SIZE];

		memcpy(bytes, up, sizeof(up));
		bytes[faults[i].offset] = faults[i].value;
		cr_assert(!bfd_packet_decode(bytes, sizeof(bytes), &packet), "%s", faults[i].name);
	}
}
