// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The incoming label of an LSP that does not start here, and the forwarding entry under it. */
#pragma once

#include "rsvp/lsp.h"

/* Gives the LSP a label if it has none, and makes its entry match its downstream. */
bool label_bind(struct lsp *lsp, struct error *error);
/* Takes the label that it had before a restart. False if that is another's. */
bool label_recall(struct lsp *lsp, uint32_t label);
void label_withdraw(struct lsp *lsp);
/* True if the label was outside the configured range, and so the LSP needs another. */
bool label_withdraw_if_out_of_range(struct lsp *lsp);
