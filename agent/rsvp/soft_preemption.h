// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Soft preemption (RFC 5712). The victim loses its bandwidth at once but goes on forwarding, while
 * its head end is asked to move it. If it is still here at the timeout, it is preempted for good.
 */
#pragma once

#include "rsvp/lsp.h"

/* Whether the LSP, if preempted now, is to have time to move. */
bool soft_preemption_applies(const struct lsp *lsp);
void soft_preemption_start(struct lsp *lsp);
/* The LSP has bandwidth again, or is going. It need not have been preempted. */
void soft_preemption_end(struct lsp *lsp);
