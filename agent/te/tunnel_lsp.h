// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * One LSP of a tunnel, from the head end's side: the route that it was given, and what RSVP has
 * said of it since. Errors are turned into lessons about links here, for the next computation.
 */
#pragma once

#include "rsvp/head.h"

struct tunnel_path;

struct tunnel_lsp {
	struct tunnel_path *path;
	struct lsp_owner owner;
	struct lsp *lsp; /* NULL once it has failed */
	struct lsp_terms terms;
	struct route route;
	uint64_t constraints_digest; /* of those that it was made under */
	uint16_t lsp_id;
	bool owns_lsp_id;
	struct monitor *monitor; /* see te/measurement.h */

	bool detoured;	/* its route avoids a link that an error was about */
	bool long_shot; /* or crosses one, for want of any other */
	bool answered;	/* its Resv has come, and has been acted on */
	bool troubled;	/* it still delivers, but should be replaced */
	bool on_bypass; /* its recorded route says so */
	bool blamed;	/* a link has been noted for its failure */
	bool lacked_bandwidth;
	bool superseded; /* the operator wants a new one */
	bool ripening;	 /* it is up, and the install delay has begun */

	struct timer deadline; /* to come up, to take over, or to go once it is replaced */
	struct tunnel_lsp *next;
};

/* Signals an LSP along `route`, which it takes whether or not it succeeds. An ID of 0 is any. */
struct tunnel_lsp *tunnel_lsp_start(struct tunnel_path *path, const struct lsp_terms *terms,
				    struct route route, uint16_t lsp_id, struct error *error);
/* Takes over an LSP that was restored after a restart, and its `route`. */
struct tunnel_lsp *tunnel_lsp_adopt(struct tunnel_path *path, struct lsp *restored,
				    struct route route, uint64_t bandwidth_kbps);
/* Tears it down, if it is still there, and frees it. */
void tunnel_lsp_end(struct tunnel_lsp *lsp);
/* NULL unless a tunnel of this router owns it. */
static inline struct tunnel_lsp *tunnel_lsp_of(const struct lsp *lsp)
{
	return lsp->owner && !lsp_is_p2mp(lsp) ?
		       CONTAINER_OF(lsp->owner, struct tunnel_lsp, owner) :
		       NULL;
}

/* `lsp` may be NULL. */
static inline bool tunnel_lsp_is_up(const struct tunnel_lsp *lsp)
{
	return lsp && lsp->lsp && lsp_is_up(lsp->lsp);
}
