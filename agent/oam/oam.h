// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What becomes of the packets that the data plane leaves to the agent: expired, too big, or under
 * the router alert label (RFC 3032).
 *
 * The data plane has made the look-up already, so nothing here knows of LSPs. Like the protocol
 * core, this makes no system calls and acts through a table. Each packet has exactly one outcome.
 */
#pragma once

#include "oam/icmp.h"
#include "oam/source.h"
#include "te/forwarding.h"

/* For each kind of error, so that a loop cannot starve path MTU discovery. */
#define OAM_ICMP_PER_SECOND 1000
#define OAM_ICMP_BURST 100

enum oam_cause {
	OAM_TTL_EXPIRED,
	OAM_TOO_BIG,
	OAM_ROUTER_ALERT,
};

struct oam_packet {
	enum oam_cause cause;
	const char *interface; /* where it came in */
	struct shim_stack in;  /* empty at a tunnel's head */
	const uint8_t *payload;
	size_t payload_length;

	/* How it would have left. */
	const struct fwd_next_hop *next_hop; /* NULL if its LSP ends here */
	struct shim_stack out;		     /* without the alert label */
	uint8_t ip_ttl_max;
	uint32_t mtu; /* for labels and payload together */
};

enum oam_outcome {
	OAM_SENT_TIME_EXCEEDED,
	OAM_SENT_TOO_BIG,
	OAM_FRAGMENTED,
	OAM_FORWARDED,
	OAM_RELAYED,
	OAM_NOT_IP,
	OAM_ICMP_FORBIDDEN,
	OAM_RATE_LIMITED,
	OAM_NO_SOURCE,
	OAM_NO_ROOM,
	OAM_SEND_FAILED,
	OAM_OUTCOME_COUNT,
};

struct oam_host {
	void *context;
	/* `packet` starts at its label stack or IP header, as `ethertype` says. */
	bool (*send)(void *context, const struct fwd_next_hop *next_hop, uint16_t ethertype,
		     const uint8_t *packet, size_t length);
	/* Sends a whole IP packet where the host's routing table leads. */
	bool (*route)(void *context, const struct ip_addr *destination, const uint8_t *packet,
		      size_t length);
	/* Valid until the next call. */
	struct own_addresses (*addresses)(void *context);
};

struct oam;

/* Every ICMP error in IPv4 has `ipv4_id` as its identification; see oam_relay(). */
struct oam *oam_new(const struct oam_host *host, uint16_t ipv4_id);
/* NULL is allowed. */
void oam_free(struct oam *oam);

void oam_receive(struct oam *oam, const struct oam_packet *packet, uint64_t now_ms);
/*
 * An error that we sent along an LSP may come back through us as plain IP, and Linux forwards no
 * IPv4 packet that has one of its own addresses as source. This routes such a packet on, and
 * ignores any other.
 */
void oam_relay(struct oam *oam, const uint8_t *packet, size_t length, uint64_t now_ms);

uint64_t oam_count(const struct oam *oam, enum oam_outcome outcome);
const char *oam_outcome_name(enum oam_outcome outcome);
