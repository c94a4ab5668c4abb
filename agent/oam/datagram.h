// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The IP datagram beneath a label stack.
 *
 * Labels do not say what they carry, and an Ethernet frame in a pseudowire may well begin with a 4
 * or a 6. So a payload counts as IP only if its lengths, and its checksum if it has one, agree.
 */
#pragma once

#include "base/addr.h"
#include "base/cursor.h"

#define IPV4_HEADER_SIZE 20
#define IPV6_HEADER_SIZE 40
#define IPV6_FRAGMENT_HEADER_SIZE 8
#define IPV6_LINK_MTU_MIN 1280

struct datagram {
	const uint8_t *bytes;
	size_t length; /* without the link's padding */
	struct ip_addr source;
	struct ip_addr destination;
	uint8_t ttl;
	bool icmp_error; /* or it may be one: its headers end too soon to tell */

	/* What each fragment would repeat: the IPv4 header, or all up to an IPv6 fragment's data.
	 */
	size_t header_length;
	size_t fragment_offset; /* in bytes */
	bool more_fragments;
	bool may_fragment; /* by a label switching router: RFC 3032 sections 3.4 and 3.5 */
};

/* False if it is not IP. `datagram` points into `bytes`. */
bool datagram_parse(const uint8_t *bytes, size_t length, struct datagram *datagram);

static inline bool datagram_is_ipv4(const struct datagram *datagram)
{
	return datagram->source.family == AF_INET;
}

/* Whether the address names one interface, and means the same beyond its link. */
bool address_is_routable(const struct ip_addr *address);

/* Each takes the start of a whole IP header. */
void ipv4_header_set_checksum(uint8_t *header);
void ip_header_lower_ttl(uint8_t *header, uint8_t ttl_max);
