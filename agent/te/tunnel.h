// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A tunnel at its head end: a way into the network that stays while LSPs come and go beneath it.
 *
 *   compute, signal --> pending --Resv--> active --replaced--> retiring --a moment--> torn down
 *
 * Every change of path or terms is made before the old LSP is broken (RFC 3209 section 4.6.4), and
 * traffic moves over with one write to the forwarding entry. A failure that names a link is retried
 * at once without that link; any other backs off, up to the tunnel's retry time.
 */
#pragma once

#include "te/ingress.h"
#include "te/tunnel_lsp.h"

struct tunnel {
	char *name;
	struct router *router;
	struct intent_tunnel intent; /* its pointers are into the router's intent */
	uint16_t tunnel_id;
	/* For a bypass: what it goes around, and who must hear when it fails, comes up or moves. */
	char avoid_interface[INTERFACE_NAME_SIZE];
	ipv4_t avoid_router;
	void (*changed)(struct tunnel *tunnel);

	struct tunnel_lsp *active;
	struct tunnel_lsp *pending;
	struct tunnel_lsp *retiring;
	struct tunnel_lsp *debited; /* the one whose bandwidth the TE database is debited with */
	struct ingress ingress;
	struct fwd_steering *steering; /* its prefixes, as many as the intent has */
	struct fwd_path *static_paths; /* as installed, while its path is static; else NULL */
	size_t static_path_count;

	bool reoptimize;
	bool may_ignore_errors; /* in the next computation */
	unsigned int failures;	/* in a row */
	bool failure_announced;
	unsigned int hasty_attempts; /* in a row, each soon after the one before */
	uint64_t attempted_ms;
	char *trouble;	/* the latest word from signalling, or NULL */
	char *obstacle; /* why the latest attempt was not even made, or NULL */
	char *unrouted; /* why one of its prefixes is not routed, or NULL */
	uint64_t up_since_ms;
	uint32_t path_changes;
	struct timer update;
	struct timer retry;

	bool wanted; /* for the set's use while it follows a new intent */
	UT_hash_handle hh;
};

/* `tunnel` is zeroed. The caller then sets `intent` and `tunnel_id`, and calls tunnel_reconsider().
 */
void tunnel_init(struct tunnel *tunnel, struct router *router, const char *name);
void tunnel_finish(struct tunnel *tunnel);

/* Adopts a new intent, and withdraws the prefixes that it no longer has. */
void tunnel_set_intent(struct tunnel *tunnel, const struct intent_tunnel *intent);
/* Its intent has changed, or what it was waiting for may be there now. */
void tunnel_reconsider(struct tunnel *tunnel);
/* The TE database has been built anew. */
void tunnel_network_changed(struct tunnel *tunnel);

/* The LSP that its traffic is on, or NULL. */
struct lsp *tunnel_active_lsp(const struct tunnel *tunnel);
/* Why it is down, or is not as it should be; else "". Returned by value. */
struct error tunnel_reason(const struct tunnel *tunnel);

/* For its LSPs to call. */
void tunnel_update_soon(struct tunnel *tunnel);
void tunnel_note_trouble(struct tunnel *tunnel, const char *format, ...) PRINTF_LIKE(2);
