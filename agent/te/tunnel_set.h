// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The configured tunnels, kept in step with the intent, and the RSVP tunnel ID of each. */
#pragma once

#include "te/core.h"

/* The two halves of following the router's new intent. */
void tunnel_set_withdraw_stale(struct router *router);
void tunnel_set_apply(struct router *router);

/* Tells every tunnel, the automatic ones too, that the TE database has been built anew. */
void tunnel_set_network_changed(struct router *router);
void tunnel_set_clear(struct router *router);
