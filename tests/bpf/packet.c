// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "packet.h"

#include <arpa/inet.h>
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static void put(struct frame *frame, uint32_t value, int size)
{
	while (size--)
		frame->bytes[frame->length++] = value >> (8 * size);
}

static void put_address(struct frame *frame, int family, const char *text)
{
	cr_assert_eq(inet_pton(family, text, &frame->bytes[frame->length]), 1);
	frame->length += family == AF_INET ? 4 : 16;
}

/* RFC 791; the checksum by RFC 1071 and the option by RFC 2113. */
static void put_ipv4(struct frame *frame, const struct packet *packet, uint16_t length)
{
	const size_t start = frame->length;
	uint32_t sum = 0;

	put(frame, packet->router_alert ? 0x46 : 0x45, 1);
	put(frame, packet->dscp << 2, 1);
	put(frame, length, 2);
	put(frame, 0x1234, 2);
	put(frame, packet->more_fragments << 13 | packet->fragment_offset / 8, 2);
	put(frame, packet->ttl, 1);
	put(frame, packet->protocol ?: IPPROTO_UDP, 1);
	put(frame, 0, 2);
	put_address(frame, AF_INET, packet->source ?: "192.0.2.2");
	put_address(frame, AF_INET, packet->destination ?: "198.51.100.1");
	if (packet->router_alert)
		put(frame, 0x94040000, 4);

	for (size_t i = start; i < frame->length; i += 2)
		sum += frame->bytes[i] << 8 | frame->bytes[i + 1];
	while (sum > 0xffff)
		sum -= 0xffff;
	sum = ~sum + packet->bad_checksum;
	frame->bytes[start + 10] = sum >> 8;
	frame->bytes[start + 11] = sum;
}

/* RFC 8200; the option by RFC 2711. */
static void put_ipv6(struct frame *frame, const struct packet *packet, uint16_t length)
{
	const bool fragment = packet->more_fragments || packet->fragment_offset;
	const uint8_t protocol = packet->protocol ?: IPPROTO_UDP;
	const uint8_t after_options = fragment ? IPPROTO_FRAGMENT : protocol;

	put(frame, 0x60012345 | packet->dscp << 22, 4);
	put(frame, length - 40, 2);
	put(frame, packet->router_alert ? IPPROTO_HOPOPTS : after_options, 1);
	put(frame, packet->ttl, 1);
	put_address(frame, AF_INET6, packet->source ?: "2001:db8:1::2");
	put_address(frame, AF_INET6, packet->destination ?: "2001:db8:7::1");
	if (packet->router_alert) {
		put(frame, after_options, 1);
		put(frame, 0x0502, 3);
		put(frame, 0x0100, 4);
	}
	if (fragment) {
		put(frame, protocol << 8, 2);
		put(frame, packet->fragment_offset | packet->more_fragments, 2);
		put(frame, 0x1234, 4);
	}
}

struct frame packet_frame(const struct packet *packet, const uint8_t *to_mac,
			  const uint8_t *from_mac)
{
	const uint16_t length = packet->length ?: 80;
	struct frame frame = { .length = 12 };
	size_t end;

	memcpy(frame.bytes, to_mac, 6);
	memcpy(frame.bytes + 6, from_mac, 6);
	if (packet->label_count)
		put(&frame, 0x8847, 2);
	else
		put(&frame,
		    packet->version == 4 ? 0x0800 :
		    packet->version == 6 ? 0x86dd :
					   0x88b5,
		    2);
	for (size_t i = 0; i < packet->label_count; i++) {
		const struct shim *shim = &packet->labels[i];
		const bool bottom = i + 1 == packet->label_count;

		put(&frame, shim->label << 4 | shim->traffic_class << 1 | bottom, 3);
		put(&frame, shim->ttl, 1);
	}

	end = frame.length + length;
	if (packet->version == 4)
		put_ipv4(&frame, packet, length);
	else if (packet->version == 6)
		put_ipv6(&frame, packet, length);
	put(&frame, packet->source_port ?: 1000, 2);
	put(&frame, packet->port ?: 2000, 2);
	put(&frame, (end - frame.length + 4) << 16, 4);
	while (frame.length < end)
		put(&frame, end - frame.length, 1);
	return frame;
}

struct frame frame_from_hex(const char *hex)
{
	struct frame frame = { 0 };

	for (; *(hex += strspn(hex, " ")); hex += 2)
		put(&frame, strtoul((char[]){ hex[0], hex[1], '\0' }, NULL, 16), 1);
	return frame;
}
