// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The way into an LSP that starts here: a forwarding entry under a tunnel index, and the prefixes
 * routed to it. It keeps the order that loses nothing: the entry before its routes, and the routes
 * gone before the entry. A zeroed ingress is closed and ready.
 */
#pragma once

#include "te/core.h"

struct ingress {
	uint32_t index; /* 0 until it is first opened, then the same for life */
	bool installed;
	struct fwd_steering *routed;
	size_t routed_count;
	bool complete; /* all that its owner wants is routed; ingress_keep_only() clears this */
};

/* Takes the index that it had before a restart, if it can. */
void ingress_recall(struct router *router, struct ingress *ingress, uint32_t index);
/* Installs or replaces the entry, whose key is filled in here. */
bool ingress_install(struct router *router, struct ingress *ingress, struct fwd_entry entry,
		     struct error *error);
/* Routes those of `prefixes` that are not routed yet. False if any is refused. */
bool ingress_route(struct router *router, struct ingress *ingress,
		   const struct fwd_steering *prefixes, size_t count, struct error *error);
/* Withdraws the routes that are not among `prefixes`. */
void ingress_keep_only(struct router *router, struct ingress *ingress,
		       const struct fwd_steering *prefixes, size_t count);
/* Withdraws the routes and the entry. */
void ingress_close(struct router *router, struct ingress *ingress);
void ingress_free(struct router *router, struct ingress *ingress);
