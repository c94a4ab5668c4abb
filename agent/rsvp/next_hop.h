// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Choosing where a Path goes next, from its explicit route (RFC 3209 section 4.3.4). */
#pragma once

#include "rsvp/lsp.h"
#include "rsvp/route.h"

/* The longest route that we compute, in links. */
#define NEXT_HOP_EXPANSION_MAX 254

struct next_hop {
	struct interface *interface; /* NULL if the LSP ends here. It may be down. */
	ipv4_t address;
	bool our_choice; /* the route left the way there to us */
	/* The route to send on: these subobjects of our own making, then the rest of the sender's.
	 */
	uint8_t expansion[NEXT_HOP_EXPANSION_MAX * RSVP_SUBOBJECT_BYTES];
	size_t expansion_length;
	struct route_link links[NEXT_HOP_EXPANSION_MAX]; /* of the expansion, if it was computed */
	size_t link_count;
	struct rsvp_bytes rest;
};

/*
 * Returns 0, or the value of a Routing Problem; `rest` then starts at the offending subobject.
 * Unless it `may_compute`, a loose hop is left to the host's routes.
 */
uint16_t next_hop_choose(struct router *router, const struct rsvp_message *path, bool may_compute,
			 struct next_hop *next_hop);
/* Points the LSP there, with the route to send on. */
void next_hop_adopt(struct lsp *lsp, const struct next_hop *next_hop);
/* The choice that was made for an LSP in transit, borrowing its explicit route. */
void next_hop_keep(const struct lsp *lsp, struct next_hop *next_hop);
/* Writes strict subobjects for a computed route, and returns their length. */
size_t next_hop_put_route(uint8_t *out, const struct route *route);
