// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * LSP ping (RFC 8029) inside the router.
 *
 * A request is answered from two sources, and the point is to compare them: what the data plane
 * would do with its labels, and what signalling says of its FEC.
 */
#pragma once

#include "base/allowance.h"
#include "base/udp.h"
#include "te/forwarding.h"
#include "te/ping.h"

/* Of IP: a jumbo frame's. */
#define ECHO_PACKET_MAX 9216

struct interface;
struct lsp;
struct tunnel_path;

struct echo_state {
	struct ping *pings;
	uint16_t port; /* that replies come to; 0 while there are no pings */
	uint32_t sequence;
	struct delayed_reply *delayed;
	size_t delayed_count;
	struct allowance requests, relays;
};

/* An LSP, as its head end tests it. */
struct echo_target {
	struct echo_fec fec;
	struct fwd_leg leg;
	const struct lsp *lsp; /* NULL if it is static */
};

/* echo_sender.c. False if the path is down. */
bool echo_target_of(const struct tunnel_path *path, struct echo_target *target);
/* Asks the egress to start a BFD session (RFC 5884 section 6). */
void echo_bootstrap(struct router *router, const struct echo_target *target,
		    uint32_t discriminator);
enum probe_outcome echo_take_reply(struct router *router, const struct udp_datagram *datagram);
void echo_end_pings(struct router *router);

/* echo_responder.c */
enum probe_outcome echo_answer(struct interface *interface, const struct probe *probe,
			       const struct udp_datagram *request);
void echo_drop_delayed(struct router *router);

/* echo_verdict.c: section 4.4. */
struct echo_case {
	struct interface *interface;
	const struct probe *probe;
	const struct echo_message *request;
	struct echo_message *reply;
	const struct lsp *lsp; /* that the FEC has turned out to name, or NULL */
};

/* Fills in the reply's code and mappings. False if this router is not to answer. */
bool echo_judge(struct echo_case *inquiry);
/* `lsp` is the signalled one that `leg` is of, or NULL. */
struct echo_mapping echo_mapping_of(const struct router *router, const struct fwd_leg *leg,
				    const struct lsp *lsp);

/* probe.c. Sends to 127/8 along `leg`, from the router ID. */
bool probe_send(struct router *router, const struct fwd_leg *leg, uint8_t ttl,
		struct udp_datagram datagram);
/* The neighbour from which a probe has come, as far as that is known; else zeroed. */
struct fwd_next_hop probe_previous_hop(const struct interface *interface, const struct lsp *lsp);
/* Sends by the host's routes, or if it has none to `previous_hop`. */
bool probe_answer(struct router *router, const struct udp_datagram *datagram,
		  const struct fwd_next_hop *previous_hop);
