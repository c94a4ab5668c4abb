// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Loose segments: the part of an LSP's route that this router computed in transit. The head end
 * cannot see inside it, so learning from errors there, and looking for better, fall to us.
 */
#pragma once

#include "rsvp/lsp.h"

/* Keeps the next expansion off the link that a PathErr is about, if that is in the segment. */
void loose_learn(const struct lsp *lsp, const struct rsvp_error *error);
/* RFC 4736 section 6.3.1: if the Path asks, tells the head end of a better way across. */
void loose_reevaluate(struct lsp *lsp);
