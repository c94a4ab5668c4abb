// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * LSP_ATTRIBUTES and LSP_REQUIRED_ATTRIBUTES (RFC 5420). Both are lists of TLVs, which are kept and
 * passed on as they came. Only the first 32 attribute flags are ever acted on.
 */
#pragma once

#include "rsvp/objects.h"

/* Flags are numbered from the most significant bit. */
#define RSVP_ATTRIBUTE_BIT(number) (UINT32_C(0x80000000) >> (number))
#define RSVP_ATTRIBUTE_END_TO_END_REROUTING RSVP_ATTRIBUTE_BIT(0)
#define RSVP_ATTRIBUTE_INTEGRITY RSVP_ATTRIBUTE_BIT(3)
#define RSVP_ATTRIBUTE_NON_PHP RSVP_ATTRIBUTE_BIT(7)
#define RSVP_ATTRIBUTE_ENTROPY_LABEL RSVP_ATTRIBUTE_BIT(9)
#define RSVP_ATTRIBUTE_SRLG_COLLECTION RSVP_ATTRIBUTE_BIT(12)

/* Room for the body of an object that has only flags. */
struct rsvp_attributes_room {
	uint8_t bytes[8];
};

/* Returns NULL, or what is wrong with the TLVs. */
const char *rsvp_attributes_check(struct rsvp_bytes body);
uint32_t rsvp_attributes_flags(struct rsvp_bytes body);
/* The body for these flags, which is empty if there are none. */
struct rsvp_bytes rsvp_attributes_of(uint32_t flags, struct rsvp_attributes_room *room);
/* The error for the first required attribute that we cannot meet; its code is 0 if none. */
struct rsvp_error rsvp_attributes_refusal(struct rsvp_bytes required);
