// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What the sub-LSPs of one P2MP LSP share at this router: an incoming label, and under it an entry
 * with one branch for each next hop and label that any of them has.
 *
 * Those from different previous hops have different labels. Should they leave the same way, which
 * is a re-merge (RFC 4875 section 18), only the oldest that is being fed sends copies there.
 */
#pragma once

#include "rsvp/lsp.h"

/* The entry for the siblings of `lsp` that have `label`; for those at the root, LABEL_NONE. */
struct fwd_entry replication_entry(const struct lsp *lsp, uint32_t label,
				   struct fwd_path paths[FWD_PATHS_MAX]);

/* Gives `lsp` the label of a sibling from the same previous hop, if there is one. */
void replication_share_label(struct lsp *lsp);
/*
 * Siblings that came while one was on a bypass have another label, though the same previous hop
 * after the revert. True if `lsp` should take theirs; any others that should are told to look.
 */
bool replication_yields_label(const struct lsp *lsp);
/* Gives `lsp` the share of a sibling that has this very label. False if none has. */
bool replication_recall_label(struct lsp *lsp, uint32_t label);
/* Makes the entries match all the siblings of `lsp`, which has a label. */
bool replication_install(struct lsp *lsp, struct error *error);
/* Takes `lsp` out of its entry. True if its label is then no one's, and the entry is gone. */
bool replication_leave(struct lsp *lsp);

/*
 * 0, or the Routing Problem with a sub-LSP from `previous` that would go to `next`, which is NULL
 * at its leaf. For a re-merge, `others` gets some leaves of the branch that it meets, up to a 0.
 */
#define REPLICATION_OTHERS_MAX 3
uint16_t replication_check(const struct router *router, const struct rsvp_message *path,
			   const struct neighbor *previous, const struct neighbor *next,
			   ipv4_t others[REPLICATION_OTHERS_MAX]);
