// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/fragment.h"

#include <netinet/ip.h>
#include <netinet/ip6.h>

#define FRAGMENT_UNIT 8

bool fragmenter_start(struct fragmenter *fragmenter, const struct datagram *datagram, size_t mtu)
{
	*fragmenter = (struct fragmenter){ .datagram = datagram, .mtu = mtu };
	return mtu >= datagram->header_length + FRAGMENT_UNIT &&
	       datagram->fragment_offset + datagram->length - datagram->header_length <=
		       IP_MAXPACKET;
}

/* Stops at an option whose length is wrong. The first fragment takes that to the destination. */
static void write_copied_options(struct writer *out, struct reader options)
{
	while (options.left) {
		const uint8_t *option = options.next;
		const uint8_t type = read_u8(&options);
		size_t length;

		if (type == IPOPT_NOP)
			continue;
		length = read_u8(&options);
		if (type == IPOPT_EOL || length < 2 || read_part(&options, length - 2).overrun)
			return;
		if (IPOPT_COPIED(type))
			write_bytes(out, option, length);
	}
}

static void write_header(struct writer *fragment, const struct datagram *datagram, bool first)
{
	if (first || !datagram_is_ipv4(datagram)) {
		write_bytes(fragment, datagram->bytes, datagram->header_length);
		return;
	}
	write_bytes(fragment, datagram->bytes, IPV4_HEADER_SIZE);
	write_copied_options(fragment, reader_over(datagram->bytes + IPV4_HEADER_SIZE,
						   datagram->header_length - IPV4_HEADER_SIZE));
	write_padding(fragment, sizeof(uint32_t));
}

static void patch_u16(const struct writer *fragment, size_t offset, size_t number)
{
	struct writer field = writer_over(fragment->start + offset, 2);

	write_u16(&field, (uint16_t)number);
}

static void finish_ipv4(const struct writer *fragment, size_t header_length, size_t offset,
			bool more)
{
	fragment->start[0] = (uint8_t)(IPVERSION << 4 | header_length / sizeof(uint32_t));
	patch_u16(fragment, offsetof(struct iphdr, tot_len), fragment->length);
	patch_u16(fragment, offsetof(struct iphdr, frag_off),
		  offset / FRAGMENT_UNIT | (more ? IP_MF : 0));
	ipv4_header_set_checksum(fragment->start);
}

static void finish_ipv6(const struct writer *fragment, size_t header_length, size_t offset,
			bool more)
{
	const size_t fragment_header = header_length - IPV6_FRAGMENT_HEADER_SIZE;

	patch_u16(fragment, offsetof(struct ip6_hdr, ip6_plen),
		  fragment->length - IPV6_HEADER_SIZE);
	patch_u16(fragment, fragment_header + offsetof(struct ip6_frag, ip6f_offlg), offset | more);
}

bool fragmenter_next(struct fragmenter *fragmenter, struct writer *out)
{
	const struct datagram *datagram = fragmenter->datagram;
	const size_t left = datagram->length - datagram->header_length - fragmenter->done;
	const size_t offset = datagram->fragment_offset + fragmenter->done;
	struct writer fragment = writer_over(out->start + out->length, fragmenter->mtu);
	size_t header_length, room, taken;
	bool more;

	if (!left)
		return false;
	write_header(&fragment, datagram, !fragmenter->done);
	header_length = fragment.length;
	room = fragmenter->mtu - header_length;
	taken = left <= room ? left : room - room % FRAGMENT_UNIT;
	more = taken < left || datagram->more_fragments;
	write_bytes(&fragment, datagram->bytes + datagram->length - left, taken);
	if (datagram_is_ipv4(datagram))
		finish_ipv4(&fragment, header_length, offset, more);
	else
		finish_ipv6(&fragment, header_length, offset, more);
	fragmenter->done += taken;
	write_part(out, fragment.length);
	return true;
}
