// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A tunnel at its head end: a way into the network that stays while LSPs come and go beneath it.
 *
 * It has one or more paths (te/tunnel_path.h), of which one is selected (te/protection.h). Traffic
 * moves from one LSP or path to another with one write to the tunnel's forwarding entry.
 */
#pragma once

#include "te/auto_bandwidth.h"
#include "te/ingress.h"
#include "te/protection.h"
#include "te/tunnel_path.h"

struct tunnel {
	char *name;
	struct router *router;
	struct intent_tunnel intent; /* its pointers are into the router's intent */

	struct bypass
		*bypass; /* if it serves as one; that hears when it fails, comes up or moves */
	uint16_t tunnel_id;
	bool automatic;
	bool failure_announced;
	bool has_been_up;
	bool wanted; /* for the set's use while it follows a new intent */

	struct tunnel_path *paths;    /* in order of preference, with the obsolete ones last */
	struct tunnel_path *selected; /* NULL only before the first update */
	struct protection protection;
	struct route working_route; /* where the primary path last was, if there is a backup */

	struct ingress ingress;
	struct fwd_steering *steering; /* its prefixes, as many as the intent has */
	struct fwd_path *installed;    /* what its entry holds */
	size_t installed_count;
	uint32_t installed_lsp_id; /* 0 for a static path */
	char *refusal;		   /* what the host said of its entry or a prefix, or NULL */

	uint32_t bound_label; /* the binding label that is installed, or 0 */
	bool grouped;	      /* see te/sharing.h */

	struct adjacency *adjacency; /* see te/adjacency.h */
	struct auto_bandwidth auto_bandwidth;
	struct timer reoptimize;
	uint64_t up_since_ms;
	uint32_t path_changes;
	uint64_t remembered; /* see te/memory.h */
	struct timer update;

	UT_hash_handle hh;
};

/* `tunnel` is zeroed. The caller then sets its intent and ID, and calls tunnel_reconsider(). */
void tunnel_init(struct tunnel *tunnel, struct router *router, const char *name);
void tunnel_finish(struct tunnel *tunnel);

/* Adopts a new intent, and withdraws the prefixes that it no longer has. */
void tunnel_set_intent(struct tunnel *tunnel, const struct intent_tunnel *intent);
/* Its intent has changed, or what it was waiting for may be there now. */
void tunnel_reconsider(struct tunnel *tunnel);
/* Does at once what its timer was about to. Not from within an event on one of its LSPs. */
void tunnel_update_now(struct tunnel *tunnel);
/* The TE database has been built anew, with these `changes`. */
void tunnel_network_changed(struct tunnel *tunnel, unsigned int changes);

/* A configured tunnel or an automatic bypass, or NULL. In tunnel_set.c. */
struct tunnel *tunnel_find_any(const struct router *router, const char *name);

bool tunnel_is_up(const struct tunnel *tunnel);
/* It is down, and not just because it is new. */
bool tunnel_has_failed(const struct tunnel *tunnel);
/* The LSP that its traffic is on; NULL while it is down or on a static path. */
struct lsp *tunnel_active_lsp(const struct tunnel *tunnel);
/* What its entry has forwarded since it last came up. */
uint64_t tunnel_bytes(const struct tunnel *tunnel);
/* The entry of its binding label. `path` holds what that points to. */
struct fwd_entry tunnel_binding_entry(uint32_t label, uint32_t index, struct fwd_path *path);
/* Why it is down, or is not as it should be; else "". Returned by value. */
struct error tunnel_reason(const struct tunnel *tunnel);

/* Keeps `timer` running toward the intent's next reoptimisation, if it has any. */
void tunnel_schedule_reoptimization(struct router *router, const struct intent_tunnel *intent,
				    struct timer *timer, timer_handler *expired);

/* For its paths and LSPs to call. `path` may be NULL. */
void tunnel_update_soon(struct tunnel *tunnel);
void tunnel_report(const struct tunnel *tunnel, const struct tunnel_path *path,
		   enum log_level level, const char *news);
/* Automatic bypasses are no news. */
void tunnel_notify(const struct tunnel *tunnel, enum event_kind kind, const char *detail,
		   uint64_t number);

/* A session has one style, so LSPs of the other must go before one with these flags can come. */
void tunnel_drop_other_style(struct tunnel *tunnel, uint8_t session_flags);

/* tunnel_memory.c. Recalling needs the intent and the restored LSPs, and may set the tunnel ID. */
void tunnel_remember(struct tunnel *tunnel);
void tunnel_forget(struct tunnel *tunnel);
void tunnel_recall(struct tunnel *tunnel);
/* The index that a configured tunnel had before the restart, or 0. */
uint32_t tunnel_recalled_index(const struct router *router, const char *name);
