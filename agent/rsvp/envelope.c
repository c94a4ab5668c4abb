// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/envelope.h"

#include <netinet/ip.h>

#include "rsvp/integrity.h"
#include "rsvp/object_table.h"
#include "rsvp/transmit.h"

#define CHECKSUM_AT 2
#define LENGTH_AT 6

static void put_u16(uint8_t *at, uint16_t number)
{
	struct writer out = writer_over(at, sizeof(number));

	write_u16(&out, number);
}

static size_t ip_header_length(const uint8_t *packet)
{
	return (packet[0] & 0x0f) * RSVP_WORD_BYTES;
}

size_t envelope_finish_ip_header(uint8_t *packet, size_t length)
{
	put_u16(packet + offsetof(struct iphdr, tot_len), length);
	put_u16(packet + offsetof(struct iphdr, check), 0);
	put_u16(packet + offsetof(struct iphdr, check),
		internet_checksum(packet, ip_header_length(packet)));
	return length;
}

static void finish_common_header(const struct neighbor *neighbor, uint8_t *message, size_t length)
{
	if (reduction_is_offered(neighbor))
		message[0] |= RSVP_FLAG_REFRESH_REDUCTION;
	put_u16(message + LENGTH_AT, length);
	put_u16(message + CHECKSUM_AT, 0);
	if (neighbor_settings(neighbor).omit_checksum)
		return;
	/* Zero would mean "no checksum"; all ones is the same number in one's complement. */
	put_u16(message + CHECKSUM_AT, internet_checksum(message, length) ?: UINT16_MAX);
}

size_t envelope_overhead(const struct neighbor *neighbor)
{
	return (reduction_is_offered(neighbor) ? RSVP_MESSAGE_ID_BYTES : 0) +
	       integrity_bytes(neighbor->interface);
}

/* Writes the RSVP message of `packet`, finished, and returns its length. */
static size_t put_message(struct neighbor *neighbor, struct writer out, struct rsvp_bytes packet,
			  uint32_t id)
{
	const uint8_t *header = packet.data + ip_header_length(packet.data);
	const uint8_t *objects = header + RSVP_HEADER_BYTES;
	const struct rsvp_message_id message_id = { RSVP_MESSAGE_ID_ACK_DESIRED,
						    neighbor->interface->router->epoch, id };

	write_bytes(&out, header, RSVP_HEADER_BYTES);
	if (id)
		rsvp_put_message_id(&out, RSVP_CLASS_MESSAGE_ID, RSVP_CTYPE_PLAIN, &message_id);
	write_bytes(&out, objects, packet.data + packet.length - objects);
	if (out.overrun)
		return 0;
	finish_common_header(neighbor, out.start, out.length);
	return integrity_sign(neighbor->interface, out.start, out.length, out.size);
}

size_t envelope_wrap(struct neighbor *neighbor, struct rsvp_bytes packet, uint32_t id)
{
	uint8_t *out = neighbor->interface->router->packet;
	const size_t start = ip_header_length(packet.data);
	const size_t length = put_message(
		neighbor, writer_over(out + start, RSVP_PACKET_MAX - start), packet, id);

	memcpy(out, packet.data, start);
	return length ? envelope_finish_ip_header(out, start + length) : 0;
}

size_t envelope_begin_bundle(struct neighbor *neighbor)
{
	struct rsvp_message bundle;

	transmit_begin(&bundle, RSVP_BUNDLE, NULL, neighbor);
	return rsvp_encode(&bundle, neighbor->interface->router->packet, RSVP_PACKET_MAX);
}

size_t envelope_add_to_bundle(struct neighbor *neighbor, size_t length, struct rsvp_bytes packet,
			      uint32_t id)
{
	const struct interface *interface = neighbor->interface;
	const size_t wanted = interface->intent->reduction.bundle_max_bytes ?: RSVP_PACKET_MAX;
	const size_t size =
		MIN(MIN(sizeof(struct iphdr) + wanted, interface->link.mtu), RSVP_PACKET_MAX);
	const size_t added = put_message(
		neighbor, writer_over(interface->router->packet + length, size - MIN(size, length)),
		packet, id);

	return added ? length + added : 0;
}

size_t envelope_end_bundle(struct neighbor *neighbor, size_t length)
{
	uint8_t *packet = neighbor->interface->router->packet;

	finish_common_header(neighbor, packet + sizeof(struct iphdr),
			     length - sizeof(struct iphdr));
	return envelope_finish_ip_header(packet, length);
}
