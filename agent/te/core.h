// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The inside of a router, shared by the modules of te/ and rsvp/ and by no one else.
 *
 * One rule keeps these modules from re-entering each other: an event only notes what has happened
 * to another object and starts that object's timer with no delay. When the timer fires, the object
 * compares what it has with what it should have, and acts. Bursts of events thus merge into one
 * piece of work, and nothing is freed under a caller's feet.
 */
#pragma once

#include "base/allowance.h"
#include "base/id_pool.h"
#include "base/random.h"
#include "base/timer.h"
#include "te/echo.h"
#include "te/measurement.h"
#include "te/network.h"
#include "te/router.h"
#include "te/sharing.h"

struct router {
	struct router_host host;
	struct timer_queue timers;
	struct random random;
	uint64_t started_ms;
	struct intent *intent;

	struct interface *interfaces; /* by name */
	struct topology learnt;
	struct arena learnt_arena;
	struct network network;
	struct sharing sharing;
	struct measurement measurement;
	struct echo_state echo;
	struct lsp_bfd *lsp_bfds;	/* by discriminator */
	struct lsp_bfd *egress_bfds;	/* those of them that end here, by their origin */
	struct static_lsp *static_lsps; /* by in-segment */
	struct static_lsp *routed_static_lsps;
	struct timer static_changed;
	struct tunnel *tunnels;	   /* the configured ones, by name */
	struct p2mp *p2mp_tunnels; /* by name */
	struct bypass *bypasses;   /* the automatic ones, by name */
	struct bypass *configured_bypasses;

	struct session *sessions; /* by SESSION */
	struct return_path *return_paths;
	struct hello *hellos;
	uint32_t epoch;			  /* of our message IDs */
	uint32_t message_id;		  /* the last one used */
	uint16_t sub_group_id;		  /* likewise */
	struct association *associations; /* see rsvp/authentication.h */
	struct {
		uint64_t last;
		uint64_t bound; /* remembered, and never passed */
		uint64_t remembered;
	} sequence; /* see rsvp/integrity.h */
	struct rsvp_counters counters;

	struct watch *watches; /* by next hop */
	struct recalled
		*recalled; /* records from before a restart, until the first intent is applied */
	struct leftover
		*leftovers; /* an earlier agent's entries that nothing has claimed, by key */
	uint64_t remembered;
	bool remembering_all;
	bool inherited;	   /* an earlier agent's forwarding was still there */
	bool recalled_all; /* and so were its records */
	struct timer rebuild;
	uint8_t *packet; /* RSVP_PACKET_MAX bytes in which to encode one message at a time */

	struct id_pool labels;
	struct id_pool tunnel_indexes;
	struct id_pool tunnel_ids;
	struct id_pool lsp_ids;

	struct allowance complaints;
	struct allowance reports;
	uint64_t unreported; /* lines left out since the last one */
};

static inline uint64_t router_now_ms(const struct router *router)
{
	return router->timers.now_ms;
}

static inline uint64_t router_wall_clock_us(const struct router *router)
{
	return router->host.wall_clock_us(router->host.context);
}

static inline uint64_t router_wall_clock_ms(const struct router *router)
{
	return router_wall_clock_us(router) / 1000;
}

static inline int64_t router_wall_clock_s(const struct router *router)
{
	return (int64_t)(router_wall_clock_ms(router) / 1000);
}

static inline bool router_find_route(const struct router *router, ipv4_t destination,
				     struct fwd_next_hop *next_hop)
{
	const struct ip_addr address = ip_addr_from_ipv4(destination);

	/* RSVP over IPv4 cannot be addressed to an IPv6 gateway. */
	return router->host.find_route(router->host.context, &address, next_hop) &&
	       next_hop->address.family == AF_INET;
}

static inline void router_notify(const struct router *router, struct event event)
{
	router->host.notify(router->host.context, &event);
}

/* Something has changed that bears on our own links in the TE database. */
void router_rebuild_soon(struct router *router);
void router_report_on(struct router *router, struct log_subject subject, enum log_level level,
		      const char *format, ...) PRINTF_LIKE(4);
#define router_report(router, ...) router_report_on(router, (struct log_subject){ 0 }, __VA_ARGS__)
#define SUBJECT(kind, name) ((struct log_subject){ #kind, name })
/* A warning about what a peer sent. Only a few are reported each second. */
void router_complain(struct router *router, const char *format, ...) PRINTF_LIKE(2);
