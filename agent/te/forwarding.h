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
/* Last in a tunnel's leg and after the indicator, this stands for each flow's entropy label. */
#define FWD_LABEL_ENTROPY 0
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
	char interface[INTERFACE_NAME_SIZE]; /* empty for wherever the host's routing table leads */
	struct ip_addr address;		     /* AF_UNSPEC in a leg that is absent */
};

struct fwd_leg {
	struct fwd_next_hop next_hop;
	uint8_t label_count;
	uint16_t path_mtu; /* for labelled packets, if a link further on is narrower; else 0 */
	uint32_t labels[FWD_LABELS_MAX]; /* outermost first; never implicit null */
};

/*
 * An entry's flows are spread over its paths by weight. A path's backup, if present, carries its
 * flows while the backup is alive and the primary is not. With neither alive, those flows alone are
 * spread over the other paths.
 *
 * Instead of having legs, all of an entry's paths may name tunnels, whose own paths have. A flow
 * then takes one of those that live and carry its traffic class; failing that, class 0; or any.
 */
struct fwd_path {
	struct fwd_leg primary;
	struct fwd_leg backup;
	uint32_t weight;       /* 1 to 65,535; of no account in an entry with one path */
	uint32_t tunnel_index; /* or 0 */
	union {
		uint32_t classes; /* with a tunnel: a bit for each of the eight */
		uint32_t branch;  /* in an entry that replicates: what its counter goes by */
	};
};

struct fwd_entry {
	struct fwd_key key;
	char incoming_interface[INTERFACE_NAME_SIZE]; /* empty for any */
	const struct fwd_path *paths;
	size_t path_count; /* 0 to pop the label and look up what lies beneath */
	bool replicates;   /* each path gets a copy of every packet, and there may be none */
	bool delivers;	   /* with that, a copy leaves the LSP here */
};

/* The entries that a new configuration needs, for asking beforehand whether they would fit. */
struct fwd_change {
	const struct fwd_key *removed; /* these go first */
	size_t removed_count;
	const struct fwd_entry *installed; /* new or replaced; a new tunnel's index is still 0 */
	size_t installed_count;
};

/* What is routed into a tunnel: a prefix or groups, from anywhere or as it arrives on one
 * interface. */
struct fwd_steering {
	struct ip_prefix prefix;
	char incoming_interface[INTERFACE_NAME_SIZE];
	bool shortcut; /* it stands in for an IGP's route, and yields to a static one */
};

/* The interface that a tunnel stands for. */
struct fwd_adjacency {
	char interface[INTERFACE_NAME_SIZE];
	ipv4_t local, remote;
	uint32_t tunnel_index; /* 0 while it has no carrier */
	uint32_t metric;
};

#define DSCP_COUNT 64

/* RFC 3443. */
enum ttl_model {
	TTL_UNIFORM,
	TTL_PIPE,
};

/* How the whole router forwards. */
struct fwd_settings {
	enum ttl_model ttl_model;
	uint8_t traffic_class[DSCP_COUNT]; /* of the labels pushed onto IP, by its DSCP */
};

static inline bool fwd_leg_present(const struct fwd_leg *leg)
{
	return leg->next_hop.address.family != AF_UNSPEC;
}
