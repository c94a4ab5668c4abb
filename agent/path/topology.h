// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A network as plain lists: what a source of topology hands to the TE database. */
#pragma once

#include "base/addr.h"
#include "base/mpls.h"
#include "path/srlg.h"

struct topology_node {
	const char *name; /* or NULL */
	ipv4_t router_id;
};

/* One direction of a link. Both ends are among the nodes. */
struct topology_link {
	ipv4_t from; /* router IDs */
	ipv4_t to;
	ipv4_t local_address; /* 0 if not known */
	ipv4_t remote_address;
	bool up;
	uint32_t te_metric;
	uint64_t reservable_kbps; /* BANDWIDTH_UNLIMITED if not stated, and then so are these: */
	uint64_t unreserved_kbps[PRIORITY_COUNT]; /* by TE-class: see path/te_class.h */
	struct srlgs srlgs;
};

struct topology {
	struct topology_node *nodes;
	size_t node_count;
	struct topology_link *links;
	size_t link_count;
};
