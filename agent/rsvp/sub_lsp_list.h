// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The S2L sub-LSP descriptors of a P2MP message (RFC 4875 sections 5.1 and 6.1): for each leaf an
 * S2L_SUB_LSP object, and perhaps a secondary route. The first leaf's route is the message's own.
 * Each later one starts at the router where it parts from one before it (section 4.5).
 */
#pragma once

#include "base/cursor.h"
#include "rsvp/objects.h"

#define RSVP_CLASS_SUB_LSP 50
#define RSVP_CLASS_SECONDARY_EXPLICIT_ROUTE 200
#define RSVP_CLASS_SECONDARY_RECORD_ROUTE 201
#define RSVP_CTYPE_P2MP_ROUTE 2
/* Of an S2L_SUB_LSP object. */
#define RSVP_SUB_LSP_BYTES 8

struct rsvp_sub_lsp {
	ipv4_t leaf;
	struct rsvp_bytes route; /* may be empty */
};

/* Whether an object is part of a list that has begun. */
bool rsvp_sub_lsps_include(uint8_t class_number, uint8_t ctype);
/* Reads the first descriptor of a decoded list, as it is written, and moves `list` past it. */
bool rsvp_sub_lsps_next(struct rsvp_bytes *list, struct rsvp_sub_lsp *sub_lsp);
/* Writes the objects of a decoded list, without any others that lay among them. */
void rsvp_sub_lsps_copy(struct writer *out, struct rsvp_bytes list);
void rsvp_sub_lsp_write_leaf(struct writer *out, ipv4_t leaf);
/* Writes as many as there is room for, and returns how many. Their routes are given whole. */
size_t rsvp_sub_lsps_write(struct writer *out, uint8_t route_class,
			   const struct rsvp_sub_lsp *sub_lsps, size_t count);
