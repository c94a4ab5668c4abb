// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The subobjects of explicit and recorded routes (RFC 3209 sections 4.3 and 4.4). */
#pragma once

#include "rsvp/objects.h"

#define RSVP_SUBOBJECT_IPV4 1
#define RSVP_SUBOBJECT_LABEL 3
#define RSVP_SUBOBJECT_UNNUMBERED 4 /* RFC 3477 */
#define RSVP_SUBOBJECT_ATTRIBUTES 5 /* RFC 5420 section 7.2 */
#define RSVP_SUBOBJECT_AS 32
#define RSVP_SUBOBJECT_SRLG 34 /* RFC 8001 section 4.2 */
/* The length on the wire of each kind that we write. */
#define RSVP_SUBOBJECT_BYTES 8

/* Flags of a recorded address (RFC 3209, 4090, 4561). */
#define RSVP_RECORD_PROTECTION_AVAILABLE 0x01
#define RSVP_RECORD_PROTECTION_IN_USE 0x02
#define RSVP_RECORD_BANDWIDTH_PROTECTION 0x04
#define RSVP_RECORD_NODE_PROTECTION 0x08
#define RSVP_RECORD_NODE_ID 0x20
/* The flag of a recorded label that is valid on any interface. */
#define RSVP_RECORD_GLOBAL_LABEL 0x01

/* Of a type that no member here is for, only `type`, `loose` and `words` are read. */
struct rsvp_subobject {
	uint8_t type;
	bool loose;    /* explicit routes only */
	uint8_t flags; /* recorded routes only */
	ipv4_t address;
	uint8_t prefix_length;
	ipv4_t router_id;	 /* of an unnumbered interface */
	uint32_t number;	 /* of that interface, or of an autonomous system */
	uint32_t label;		 /* LABEL_NONE unless it is a label of 32 bits */
	struct rsvp_bytes words; /* all after its first four bytes */
};

/* It says more of the hop before it, and may lie between that hop's address and label. */
static inline bool rsvp_subobject_annotates(const struct rsvp_subobject *subobject)
{
	return subobject->type == RSVP_SUBOBJECT_ATTRIBUTES ||
	       subobject->type == RSVP_SUBOBJECT_SRLG;
}

/* Reads the first subobject and moves `route` past it. False at the end. */
bool rsvp_route_next(struct rsvp_bytes *route, struct rsvp_subobject *subobject);
/* The most that fit in a subobject. */
#define RSVP_SUBOBJECT_WORDS_MAX 62
/* Writes a subobject of attribute flags or SRLGs, and returns the end of it. */
uint8_t *rsvp_route_put_words(uint8_t *out, uint8_t type, const uint32_t *words, size_t count);
/* Writes an IPv4 or label subobject, and returns the end of it. */
uint8_t *rsvp_route_put(uint8_t *out, const struct rsvp_subobject *subobject);
