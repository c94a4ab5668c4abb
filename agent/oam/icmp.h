// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* ICMP and ICMPv6 errors about labelled datagrams, with the label stack (RFC 4884, RFC 4950). */
#pragma once

#include "oam/datagram.h"

/* Enough for the way to the end of the LSP and back (RFC 3032 section 2.3.2). */
#define ICMP_ERROR_TTL 255

enum icmp_error_kind {
	ICMP_ERROR_TIME_EXCEEDED,
	ICMP_ERROR_TOO_BIG,
	ICMP_ERROR_KIND_COUNT,
};

/* Label stack entries in host order, outermost first. */
struct shim_stack {
	const uint32_t *shims;
	size_t count;
};

struct icmp_error {
	enum icmp_error_kind kind;
	const struct datagram *about;
	struct shim_stack stack; /* as it came; may be empty */
	struct ip_addr source;	 /* of the same family as `about` */
	uint16_t ipv4_id;
	uint32_t mtu;	   /* to report, if too big */
	size_t length_max; /* if this is small, the stack is left out and less is quoted */
};

/* RFC 1812 section 4.3.2.7 and RFC 4443 section 2.4 (e). */
bool icmp_error_allowed(const struct datagram *about);
/* Appends the whole IP packet. False if not even the shortest message fits. */
bool icmp_error_write(const struct icmp_error *error, struct writer *out);
