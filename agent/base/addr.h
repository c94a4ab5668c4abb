// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* IP addresses and prefixes. The structs have no padding, so they serve as hash keys. */
#pragma once

#include <sys/socket.h>

#include "base/util.h"

/* An IPv4 address or router ID, in host byte order. 0 means none. */
typedef uint32_t ipv4_t;

struct ip_addr {
	uint8_t family;	   /* AF_INET, AF_INET6, or AF_UNSPEC for none */
	uint8_t bytes[16]; /* network order; the unused ones are zero */
};

struct ip_prefix {
	struct ip_addr addr;
	uint8_t length;
};

/* Returned by value, for use as `ipv4_text(address).text` within one expression. */
struct addr_text {
	char text[52];
};

struct addr_text ipv4_text(ipv4_t address);
struct addr_text ip_addr_text(const struct ip_addr *address);
struct addr_text ip_prefix_text(const struct ip_prefix *prefix);

bool ipv4_parse(const char *text, ipv4_t *address);
bool ip_addr_parse(const char *text, struct ip_addr *address);
/* Host bits are kept as written. */
bool ip_prefix_parse(const char *text, struct ip_prefix *prefix);

struct ip_addr ip_addr_from_ipv4(ipv4_t address);
/* 0 unless `address` is IPv4. */
ipv4_t ip_addr_to_ipv4(const struct ip_addr *address);

bool ip_addr_equal(const struct ip_addr *a, const struct ip_addr *b);
/* Whether all of `inner` lies within `outer`. */
bool ip_prefix_covers(const struct ip_prefix *outer, const struct ip_prefix *inner);
bool ip_prefix_is_multicast(const struct ip_prefix *prefix);
bool ipv4_in_subnet(ipv4_t address, ipv4_t subnet, unsigned int length);
