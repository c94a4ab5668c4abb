// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * RSVP messages, and their form on the wire with the IPv4 header that carries them.
 *
 * A decoded message borrows from its packet: every struct rsvp_bytes points into it, or into the
 * message itself. Decoding checks every length, those of route subobjects and ADSPEC included, so
 * nothing after it can be led astray.
 */
#pragma once

#include "base/addr.h"
#include "base/error.h"
#include "rsvp/objects.h"

#define RSVP_PROTOCOL 46
#define RSVP_PACKET_MAX 65535
#define RSVP_FLAG_REFRESH_REDUCTION 0x01
#define RSVP_FLOWS_MAX 40 /* more P2MP descriptors than fit in 1,500 bytes */
#define RSVP_OPAQUE_MAX 32

enum rsvp_type {
	RSVP_PATH = 1,
	RSVP_RESV = 2,
	RSVP_PATH_ERR = 3,
	RSVP_RESV_ERR = 4,
	RSVP_PATH_TEAR = 5,
	RSVP_RESV_TEAR = 6,
	RSVP_RESV_CONF = 7,
	RSVP_RESV_TEAR_CONF = 10, /* old IOS, in answer to a ResvTear with CONFIRM */
	RSVP_BUNDLE = 12,
	RSVP_ACK = 13,
	RSVP_SREFRESH = 15,
	RSVP_HELLO = 20,
	RSVP_CHALLENGE = 25, /* RFC 3097 */
	RSVP_RESPONSE = 26,
	RSVP_RECOVERY_PATH = 30,
	RSVP_TYPE_LIMIT,
};

/* Bits of `present`: which members of a message, or of one of its flows, hold a value. */
enum rsvp_present {
	RSVP_HAS_SESSION = 1 << 0,
	RSVP_HAS_HOP = 1 << 1,
	RSVP_HAS_TIME_VALUES = 1 << 2,
	RSVP_HAS_ERROR = 1 << 3,
	RSVP_HAS_EXPLICIT_ROUTE = 1 << 4,
	RSVP_HAS_LABEL_REQUEST = 1 << 5,
	RSVP_HAS_SESSION_ATTRIBUTE = 1 << 6,
	RSVP_HAS_FAST_REROUTE = 1 << 7,
	RSVP_HAS_SENDER = 1 << 8,
	RSVP_HAS_TSPEC = 1 << 9,
	RSVP_HAS_ADSPEC = 1 << 10,
	RSVP_HAS_RECORD_ROUTE = 1 << 11, /* also in a flow */
	RSVP_HAS_STYLE = 1 << 12,
	RSVP_HAS_CONFIRM = 1 << 13,
	RSVP_HAS_FLOWSPEC = 1 << 14, /* only in a flow */
	RSVP_HAS_LABEL = 1 << 15,    /* only in a flow */
	RSVP_HAS_HELLO = 1 << 16,
	RSVP_HAS_RESTART = 1 << 17,
	RSVP_HAS_CAPABILITY = 1 << 18,
	RSVP_HAS_RECOVERY_LABEL = 1 << 19,
	RSVP_HAS_MESSAGE_ID = 1 << 20,
	RSVP_HAS_ACKS = 1 << 21,
	RSVP_HAS_ID_LIST = 1 << 22,
	RSVP_HAS_INTEGRITY = 1 << 23,
	RSVP_HAS_CHALLENGE = 1 << 24,
	RSVP_HAS_CLASS_TYPE = 1 << 25,
	RSVP_HAS_LSP_ATTRIBUTES = 1 << 26, /* also in a flow */
	RSVP_HAS_REQUIRED_ATTRIBUTES = 1 << 27,
};

/* One FILTER_SPEC, with the FLOWSPEC in force for it and the objects that follow it. */
struct rsvp_flow {
	uint32_t present;
	struct rsvp_sender filter; /* all zero if there is none */
	struct rsvp_traffic flowspec;
	uint32_t label; /* as received: it may be above LABEL_MAX */
	struct rsvp_bytes lsp_attributes;
	struct rsvp_bytes record_route;
	struct rsvp_bytes sub_lsps; /* as in a message */
};

struct rsvp_message {
	/* The IP header. Encoding uses send_ttl as the IP TTL. */
	ipv4_t source;
	ipv4_t destination;
	bool router_alert;
	uint8_t ip_ttl;

	enum rsvp_type type;
	uint8_t flags;
	uint8_t send_ttl;
	uint32_t present;
	struct rsvp_bytes whole; /* of a decoded message: all of it, from the common header on */

	struct rsvp_message_id message_id;
	/* Of these there may be any number, which are found in `whole` and written as `opaque`. */
	struct rsvp_message_id first_ack;
	struct rsvp_message_id first_listed;

	struct rsvp_session session;
	struct rsvp_hop hop;
	uint32_t refresh_ms;
	struct rsvp_error error;
	struct rsvp_bytes error_tlvs; /* as received; if set, sent in place of error.interface */
	struct rsvp_bytes explicit_route; /* subobjects: see rsvp/route.h */
	uint16_t l3pid;
	uint8_t class_type;
	struct rsvp_session_attribute attribute;
	struct rsvp_fast_reroute fast_reroute;
	struct rsvp_bytes lsp_attributes; /* TLVs: see rsvp/attributes.h */
	struct rsvp_bytes required_attributes;
	struct rsvp_sender sender;
	struct rsvp_traffic tspec;
	struct rsvp_bytes adspec; /* the object's body: see rsvp/adspec.h */
	struct rsvp_bytes record_route;
	/* See rsvp/sub_lsp_list.h. Where this is empty, the sender's leaf is written, if it has
	 * one. */
	struct rsvp_bytes sub_lsps;
	ipv4_t confirm;
	uint32_t style;
	struct rsvp_hello hello;
	struct rsvp_restart restart;
	uint32_t capability;
	uint32_t recovery_label;
	struct rsvp_integrity integrity; /* only read: rsvp/integrity.h adds it after encoding */
	struct rsvp_challenge challenge;

	/*
	 * Whole objects to pass on unread: POLICY_DATA, and unknown classes of the form 11bbbbbb.
	 * Each item holds one or more. Unknown classes of the form 10bbbbbb are left out.
	 */
	struct rsvp_bytes opaque[RSVP_OPAQUE_MAX];
	size_t opaque_count;

	/*
	 * If code is not 0, the error that RFC 2205 section 3.10 demands for the first object of an
	 * unknown 0bbbbbbb class, or of a known class and unknown C-Type. The rest is decoded.
	 */
	struct rsvp_error rejection;

	size_t flow_count;
	struct rsvp_flow flows[RSVP_FLOWS_MAX];
};

enum rsvp_decoding {
	RSVP_DECODED,
	RSVP_BAD_LENGTH,
	RSVP_BAD_CHECKSUM,
	RSVP_MALFORMED, /* anything else, such as a missing object that the message type requires */
	RSVP_UNKNOWN_TYPE,
};

/* `packet` starts at the IPv4 header and may have padding after its end. */
enum rsvp_decoding rsvp_decode(const uint8_t *packet, size_t length, struct rsvp_message *message,
			       struct error *error);
/* What follows the common header of a decoded message: objects, or a Bundle's messages. */
struct rsvp_bytes rsvp_objects_of(const struct rsvp_message *message);
/* Decodes the first of those messages, and moves `rest` past it. It takes the Bundle's addresses.
 */
enum rsvp_decoding rsvp_decode_bundled(const struct rsvp_message *bundle, struct rsvp_bytes *rest,
				       struct rsvp_message *message, struct error *error);
/* The address of the neighbour that a message is from (RFC 2961 section 4.5). */
static inline ipv4_t rsvp_generator(const struct rsvp_message *message)
{
	return message->present & RSVP_HAS_HOP ? message->hop.address : message->source;
}

static inline bool rsvp_is_p2mp(const struct rsvp_session *session)
{
	return session->ctype == RSVP_CTYPE_P2MP_SESSION;
}

/* Where an LSP or a sub-LSP ends. */
static inline ipv4_t rsvp_tail(const struct rsvp_session *session, const struct rsvp_sender *sender)
{
	return rsvp_is_p2mp(session) ? sender->leaf : session->endpoint;
}

/* Writes a whole IPv4 packet, checksums included. Returns its length, or 0 if it does not fit. */
size_t rsvp_encode(const struct rsvp_message *message, uint8_t *packet, size_t size);

/* "Path", "ResvErr". */
const char *rsvp_type_name(enum rsvp_type type);
