// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Static LSPs. Each is known by its in-segment rather than its name, so that renaming one, or
 * handing a label from one to another, replaces the forwarding entry without a gap.
 */
#pragma once

#include "te/core.h"

/* The two halves of following the router's new intent. The old one must outlive both. */
void static_lsp_withdraw_stale(struct router *router);
void static_lsp_apply(struct router *router);

void static_lsp_status(const struct router *router, struct status *status);
