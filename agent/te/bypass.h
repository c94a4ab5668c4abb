// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Bypass tunnels (RFC 4090 section 3.2): ways to a merge point that avoid an interface, and perhaps
 * a router. Each is shared by all the LSPs that need it.
 *
 * An automatic bypass is built when the first LSP asks, and removed shortly after the last has
 * left. It reserves nothing, unless it is for LSPs that ask for bandwidth protection: then it grows
 * and shrinks with their sum. A configured bypass is an ordinary tunnel that an interface lists.
 */
#pragma once

#include "te/tunnel.h"

/* What an LSP asks of a bypass. */
struct bypass_need {
	const struct interface *interface;
	ipv4_t merge_point;
	ipv4_t avoided; /* the router to go around, or 0 for just the link */
	uint64_t kbps;	/* to be guaranteed, or 0 */
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t hop_limit; /* the most routers between here and the merge point */
	struct rsvp_affinities affinities;
};

struct bypass {
	char *name;
	struct router *router;
	struct tunnel *tunnel; /* its own if automatic; else NULL once it is no longer listed */
	bool automatic;
	char interface[INTERFACE_NAME_SIZE]; /* these four only if automatic */
	ipv4_t avoided;
	struct rsvp_affinities affinities;
	bool guaranteed;
	ipv4_t merge_point;

	struct bypass_use *uses;
	uint32_t use_count;
	uint64_t granted_kbps;
	bool modest;	    /* it could not grow for all who wait, so it searches for what fits */
	uint64_t step_kbps; /* by how much it last asked to grow */

	uint64_t remembered; /* see te/memory.h */
	struct timer resize;
	struct timer idle;
	UT_hash_handle hh;
};

/*
 * Points `use` at the interface's bypass for `need`, making one if that is automatic, and takes the
 * bandwidth from it if it can. With no such bypass, or a NULL need, it points at none. The LSP is
 * updated whenever the bypass changes.
 */
void bypass_use(struct bypass_use *use, const struct bypass_need *need);
/* Whether the bypass that it points at meets `need` now. */
bool bypass_use_is_met(const struct bypass_use *use, const struct bypass_need *need);
/* Whether it may yet, with nothing else changing. */
bool bypass_use_has_hope(const struct bypass_use *use);
/* Points `use` at this very bypass, which may be NULL, for `kbps`. */
void bypass_use_set(struct bypass_use *use, struct bypass *bypass, uint64_t kbps);

/* How to send into it. NULL if it is down, or is itself NULL. */
const struct fwd_leg *bypass_leg(const struct bypass *bypass);
/* For its tunnel to call: it went down, came up or moved; an attempt failed; it is to be freed. */
void bypass_tunnel_changed(struct bypass *bypass);
void bypass_tunnel_stuck(struct bypass *bypass);
void bypass_tunnel_gone(struct bypass *bypass);

/* Follows the router's new intent, after the tunnels have. */
void bypass_apply(struct router *router);
/* Removes them all. None may be in use. */
void bypass_clear(struct router *router);

/* bypass_auto.c */
struct bypass *bypass_auto_get(const struct bypass_need *need);
void bypass_auto_resize(struct bypass *bypass);
void bypass_auto_yield_tunnel_id(struct bypass *bypass);
void bypass_auto_remember(struct bypass *bypass);
/* After a restart: first make them all, and when the LSPs are back let each find its own. */
void bypass_recall_all(struct router *router);
void bypass_recall_tunnels(struct router *router);
/* Finds or makes it, with no tunnel. */
struct bypass *bypass_named(struct router *router, const char *name, bool automatic);

/* bypass_route.c: what a bypass's route may not cross, as in "2 are <text>", and had better not. */
const char *bypass_excludes(const struct bypass *bypass, const struct ted_link *link);
uint64_t bypass_penalty(const struct bypass *bypass, const struct ted_link *link);
/* Whether the LSP of a bypass goes where `need` allows, as far as its route is known. */
bool bypass_route_suits(const struct tunnel_lsp *lsp, const struct bypass_need *need);
bool bypass_allows_route(const struct bypass *bypass, const struct route *route);
uint64_t bypass_route_penalty(const struct bypass *bypass, const struct route *route);
