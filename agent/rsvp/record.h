// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What we add to recorded routes and read from them (RFC 3209 section 4.4, RFC 4561). */
#pragma once

#include "rsvp/lsp.h"
#include "rsvp/route.h"

/* The most that one router adds. */
#define RECORD_HOP_BYTES (5 * RSVP_SUBOBJECT_BYTES + 4 * (1 + RSVP_SUBOBJECT_WORDS_MAX))

/* Each writes the whole route, ours first, with room needed for RECORD_HOP_BYTES more than it had.
 */
struct rsvp_bytes record_for_path(uint8_t *out, const struct lsp *lsp, ipv4_t address);
struct rsvp_bytes record_for_resv(uint8_t *out, const struct upstream *upstream);
/* Whether the LSP's Resv messages carry a route at all. */
bool record_wanted_in_resv(const struct lsp *lsp);

/* The SRLGs collected along the whole LSP, sorted and each once. */
struct srlgs record_srlgs(struct arena *arena, const struct lsp *lsp);

bool record_shows_loop(const struct router *router, struct rsvp_bytes route);

/* The router that says that its traffic is on a bypass, or 0. The LSP has a Resv. */
ipv4_t record_repair_point(const struct lsp *lsp);

/* Notes the next hop's router ID, if its Resv has recorded one. */
void record_learn_next_router(const struct lsp *lsp);
/* The router ID of the LSP's next hop, or 0 if there is no telling. */
ipv4_t record_next_router(const struct lsp *lsp);
/* The router after the next one, and the label that it expects. False if they are not recorded. */
bool record_router_after_next(const struct lsp *lsp, ipv4_t *router_id, uint32_t *label);
