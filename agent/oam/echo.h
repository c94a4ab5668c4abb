// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The messages of LSP ping: RFC 8029, with what RFC 5884, 6425 and 6426 add. */
#pragma once

#include "base/addr.h"
#include "base/cursor.h"

#define ECHO_PORT 3503
#define ECHO_FECS_MAX 16
#define ECHO_LABELS_MAX 32
#define ECHO_MAPPINGS_MAX 64
#define ECHO_ERRORS_MAX 8

/* In the place of a downstream address: check neither interface nor labels, or only labels. */
#define ECHO_ALL_ROUTERS 0xe0000002
#define ECHO_UNKNOWN_NEIGHBOR 0x7f000001

/* All these enumerations have the values that are on the wire. */
enum echo_type {
	ECHO_REQUEST = 1,
	ECHO_REPLY,
};

enum echo_flag {
	ECHO_VALIDATE_FEC = 1 << 0,
	ECHO_ONLY_IF_EXPIRED = 1 << 1,
};

enum echo_mode {
	ECHO_DO_NOT_REPLY = 1,
	ECHO_BY_UDP,
	ECHO_BY_UDP_WITH_ALERT,
};

enum echo_code {
	ECHO_NO_CODE,
	ECHO_MALFORMED,
	ECHO_NOT_UNDERSTOOD,
	ECHO_EGRESS,
	ECHO_NO_MAPPING,
	ECHO_MISMATCH,
	ECHO_UPSTREAM_UNKNOWN,
	ECHO_SWITCHED = 8,
	ECHO_NO_MPLS,
	ECHO_WRONG_LABEL,
	ECHO_NO_LABEL_ENTRY,
	ECHO_WRONG_PROTOCOL,
	ECHO_PREMATURE_END,
	ECHO_SEE_MAPPINGS,
	ECHO_FEC_CHANGED,
};

enum echo_fec_type {
	ECHO_FEC_RSVP = 3,
	ECHO_FEC_GENERIC_IPV4 = 14,
	ECHO_FEC_GENERIC_IPV6,
	ECHO_FEC_NIL,
	ECHO_FEC_RSVP_P2MP,
	ECHO_FEC_STATIC = 22,
};

enum echo_protocol {
	ECHO_PROTOCOL_UNKNOWN,
	ECHO_PROTOCOL_STATIC,
	ECHO_PROTOCOL_RSVP = 4,
};

/* Of one that belongs to another protocol, only the type is kept. */
struct echo_fec {
	uint16_t type;
	ipv4_t endpoint; /* or the P2MP ID, or a static LSP's destination */
	ipv4_t extended_tunnel_id;
	ipv4_t sender;
	uint16_t tunnel_id;
	uint16_t lsp_id;
	struct ip_prefix prefix;
};

/* A router and one of its interfaces. That of an unnumbered one is absent. */
struct echo_place {
	struct ip_addr router;
	struct ip_addr interface;
};

/* Where a packet goes next, and with which labels. */
struct echo_mapping {
	struct echo_place place;
	uint16_t mtu;
	bool wants_arrival;
	uint8_t code;
	uint8_t protocol;		  /* of the outermost label */
	uint32_t labels[ECHO_LABELS_MAX]; /* outermost first, implicit null included */
	size_t label_count;
	uint8_t multipath_type;
	struct reader multipath;
};

/* Where and how a request came in. */
struct echo_arrival {
	struct echo_place place;
	uint32_t shims[ECHO_LABELS_MAX];
	size_t shim_count;
};

/* Which routers on a tree are to answer. */
enum echo_audience {
	ECHO_ALL,
	ECHO_ON_THE_WAY = 1,
	ECHO_ONE_NODE = 3,
};

/* Its readers point into the packet. A TLV whose member is zero is absent. */
struct echo_message {
	uint16_t flags;
	uint8_t type;
	uint8_t mode;
	uint8_t code;
	uint8_t subcode;
	uint32_t handle;
	uint32_t sequence;
	uint64_t sent, received; /* NTP timestamps */

	struct echo_fec fecs[ECHO_FECS_MAX]; /* outermost first */
	size_t fec_count;
	struct echo_mapping mappings[ECHO_MAPPINGS_MAX];
	size_t mapping_count;
	bool old_mappings; /* they are in the form of appendix A.2 */
	struct echo_arrival arrival;
	enum echo_audience audience;
	ipv4_t audience_address;
	uint32_t jitter_ms;
	uint32_t bfd_discriminator;
	uint8_t reply_tos;
	struct reader copied_pad;	       /* the value of a Pad that asks to be sent back */
	size_t size;			       /* to send: pad it to this, if it is shorter */
	struct reader errors[ECHO_ERRORS_MAX]; /* whole TLVs that were not understood */
	size_t error_count;
};

/* False if not even its header can be read. `*fault` is ECHO_NO_CODE, or the code for the reply. */
bool echo_decode(struct reader in, struct echo_message *message, enum echo_code *fault);
void echo_encode(struct writer *out, const struct echo_message *message);
const char *echo_code_text(uint8_t code);
