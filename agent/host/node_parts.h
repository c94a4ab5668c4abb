// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The inside of a node, for node.c and node_services.c alone. */
#pragma once

#include "host/bfd.h"
#include "host/carrier.h"
#include "host/options.h"
#include "host/ports.h"
#include "host/records.h"
#include "host/resolver.h"
#include "host/route_lookup.h"
#include "host/route_watch.h"
#include "host/rsvp_socket.h"
#include "host/slow_path.h"
#include "host/steering.h"

struct node {
	const struct options *options;
	struct kernel *kernel;
	struct rsvp_socket *rsvp;
	struct dataplane *dataplane;
	struct carrier *carrier;
	struct route_lookup routes;
	struct resolver *resolver;
	struct slow_path *slow_path;
	struct bfd *bfd;
	struct steering *steering;
	struct ports *ports;
	struct route_watch *route_watch;
	struct router *router;
	struct records *records;
	bool recalled;	 /* the earlier agent's records were there, and whole */
	bool configured; /* node_apply() has succeeded */
	uint32_t entries_max;
	struct timer hold;
	struct timer reroute;
};

struct router_host node_router_host(struct node *node);
struct dataplane_host node_dataplane_host(struct node *node);
