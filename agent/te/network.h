// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The network as this router sees it: the TE database that its paths are computed on.
 *
 * Three things are laid over the topology that is configured or learnt. Our own links come from our
 * interfaces. Other routers' links are debited with what our tunnels hold there and they have not
 * advertised yet. And what RSVP errors have taught us, that a link is down or full, is remembered
 * for a while, since no topology is fresher.
 */
#pragma once

#include "measure/performance.h"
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

/* A path, which owns its links. Those of an explicit one need not be in the database. */
struct route {
	struct route_link *links;
	size_t link_count;
	uint64_t metric;
};

/* A route may be a mere set of links, such as a tree's. This adds those that `set` lacks. */
void route_unite(struct route *set, const struct route *route);

/* What our tunnels hold on another router's link. */
struct link_debts {
	struct bandwidth_book ours;
	struct bandwidth_book advertised; /* what they held when its advertisement last changed */
};

/* What we know of the link with the same index in the database. */
struct link_notes {
	struct interface *interface; /* for our own links */
	uint64_t advertised_kbps[PRIORITY_COUNT];
	struct link_debts *debts; /* NULL until there are any */
	bool readvertised;	  /* until network_settle() */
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

/* What an LSP needs of each link. */
struct lsp_demand {
	uint64_t kbps;
	uint8_t setup_priority;
	uint8_t class_type;
};

struct route_request {
	ipv4_t destination;
	struct lsp_demand demand;
	const struct constraints *constraints; /* or NULL */
	const struct bypass *bypass;	       /* the one that the route is for, or NULL */
	ipv4_t avoid_router;		       /* or 0 */
	struct rsvp_bytes crossed;	       /* a recorded route, whose routers are avoided too */
	const struct route *disjoint_from;     /* or NULL */
	unsigned int disjointness;	       /* DISJOINT_* */
	const struct route_request *standby;   /* one to leave room for, or NULL */
	bool ignore_errors;		       /* try the links that RSVP has reported, too */

	/* What an LSP that this one would replace holds on our own link, for it to use again. */
	struct booking replaces;
	const struct route *replaced_route; /* and on other links, where an IGP says so; or NULL */
	bool replaced_is_debited;	    /* and where no IGP does */
	const struct route *tree; /* the links of the P2MP LSP that it is to join, or NULL */
};

/*
 * Follows a change of intent, interface or learnt topology, and returns it as a set of enum
 * topology_change. Unless that is empty the database has been built anew: debit it with every LSP,
 * and then settle it.
 */
unsigned int network_rebuild(struct router *router);
void network_free(struct network *network);
struct topology network_export(struct router *router, struct arena *arena);

static inline struct link_notes *network_notes(const struct network *network,
					       const struct ted_link *link)
{
	return &network->notes[link - network->ted->links];
}

/* Reads our own links' bandwidth from their books: for every TE-class, or just for `demand`. */
void network_update_own_links(struct router *router, const struct lsp_demand *demand);

struct route_link network_name_link(const struct ted_link *link);
/* NULL if it has left the topology. */
struct ted_link *network_find_link(const struct network *network, const struct route_link *name);
/* The router ID that goes with `address`, or 0 if the database does not have it. */
ipv4_t network_router_id(const struct router *router, ipv4_t address);
/* The interface by which one of our own links leaves, or NULL if it is not there. */
struct interface *network_interface_of(const struct router *router, const struct route_link *link);
/* The far end of the one link that leaves by `address`, or 0. */
ipv4_t network_far_end(const struct router *router, ipv4_t address);
/* Our best link that is up to the router with this address. False if it is not our neighbour. */
bool network_link_to(const struct router *router, ipv4_t address, struct route_link *link);

/* network_route.c. `detoured`, if given, says whether a reported link was left out. */
bool network_compute(struct router *router, const struct route_request *request,
		     struct route *route, bool *detoured, struct error *error);
/* Adds up today's metrics along `route`. False if one of its links is down or has gone. */
bool network_measure(const struct router *router, const struct route *route,
		     struct metric_sums *sums);
/* Whether the route is whole and keeps to `constraints`, its hops aside; and if so its cost. */
bool network_assess(const struct router *router, const struct route *route,
		    const struct constraints *constraints, uint64_t *cost);
bool network_are_disjoint(const struct router *router, const struct route *a, const struct route *b,
			  unsigned int kinds);
/* Adds the least residual and available bandwidth along `route`, where each link's is known. */
void network_add_bottlenecks(struct router *router, const struct route *route,
			     struct performance *performance);

/* network_notes.c. Counts one of our LSPs on each link of its route, or no longer. */
void network_debit(struct router *router, const struct route *route, struct booking booking);
void network_credit(struct router *router, const struct route *route, struct booking booking);
/* For an LSP from before a restart, of which the IGP must have heard by now. */
void network_count_as_advertised(struct router *router, const struct route *route,
				 struct booking booking);
/* Takes each new advertisement to include all that its link is debited with. */
void network_settle(struct network *network);

void network_note_failure(struct router *router, const struct route_link *link);
/* If `error` says that the link has no room for this LSP, notes that and returns true. */
bool network_note_refusal(struct router *router, const struct route_link *link,
			  const struct rsvp_error *error, const struct lsp_demand *demand);
/* Notes the link of `route` that `error` is about. False if it is about none of them. */
bool network_blame(struct router *router, const struct route *route, const struct rsvp_error *error,
		   const struct lsp_demand *demand);
/* Forgets failures along a route that has just been signalled from end to end. */
void network_note_success(struct router *router, const struct route *route);
