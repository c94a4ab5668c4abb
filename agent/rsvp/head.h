// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Starting an LSP at its head end. */
#pragma once

#include "rsvp/lsp.h"

/* The set-up deadline is the tunnel's retry time, but long enough for several retransmissions. */
#define LSP_SETUP_MIN_MS 10000

/* What an LSP is signalled with. To change any of it takes a new LSP. */
struct lsp_terms {
	ipv4_t destination; /* or the P2MP ID */
	uint16_t tunnel_id;
	uint64_t bandwidth_kbps;
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t class_type;
	uint8_t session_flags;
	bool unrecorded; /* its Path has no RECORD_ROUTE */
	uint32_t attribute_flags;
	struct rsvp_affinities affinities;     /* sent only if there are any */
	struct rsvp_fast_reroute fast_reroute; /* sent only if it has flags */
};

struct lsp_request {
	const char *name;
	struct lsp_terms terms;
	uint16_t lsp_id;
	const struct intent_path *path;
	const struct route *route; /* which is signalled if the path is a computed one */
	struct lsp_owner *owner;
	ipv4_t leaf; /* for a sub-LSP, as is the next */
	uint16_t sub_group_id;
};

/* What `path` of `tunnel` is signalled with, while the tunnel's bandwidth is `tunnel_kbps`. */
struct lsp_terms lsp_terms_for(const struct intent_tunnel *tunnel, const struct intent_path *path,
			       uint16_t tunnel_id, uint64_t tunnel_kbps);
struct lsp_terms lsp_terms_of(const struct lsp *lsp);
bool lsp_terms_equal(const struct lsp_terms *a, const struct lsp_terms *b);
struct lsp_demand lsp_terms_demand(const struct lsp_terms *terms);
/* What it holds on each link. */
struct booking lsp_terms_booking(const struct lsp_terms *terms);
/* Whether LSPs on these terms share their bandwidth where their paths meet. */
bool lsp_terms_share(const struct lsp_terms *a, const struct lsp_terms *b);

/* Books the first link and sends the Path. The owner ends the LSP with lsp_tear(). */
struct lsp *lsp_originate(struct router *router, const struct lsp_request *request,
			  struct error *error);
