// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* LSP ping as the router's host sees it: packets to hand in, and requests to have sent. */
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/timer.h"
#include "oam/echo.h"

struct router;

#define BFD_LSP_PORT 3784
#define BFD_ROUTED_PORT 4784

/* A packet that may be LSP ping, BFD over an LSP, or the answer to either. */
struct probe {
	const char *interface;
	const uint32_t *shims; /* the labels that it came with, outermost first */
	size_t shim_count;
	bool intercepted;     /* on its way along an LSP, for its TTL or a router alert */
	struct reader packet; /* from the IP header on */
};

enum probe_outcome {
	PROBE_ANSWERED,
	PROBE_TAKEN,
	PROBE_RELAYED,
	PROBE_IGNORED,
	PROBE_REFUSED,
	PROBE_RATE_LIMITED,
	PROBE_NO_WAY_BACK,
	PROBE_OTHER, /* it is none of those things */
};

enum probe_outcome router_receive_probe(struct router *router, const struct probe *probe);

struct ping_order {
	const char *name; /* of a tunnel, or of a static LSP for a prefix */
	const char *path; /* or NULL for the one that has the traffic */
	ipv4_t leaf;	  /* of a P2MP tunnel, or 0 for all */
	uint8_t ttl;
	uint16_t size; /* of the IP packet, if it is to be padded */
	uint32_t timeout_ms;

	bool trace;
	bool old_mappings;
	struct echo_mapping mapping; /* as the hop before gave it; zeroed if it is not known */
};

struct ping_reply {
	ipv4_t responder;
	uint8_t code;
	uint8_t subcode;
	uint32_t round_trip_us;
	const struct echo_mapping *mappings;
	size_t mapping_count;
	struct echo_arrival arrival;
};

/* One request and its replies. The caller sets the first three, and frees the arena at the end. */
struct ping {
	struct ping_order order;
	void (*ended)(void *context);
	void *context;

	struct arena arena;
	struct echo_mapping first_hop;
	ipv4_t *egresses; /* that are expected to answer; 0 for one that is not known */
	bool *answered;
	size_t egress_count;
	struct ping_reply *replies;
	size_t reply_count;

	/* The router's own. */
	struct router *router;
	uint32_t handle;
	uint64_t sent_us;
	struct timer timeout;
	struct ping *prev, *next;
};

/* Unless this fails, ended() is called once all have answered, time is up, or the router goes. */
bool router_ping(struct router *router, struct ping *ping, struct error *error);
