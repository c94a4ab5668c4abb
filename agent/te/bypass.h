// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Automatic bypass tunnels (RFC 4090 section 3.2). One goes from here to a merge point without
 * using an interface, and perhaps without a router. It is built when the first LSP needs it, shared
 * by all that do, and removed shortly after the last has left. It reserves no bandwidth.
 */
#pragma once

#include "te/tunnel.h"

struct bypass {
	struct tunnel tunnel;
	struct bypass_use *uses;
	uint32_t use_count;
	struct timer idle;
	UT_hash_handle hh;
};

/* Finds or makes it. `avoided` is the router to go around, or 0 for just the link. */
struct bypass *bypass_get(const struct interface *interface, ipv4_t merge_point, ipv4_t avoided);
/* Moves `use` to `bypass`, or with NULL to none. Its LSP is updated when that bypass changes. */
void bypass_set_use(struct bypass_use *use, struct bypass *bypass);
/* Moves those bypasses to other tunnel IDs whose own have gone to configured tunnels. */
void bypass_yield_tunnel_ids(struct router *router);
/* Removes them all. None may be in use. */
void bypass_clear(struct router *router);

/* The LSP that carries it. NULL if it is down, or is itself NULL. */
struct lsp *bypass_lsp(const struct bypass *bypass);
/* It is down, and not just because it is new. */
bool bypass_has_failed(const struct bypass *bypass);
