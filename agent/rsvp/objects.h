// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The contents of RSVP objects (RFC 2205, 2210, 3209, 4090), in host byte order. */
#pragma once

#include "base/addr.h"

struct rsvp_bytes {
	const uint8_t *data;
	size_t length;
};

#define RSVP_CLASS_SESSION 1
#define RSVP_CLASS_FILTER_SPEC 10
#define RSVP_CLASS_SENDER_TEMPLATE 11

/* C-Types of SESSION, SENDER_TEMPLATE and FILTER_SPEC. */
#define RSVP_CTYPE_IPV4 1
#define RSVP_CTYPE_LSP_TUNNEL 7
#define RSVP_CTYPE_P2MP_SENDER 12
#define RSVP_CTYPE_P2MP_SESSION 13

/* No padding, and unused members are zero: sessions and senders serve as hash keys. */
struct rsvp_session {
	ipv4_t endpoint; /* or the P2MP ID */
	ipv4_t extended_tunnel_id;
	uint16_t tunnel_id; /* or the destination port */
	uint8_t protocol;   /* RSVP_CTYPE_IPV4 only */
	uint8_t ctype;
};

struct rsvp_sender {
	ipv4_t address;
	ipv4_t sub_group_originator; /* P2MP only */
	uint16_t sub_group_id;	     /* P2MP only */
	uint16_t lsp_id;	     /* or the source port */
	uint32_t ctype;
	ipv4_t leaf; /* P2MP only: of the first sub-LSP that is listed with it */
};

struct rsvp_hop {
	ipv4_t address;
	uint32_t handle; /* the logical interface handle: echoed, never interpreted */
};

#define RSVP_INTEGRITY_HANDSHAKE 0x80 /* the sender answers challenges */

struct rsvp_integrity {
	uint8_t flags;
	uint64_t key_id; /* 48 bits */
	uint64_t sequence;
	struct rsvp_bytes digest;
};

struct rsvp_challenge {
	uint64_t key_id;
	uint64_t cookie;
};

#define RSVP_ERROR_FLAG_IN_PLACE 0x01
#define RSVP_ERROR_FLAG_PATH_STATE_REMOVED 0x04

/* rsvp/errors.h names the codes and values. */
struct rsvp_error {
	ipv4_t node;
	uint8_t flags;
	uint8_t code;
	uint16_t value;
	ipv4_t interface; /* where the LSP could not leave `node` (RFC 4920 section 6), or 0 */
};

#define RSVP_STYLE_FIXED_FILTER 0x0a
#define RSVP_STYLE_WILDCARD 0x11
#define RSVP_STYLE_SHARED_EXPLICIT 0x12

#define RSVP_SERVICE_GENERAL 1
#define RSVP_SERVICE_GUARANTEED 2
#define RSVP_SERVICE_CONTROLLED_LOAD 5
#define RSVP_SERVICE_NULL 6

/* A SENDER_TSPEC or FLOWSPEC. Rates are in bytes a second, never negative or NaN. No padding. */
struct rsvp_traffic {
	uint32_t service;
	float rate;
	float bucket_bytes;
	float peak_rate;
	uint32_t min_policed_bytes;
	uint32_t max_packet_bytes;
	float guaranteed_rate; /* RSVP_SERVICE_GUARANTEED only */
	uint32_t slack_us;     /* likewise */
};

#define RSVP_SESSION_LOCAL_PROTECTION 0x01
#define RSVP_SESSION_LABEL_RECORDING 0x02
#define RSVP_SESSION_SE_STYLE 0x04
#define RSVP_SESSION_BANDWIDTH_PROTECTION 0x08
#define RSVP_SESSION_NODE_PROTECTION 0x10
#define RSVP_SESSION_REEVALUATION 0x20
#define RSVP_SESSION_SOFT_PREEMPTION 0x40

struct rsvp_affinities {
	uint32_t exclude_any;
	uint32_t include_any;
	uint32_t include_all;
};

struct rsvp_session_attribute {
	bool has_affinities;
	uint8_t setup_priority; /* at most 7 */
	uint8_t hold_priority;	/* at most 7 */
	uint8_t flags;
	struct rsvp_affinities affinities;
	struct rsvp_bytes name; /* at most 255 bytes of anything, not NUL-terminated */
};

#define RSVP_FAST_REROUTE_FACILITY 0x02

/* No padding. */
struct rsvp_fast_reroute {
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t hop_limit;
	uint8_t flags;
	float bandwidth; /* bytes a second */
	struct rsvp_affinities affinities;
	uint32_t legacy; /* not 0 in the older form, which has no flags and no include-all */
};

/* RFC 3209 section 4.7.4, for a link in the first 32 `groups`. */
static inline bool rsvp_affinities_admit(const struct rsvp_affinities *asked, uint32_t groups)
{
	return !(groups & asked->exclude_any) &&
	       (!asked->include_any || (groups & asked->include_any)) &&
	       (groups & asked->include_all) == asked->include_all;
}

struct rsvp_hello {
	bool is_ack;
	uint32_t source_instance;
	uint32_t destination_instance;
};

/* Far beyond any link, and small enough that a million such rates add up without overflow. */
#define RSVP_RATE_MAX_KBPS UINT64_C(10000000000000)

#define RSVP_MESSAGE_ID_ACK_DESIRED 0x01
#define RSVP_MESSAGE_ID_BYTES 12 /* as a whole object */
#define RSVP_EPOCH_MASK 0xffffff

/* A MESSAGE_ID, or its acknowledgement (RFC 2961 section 4). */
struct rsvp_message_id {
	uint8_t flags;
	uint32_t epoch;
	uint32_t id;
};

/* RESTART_CAP (RFC 3473 section 9.1). A recovery time of 0 says that forwarding was lost. */
struct rsvp_restart {
	uint32_t restart_ms;
	uint32_t recovery_ms;
};

/* CAPABILITY (RFC 5063 section 4.2). */
#define RSVP_CAPABILITY_WANTS_RECOVERY_PATH 0x02
#define RSVP_CAPABILITY_SENDS_RECOVERY_PATH 0x04

/*
 * The wire has 24 bits of precision. Rates from a decimal number of kbit/s come back as that
 * number where they can: a 10 Gbit/s LSP must fit a 10 Gbit/s link at every hop. Others are
 * rounded up, as far as RSVP_RATE_MAX_KBPS.
 */
float rsvp_rate_from_kbps(uint64_t kbps);
uint64_t rsvp_rate_to_kbps(float rate);
