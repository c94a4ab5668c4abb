// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The way back from a merge point to a point of local repair.
 *
 * RFC 4090 has the merge point answer by IP routing. A network with a configured topology may have
 * no IGP and no such route, and one with an IGP may not have converged. So answers start out along
 * the bypass, backwards, and a router on it that has no route of its own passes them on that way.
 * Bypasses are not marked as such: any unprotected LSP between the two routers will do.
 */
#pragma once

#include "rsvp/lsp.h"

void return_path_add(struct lsp *lsp);
void return_path_remove(struct lsp *lsp);

/* Where to send for a remote neighbour. False if there is no way. */
bool return_path_find(const struct neighbor *remote, struct fwd_next_hop *next_hop);
/* Passes on a packet that is for another router, unless the host's routing does. */
void return_path_relay(struct interface *interface, const struct rsvp_message *message,
		       const uint8_t *packet, size_t length);
