// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * One LSP of a tunnel, from the head end's side: the route that it was given, and what RSVP has
 * said of it since. Errors are turned into lessons about links here, for the next computation.
 */
#pragma once

#include "rsvp/head.h"

struct tunnel;

struct tunnel_lsp {
	struct tunnel *tunnel;
	struct lsp_owner owner;
	struct lsp *lsp; /* NULL once it has failed */
	struct lsp_terms terms;
	struct route route;
	uint16_t lsp_id;
	bool owns_lsp_id;

	bool detoured;	/* its route avoids a link that an error was about */
	bool long_shot; /* or crosses one, for want of any other */
	bool changed;	/* the way to forward on it, since that was last installed */
	bool troubled;	/* it still delivers, but should be replaced */
	bool blamed;	/* a link has been noted for its failure */
	bool lacked_bandwidth;

	struct timer deadline; /* to come up, or to go once it is replaced */
	struct tunnel_lsp *next;
};

/* Signals an LSP along `route`, which it takes whether or not it succeeds. */
struct tunnel_lsp *tunnel_lsp_start(struct tunnel *tunnel, const struct lsp_terms *terms,
				    struct route route, struct error *error);
/* Tears it down, if it is still there, and frees it. */
void tunnel_lsp_end(struct tunnel_lsp *lsp);
/* `lsp` may be NULL. */
static inline bool tunnel_lsp_is_up(const struct tunnel_lsp *lsp)
{
	return lsp && lsp->lsp && lsp_is_up(lsp->lsp);
}
