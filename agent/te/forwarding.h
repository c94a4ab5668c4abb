// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Forwarding entries: what the core asks of a data plane, real or simulated.
 *
 * An entry is found by an incoming label, which is popped, or by the index of a tunnel that starts
 * here. It then pushes a leg's labels and sends to the leg's next hop. So a swap is a label with
 * one label to push, and a penultimate-hop pop is a label with none. Next hops are named as the
 * operator names them; resolving them and judging them alive is the data plane's work.
 *
 * Unused bytes of these structs are zero and there is no padding, so memcmp() compares them.
 */
#pragma once

#include "base/addr.h"
#include "base/mpls.h"

#define FWD_LABELS_MAX 8
#define FWD_PATHS_MAX 64
/* Tunnel indexes run from 1 to this. They are not RSVP tunnel IDs. */
#define FWD_TUNNEL_INDEX_MAX 0xfffff

enum fwd_key_kind {
	FWD_KEY_LABEL,
	FWD_KEY_TUNNEL,
};

struct fwd_key {
	enum fwd_key_kind kind;
	uint32_t id;
};

struct fwd_next_hop {
	char interface[INTERFACE_NAME_SIZE];
	struct ip_addr address; /* AF_UNSPEC in a leg that is absent */
};

struct fwd_leg {
	struct fwd_next_hop next_hop;
	uint8_t label_count;
	uint8_t zero[2];
	uint32_t labels[FWD_LABELS_MAX]; /* outermost first; never implicit null */
};

/* The backup, if present, is used while it is alive and the primary is not. */
struct fwd_path {
	struct fwd_leg primary;
	struct fwd_leg backup;
};

struct fwd_entry {
	struct fwd_key key;
	char incoming_interface[INTERFACE_NAME_SIZE]; /* empty for any */
	const struct fwd_path *paths;
	size_t path_count; /* 0 to pop the label and look up what lies beneath */
};

static inline bool fwd_leg_present(const struct fwd_leg *leg)
{
	return leg->next_hop.address.family != AF_UNSPEC;
}
