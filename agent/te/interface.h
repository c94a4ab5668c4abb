// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The router's interfaces: what the host says of each, joined with what the operator wants of it.
 * One exists for as long as the host has it, the intent lists it, or an LSP hangs on it.
 */
#pragma once

#include <uthash.h>

#include "base/allowance.h"
#include "te/core.h"
#include "te/flooding.h"
#include "te/preemption.h"

/* The last sign that a neighbour's keys are not ours, until one that they are. */
struct distrust {
	const char *why; /* NULL if there is none */
	ipv4_t sender;
	uint64_t at_ms;
};

struct interface {
	char name[INTERFACE_NAME_SIZE];
	struct router *router;
	bool present;
	struct link_state link;		       /* zeroed unless present */
	const struct intent_interface *intent; /* NULL unless it takes labelled traffic */

	/* From the intent, else from the topology; own_links.c works them out. */
	uint32_t te_metric;
	struct groups groups;
	bool has_te_metric; /* or else it is the IGP's, as with the next */
	bool has_groups;
	uint32_t labelled_mtu; /* or 0 for the link's */
	struct srlgs srlgs;    /* borrowed from the intent */
	struct bandwidth_pool pool;
	struct preemption preemption;
	struct flooding flooding;
	struct monitor *monitor; /* see te/measurement.h */

	struct neighbor *neighbors; /* by address */
	uint32_t upstream_count;    /* the LSPs that come in here */
	struct allowance messages, vital_messages, refusals;
	struct rsvp_counters counters;
	struct allowance responses; /* to integrity challenges */
	uint64_t next_key_warning_ms;
	struct distrust distrust;
	UT_hash_handle hh;
};

/* Adds one to a member of struct rsvp_counters, for the interface and for its router. */
#define RSVP_COUNT(interface, member) \
	((interface)->counters.member++, (interface)->router->counters.member++)

struct interface *interface_find(const struct router *router, const char *name);
/* Points each interface at the router's new intent, and ends RSVP where it is no longer wanted. */
void interface_apply(struct router *router);
/* `link` is NULL when it has gone. True if the change matters to path computation. */
bool interface_set_link(struct router *router, const char *name, const struct link_state *link);
/* Frees the interface if nothing needs it any more. */
void interface_collect(struct interface *interface);
/* Frees them all, with their neighbours. No LSP may be left. */
void interface_clear(struct router *router);

bool interface_runs_rsvp(const struct interface *interface);
/* It runs RSVP and is up. */
bool interface_can_signal(const struct interface *interface);
/* Whether `peer` is another host's address on one of its subnets. */
bool interface_reaches(const struct interface *interface, ipv4_t peer);
/* Our address on the subnet of `peer`, else its first, else the router ID. */
ipv4_t interface_address_toward(const struct interface *interface, ipv4_t peer);
bool interface_has_address(const struct interface *interface, ipv4_t address);

/* The RSVP interface that reaches `peer`, preferring one that is up; or NULL. */
struct interface *interface_toward(const struct router *router, ipv4_t peer);
/* Whether the router ID or any address of the host lies in this prefix. */
bool interface_any_within(const struct router *router, ipv4_t prefix, unsigned int length);

/* Whether this is exactly the subnet of one of the host's addresses. */
bool interface_any_on(const struct router *router, const struct ip_prefix *subnet);

/* Its speed, or what may be reserved if that is more or the speed is not known. */
static inline uint64_t interface_capacity_kbps(const struct interface *interface)
{
	return MAX(interface->link.speed_kbps, interface->pool.reservable_kbps);
}

/* NULL while authentication is off. */
static inline const struct key_chain *interface_keys(const struct interface *interface)
{
	return interface->intent ? interface->intent->authentication.keys : NULL;
}

static inline bool router_owns_address(const struct router *router, ipv4_t address)
{
	return interface_any_within(router, address, 32);
}
