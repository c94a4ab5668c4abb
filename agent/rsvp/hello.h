// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Hellos (RFC 3209 section 5), between interface addresses or between router IDs (RFC 4558).
 *
 * A session is active where the interface is configured for Hellos, and then silence takes its
 * neighbours down, after a wait if they can restart gracefully. Elsewhere we only answer, and
 * silence means nothing. Either way, a new instance number tells us that the peer has restarted.
 */
#pragma once

#include "rsvp/lsp.h"

bool hello_receive(struct interface *interface, const struct rsvp_message *message);
/* Starts the session that this neighbour should have, if it has none. */
void hello_follow(struct neighbor *neighbor);
/* Adds what Hellos have told of the neighbour. */
void hello_status(const struct neighbor *neighbor, struct status_neighbor *out);

void hello_remember_all(struct router *router);
void hello_recall_all(struct router *router);
void hello_clear(struct router *router);
