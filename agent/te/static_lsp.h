// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Static LSPs. Each is known by its in-segment rather than its name, so that renaming one, or
 * handing a label from one to another, replaces the forwarding entry without a gap. One that lacks
 * its bandwidth is not installed, says so, and is tried again.
 */
#pragma once

#include "te/diagnosis.h"
#include "te/plan.h"

/* Adds to `plan` what following `intent` would install and remove. */
void static_lsp_plan(const struct router *router, const struct intent *intent, struct plan *plan);
/* The two halves of following the router's new intent. The old one must outlive both. */
void static_lsp_withdraw_stale(struct router *router);
void static_lsp_apply(struct router *router);
/* Moves bandwidth to the interfaces that next hops are now routed by. */
void static_lsp_follow_routes(struct router *router);

void static_lsp_remember_all(struct router *router);

/* Why one of the intent's static LSPs may not carry a tunnel, or NULL if it may. */
const char *static_lsp_obstacle(const struct router *router,
				const struct intent_static_lsp *intent);
/* The entry that forwards as it does, without its key. */
struct fwd_entry static_lsp_entry(const struct intent_static_lsp *intent);

void static_lsp_status(const struct router *router, struct status *status);
void static_lsp_diagnose(const struct router *router, struct diagnosis *diagnosis);
