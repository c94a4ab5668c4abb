// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Next hops whose life matters to the core: RSVP neighbours, and those of tunnels' static paths.
 * The host is asked to watch each, which it does with BFD where the interface has it.
 */
#pragma once

#include "te/core.h"

/* These are counted: one unwatch for each watch. */
void liveness_watch(struct router *router, const struct fwd_next_hop *next_hop);
void liveness_unwatch(struct router *router, const struct fwd_next_hop *next_hop);

/* What the host last said of a next hop that is watched. */
enum liveness liveness_of(const struct router *router, const struct fwd_next_hop *next_hop);
/* That, together with its interface's carrier or the host's having a route to it. */
bool liveness_is_alive(const struct router *router, const struct fwd_next_hop *next_hop);
