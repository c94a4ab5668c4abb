// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A network as plain lists: what a source of topology hands to the TE database. */
#pragma once

#include "base/addr.h"
#include "base/mpls.h"
#include "path/groups.h"
#include "path/srlg.h"

/* The most that an IGP can carry (RFC 7471 section 4). Loss is in millionths of a percent. */
#define DELAY_MAX_US 0xffffff
#define LOSS_MAX 50331642
#define LOSS_ALL 100000000

struct topology_prefix {
	struct ip_prefix prefix;
	uint32_t metric;
};

struct topology_node {
	const char *name; /* or NULL */
	ipv4_t router_id;
	bool overloaded; /* it must not be used for transit */
	const struct topology_prefix *prefixes;
	size_t prefix_count;
};

/* What is known of how one direction of a link performs. No padding. */
struct link_quality {
	bool has_delay; /* and so its minimum */
	bool has_loss;
	bool has_available;
	bool unused;
	uint32_t delay_us;
	uint32_t min_delay_us;
	uint32_t loss;
	uint64_t available_kbps;
};

/*
 * One direction of a link. Both ends are among the nodes. A broadcast segment is a link from each
 * of its routers to each other, and is known by the addresses that those links share.
 */
struct topology_link {
	ipv4_t from; /* router IDs */
	ipv4_t to;
	ipv4_t local_address; /* 0 if not known */
	ipv4_t remote_address;
	bool up;
	bool learnt; /* from the IGP, whose routes use it whatever `up` says */
	bool plain;  /* it is not offered for traffic engineering */
	uint32_t te_metric;
	uint32_t igp_metric;
	uint64_t reservable_kbps; /* BANDWIDTH_UNLIMITED if not stated, and then so are these: */
	uint64_t unreserved_kbps[PRIORITY_COUNT]; /* by TE-class: see path/te_class.h */
	struct srlgs srlgs;
	struct groups groups;
	struct link_quality quality;
};

struct topology {
	struct topology_node *nodes;
	size_t node_count;
	struct topology_link *links;
	size_t link_count;
};

/* How one topology differs from another. */
enum topology_change {
	TOPOLOGY_SHAPE = 1 << 0, /* routers, links, or any attribute but those below */
	TOPOLOGY_BANDWIDTH = 1 << 1,
	TOPOLOGY_QUALITY = 1 << 2,
	TOPOLOGY_PREFIXES = 1 << 3,
};

struct topology_node topology_copy_node(struct arena *arena, const struct topology_node *node);
/* The copy has room for `spare_links` more. */
struct topology topology_copy(struct arena *arena, const struct topology *topology,
			      size_t spare_links);
/*
 * A copy of both as one. Between two routers that the IGP knows, its word holds: a listed link only
 * adds its SRLGs, its groups from 32 on and its being down. Any other is taken as listed.
 */
struct topology topology_merge(struct arena *arena, const struct topology *learnt,
			       const struct topology *listed, size_t spare_links);
/* A set of enum topology_change. Only the bandwidth of learnt links counts as bandwidth. */
unsigned int topology_compare(const struct topology *a, const struct topology *b);
/*
 * A copy of `learnt`. Routers that are listed, and have left the IGP since `before`, stay in it
 * with no links, so that a merge does not bring them back to life.
 */
struct topology topology_succeed(struct arena *arena, const struct topology *learnt,
				 const struct topology *before, const struct topology *listed);
