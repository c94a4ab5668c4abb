// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "bfd/packet.h"

#include "base/cursor.h"

#define VERSION 1
#define VERSION_SHIFT 5
#define DIAGNOSTIC_BITS 0x1f
#define STATE_SHIFT 6
#define AUTHENTICATED_SIZE_MIN 26

enum flag {
	FLAG_POLL = 0x20,
	FLAG_FINAL = 0x10,
	FLAG_INDEPENDENT = 0x08,
	FLAG_AUTHENTICATED = 0x04,
	FLAG_DEMAND = 0x02,
	FLAG_MULTIPOINT = 0x01,
};

bool bfd_packet_decode(const uint8_t *bytes, size_t length, struct bfd_packet *packet)
{
	struct reader reader = reader_over(bytes, length);
	const uint8_t first = read_u8(&reader);
	const uint8_t flags = read_u8(&reader);
	uint8_t stated_length;

	*packet = (struct bfd_packet){
		.diagnostic = first & DIAGNOSTIC_BITS,
		.state = flags >> STATE_SHIFT,
		.poll = flags & FLAG_POLL,
		.final = flags & FLAG_FINAL,
		.independent = flags & FLAG_INDEPENDENT,
		.authenticated = flags & FLAG_AUTHENTICATED,
		.demand = flags & FLAG_DEMAND,
	};
	packet->multiplier = read_u8(&reader);
	stated_length = read_u8(&reader);
	packet->my_discriminator = read_u32(&reader);
	packet->your_discriminator = read_u32(&reader);
	packet->desired_tx_us = read_u32(&reader);
	packet->required_rx_us = read_u32(&reader);
	packet->required_echo_rx_us = read_u32(&reader);

	if (first >> VERSION_SHIFT != VERSION || stated_length > length ||
	    stated_length < (packet->authenticated ? AUTHENTICATED_SIZE_MIN : BFD_PACKET_SIZE))
		return false;
	return packet->multiplier && !(flags & FLAG_MULTIPOINT) && packet->my_discriminator &&
	       (packet->your_discriminator || packet->state <= BFD_DOWN);
}

void bfd_packet_encode(const struct bfd_packet *packet, uint8_t bytes[BFD_PACKET_SIZE])
{
	struct writer writer = writer_over(bytes, BFD_PACKET_SIZE);

	write_u8(&writer, VERSION << VERSION_SHIFT | packet->diagnostic);
	write_u8(&writer, packet->state << STATE_SHIFT | (packet->poll ? FLAG_POLL : 0) |
				  (packet->final ? FLAG_FINAL : 0) |
				  (packet->independent ? FLAG_INDEPENDENT : 0) |
				  (packet->demand ? FLAG_DEMAND : 0));
	write_u8(&writer, packet->multiplier);
	write_u8(&writer, BFD_PACKET_SIZE);
	write_u32(&writer, packet->my_discriminator);
	write_u32(&writer, packet->your_discriminator);
	write_u32(&writer, packet->desired_tx_us);
	write_u32(&writer, packet->required_rx_us);
	write_u32(&writer, packet->required_echo_rx_us);
}
