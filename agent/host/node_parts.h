// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The inside of a node, for node.c and the node_*.c files alone. */
#pragma once

#include "host/adjacencies.h"
#include "host/bfd.h"
#include "host/carrier.h"
#include "host/native_routes.h"
#include "host/node.h"
#include "host/options.h"
#include "host/ports.h"
#include "host/records.h"
#include "host/resolver.h"
#include "host/route_lookup.h"
#include "host/route_watch.h"
#include "host/rsvp_socket.h"
#include "host/slow_path.h"
#include "host/steering.h"
#include "host/udp_ports.h"
#include "igp/igp.h"

struct node {
	const struct options *options;
	struct kernel *kernel;
	struct rsvp_socket *rsvp;
	struct dataplane *dataplane;
	struct carrier *carrier;
	struct route_lookup routes;
	struct native_routes native_routes;
	struct resolver *resolver;
	struct slow_path *slow_path;
	struct bfd *bfd;
	struct steering *steering;
	struct ports *ports;
	struct adjacencies *adjacencies;
	node_observer *observer; /* or NULL */
	void *observer_context;
	struct route_watch *route_watch;
	struct udp_ports udp;
	struct igp *igp; /* NULL unless the intent names one */
	struct loop_watch *igp_watch;
	struct router *router;
	struct records *records;
	bool recalled;			  /* the earlier agent's records were there, and whole */
	bool configured;		  /* node_apply() has succeeded */
	uint64_t lesson_awaited_until_ms; /* 0 unless shortcuts were adopted without a topology */
	uint32_t entries_max;
	struct timer hold;
	struct timer reroute;
};

/* Sets the core's clock, and returns when it will have more to do. */
uint64_t node_advance(struct node *node);

/* node_igp.c. The first goes before an intent is applied, and does nothing if that has no IGP. */
void node_open_igp(struct node *node, const struct intent *intent);
void node_close_igp(struct node *node);
void node_tell_adjacencies(const struct node *node);

/* node_services.c */
struct router_host node_router_host(struct node *node);
struct dataplane_host node_dataplane_host(struct node *node);
