// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * RSVP neighbours: the routers next to us on some LSP. Each lists the LSPs that depend on it, so
 * its loss touches those and no others. One that nothing depends on is forgotten after a while.
 */
#pragma once

#include "rsvp/outbox.h"
#include "rsvp/reduction.h"
#include "te/interface.h"

struct neighbor {
	ipv4_t address;
	struct interface *interface;
	bool up;
	bool doubtful; /* up, but with no Hellos, and no BFD to say that it still forwards */
	bool asked;    /* it has been sent a new Path, and has said nothing since */
	uint64_t asked_ms;
	ipv4_t learned_router_id;
	enum hello_state hello_state;
	uint32_t restart_count;
	uint64_t restarted_ms;
	uint64_t recovering_until_ms;  /* see rsvp/graceful.h */
	uint64_t reminder_interval_ms; /* 0 if it wants no RecoveryPath */
	/* Not on our subnets: as a rule a point of local repair, whose bypass ends on `interface`.
	 */
	bool remote;
	bool adjacent; /* the topology has a link to it, so it is kept even with no LSP */
	bool watched;  /* see te/liveness.h */
	struct lsp *downstream_of;    /* the LSPs whose next hop it is */
	struct upstream *upstream_of; /* and those whose previous hop it is */
	uint32_t refresh_ms;	      /* as configured */
	uint32_t former_refresh_ms;   /* by which it may be timing our state out, for a while */
	uint64_t former_refresh_until_ms;
	struct outbox outbox;
	struct reduction reduction;
	struct timer idle;
	UT_hash_handle hh;
};

struct neighbor *neighbor_find(const struct interface *interface, ipv4_t address);
/* The one that sent it, by its address or its router ID; or NULL. */
struct neighbor *neighbor_of_message(const struct interface *interface,
				     const struct rsvp_message *message);
/* Finds or makes it. The pointer is good until the current event is over, or while it is listed. */
struct neighbor *neighbor_get(struct interface *interface, ipv4_t address);
/* The same for the previous hop of a Path, which may be remote. */
struct neighbor *neighbor_get_previous(struct interface *interface, ipv4_t address);
/* To be called after an LSP has left one of its lists. */
void neighbor_release(struct neighbor *neighbor);
/* Marks the neighbours that the topology gives us, and makes those that are missing. */
void neighbor_follow_network(struct router *router);
/* Takes the interface's neighbours up or down, with it and with what BFD says of each. */
void neighbor_follow_interface(struct interface *interface);
void neighbor_clear(struct interface *interface);
/* Sends at once all that is queued for any of them. */
void neighbor_flush_all(struct router *router);

/* Has the host watch it, from when an LSP first depends on it until it is forgotten. */
void neighbor_watch(struct neighbor *neighbor);

void neighbor_set_hello_state(struct neighbor *neighbor, enum hello_state state);

/* Fit for new LSPs. */
static inline bool neighbor_is_sound(const struct neighbor *neighbor)
{
	return neighbor->up && !neighbor->doubtful;
}

/* From the topology, or else from what it has sent; or 0. */
ipv4_t neighbor_router_id(const struct neighbor *neighbor);
void neighbor_learn_router_id(struct neighbor *neighbor, ipv4_t router_id);
/* The address that we use with this neighbour. */
ipv4_t neighbor_local_address(const struct neighbor *neighbor);
struct fwd_next_hop neighbor_next_hop(const struct neighbor *neighbor);

/* Its interface's, or the defaults if that is no longer configured. */
struct intent_interface neighbor_settings(const struct neighbor *neighbor);
uint32_t neighbor_refresh_ms(const struct neighbor *neighbor);
/* When to refresh next: 0.5 to 1.5 times the interval (RFC 2205 section 3.7). */
uint64_t neighbor_jittered_refresh_ms(const struct neighbor *neighbor);
/* How long state lives unrefreshed, when the neighbour says it refreshes every `refresh_ms`. */
uint64_t neighbor_lifetime_ms(const struct neighbor *neighbor, uint32_t refresh_ms);
