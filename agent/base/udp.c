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
	const size_t options = datagram->router_alert ? UDP_ALERT_BYTES : 0;
	struct writer checksum;

	write_u8(out, IPVERSION << 4 | (sizeof(struct iphdr) + options) / 4);
	write_u8(out, datagram->tos);
	write_u16(out, UDP_OVERHEAD + options + datagram->length);
	write_u32(out, IP_DF);
	write_u8(out, datagram->ttl);
	write_u8(out, IPPROTO_UDP);
	checksum = *out;
	write_u16(out, 0);
	write_u32(out, datagram->source);
	write_u32(out, datagram->destination);
	if (options)
		write_u32(out, (uint32_t)IPOPT_RA << 24 | UDP_ALERT_BYTES << 16);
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

/* The UDP checksum may be left undone in a packet that has only crossed a veth. */
bool udp_read(struct reader packet, struct udp_datagram *datagram)
{
	const size_t header_length = packet.left ? (packet.next[0] & 0xfU) * 4 : 0;
	struct reader header = read_part(&packet, header_length);
	const bool summed = header.left && !internet_checksum(header.next, header.left);
	bool is_udp = read_u8(&header) >> 4 == IPVERSION;

	*datagram = (struct udp_datagram){ .tos = read_u8(&header) };
	packet = read_part(&packet, read_u16(&header) - header_length);
	is_udp &= !(read_u32(&header) & (IP_MF | IP_OFFMASK));
	datagram->ttl = read_u8(&header);
	is_udp &= read_u8(&header) == IPPROTO_UDP;
	read_u16(&header);
	datagram->source = read_u32(&header);
	datagram->destination = read_u32(&header);
	datagram->router_alert = header.left && header.next[0] == IPOPT_RA;
	datagram->source_port = read_u16(&packet);
	datagram->destination_port = read_u16(&packet);
	datagram->length = (size_t)read_u16(&packet) - UDP_HEADER_BYTES;
	read_u16(&packet);
	datagram->payload = read_part(&packet, datagram->length).next;
	return summed && is_udp && !header.overrun && !packet.overrun;
}
