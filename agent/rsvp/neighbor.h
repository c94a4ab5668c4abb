// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * RSVP neighbours: the routers next to us on some LSP. Each lists the LSPs that depend on it, so
 * its loss touches those and no others. One that nothing depends on is forgotten after a while.
 */
#pragma once

#include "te/interface.h"

struct neighbor {
	ipv4_t address;
	struct interface *interface;
	bool up;
	/* Not on our subnets: as a rule a point of local repair, whose bypass ends on `interface`.
	 */
	bool remote;
	struct lsp *downstream_of;    /* the LSPs whose next hop it is */
	struct upstream *upstream_of; /* and those whose previous hop it is */
	struct timer idle;
	UT_hash_handle hh;
};

/* Finds or makes it. The pointer is good until the current event is over, or while it is listed. */
struct neighbor *neighbor_get(struct interface *interface, ipv4_t address);
/* The same for the previous hop of a Path, which may be remote. */
struct neighbor *neighbor_get_previous(struct interface *interface, ipv4_t address);
/* To be called after an LSP has left one of its lists. */
void neighbor_release(struct neighbor *neighbor);
/* Takes the interface's neighbours up or down with it. */
void neighbor_follow_interface(struct interface *interface);
void neighbor_clear(struct interface *interface);

/* The address that we use with this neighbour. */
ipv4_t neighbor_local_address(const struct neighbor *neighbor);
struct fwd_next_hop neighbor_next_hop(const struct neighbor *neighbor);

uint32_t neighbor_refresh_ms(const struct neighbor *neighbor);
/* When to refresh next: 0.5 to 1.5 times the interval (RFC 2205 section 3.7). */
uint64_t neighbor_jittered_refresh_ms(const struct neighbor *neighbor);
/* How long state lives unrefreshed, when the neighbour says it refreshes every `refresh_ms`. */
uint64_t neighbor_lifetime_ms(const struct neighbor *neighbor, uint32_t refresh_ms);
