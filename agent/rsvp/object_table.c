// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/object_table.h"

#include "base/mpls.h"
#include "rsvp/attributes.h"

#define TLV_IPV4_INTERFACE 1

static const char *read_word(struct reader *body, uint8_t ctype, void *value)
{
	*(uint32_t *)value = read_u32(body);
	return NULL;
}

static void write_word(struct writer *out, const void *value)
{
	write_u32(out, *(const uint32_t *)value);
}

static const char *read_session(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_session *session = value;

	session->ctype = ctype;
	session->endpoint = read_u32(body);
	if (ctype == RSVP_CTYPE_IPV4) {
		session->protocol = read_u8(body);
		read_skip(body, 1);
		session->tunnel_id = read_u16(body);
	} else {
		read_skip(body, 2);
		session->tunnel_id = read_u16(body);
		session->extended_tunnel_id = read_u32(body);
	}
	return NULL;
}

static void write_session(struct writer *out, const void *value)
{
	const struct rsvp_session *session = value;

	write_u32(out, session->endpoint);
	write_u8(out, session->protocol);
	write_u8(out, 0);
	write_u16(out, session->tunnel_id);
	if (session->ctype != RSVP_CTYPE_IPV4)
		write_u32(out, session->extended_tunnel_id);
}

static const char *read_sender(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_sender *sender = value;

	sender->ctype = ctype;
	sender->address = read_u32(body);
	read_skip(body, 2);
	sender->lsp_id = read_u16(body);
	if (ctype == RSVP_CTYPE_P2MP_SENDER) {
		sender->sub_group_originator = read_u32(body);
		read_skip(body, 2);
		sender->sub_group_id = read_u16(body);
	}
	return NULL;
}

static void write_sender(struct writer *out, const void *value)
{
	const struct rsvp_sender *sender = value;

	write_u32(out, sender->address);
	write_u32(out, sender->lsp_id);
	if (sender->ctype == RSVP_CTYPE_P2MP_SENDER) {
		write_u32(out, sender->sub_group_originator);
		write_u32(out, sender->sub_group_id);
	}
}

static const char *read_hop(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_hop *hop = value;

	hop->address = read_u32(body);
	hop->handle = read_u32(body);
	return NULL;
}

static void write_hop(struct writer *out, const void *value)
{
	const struct rsvp_hop *hop = value;

	write_u32(out, hop->address);
	write_u32(out, hop->handle);
}

static const char *read_error(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_error *error = value;

	error->node = read_u32(body);
	error->flags = read_u8(body);
	error->code = read_u8(body);
	error->value = read_u16(body);
	CONTAINER_OF(error, struct rsvp_message, error)->error_tlvs =
		(struct rsvp_bytes){ body->next, body->left };
	while (body->left) {
		struct rsvp_tlv tlv = rsvp_read_tlv(body);

		if (tlv.type == TLV_IPV4_INTERFACE && !error->interface)
			error->interface = read_u32(&tlv.value);
	}
	return NULL;
}

static void write_error(struct writer *out, const void *value)
{
	const struct rsvp_error *error = value;
	const struct rsvp_bytes tlvs = CONTAINER_OF(error, struct rsvp_message, error)->error_tlvs;

	write_u32(out, error->node);
	write_u8(out, error->flags);
	write_u8(out, error->code);
	write_u16(out, error->value);
	if (tlvs.length) {
		write_bytes(out, tlvs.data, tlvs.length);
	} else if (error->interface) {
		write_u16(out, TLV_IPV4_INTERFACE);
		write_u16(out, 2 * RSVP_WORD_BYTES);
		write_u32(out, error->interface);
	}
}

static const char *read_style(struct reader *body, uint8_t ctype, void *value)
{
	read_skip(body, 1);
	*(uint32_t *)value = read_number(body, 3);
	return NULL;
}

static const char *read_label_request(struct reader *body, uint8_t ctype, void *value)
{
	read_skip(body, 2);
	*(uint16_t *)value = read_u16(body);
	return NULL;
}

static void write_label_request(struct writer *out, const void *value)
{
	write_u32(out, *(const uint16_t *)value);
}

/* RFC 4124 section 6.2.1: all but the last three bits are reserved. */
static const char *read_class_type(struct reader *body, uint8_t ctype, void *value)
{
	*(uint8_t *)value = read_u32(body) & 0x07;
	return NULL;
}

static void write_class_type(struct writer *out, const void *value)
{
	write_u32(out, *(const uint8_t *)value);
}

static struct rsvp_bytes borrow(struct reader *body, size_t length)
{
	struct reader part = read_part(body, length);

	return (struct rsvp_bytes){ part.next, part.left };
}

static const char *read_route(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_bytes *route = value;

	*route = borrow(body, body->left);
	return rsvp_route_check(*route);
}

static const char *read_adspec(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_bytes *adspec = value;

	*adspec = borrow(body, body->left);
	return rsvp_adspec_check(*adspec);
}

static const char *read_lsp_attributes(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_bytes *tlvs = value;

	*tlvs = borrow(body, body->left);
	return rsvp_attributes_check(*tlvs);
}

static void write_borrowed(struct writer *out, const void *value)
{
	const struct rsvp_bytes *bytes = value;

	write_bytes(out, bytes->data, bytes->length);
}

static const char *check_priorities(uint8_t setup_priority, uint8_t hold_priority)
{
	return MAX(setup_priority, hold_priority) > PRIORITY_WORST ? "has a priority above 7" :
								     NULL;
}

static const char *read_attribute(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_session_attribute *attribute = value;

	attribute->has_affinities = ctype == RSVP_CTYPE_ATTRIBUTE_AFFINITIES;
	if (attribute->has_affinities) {
		attribute->affinities.exclude_any = read_u32(body);
		attribute->affinities.include_any = read_u32(body);
		attribute->affinities.include_all = read_u32(body);
	}
	attribute->setup_priority = read_u8(body);
	attribute->hold_priority = read_u8(body);
	attribute->flags = read_u8(body);
	attribute->name = borrow(body, read_u8(body));
	return check_priorities(attribute->setup_priority, attribute->hold_priority);
}

static void write_attribute(struct writer *out, const void *value)
{
	const struct rsvp_session_attribute *attribute = value;
	uint8_t name_length = (uint8_t)MIN(attribute->name.length, UINT8_MAX);

	if (attribute->has_affinities) {
		write_u32(out, attribute->affinities.exclude_any);
		write_u32(out, attribute->affinities.include_any);
		write_u32(out, attribute->affinities.include_all);
	}
	write_u8(out, attribute->setup_priority);
	write_u8(out, attribute->hold_priority);
	write_u8(out, attribute->flags);
	write_u8(out, name_length);
	write_bytes(out, attribute->name.data, name_length);
}

/* RFC 4090 section 4.1. Its affinities are not in the order of SESSION_ATTRIBUTE's. */
static const char *read_fast_reroute(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_fast_reroute *reroute = value;

	reroute->setup_priority = read_u8(body);
	reroute->hold_priority = read_u8(body);
	reroute->hop_limit = read_u8(body);
	reroute->flags = read_u8(body);
	reroute->bandwidth = read_float(body);
	reroute->affinities.include_any = read_u32(body);
	reroute->affinities.exclude_any = read_u32(body);
	reroute->legacy = ctype == RSVP_CTYPE_FAST_REROUTE_LEGACY;
	if (reroute->legacy)
		reroute->flags = 0;
	else
		reroute->affinities.include_all = read_u32(body);
	if (!(reroute->bandwidth >= 0))
		return "has a bandwidth that is negative or not a number";
	return check_priorities(reroute->setup_priority, reroute->hold_priority);
}

static void write_fast_reroute(struct writer *out, const void *value)
{
	const struct rsvp_fast_reroute *reroute = value;

	write_u8(out, reroute->setup_priority);
	write_u8(out, reroute->hold_priority);
	write_u8(out, reroute->hop_limit);
	write_u8(out, reroute->flags);
	write_float(out, reroute->bandwidth);
	write_u32(out, reroute->affinities.include_any);
	write_u32(out, reroute->affinities.exclude_any);
	if (!reroute->legacy)
		write_u32(out, reroute->affinities.include_all);
}

static const char *read_restart(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_restart *restart = value;

	restart->restart_ms = read_u32(body);
	restart->recovery_ms = read_u32(body);
	return NULL;
}

static void write_restart(struct writer *out, const void *value)
{
	const struct rsvp_restart *restart = value;

	write_u32(out, restart->restart_ms);
	write_u32(out, restart->recovery_ms);
}

static const char *read_hello(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_hello *hello = value;

	hello->is_ack = ctype == RSVP_CTYPE_HELLO_ACK;
	hello->source_instance = read_u32(body);
	hello->destination_instance = read_u32(body);
	return NULL;
}

static void write_hello(struct writer *out, const void *value)
{
	const struct rsvp_hello *hello = value;

	write_u32(out, hello->source_instance);
	write_u32(out, hello->destination_instance);
}

static uint64_t read_key_id(struct reader *body)
{
	const uint64_t high = read_u16(body);

	return high << 32 | read_u32(body);
}

static const char *read_integrity(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_integrity *integrity = value;

	integrity->flags = read_u8(body);
	read_skip(body, 1);
	integrity->key_id = read_key_id(body);
	integrity->sequence = read_u64(body);
	integrity->digest = borrow(body, body->left);
	return NULL;
}

static const char *read_challenge(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_challenge *challenge = value;

	read_skip(body, 2);
	challenge->key_id = read_key_id(body);
	challenge->cookie = read_u64(body);
	return NULL;
}

static void write_challenge(struct writer *out, const void *value)
{
	const struct rsvp_challenge *challenge = value;

	write_u64(out, challenge->key_id);
	write_u64(out, challenge->cookie);
}

#define MEMBER(name) offsetof(struct rsvp_message, name)

static const struct rsvp_object_class classes[] = {
	[RSVP_CLASS_SESSION] = { "SESSION", RSVP_HAS_SESSION, MEMBER(session) },
	[RSVP_CLASS_HOP] = { "RSVP_HOP", RSVP_HAS_HOP, MEMBER(hop) },
	[RSVP_CLASS_INTEGRITY] = { "INTEGRITY", RSVP_HAS_INTEGRITY, MEMBER(integrity) },
	[RSVP_CLASS_CHALLENGE] = { "CHALLENGE", RSVP_HAS_CHALLENGE, MEMBER(challenge) },
	[RSVP_CLASS_TIME_VALUES] = { "TIME_VALUES", RSVP_HAS_TIME_VALUES, MEMBER(refresh_ms) },
	[RSVP_CLASS_ERROR_SPEC] = { "ERROR_SPEC", RSVP_HAS_ERROR, MEMBER(error) },
	[RSVP_CLASS_STYLE] = { "STYLE", RSVP_HAS_STYLE, MEMBER(style) },
	[RSVP_CLASS_FLOWSPEC] = { "FLOWSPEC", RSVP_HAS_FLOWSPEC, 0 },
	[RSVP_CLASS_FILTER_SPEC] = { "FILTER_SPEC", 0, 0 },
	[RSVP_CLASS_SENDER_TEMPLATE] = { "SENDER_TEMPLATE", RSVP_HAS_SENDER, MEMBER(sender) },
	[RSVP_CLASS_SENDER_TSPEC] = { "SENDER_TSPEC", RSVP_HAS_TSPEC, MEMBER(tspec) },
	[RSVP_CLASS_ADSPEC] = { "ADSPEC", RSVP_HAS_ADSPEC, MEMBER(adspec) },
	[RSVP_CLASS_CONFIRM] = { "RESV_CONFIRM", RSVP_HAS_CONFIRM, MEMBER(confirm) },
	[RSVP_CLASS_LABEL] = { "LABEL", RSVP_HAS_LABEL, 0 },
	[RSVP_CLASS_LABEL_REQUEST] = { "LABEL_REQUEST", RSVP_HAS_LABEL_REQUEST, MEMBER(l3pid) },
	[RSVP_CLASS_EXPLICIT_ROUTE] = { "EXPLICIT_ROUTE", RSVP_HAS_EXPLICIT_ROUTE,
					MEMBER(explicit_route) },
	[RSVP_CLASS_RECORD_ROUTE] = { "RECORD_ROUTE", RSVP_HAS_RECORD_ROUTE, MEMBER(record_route) },
	[RSVP_CLASS_HELLO] = { "HELLO", RSVP_HAS_HELLO, MEMBER(hello) },
	[RSVP_CLASS_MESSAGE_ID] = { "MESSAGE_ID", RSVP_HAS_MESSAGE_ID, MEMBER(message_id) },
	[RSVP_CLASS_ACK] = { "MESSAGE_ID_ACK", RSVP_HAS_ACKS, MEMBER(first_ack) },
	[RSVP_CLASS_ID_LIST] = { "MESSAGE_ID_LIST", RSVP_HAS_ID_LIST, MEMBER(first_listed) },
	[RSVP_CLASS_RECOVERY_LABEL] = { "RECOVERY_LABEL", RSVP_HAS_RECOVERY_LABEL,
					MEMBER(recovery_label) },
	[RSVP_CLASS_CLASS_TYPE] = { "CLASSTYPE", RSVP_HAS_CLASS_TYPE, MEMBER(class_type) },
	[RSVP_CLASS_RESTART_CAP] = { "RESTART_CAP", RSVP_HAS_RESTART, MEMBER(restart) },
	[RSVP_CLASS_CAPABILITY] = { "CAPABILITY", RSVP_HAS_CAPABILITY, MEMBER(capability) },
	[RSVP_CLASS_LSP_ATTRIBUTES] = { "LSP_ATTRIBUTES", RSVP_HAS_LSP_ATTRIBUTES,
					MEMBER(lsp_attributes) },
	[RSVP_CLASS_REQUIRED_ATTRIBUTES] = { "LSP_REQUIRED_ATTRIBUTES",
					     RSVP_HAS_REQUIRED_ATTRIBUTES,
					     MEMBER(required_attributes) },
	[RSVP_CLASS_FAST_REROUTE] = { "FAST_REROUTE", RSVP_HAS_FAST_REROUTE, MEMBER(fast_reroute) },
	[RSVP_CLASS_SESSION_ATTRIBUTE] = { "SESSION_ATTRIBUTE", RSVP_HAS_SESSION_ATTRIBUTE,
					   MEMBER(attribute) },
};

static const struct rsvp_object_kind kinds[] = {
	{ RSVP_CLASS_SESSION, RSVP_CTYPE_LSP_TUNNEL, 12, read_session, write_session },
	{ RSVP_CLASS_SESSION, RSVP_CTYPE_P2MP_SESSION, 12, read_session, write_session },
	{ RSVP_CLASS_SESSION, RSVP_CTYPE_IPV4, 8, read_session, write_session },
	{ RSVP_CLASS_HOP, RSVP_CTYPE_IPV4, 8, read_hop, write_hop },
	{ RSVP_CLASS_INTEGRITY, RSVP_CTYPE_PLAIN, RSVP_LENGTH_VARIES, read_integrity, NULL },
	{ RSVP_CLASS_CHALLENGE, RSVP_CTYPE_PLAIN, 16, read_challenge, write_challenge },
	{ RSVP_CLASS_TIME_VALUES, RSVP_CTYPE_PLAIN, 4, read_word, write_word },
	{ RSVP_CLASS_ERROR_SPEC, RSVP_CTYPE_IPV4, 8, read_error, write_error },
	{ RSVP_CLASS_ERROR_SPEC, RSVP_CTYPE_ERROR_INTERFACE, RSVP_LENGTH_VARIES, read_error,
	  write_error },
	{ RSVP_CLASS_LSP_ATTRIBUTES, RSVP_CTYPE_PLAIN, RSVP_LENGTH_VARIES, read_lsp_attributes,
	  write_borrowed },
	{ RSVP_CLASS_REQUIRED_ATTRIBUTES, RSVP_CTYPE_PLAIN, RSVP_LENGTH_VARIES, read_lsp_attributes,
	  write_borrowed },
	{ RSVP_CLASS_STYLE, RSVP_CTYPE_PLAIN, 4, read_style, write_word },
	{ RSVP_CLASS_FLOWSPEC, RSVP_CTYPE_INTSERV, RSVP_LENGTH_VARIES, rsvp_traffic_read,
	  rsvp_traffic_write },
	{ RSVP_CLASS_FILTER_SPEC, RSVP_CTYPE_LSP_TUNNEL, 8, read_sender, write_sender },
	{ RSVP_CLASS_FILTER_SPEC, RSVP_CTYPE_P2MP_SENDER, 16, read_sender, write_sender },
	{ RSVP_CLASS_FILTER_SPEC, RSVP_CTYPE_IPV4, 8, read_sender, write_sender },
	{ RSVP_CLASS_SENDER_TEMPLATE, RSVP_CTYPE_LSP_TUNNEL, 8, read_sender, write_sender },
	{ RSVP_CLASS_SENDER_TEMPLATE, RSVP_CTYPE_P2MP_SENDER, 16, read_sender, write_sender },
	{ RSVP_CLASS_SENDER_TEMPLATE, RSVP_CTYPE_IPV4, 8, read_sender, write_sender },
	{ RSVP_CLASS_SENDER_TSPEC, RSVP_CTYPE_INTSERV, RSVP_LENGTH_VARIES, rsvp_traffic_read,
	  rsvp_traffic_write },
	{ RSVP_CLASS_ADSPEC, RSVP_CTYPE_INTSERV, RSVP_LENGTH_VARIES, read_adspec, write_borrowed },
	{ RSVP_CLASS_CONFIRM, RSVP_CTYPE_IPV4, 4, read_word, write_word },
	{ RSVP_CLASS_LABEL, RSVP_CTYPE_PLAIN, 4, read_word, write_word },
	{ RSVP_CLASS_LABEL_REQUEST, RSVP_CTYPE_PLAIN, 4, read_label_request, write_label_request },
	{ RSVP_CLASS_EXPLICIT_ROUTE, RSVP_CTYPE_PLAIN, RSVP_LENGTH_VARIES, read_route,
	  write_borrowed },
	{ RSVP_CLASS_RECORD_ROUTE, RSVP_CTYPE_PLAIN, RSVP_LENGTH_VARIES, read_route,
	  write_borrowed },
	{ RSVP_CLASS_HELLO, RSVP_CTYPE_HELLO_REQUEST, 8, read_hello, write_hello },
	{ RSVP_CLASS_HELLO, RSVP_CTYPE_HELLO_ACK, 8, read_hello, write_hello },
	{ RSVP_CLASS_MESSAGE_ID, RSVP_CTYPE_PLAIN, 8, rsvp_message_id_read, rsvp_message_id_write },
	{ RSVP_CLASS_ACK, RSVP_CTYPE_ACK, 8, rsvp_message_id_read, rsvp_message_id_write },
	{ RSVP_CLASS_ACK, RSVP_CTYPE_NACK, 8, rsvp_message_id_read, NULL },
	{ RSVP_CLASS_ID_LIST, RSVP_CTYPE_PLAIN, RSVP_LENGTH_VARIES, rsvp_message_id_read,
	  rsvp_message_id_write },
	{ RSVP_CLASS_RECOVERY_LABEL, RSVP_CTYPE_PLAIN, 4, read_word, write_word },
	{ RSVP_CLASS_RECOVERY_LABEL, RSVP_CTYPE_GENERALIZED_LABEL, 4, read_word, NULL },
	{ RSVP_CLASS_CLASS_TYPE, RSVP_CTYPE_PLAIN, 4, read_class_type, write_class_type },
	{ RSVP_CLASS_RESTART_CAP, RSVP_CTYPE_PLAIN, 8, read_restart, write_restart },
	{ RSVP_CLASS_CAPABILITY, RSVP_CTYPE_PLAIN, 4, read_word, write_word },
	{ RSVP_CLASS_FAST_REROUTE, RSVP_CTYPE_PLAIN, 20, read_fast_reroute, write_fast_reroute },
	{ RSVP_CLASS_FAST_REROUTE, RSVP_CTYPE_FAST_REROUTE_LEGACY, 16, read_fast_reroute,
	  write_fast_reroute },
	{ RSVP_CLASS_SESSION_ATTRIBUTE, RSVP_CTYPE_LSP_TUNNEL, RSVP_LENGTH_VARIES, read_attribute,
	  write_attribute },
	{ RSVP_CLASS_SESSION_ATTRIBUTE, RSVP_CTYPE_ATTRIBUTE_AFFINITIES, RSVP_LENGTH_VARIES,
	  read_attribute, write_attribute },
};

const struct rsvp_object_class *rsvp_object_class(uint8_t class_number)
{
	if (class_number >= ARRAY_SIZE(classes) || !classes[class_number].name)
		return NULL;
	return &classes[class_number];
}

const struct rsvp_object_kind *rsvp_object_kind(uint8_t class_number, uint8_t ctype)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		if (kinds[i].class_number == class_number && kinds[i].ctype == ctype)
			return &kinds[i];
	}
	return NULL;
}

const char *rsvp_object_name(uint32_t present)
{
	for (size_t i = 0; i < ARRAY_SIZE(classes); i++) {
		if (classes[i].present & present)
			return classes[i].name;
	}
	fatal("no RSVP object class has any of the bits %#x", present);
}
