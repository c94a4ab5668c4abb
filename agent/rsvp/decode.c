// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* From a packet to a message: the IP header, the common header, then objects in any order. */
#include <netinet/ip.h>

#include "rsvp/errors.h"
#include "rsvp/object_table.h"
#include "rsvp/sub_lsp_list.h"

/* RFC 2205 section 3.10: the top bits of a class number say what to do if it is unknown. */
#define CLASS_MAY_BE_UNKNOWN 0x80
#define CLASS_PASS_ON 0x40
#define CTYPE_IPV4_INTERFACE_HOP 3

struct grammar {
	uint32_t required; /* 0 for a message type that we do not know */
	bool has_flows;
};

#define SESSION_AND_HOP (RSVP_HAS_SESSION | RSVP_HAS_HOP)
#define SESSION_AND_ERROR (RSVP_HAS_SESSION | RSVP_HAS_ERROR)
#define SENDER_DESCRIPTOR (RSVP_HAS_SENDER | RSVP_HAS_TSPEC)

static const struct grammar grammars[RSVP_TYPE_LIMIT] = {
	[RSVP_PATH] = { SESSION_AND_HOP | RSVP_HAS_TIME_VALUES | SENDER_DESCRIPTOR, false },
	[RSVP_RESV] = { SESSION_AND_HOP | RSVP_HAS_TIME_VALUES | RSVP_HAS_STYLE | RSVP_HAS_FLOWSPEC,
			true },
	[RSVP_PATH_ERR] = { SESSION_AND_ERROR, false },
	[RSVP_RESV_ERR] = { SESSION_AND_ERROR | RSVP_HAS_HOP | RSVP_HAS_STYLE, true },
	[RSVP_PATH_TEAR] = { SESSION_AND_HOP, false },
	[RSVP_RESV_TEAR] = { SESSION_AND_HOP | RSVP_HAS_STYLE, true },
	[RSVP_RESV_CONF] = { SESSION_AND_ERROR | RSVP_HAS_CONFIRM | RSVP_HAS_STYLE, true },
	[RSVP_RESV_TEAR_CONF] = { RSVP_HAS_SESSION, true },
	[RSVP_ACK] = { RSVP_HAS_ACKS, false },
	[RSVP_SREFRESH] = { RSVP_HAS_ID_LIST, false },
	[RSVP_HELLO] = { RSVP_HAS_HELLO, false },
	[RSVP_CHALLENGE] = { RSVP_HAS_CHALLENGE, false },
	[RSVP_RESPONSE] = { RSVP_HAS_CHALLENGE, false },
	[RSVP_RECOVERY_PATH] = { SESSION_AND_HOP | SENDER_DESCRIPTOR | RSVP_HAS_RECOVERY_LABEL,
				 false },
};

struct decoder {
	struct rsvp_message *message;
	const struct grammar *grammar;
	enum rsvp_decoding failure; /* what to return if a step fails */
	struct error *error;
};

struct object {
	uint8_t class_number;
	uint8_t ctype;
	struct rsvp_bytes whole;
	struct reader body;
};

/* Classes a failure as other than RSVP_MALFORMED, and returns the place for its text. */
static struct error *failing_as(struct decoder *decoder, enum rsvp_decoding failure)
{
	decoder->failure = failure;
	return decoder->error;
}

static bool decode_ip_options(struct decoder *decoder, struct reader options)
{
	while (options.left) {
		uint8_t type = read_u8(&options);
		uint8_t length;

		if (type == IPOPT_END)
			break;
		if (type == IPOPT_NOP)
			continue;
		length = read_u8(&options);
		if (length < 2 || length - 2U > options.left)
			return error_set(decoder->error, "IP option %u has a wrong length", type);
		read_skip(&options, length - 2U);
		if (type == IPOPT_RA)
			decoder->message->router_alert = true;
	}
	return true;
}

/* Packets come from a packet socket, so the kernel has checked none of this. */
static bool decode_ip_header(struct decoder *decoder, struct reader packet, struct reader *payload)
{
	struct rsvp_message *message = decoder->message;
	struct reader header = packet;
	uint8_t version_and_words = read_u8(&header);
	size_t header_length = (version_and_words & 0x0f) * RSVP_WORD_BYTES;
	uint16_t total_length, fragment;
	uint8_t protocol;

	read_skip(&header, 1);
	total_length = read_u16(&header);
	read_skip(&header, 2);
	fragment = read_u16(&header);
	message->ip_ttl = read_u8(&header);
	protocol = read_u8(&header);
	read_skip(&header, 2);
	message->source = read_u32(&header);
	message->destination = read_u32(&header);

	if (header.overrun || total_length > packet.left)
		return error_set(failing_as(decoder, RSVP_BAD_LENGTH),
				 "the IP packet is cut short at %zu bytes", packet.left);
	if (version_and_words >> 4 != IPVERSION || protocol != RSVP_PROTOCOL)
		return error_set(decoder->error, "the packet is not RSVP over IPv4");
	if (header_length < sizeof(struct iphdr) || header_length > total_length)
		return error_set(failing_as(decoder, RSVP_BAD_LENGTH),
				 "an IP header of %zu bytes cannot be in a packet of %u",
				 header_length, total_length);
	if (internet_checksum(packet.next, header_length))
		return error_set(failing_as(decoder, RSVP_BAD_CHECKSUM),
				 "the IP header checksum is wrong");
	if (fragment & (IP_MF | IP_OFFMASK))
		return error_set(decoder->error,
				 "the packet is an IP fragment that was not reassembled");
	if (!decode_ip_options(decoder, read_part(&header, header_length - sizeof(struct iphdr))))
		return false;
	*payload = read_part(&header, total_length - header_length);
	return true;
}

static bool decode_common_header(struct decoder *decoder, struct reader *payload)
{
	const struct reader whole = *payload;
	uint8_t version_and_flags = read_u8(payload);
	uint8_t type = read_u8(payload);
	uint16_t checksum = read_u16(payload);
	uint16_t length;

	decoder->message->flags = version_and_flags & 0x0f;
	decoder->message->send_ttl = read_u8(payload);
	read_skip(payload, 1);
	length = read_u16(payload);

	if (payload->overrun)
		return error_set(failing_as(decoder, RSVP_BAD_LENGTH),
				 "%zu bytes are too few for an RSVP header", whole.left);
	if (version_and_flags >> 4 != RSVP_VERSION)
		return error_set(decoder->error, "RSVP version %d is not 1",
				 version_and_flags >> 4);
	if (length != whole.left)
		return error_set(failing_as(decoder, RSVP_BAD_LENGTH),
				 "the RSVP header gives a length of %u bytes, but %zu came", length,
				 whole.left);
	/* RFC 2205 section 3.1.1: zero means that the sender computed none. */
	if (checksum && internet_checksum(whole.next, whole.left))
		return error_set(failing_as(decoder, RSVP_BAD_CHECKSUM),
				 "the RSVP checksum is wrong");
	if (type >= RSVP_TYPE_LIMIT || (!grammars[type].required && type != RSVP_BUNDLE))
		return error_set(failing_as(decoder, RSVP_UNKNOWN_TYPE),
				 "RSVP message type %u is not supported", type);
	decoder->message->type = type;
	decoder->message->whole = (struct rsvp_bytes){ whole.next, whole.left };
	decoder->grammar = &grammars[type];
	return true;
}

static bool next_object(struct decoder *decoder, struct reader *payload, struct object *object)
{
	const struct reader rest = *payload;
	uint16_t length = read_u16(payload);

	object->class_number = read_u8(payload);
	object->ctype = read_u8(payload);
	if (length < RSVP_OBJECT_HEADER_BYTES || length % RSVP_WORD_BYTES || length > rest.left)
		return error_set(
			failing_as(decoder, RSVP_BAD_LENGTH),
			"an object of class %u has the impossible length %u, with %zu bytes left",
			object->class_number, length, rest.left);
	object->whole = (struct rsvp_bytes){ rest.next, length };
	object->body = read_part(payload, length - RSVP_OBJECT_HEADER_BYTES);
	return true;
}

static bool read_body(struct decoder *decoder, const struct rsvp_object_kind *kind,
		      struct reader body, void *value)
{
	const char *name = rsvp_object_class(kind->class_number)->name;
	const char *fault;

	if (kind->body_length != RSVP_LENGTH_VARIES && body.left != kind->body_length)
		return error_set(failing_as(decoder, RSVP_BAD_LENGTH),
				 "%s of C-Type %u holds %zu bytes instead of %u", name, kind->ctype,
				 body.left, kind->body_length);
	fault = kind->read(&body, kind->ctype, value);
	if (body.overrun)
		return error_set(failing_as(decoder, RSVP_BAD_LENGTH),
				 "%s is shorter than its contents", name);
	return !fault || error_set(decoder->error, "%s %s", name, fault);
}

/*
 * The flow that an object of this class belongs to: the last one, or the one after it. A FLOWSPEC
 * opens a descriptor unless none has been seen, and a FILTER_SPEC does unless one awaits it.
 */
static size_t flow_index(const struct rsvp_message *message, uint8_t class_number)
{
	const struct rsvp_flow *last;

	if (!message->flow_count)
		return 0;
	last = &message->flows[message->flow_count - 1];
	if ((class_number == RSVP_CLASS_FLOWSPEC && last->present & RSVP_HAS_FLOWSPEC) ||
	    (class_number == RSVP_CLASS_FILTER_SPEC && last->filter.ctype))
		return message->flow_count;
	return message->flow_count - 1;
}

static void *flow_member(struct rsvp_flow *flow, uint8_t class_number)
{
	switch (class_number) {
	case RSVP_CLASS_FLOWSPEC:
		return &flow->flowspec;
	case RSVP_CLASS_FILTER_SPEC:
		return &flow->filter;
	case RSVP_CLASS_LABEL:
		return &flow->label;
	case RSVP_CLASS_LSP_ATTRIBUTES:
		return &flow->lsp_attributes;
	default:
		return &flow->record_route;
	}
}

static void share_flowspec(struct rsvp_flow *flow, const struct rsvp_flow *from)
{
	flow->present |= from->present & RSVP_HAS_FLOWSPEC;
	flow->flowspec = from->flowspec;
}

static bool decode_flow_object(struct decoder *decoder, const struct rsvp_object_kind *kind,
			       struct reader body)
{
	struct rsvp_message *message = decoder->message;
	uint32_t present = rsvp_object_class(kind->class_number)->present;
	size_t index = flow_index(message, kind->class_number);
	struct rsvp_flow *flow;

	if (index == RSVP_FLOWS_MAX)
		return error_set(decoder->error, "there are more than %d flow descriptors",
				 RSVP_FLOWS_MAX);
	flow = &message->flows[index];
	if (flow->present & present)
		return true;
	/* RFC 2205 section 3.1.4: a FLOWSPEC stays in force until the next one. */
	if (index == message->flow_count && index && kind->class_number == RSVP_CLASS_FILTER_SPEC)
		share_flowspec(flow, flow - 1);
	message->flow_count = index + 1;
	flow->present |= present;
	return read_body(decoder, kind, body, flow_member(flow, kind->class_number));
}

/* Filters that came before the first FLOWSPEC can only have meant that one. */
static void complete_flows(struct rsvp_message *message)
{
	for (size_t i = message->flow_count; i > 1; i--) {
		if (!(message->flows[i - 2].present & RSVP_HAS_FLOWSPEC))
			share_flowspec(&message->flows[i - 2], &message->flows[i - 1]);
	}
}

static bool keep_opaque(struct decoder *decoder, struct rsvp_bytes whole)
{
	struct rsvp_message *message = decoder->message;

	if (message->opaque_count) {
		struct rsvp_bytes *last = &message->opaque[message->opaque_count - 1];

		if (last->data + last->length == whole.data) {
			last->length += whole.length;
			return true;
		}
	}
	if (message->opaque_count == RSVP_OPAQUE_MAX)
		return error_set(decoder->error, "objects to pass on lie in more than %d places",
				 RSVP_OPAQUE_MAX);
	message->opaque[message->opaque_count++] = whole;
	return true;
}

static void reject(struct rsvp_message *message, uint8_t code, const struct object *object)
{
	if (message->rejection.code)
		return;
	message->rejection.code = code;
	message->rejection.value = (uint16_t)(object->class_number << 8 | object->ctype);
}

/* The sender or filter that sub-LSP descriptors now belong to, and their list; else NULL. */
static struct rsvp_sender *sub_lsp_holder(const struct decoder *decoder, struct rsvp_bytes **list)
{
	struct rsvp_message *message = decoder->message;
	struct rsvp_flow *flow = &message->flows[MAX(message->flow_count, 1) - 1];
	struct rsvp_sender *sender = decoder->grammar->has_flows ? &flow->filter : &message->sender;

	*list = decoder->grammar->has_flows ? &flow->sub_lsps : &message->sub_lsps;
	return sender->ctype == RSVP_CTYPE_P2MP_SENDER ? sender : NULL;
}

static bool decode_sub_lsp_object(struct decoder *decoder, const struct object *object,
				  struct rsvp_sender *holder, struct rsvp_bytes *list)
{
	struct reader body = object->body;

	if (object->class_number == RSVP_CLASS_SUB_LSP) {
		const ipv4_t leaf = read_u32(&body);

		if (!leaf || body.left)
			return error_set(decoder->error, "S2L_SUB_LSP does not hold one address");
		holder->leaf = holder->leaf ?: leaf;
	} else {
		const char *fault = rsvp_route_check((struct rsvp_bytes){ body.next, body.left });

		if (fault)
			return error_set(decoder->error, "a secondary route %s", fault);
	}
	list->data = list->data ?: object->whole.data;
	list->length = object->whole.data + object->whole.length - list->data;
	return true;
}

static bool decode_unread_object(struct decoder *decoder, const struct object *object)
{
	struct rsvp_bytes *list;
	struct rsvp_sender *holder = sub_lsp_holder(decoder, &list);

	if (holder && rsvp_sub_lsps_include(object->class_number, object->ctype) &&
	    (list->length || object->class_number == RSVP_CLASS_SUB_LSP))
		return decode_sub_lsp_object(decoder, object, holder, list);
	switch (object->class_number) {
	case RSVP_CLASS_SUB_LSP:
		reject(decoder->message,
		       holder ? RSVP_ERROR_UNKNOWN_CTYPE : RSVP_ERROR_UNKNOWN_CLASS, object);
		return true;
	case RSVP_CLASS_NULL:
	case RSVP_CLASS_SCOPE: /* it narrows wildcard reservations, which no LSP has */
		return true;
	case RSVP_CLASS_POLICY_DATA:
		return keep_opaque(decoder, object->whole);
	default:
		break;
	}
	if (!(object->class_number & CLASS_MAY_BE_UNKNOWN))
		reject(decoder->message, RSVP_ERROR_UNKNOWN_CLASS, object);
	else if (object->class_number & CLASS_PASS_ON)
		return keep_opaque(decoder, object->whole);
	return true;
}

/* RFC 2205 sections 3.1.5 and 3.1.6: a tear counts whatever these hold. */
static bool is_harmless_fault(const struct rsvp_message *message, const struct object *object,
			      const struct rsvp_object_kind *kind)
{
	const uint8_t class = object->class_number;
	struct reader body = object->body;
	union {
		struct rsvp_traffic traffic;
		struct rsvp_bytes adspec;
	} value = { 0 };

	if (message->type == RSVP_PATH_TEAR ?
		    class != RSVP_CLASS_SENDER_TSPEC && class != RSVP_CLASS_ADSPEC :
		    message->type != RSVP_RESV_TEAR || class != RSVP_CLASS_FLOWSPEC)
		return false;
	return !kind || kind->read(&body, kind->ctype, &value) || body.overrun;
}

/* RFC 3473 section 8.1.1. It starts as a plain one does, which is enough to send the error to. */
static void note_interface_hop(struct rsvp_message *message, const struct object *object)
{
	struct reader body = object->body;

	if (object->class_number != RSVP_CLASS_HOP || object->ctype != CTYPE_IPV4_INTERFACE_HOP ||
	    (message->present & RSVP_HAS_HOP))
		return;
	message->hop.address = read_u32(&body);
	message->hop.handle = read_u32(&body);
	message->present |= body.overrun ? 0 : RSVP_HAS_HOP;
}

static bool decode_object(struct decoder *decoder, const struct object *object)
{
	const struct rsvp_object_class *class = rsvp_object_class(object->class_number);
	const struct rsvp_object_kind *kind = rsvp_object_kind(object->class_number, object->ctype);
	struct rsvp_message *message = decoder->message;

	if (!class)
		return decode_unread_object(decoder, object);
	if (is_harmless_fault(message, object, kind))
		return true;
	if (!kind) {
		note_interface_hop(message, object);
		reject(message, RSVP_ERROR_UNKNOWN_CTYPE, object);
		return true;
	}
	if (decoder->grammar->has_flows &&
	    (!class->offset || class->present & (RSVP_HAS_RECORD_ROUTE | RSVP_HAS_LSP_ATTRIBUTES)))
		return decode_flow_object(decoder, kind, object->body);
	/* RFC 5420 section 9: only the first counts, and the others are passed on. */
	if (message->present & class->present & RSVP_HAS_LSP_ATTRIBUTES)
		return keep_opaque(decoder, object->whole);
	/* A stray flow object means nothing, nor does a repeat (RFC 3209 sections 4.3 to 4.7). */
	if (!class->offset || message->present & class->present)
		return true;
	message->present |= class->present;
	return read_body(decoder, kind, object->body, (char *)message + class->offset);
}

static bool decode_objects(struct decoder *decoder, struct reader payload)
{
	struct rsvp_message *message = decoder->message;
	uint32_t missing;

	while (payload.left) {
		struct object object = { 0 };

		if (!next_object(decoder, &payload, &object) || !decode_object(decoder, &object))
			return false;
	}
	complete_flows(message);
	missing = decoder->grammar->required & ~(message->present | message->flows[0].present);
	if (missing && !message->rejection.code)
		return error_set(decoder->error, "%s is missing", rsvp_object_name(missing));
	return true;
}

static enum rsvp_decoding decode_message(struct decoder *decoder, struct reader payload)
{
	if (!decode_common_header(decoder, &payload))
		return decoder->failure;
	if (decoder->message->type == RSVP_BUNDLE || decode_objects(decoder, payload))
		return RSVP_DECODED;
	error_prefix(decoder->error, "%s", rsvp_type_name(decoder->message->type));
	return decoder->failure;
}

enum rsvp_decoding rsvp_decode_bundled(const struct rsvp_message *bundle, struct rsvp_bytes *rest,
				       struct rsvp_message *message, struct error *error)
{
	struct decoder decoder = { .message = message, .failure = RSVP_MALFORMED, .error = error };
	struct reader header = reader_over(rest->data, rest->length);
	enum rsvp_decoding decoding;
	size_t length;

	read_skip(&header, RSVP_HEADER_BYTES - sizeof(uint16_t));
	length = read_u16(&header);
	/* With a wrong length there is no finding the next message, so this one takes all and
	 * fails. */
	if (length < RSVP_HEADER_BYTES || length > rest->length)
		length = rest->length;
	*message = (struct rsvp_message){ .source = bundle->source,
					  .destination = bundle->destination };
	decoding = decode_message(&decoder, reader_over(rest->data, length));
	*rest = (struct rsvp_bytes){ rest->data + length, rest->length - length };
	message->ip_ttl = message->send_ttl - (bundle->send_ttl - bundle->ip_ttl);
	if (decoding != RSVP_DECODED || message->type != RSVP_BUNDLE)
		return decoding;
	error_set(error, "a Bundle holds another");
	return RSVP_MALFORMED;
}

enum rsvp_decoding rsvp_decode(const uint8_t *packet, size_t length, struct rsvp_message *message,
			       struct error *error)
{
	struct decoder decoder = { .message = message, .failure = RSVP_MALFORMED, .error = error };
	struct reader payload = { 0 };

	memset(message, 0, sizeof(*message));
	if (!decode_ip_header(&decoder, reader_over(packet, length), &payload))
		return decoder.failure;
	return decode_message(&decoder, payload);
}
