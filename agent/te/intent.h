// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Intent: what the operator wants, as plain structs that are the same whichever model it came in.
 *
 * model/ builds an intent and checks it whole, so the core trusts it: names, identifiers, incoming
 * labels and prefixes are unique, interfaces referred to are listed, and defaults are filled in.
 * It never changes once built, and its arena owns all that it points to.
 */
#pragma once

#include "base/addr.h"
#include "base/arena.h"
#include "base/mpls.h"
#include "path/topology.h"
#include "te/forwarding.h"

#define INTENT_TUNNELS_MAX 65535
#define INTENT_ENTRIES_DEFAULT 131072

struct label_range {
	uint32_t first;
	uint32_t last;
};

/* What the automatic bypasses for an interface go around. */
enum auto_bypass {
	AUTO_BYPASS_NONE,
	AUTO_BYPASS_LINK,
	AUTO_BYPASS_NODE_OR_LINK, /* the next router where an LSP asks for it, else the link */
};

/* Every interface that takes labelled traffic, and no other. */
struct intent_interface {
	char name[INTERFACE_NAME_SIZE];
	uint32_t mtu; /* the largest labelled packet to send, if less than the link's; or 0 */
	bool rsvp;
	uint32_t refresh_interval_ms;
	uint32_t refresh_misses; /* K of RFC 2205 section 3.7 */

	/* Where these two are not given, the topology's values for the link hold. */
	bool has_te_metric;
	uint32_t te_metric;
	bool has_reservable;
	uint64_t reservable_kbps;

	enum auto_bypass auto_bypass;
};

enum in_segment {
	IN_SEGMENT_LABEL,
	IN_SEGMENT_PREFIX,
	IN_SEGMENT_TUNNEL, /* it is only some tunnel's path, and has no entry of its own */
};

struct intent_static_lsp {
	const char *name;
	enum in_segment in_segment;
	struct ip_prefix prefix;
	uint32_t incoming_label;
	char incoming_interface[INTERFACE_NAME_SIZE]; /* empty for any */
	/* None to pop and look up. Implicit null is left out of the label stacks. */
	const struct fwd_path *paths;
	size_t path_count;

	/* Booked on the interfaces of the paths' primary legs, in proportion to their weights. */
	uint64_t bandwidth_kbps;
	uint8_t setup_priority;
	uint8_t hold_priority;
};

struct intent_tunnel {
	const char *name;
	uint16_t identifier; /* the RSVP tunnel ID, if has_identifier; else the core picks one */
	bool has_identifier;
	bool enabled;
	ipv4_t source; /* the router ID unless given */
	ipv4_t destination;
	const char *path_name; /* of its primary path; NULL if none is listed */
	/*
	 * If not NULL, that path is this static LSP, whose in-segment is not a label. Nothing is
	 * then signalled or booked for the tunnel itself, and its prefixes take the LSP's incoming
	 * interface.
	 */
	const struct intent_static_lsp *static_lsp;
	uint64_t bandwidth_kbps;
	uint8_t setup_priority;
	uint8_t hold_priority;

	bool local_protection;
	bool node_protection;
	bool record_labels;
	bool shared_explicit;
	uint32_t retry_ms; /* the longest wait between attempts to set it up */

	const struct ip_prefix *prefixes;
	size_t prefix_count;
};

struct intent {
	struct arena arena;
	_Atomic unsigned int extra_owners; /* see intent_share() */
	ipv4_t router_id; /* may be 0 only while no interface runs RSVP and there is no tunnel */
	struct label_range static_labels;
	struct label_range signalled_labels;
	uint32_t forwarding_entries_max;
	struct fwd_settings forwarding;

	struct intent_interface *interfaces;
	size_t interface_count;
	struct intent_static_lsp *static_lsps;
	size_t static_lsp_count;
	struct intent_tunnel *tunnels; /* in the document's order */
	size_t tunnel_count;
	struct topology topology;
};

/* Each of these has every default in place. */
struct intent *intent_new(void);
struct intent_interface intent_default_interface(const char *name);
struct intent_tunnel intent_default_tunnel(void);
struct intent_static_lsp intent_default_static_lsp(void);

/* Divides its bandwidth among its paths by weight. The shares add up to the whole, exactly. */
void intent_static_lsp_shares(const struct intent_static_lsp *lsp,
			      uint64_t shares_kbps[FWD_PATHS_MAX]);

/* Adds an owner, on any thread. Each owner calls intent_free(), and the last one frees it. */
struct intent *intent_share(const struct intent *intent);
void intent_free(struct intent *intent);
