// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Admission control (RFC 3209 section 4.7.3).
 *
 * Bandwidth is booked when the Path passes, not when the Resv returns, so LSPs that are set up at
 * the same time cannot promise the same capacity twice. The shared-explicit LSPs of one session
 * hold only the largest of their bandwidths on a link, which is what lets make-before-break work
 * on a full one. Those of different class-types do not share.
 */
#pragma once

#include "rsvp/lsp.h"

/*
 * Replaces the LSP's booking with `wanted`, preempting LSPs held at a priority worse than
 * `setup_priority` if it must. If even that would not do, it changes nothing.
 */
bool admission_book(struct lsp *lsp, struct booking wanted, uint8_t setup_priority);
/* 0, or the DS-TE error that a Path deserves (RFC 4124 section 6.3). A tail has no `outgoing`. */
uint16_t admission_check_class(const struct router *router, const struct interface *outgoing,
			       const struct rsvp_message *path);
/* Books what a Path asks for on `interface`. */
bool admission_book_path(struct lsp *lsp, struct interface *interface,
			 const struct stored_path *path);
/* Books what an LSP held before a restart, whether or not it still fits. */
void admission_restore(struct lsp *lsp, struct interface *interface);
/* Takes its bandwidth and gives it notice: see rsvp/soft_preemption.h. */
void admission_preempt_softly(struct lsp *lsp);
void admission_release(struct lsp *lsp);
