// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/icmp.h"

#include <netinet/icmp6.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <netinet/ip_icmp.h>

#define MESSAGE_HEADER_SIZE 8
#define QUOTED_DATA_MIN 8
/* The least that RFC 4884 allows, and the only size that older receivers know (its section 5.5). */
#define EXTENDED_QUOTE_SIZE 128
#define EXTENSION_VERSION 2
#define EXTENSION_HEADER_SIZE 4
#define OBJECT_HEADER_SIZE 4
#define CLASS_LABEL_STACK 1
#define TYPE_INCOMING_STACK 1

struct layout {
	size_t quote;	  /* padding included */
	size_t extension; /* 0 for none */
};

bool icmp_error_allowed(const struct datagram *about)
{
	return !about->icmp_error && !about->fragment_offset &&
	       address_is_routable(&about->source) && address_is_routable(&about->destination);
}

static bool plan(const struct icmp_error *error, struct layout *layout)
{
	const struct datagram *about = error->about;
	const bool ipv4 = datagram_is_ipv4(about);
	const size_t headers = (ipv4 ? IPV4_HEADER_SIZE : IPV6_HEADER_SIZE) + MESSAGE_HEADER_SIZE;
	const size_t limit = MIN(error->length_max, ipv4 ? IP_MSS : IPV6_LINK_MTU_MIN);
	const size_t least = (ipv4 ? about->header_length : IPV6_HEADER_SIZE) + QUOTED_DATA_MIN;
	/* Packet Too Big has no room for a length attribute. */
	const bool extensible = ipv4 || error->kind != ICMP_ERROR_TOO_BIG;
	const size_t extension =
		EXTENSION_HEADER_SIZE + OBJECT_HEADER_SIZE + error->stack.count * sizeof(uint32_t);

	if (limit < headers + least)
		return false;
	if (extensible && error->stack.count && headers + EXTENDED_QUOTE_SIZE + extension <= limit)
		*layout = (struct layout){ EXTENDED_QUOTE_SIZE, extension };
	else
		*layout = (struct layout){ MIN(about->length, limit - headers), 0 };
	return true;
}

static void write_extension(struct writer extension, struct shim_stack stack)
{
	struct writer checksum;

	write_u16(&extension, EXTENSION_VERSION << 12);
	checksum = write_part(&extension, 2);
	write_u16(&extension, (uint16_t)(extension.size - EXTENSION_HEADER_SIZE));
	write_u8(&extension, CLASS_LABEL_STACK);
	write_u8(&extension, TYPE_INCOMING_STACK);
	for (size_t i = 0; i < stack.count; i++)
		write_u32(&extension, stack.shims[i]);
	write_u16(&checksum, internet_checksum(extension.start, extension.size));
}

/* `message` is zeroed. Returns its checksum field. */
static struct writer write_message(struct writer message, const struct icmp_error *error,
				   struct layout layout)
{
	const bool too_big = error->kind == ICMP_ERROR_TOO_BIG;
	const uint32_t length_attribute = layout.extension ? (uint32_t)layout.quote : 0;
	struct writer checksum, quote;

	if (datagram_is_ipv4(error->about)) {
		write_u8(&message, too_big ? ICMP_DEST_UNREACH : ICMP_TIME_EXCEEDED);
		write_u8(&message, too_big ? ICMP_FRAG_NEEDED : ICMP_EXC_TTL);
		checksum = write_part(&message, 2);
		write_u16(&message, (uint16_t)(length_attribute / 4));
		write_u16(&message, too_big ? (uint16_t)error->mtu : 0);
	} else {
		write_u8(&message, too_big ? ICMP6_PACKET_TOO_BIG : ICMP6_TIME_EXCEEDED);
		write_u8(&message, 0);
		checksum = write_part(&message, 2);
		write_u32(&message, too_big ? error->mtu : length_attribute / 8 << 24);
	}
	quote = write_part(&message, layout.quote);
	write_bytes(&quote, error->about->bytes, MIN(error->about->length, layout.quote));
	if (layout.extension)
		write_extension(write_part(&message, layout.extension), error->stack);
	return checksum;
}

static void write_ipv4_header(struct writer header, const struct icmp_error *error, size_t length)
{
	write_u8(&header, IPVERSION << 4 | IPV4_HEADER_SIZE / 4);
	write_u8(&header, IPTOS_PREC_INTERNETCONTROL); /* RFC 1812 section 4.3.2.5 */
	write_u16(&header, (uint16_t)(IPV4_HEADER_SIZE + length));
	write_u16(&header, error->ipv4_id);
	write_u16(&header, IP_DF); /* so the identification need not be unique (RFC 6864) */
	write_u8(&header, ICMP_ERROR_TTL);
	write_u8(&header, IPPROTO_ICMP);
	write_u16(&header, 0);
	write_bytes(&header, error->source.bytes, sizeof(struct in_addr));
	write_bytes(&header, error->about->source.bytes, sizeof(struct in_addr));
	ipv4_header_set_checksum(header.start);
}

/* With no version and no hop limit, it sums to the same as the pseudo-header of RFC 8200 8.1. */
static void write_ipv6_header(struct writer header, const struct icmp_error *error, size_t length,
			      bool pseudo)
{
	write_u32(&header, pseudo ? 0 : 6U << 28 | IPTOS_PREC_INTERNETCONTROL << 20);
	write_u16(&header, (uint16_t)length);
	write_u16(&header, pseudo ? IPPROTO_ICMPV6 : IPPROTO_ICMPV6 << 8 | ICMP_ERROR_TTL);
	write_bytes(&header, error->source.bytes, sizeof(struct in6_addr));
	write_bytes(&header, error->about->source.bytes, sizeof(struct in6_addr));
}

bool icmp_error_write(const struct icmp_error *error, struct writer *out)
{
	const bool ipv4 = datagram_is_ipv4(error->about);
	struct writer header, message, checksum;
	struct layout layout;

	if (!plan(error, &layout))
		return false;
	header = write_part(out, ipv4 ? IPV4_HEADER_SIZE : IPV6_HEADER_SIZE);
	message = write_part(out, MESSAGE_HEADER_SIZE + layout.quote + layout.extension);
	if (out->overrun)
		return false;
	memset(message.start, 0, message.size);
	checksum = write_message(message, error, layout);
	if (ipv4) {
		write_u16(&checksum, internet_checksum(message.start, message.size));
		write_ipv4_header(header, error, message.size);
	} else {
		write_ipv6_header(header, error, message.size, true);
		write_u16(&checksum, internet_checksum(header.start, header.size + message.size));
		write_ipv6_header(header, error, message.size, false);
	}
	return true;
}
