// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/datagram.h"

#include <netinet/icmp6.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>
#include <netinet/ip_icmp.h>

#define IPV6_OFFSET_MASK 0xfff8

static struct ip_addr read_address(struct reader *reader, uint8_t family)
{
	struct ip_addr address = { .family = family };
	const size_t size = family == AF_INET ? sizeof(struct in_addr) : sizeof(struct in6_addr);

	for (size_t i = 0; i < size; i++)
		address.bytes[i] = read_u8(reader);
	return address;
}

static size_t ipv4_header_length(const uint8_t *header)
{
	return (header[0] & 0xf) * sizeof(uint32_t);
}

static bool is_icmp_error(struct reader message)
{
	const uint8_t type = read_u8(&message);

	return message.overrun || type == ICMP_DEST_UNREACH || type == ICMP_SOURCE_QUENCH ||
	       type == ICMP_REDIRECT || type == ICMP_TIME_EXCEEDED || type == ICMP_PARAMETERPROB;
}

static bool is_icmpv6_error(struct reader message)
{
	const uint8_t type = read_u8(&message);

	return !(type & ICMP6_INFOMSG_MASK) || type == ND_REDIRECT;
}

static bool parse_ipv4(struct reader packet, struct datagram *datagram)
{
	const size_t available = packet.left;
	uint16_t fragment;
	uint8_t protocol;

	datagram->header_length = ipv4_header_length(packet.next);
	read_skip(&packet, 2); /* version, header length, type of service */
	datagram->length = read_u16(&packet);
	read_skip(&packet, 2); /* identification */
	fragment = read_u16(&packet);
	datagram->ttl = read_u8(&packet);
	protocol = read_u8(&packet);
	read_skip(&packet, 2); /* checksum */
	datagram->source = read_address(&packet, AF_INET);
	datagram->destination = read_address(&packet, AF_INET);
	if (datagram->header_length < IPV4_HEADER_SIZE ||
	    datagram->length < datagram->header_length || datagram->length > available ||
	    internet_checksum(datagram->bytes, datagram->header_length))
		return false;

	datagram->fragment_offset = (size_t)(fragment & IP_OFFMASK) * 8;
	datagram->more_fragments = fragment & IP_MF;
	datagram->may_fragment = !(fragment & IP_DF);
	datagram->icmp_error =
		protocol == IPPROTO_ICMP && !datagram->fragment_offset &&
		is_icmp_error(reader_over(datagram->bytes + datagram->header_length,
					  datagram->length - datagram->header_length));
	return true;
}

static void read_fragment_header(struct reader *chain, struct datagram *datagram)
{
	const uint16_t fragment = read_u16(chain);

	read_skip(chain, 4); /* identification */
	if (chain->overrun)
		return;
	datagram->header_length = datagram->length - chain->left;
	datagram->fragment_offset = fragment & IPV6_OFFSET_MASK;
	datagram->more_fragments = fragment & 1;
	datagram->may_fragment = datagram->length <= IPV6_LINK_MTU_MIN;
}

static bool is_extension_header(uint8_t type)
{
	return type == IPPROTO_HOPOPTS || type == IPPROTO_ROUTING || type == IPPROTO_FRAGMENT ||
	       type == IPPROTO_DSTOPTS || type == IPPROTO_AH;
}

/* RFC 8200 section 4. A later fragment has data after its fragment header, not more headers. */
static void read_header_chain(struct reader chain, uint8_t type, struct datagram *datagram)
{
	while (is_extension_header(type) && !chain.overrun && !datagram->fragment_offset) {
		const uint8_t next = read_u8(&chain);
		const size_t units = read_u8(&chain);

		if (type == IPPROTO_FRAGMENT)
			read_fragment_header(&chain, datagram);
		else
			read_skip(&chain, 6 + units * (type == IPPROTO_AH ? 4 : 8));
		type = next;
	}
	datagram->icmp_error =
		chain.overrun ||
		(type == IPPROTO_ICMPV6 && !datagram->fragment_offset && is_icmpv6_error(chain));
}

static bool parse_ipv6(struct reader packet, struct datagram *datagram)
{
	struct reader payload;
	uint16_t payload_length;
	uint8_t next_header;

	read_skip(&packet, 4); /* version, traffic class, flow label */
	payload_length = read_u16(&packet);
	next_header = read_u8(&packet);
	datagram->ttl = read_u8(&packet);
	datagram->source = read_address(&packet, AF_INET6);
	datagram->destination = read_address(&packet, AF_INET6);
	payload = read_part(&packet, payload_length);
	if (payload.overrun)
		return false;
	datagram->length = IPV6_HEADER_SIZE + payload_length;
	read_header_chain(payload, next_header, datagram);
	return true;
}

bool datagram_parse(const uint8_t *bytes, size_t length, struct datagram *datagram)
{
	*datagram = (struct datagram){ .bytes = bytes };
	if (length < IPV4_HEADER_SIZE)
		return false;
	if (bytes[0] >> 4 == 4)
		return parse_ipv4(reader_over(bytes, length), datagram);
	return bytes[0] >> 4 == 6 && parse_ipv6(reader_over(bytes, length), datagram);
}

bool address_is_routable(const struct ip_addr *address)
{
	const uint8_t *bytes = address->bytes;
	struct in6_addr ipv6;

	/* Not "this network", loopback, multicast, class E or link-local: RFC 1812 5.3.7, RFC 3927.
	 */
	if (address->family == AF_INET)
		return bytes[0] != 0 && bytes[0] != 127 && bytes[0] < 224 &&
		       !(bytes[0] == 169 && bytes[1] == 254);
	memcpy(&ipv6, bytes, sizeof(ipv6));
	return !IN6_IS_ADDR_UNSPECIFIED(&ipv6) && !IN6_IS_ADDR_LOOPBACK(&ipv6) &&
	       !IN6_IS_ADDR_MULTICAST(&ipv6) && !IN6_IS_ADDR_LINKLOCAL(&ipv6);
}

void ipv4_header_set_checksum(uint8_t *header)
{
	struct writer field = writer_over(header + offsetof(struct iphdr, check), 2);

	memset(field.start, 0, field.size);
	write_u16(&field, internet_checksum(header, ipv4_header_length(header)));
}

void ip_header_lower_ttl(uint8_t *header, uint8_t ttl_max)
{
	const bool ipv4 = header[0] >> 4 == 4;
	uint8_t *ttl =
		header + (ipv4 ? offsetof(struct iphdr, ttl) : offsetof(struct ip6_hdr, ip6_hlim));

	*ttl = MIN(*ttl, ttl_max);
	if (ipv4)
		ipv4_header_set_checksum(header);
}
