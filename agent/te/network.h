// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The network as this router sees it: the TE database that its paths are computed on.
 *
 * Three things are laid over the configured topology. Our own links come from our interfaces.
 * Other routers' links are debited with what our tunnels hold on them. And what RSVP errors have
 * taught us, that a link is down or full, is remembered for a while, since no topology is fresher.
 */
#pragma once

#include "path/cspf.h"
#include "rsvp/objects.h"
#include "te/bandwidth.h"

struct router;

/* How long an RSVP error keeps new paths off a link. */
#define NETWORK_MEMORY_MS 30000

/* Names a link in a way that outlives the database. */
struct route_link {
	ipv4_t from;
	ipv4_t to;
	ipv4_t local_address;
	ipv4_t remote_address;
};

/* A computed path, which owns its links. */
struct route {
	struct route_link *links;
	size_t link_count;
	uint64_t metric;
};

/* What we know of the link with the same index in the database. */
struct link_notes {
	struct interface *interface; /* for our own links */
	uint64_t advertised_kbps[PRIORITY_COUNT];
	struct bandwidth_book ours;
	uint64_t failed_until_ms;
	uint64_t refused_until_ms;
	uint64_t refused_kbps;
	uint8_t refused_priority;
	uint8_t refused_class_type;
};

struct network {
	struct ted *ted;
	struct link_notes *notes;
	struct topology source; /* what `ted` was built from */
	struct te_classes te_classes;
	struct arena arena;
};

struct route_request {
	ipv4_t destination;
	uint64_t bandwidth_kbps;
	uint8_t setup_priority;
	uint8_t class_type;
	const struct bypass *bypass;	   /* the one that the route is for, or NULL */
	ipv4_t avoid_router;		   /* or 0 */
	struct rsvp_bytes crossed;	   /* a recorded route, whose routers are avoided too */
	const struct route *disjoint_from; /* or NULL */
	unsigned int disjointness;	   /* DISJOINT_* */
	bool ignore_errors;		   /* try the links that RSVP has reported, too */

	/* What an LSP that this one would replace holds on our own link, for it to use again. */
	struct booking replaces;
};

/*
 * Follows a change of intent or interface. True if the database was built anew, in which case
 * nothing is debited in it yet.
 */
bool network_rebuild(struct router *router);
void network_free(struct network *network);
struct topology network_export(struct router *router, struct arena *arena);

struct route_link network_name_link(const struct ted_link *link);
/* NULL if it has left the topology. */
struct ted_link *network_find_link(const struct network *network, const struct route_link *name);
/* The router ID that goes with `address`, or 0 if the database does not have it. */
ipv4_t network_router_id(const struct router *router, ipv4_t address);
/* The interface by which one of our own links leaves, or NULL if it is not there. */
struct interface *network_interface_of(const struct router *router, const struct route_link *link);
/* Our best link that is up to the router with this address. False if it is not our neighbour. */
bool network_link_to(const struct router *router, ipv4_t address, struct route_link *link);

/* `detoured`, if given, says whether a reported link was left out. */
bool network_compute(struct router *router, const struct route_request *request,
		     struct route *route, bool *detoured, struct error *error);
/* Adds up today's metrics along `route`. False if one of its links has left the topology. */
bool network_measure(const struct router *router, const struct route *route, uint64_t *metric);

/* Counts one of our LSPs on each link of its route, or no longer. */
void network_debit(struct router *router, const struct route *route, struct booking booking);
void network_credit(struct router *router, const struct route *route, struct booking booking);

void network_note_failure(struct router *router, const struct route_link *link);
void network_note_refusal(struct router *router, const struct route_link *link, uint64_t kbps,
			  uint8_t class_type, uint8_t setup_priority);
/* Forgets failures along a route that has just been signalled from end to end. */
void network_note_success(struct router *router, const struct route *route);
