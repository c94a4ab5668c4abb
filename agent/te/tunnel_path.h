// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * One path of a tunnel: its primary, a standby or a backup. A signalled path keeps an LSP going:
 *
 *   route, signal --> pending --Resv, a delay--> active --replaced--> retiring --a delay--> gone
 *
 * Every change of route or terms is made before the old LSP is broken (RFC 3209 section 4.6.4). A
 * failure that names a link is retried at once without that link; any other backs off, up to the
 * tunnel's retry time. A static path only watches its bandwidth and its next hops.
 *
 * A path acts when its tunnel is updated. Which path carries traffic is te/protection.h's business.
 */
#pragma once

#include "te/tunnel_lsp.h"

enum path_health {
	PATH_DOWN,
	PATH_SILENT,   /* it may deliver, but BFD does not say so: see te/lsp_bfd.h */
	PATH_DEGRADED, /* it delivers, on a bypass or under notice to move */
	PATH_UP,
};

/* The error that a path's `trouble` tells of. Its code is 0 if that is something else. */
struct path_error {
	struct rsvp_error error;
	uint16_t lsp_id;
	uint64_t time_ms;
};

struct tunnel_path {
	struct tunnel *tunnel;
	char *name;		   /* empty if the intent gives none */
	struct intent_path intent; /* its pointers are into the router's intent */
	uint64_t constraints_digest;
	bool obsolete;	 /* no longer configured: it stays only until traffic has left it */
	bool wanted;	 /* it should have an LSP */
	bool distrusted; /* it has failed since it last carried traffic */

	struct tunnel_lsp *active;
	struct tunnel_lsp *pending;
	struct tunnel_lsp *retiring;
	struct tunnel_lsp *debited; /* the one whose bandwidth the TE database is debited with */

	struct fwd_path *static_paths; /* a copy of its static LSP's, or NULL if it is signalled */
	size_t static_path_count;
	struct lsp_bfd *bfd; /* or NULL */

	bool reoptimize;
	bool waited;		     /* its retry timer has fired since the last attempt */
	unsigned int failures;	     /* in a row */
	unsigned int hasty_attempts; /* in a row, each soon after the one before */
	uint64_t attempted_ms;
	char *trouble;	/* the latest word from signalling, or NULL */
	char *obstacle; /* why the latest attempt was not even made, or NULL */
	bool no_route;	/* that obstacle came from path computation */
	struct path_error last_error;
	struct timer retry;

	struct tunnel_path *next; /* in order of preference */
};

struct tunnel_path *tunnel_path_new(struct tunnel *tunnel, const struct intent_path *intent);
void tunnel_path_free(struct tunnel_path *path);
void tunnel_path_set_intent(struct tunnel_path *path, const struct intent_path *intent);
/* Whether the path can follow `intent`, rather than make way for a new one. */
bool tunnel_path_matches(const struct tunnel_path *path, const struct intent_path *intent);

/* The two halves of an update: take in what has happened, and then act on `wanted`. */
void tunnel_path_follow(struct tunnel_path *path);
void tunnel_path_pursue(struct tunnel_path *path);
/* Tears down all its LSPs at once. */
void tunnel_path_drop(struct tunnel_path *path);
/* What it was waiting for may be there now, so it stops backing off. */
void tunnel_path_reconsider(struct tunnel_path *path);
/* The TE database has been built anew, with these `changes`. True if that calls for an update. */
bool tunnel_path_network_changed(struct tunnel_path *path, unsigned int changes);
/* Has it look for a better route, unless it is locked down; or signal a new LSP in any case. */
void tunnel_path_reoptimize(struct tunnel_path *path);
/* In the shared style, what any LSP of the tunnel holds is there for a new one of `path`. */
void tunnel_path_debit_sharers(const struct tunnel_path *path, bool debited);
void tunnel_path_supersede(struct tunnel_path *path);
/* Has a replaced LSP torn down once the packets on it have arrived. */
void tunnel_path_retire(struct tunnel_path *path, struct tunnel_lsp *lsp);

enum path_health tunnel_path_health(const struct tunnel_path *path);
/* It is down or silent, and has had its chance to come up. */
bool tunnel_path_has_failed(const struct tunnel_path *path);
/* How to forward on a path that is not down. Returns how many of `paths` it has filled. */
size_t tunnel_path_forwarding(const struct tunnel_path *path, struct fwd_path paths[FWD_PATHS_MAX]);
/* Why it is down, or is not as it should be; else "". Returned by value. */
struct error tunnel_path_reason(const struct tunnel_path *path);

/* Sets `trouble` or `obstacle`, and reports it if it is news. */
void tunnel_path_set_text(struct tunnel_path *path, char **text, const char *news);
void tunnel_path_note_trouble(struct tunnel_path *path, const char *format, ...) PRINTF_LIKE(2);

/* tunnel_route.c: what a signalled path should be. */
struct lsp_terms tunnel_path_terms(const struct tunnel_path *path);
const char *tunnel_path_signaled_name(const struct tunnel_path *path);
bool tunnel_path_is_outdated(const struct tunnel_lsp *lsp);
/* It has no active LSP, or one that must be replaced even by a worse route. */
bool tunnel_path_must_move(const struct tunnel_path *path);
bool tunnel_path_is_improved_by(const struct tunnel_path *path, const struct route *route);
/* Computes one of the tunnel's trials. The route is the caller's. */
bool tunnel_trial_compute(const struct tunnel *tunnel, const struct intent_path *trial,
			  struct route *route, struct error *error);

struct route_choice {
	struct route route;
	bool detoured;	/* it avoids a link that an error was about */
	bool long_shot; /* or crosses one, for want of any other */
};
bool tunnel_path_compute(const struct tunnel_path *path, struct route_choice *choice,
			 struct error *error);

/* tunnel_explicit.c. The route is the caller's, and has at least one link. */
struct route route_as_written(const struct router *router, const struct hop *hops, size_t count,
			      ipv4_t destination);
struct route tunnel_explicit_route(const struct tunnel_path *path);
/* Puts `expansion`, unless it is empty, in the place of the first link. */
void tunnel_explicit_expand(struct route *route, const struct route *expansion);
/* Whether it leaves part of the way to the routers along it. */
/* Finds the links of an LSP that was signalled before the topology had them. It is not debited. */
void tunnel_explicit_resolve(struct tunnel_lsp *lsp);
bool tunnel_explicit_is_loose(const struct tunnel_path *path);

/* tunnel_static.c. */
void tunnel_static_follow(struct tunnel_path *path);
void tunnel_static_clear(struct tunnel_path *path);
