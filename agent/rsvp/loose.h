// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Loose segments: the part of an LSP's route that this router computed in transit. The head end
 * cannot see inside it, so learning from errors there, and looking for better, fall to us.
 */
#pragma once

#include "rsvp/lsp.h"

/*
 * Computes the way to `target` for a Path that came from `previous_hop`, within its affinities.
 * It may use again what `sharer`, which may be NULL, holds.
 */
bool loose_compute(struct router *router, const struct rsvp_message *path, ipv4_t previous_hop,
		   ipv4_t target, const struct lsp *sharer, struct route *route);
/* Keeps the next expansion off the link that a PathErr is about, if that is in the segment. */
void loose_learn(const struct lsp *lsp, const struct rsvp_error *error);
/* RFC 4736 section 6.3.1: if the Path asks, tells the head end of a better way across. */
void loose_reevaluate(struct lsp *lsp);
