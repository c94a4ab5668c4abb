// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/udp.h"

#include <netinet/ip.h>

#define UDP_HEADER_BYTES 8

static uint16_t udp_checksum(const struct udp_datagram *datagram, const uint8_t *bytes,
			     size_t length)
{
	uint8_t pseudo[14];
	struct writer out = writer_over(pseudo, sizeof(pseudo));

	write_u32(&out, datagram->source);
	write_u32(&out, datagram->destination);
	write_u16(&out, IPPROTO_UDP);
	write_u16(&out, length);
	write_u16(&out, ~internet_checksum(bytes, length));
	return internet_checksum(pseudo, sizeof(pseudo)) ?: UINT16_MAX;
}

static void write_ip_header(struct writer *out, const struct udp_datagram *datagram)
{
	const size_t start = out->length;
	struct writer checksum;

	write_u8(out, IPVERSION << 4 | sizeof(struct iphdr) / 4);
	write_u8(out, 0);
	write_u16(out, UDP_OVERHEAD + datagram->length);
	write_u32(out, IP_DF);
	write_u8(out, datagram->ttl);
	write_u8(out, IPPROTO_UDP);
	checksum = *out;
	write_u16(out, 0);
	write_u32(out, datagram->source);
	write_u32(out, datagram->destination);
	if (!out->overrun)
		write_u16(&checksum, internet_checksum(out->start + start, out->length - start));
}

void udp_write(struct writer *out, const struct udp_datagram *datagram)
{
	struct writer checksum;
	size_t start;

	write_ip_header(out, datagram);
	start = out->length;
	write_u16(out, datagram->source_port);
	write_u16(out, datagram->destination_port);
	write_u16(out, UDP_HEADER_BYTES + datagram->length);
	checksum = *out;
	write_u16(out, 0);
	write_bytes(out, datagram->payload, datagram->length);
	if (!out->overrun)
		write_u16(&checksum,
			  udp_checksum(datagram, out->start + start, out->length - start));
}
