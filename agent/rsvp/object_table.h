// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The table of RSVP objects, private to the wire format: one row for each class and C-Type.
 *
 * A row's reader gets a cursor narrowed to the object's body, and its writer writes the body alone.
 * Headers, lengths, order and repetition are the business of decode.c and encode.c. To teach the
 * agent an object, give it a member and a bit in rsvp/message.h, a row, and a place in encode.c.
 */
#pragma once

#include "base/cursor.h"
#include "rsvp/message.h"

#define RSVP_VERSION 1
#define RSVP_HEADER_BYTES 8
#define RSVP_OBJECT_HEADER_BYTES 4
#define RSVP_WORD_BYTES ((size_t)4)

/* The classes that rsvp/objects.h does not name. */
enum rsvp_class {
	RSVP_CLASS_NULL = 0,
	RSVP_CLASS_HOP = 3,
	RSVP_CLASS_INTEGRITY = 4,
	RSVP_CLASS_TIME_VALUES = 5,
	RSVP_CLASS_ERROR_SPEC = 6,
	RSVP_CLASS_SCOPE = 7,
	RSVP_CLASS_STYLE = 8,
	RSVP_CLASS_FLOWSPEC = 9,
	RSVP_CLASS_SENDER_TSPEC = 12,
	RSVP_CLASS_ADSPEC = 13,
	RSVP_CLASS_POLICY_DATA = 14,
	RSVP_CLASS_CONFIRM = 15,
	RSVP_CLASS_LABEL = 16,
	RSVP_CLASS_LABEL_REQUEST = 19,
	RSVP_CLASS_EXPLICIT_ROUTE = 20,
	RSVP_CLASS_RECORD_ROUTE = 21,
	RSVP_CLASS_HELLO = 22,
	RSVP_CLASS_MESSAGE_ID = 23,
	RSVP_CLASS_ACK = 24,
	RSVP_CLASS_ID_LIST = 25,
	RSVP_CLASS_RECOVERY_LABEL = 34,
	RSVP_CLASS_CHALLENGE = 64,
	RSVP_CLASS_CLASS_TYPE = 66,
	RSVP_CLASS_REQUIRED_ATTRIBUTES = 67,
	RSVP_CLASS_RESTART_CAP = 131,
	RSVP_CLASS_CAPABILITY = 134,
	RSVP_CLASS_LSP_ATTRIBUTES = 197,
	RSVP_CLASS_FAST_REROUTE = 205,
	RSVP_CLASS_SESSION_ATTRIBUTE = 207,
};

#define RSVP_CTYPE_PLAIN 1 /* the first, and often the only one, of its class */
#define RSVP_CTYPE_INTSERV 2
#define RSVP_CTYPE_GENERALIZED_LABEL 2
#define RSVP_CTYPE_ACK 1
#define RSVP_CTYPE_NACK 2
#define RSVP_CTYPE_ERROR_INTERFACE 3
#define RSVP_CTYPE_HELLO_REQUEST 1
#define RSVP_CTYPE_HELLO_ACK 2
#define RSVP_CTYPE_ATTRIBUTE_AFFINITIES 1
#define RSVP_CTYPE_FAST_REROUTE_LEGACY 7

#define RSVP_LENGTH_VARIES 0

/* `value` is the member of a message or a flow that holds an object of the row's class. */
struct rsvp_object_kind {
	uint8_t class_number;
	uint8_t ctype;
	uint8_t body_length;
	/* Returns NULL, or what is wrong, as in "SESSION <text>". The caller checks for overrun. */
	const char *(*read)(struct reader *body, uint8_t ctype, void *value);
	void (*write)(struct writer *out, const void *value);
};

/* A class whose objects we read. */
struct rsvp_object_class {
	const char *name;
	uint32_t present; /* its bit, in a message or in a flow */
	size_t offset;	  /* of its member in struct rsvp_message; 0 if only flows have one */
};

/* Each returns NULL for what we do not know. */
const struct rsvp_object_class *rsvp_object_class(uint8_t class_number);
const struct rsvp_object_kind *rsvp_object_kind(uint8_t class_number, uint8_t ctype);
/* The name of the first class whose bit is in `present`. */
const char *rsvp_object_name(uint32_t present);

/* The readers and writers that live beside the rest of their subject. */
const char *rsvp_traffic_read(struct reader *body, uint8_t ctype, void *value);
void rsvp_traffic_write(struct writer *out, const void *value);
const char *rsvp_message_id_read(struct reader *body, uint8_t ctype, void *value);
void rsvp_message_id_write(struct writer *out, const void *value);
/* Writes a whole MESSAGE_ID, ACK or NACK object. */
void rsvp_put_message_id(struct writer *out, uint8_t class_number, uint8_t ctype,
			 const struct rsvp_message_id *message_id);
/* Moves `objects` past the next one of this class. False if there is none. */
bool rsvp_find_object(struct rsvp_bytes *objects, uint8_t class_number, uint8_t *ctype,
		      struct reader *body);
const char *rsvp_route_check(struct rsvp_bytes route);
const char *rsvp_adspec_check(struct rsvp_bytes body);

/* The length of a TLV counts its header, and not its padding (RFC 3471 section 9.1.1, RFC 5420). */
struct rsvp_tlv {
	uint16_t type;
	struct reader value;
};

static inline struct rsvp_tlv rsvp_read_tlv(struct reader *reader)
{
	struct rsvp_tlv tlv = { .type = read_u16(reader) };
	const size_t length = read_u16(reader);

	tlv.value =
		read_part(reader, length < RSVP_WORD_BYTES ? SIZE_MAX : length - RSVP_WORD_BYTES);
	read_skip(reader, -length % RSVP_WORD_BYTES);
	return tlv;
}

/*
 * Integrated Services data (RFC 2210 section 3) nests three deep: the whole, its services and their
 * parameters. Each has the same header: an identifier, a byte of flags and a length in words.
 */
struct intserv_block {
	uint8_t id;
	struct reader body;
};

static inline struct intserv_block intserv_read_block(struct reader *reader)
{
	struct intserv_block block = { .id = read_u8(reader) };

	read_skip(reader, 1);
	block.body = read_part(reader, read_u16(reader) * RSVP_WORD_BYTES);
	return block;
}

/* The identifier of the outermost block has the version, which is 0, in its upper half. */
static inline bool intserv_version_known(const struct intserv_block *whole)
{
	return whole->id >> 4 == 0;
}
