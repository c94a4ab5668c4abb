// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The configured tunnels, kept in step with the intent, and the RSVP tunnel ID of each. */
#pragma once

#include "te/plan.h"

/* Adds to `plan` what following `intent` would install and remove. */
void tunnel_set_plan(const struct router *router, const struct intent *intent, struct plan *plan);

/* The two halves of following the router's new intent. */
void tunnel_set_withdraw_stale(struct router *router);
void tunnel_set_apply(struct router *router);

/* Tells every tunnel, the automatic ones too, that the TE database has been built anew. */
void tunnel_set_network_changed(struct router *router, unsigned int changes);
/* Tells those with static paths, soon, that a static LSP has gained or lost its bandwidth. */
void tunnel_set_static_changed(struct router *router);
/* Marks in `status` the static LSPs that are installed as some tunnel's path. */
void tunnel_set_static_status(const struct router *router, struct status *status);
/* Signals again, with its old ID and route, the LSP of a RecoveryPath. False if no tunnel wants it.
 */
bool tunnel_set_recover(struct router *router, const struct rsvp_message *path);
void tunnel_set_clear(struct router *router);
