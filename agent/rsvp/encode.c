// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * From a message to a packet. One order of objects satisfies the grammar of every message type in
 * RFC 2205 section 3.1, RFC 3209 section 3 and RFC 4090 section 4.
 */
#include <netinet/ip.h>

#include "rsvp/object_table.h"
#include "rsvp/sub_lsp_list.h"

#define ROUTER_ALERT_BYTES 4

static void encode_object(struct writer *out, uint8_t class_number, uint32_t ctype,
			  const void *value)
{
	const struct rsvp_object_kind *kind = rsvp_object_kind(class_number, (uint8_t)ctype);
	size_t start = out->length;
	struct writer header = write_part(out, RSVP_OBJECT_HEADER_BYTES);

	if (!kind || !kind->write)
		fatal("cannot write an RSVP object of class %u and C-Type %u", class_number, ctype);
	kind->write(out, value);
	write_padding(out, RSVP_WORD_BYTES);
	write_u16(&header, (uint16_t)(out->length - start));
	write_u8(&header, class_number);
	write_u8(&header, kind->ctype);
}

static void encode_member(struct writer *out, const struct rsvp_message *message,
			  uint8_t class_number, uint32_t ctype)
{
	const struct rsvp_object_class *class = rsvp_object_class(class_number);

	if (message->present & class->present)
		encode_object(out, class_number, ctype, (const char *)message + class->offset);
}

static void encode_sub_lsps(struct writer *out, const struct rsvp_sender *sender,
			    struct rsvp_bytes list)
{
	if (list.length)
		rsvp_sub_lsps_copy(out, list);
	else if (sender->leaf)
		rsvp_sub_lsp_write_leaf(out, sender->leaf);
}

static void encode_flows(struct writer *out, const struct rsvp_message *message)
{
	bool shared = message->style == RSVP_STYLE_SHARED_EXPLICIT;

	for (size_t i = 0; i < message->flow_count; i++) {
		const struct rsvp_flow *flow = &message->flows[i];

		if (flow->present & RSVP_HAS_FLOWSPEC && !(shared && i))
			encode_object(out, RSVP_CLASS_FLOWSPEC, RSVP_CTYPE_INTSERV,
				      &flow->flowspec);
		if (flow->filter.ctype)
			encode_object(out, RSVP_CLASS_FILTER_SPEC, flow->filter.ctype,
				      &flow->filter);
		if (flow->present & RSVP_HAS_LABEL)
			encode_object(out, RSVP_CLASS_LABEL, RSVP_CTYPE_PLAIN, &flow->label);
		if (flow->present & RSVP_HAS_LSP_ATTRIBUTES)
			encode_object(out, RSVP_CLASS_LSP_ATTRIBUTES, RSVP_CTYPE_PLAIN,
				      &flow->lsp_attributes);
		if (flow->present & RSVP_HAS_RECORD_ROUTE)
			encode_object(out, RSVP_CLASS_RECORD_ROUTE, RSVP_CTYPE_PLAIN,
				      &flow->record_route);
		encode_sub_lsps(out, &flow->filter, flow->sub_lsps);
	}
}

static void encode_objects(struct writer *out, const struct rsvp_message *message)
{
	bool affinities = message->attribute.has_affinities;

	encode_member(out, message, RSVP_CLASS_ACK, RSVP_CTYPE_ACK);
	encode_member(out, message, RSVP_CLASS_MESSAGE_ID, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_ID_LIST, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_HELLO,
		      message->hello.is_ack ? RSVP_CTYPE_HELLO_ACK : RSVP_CTYPE_HELLO_REQUEST);
	encode_member(out, message, RSVP_CLASS_RESTART_CAP, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_CAPABILITY, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_CHALLENGE, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_SESSION, message->session.ctype);
	encode_member(out, message, RSVP_CLASS_HOP, RSVP_CTYPE_IPV4);
	encode_member(out, message, RSVP_CLASS_TIME_VALUES, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_ERROR_SPEC,
		      message->error.interface || message->error_tlvs.length ?
			      RSVP_CTYPE_ERROR_INTERFACE :
			      RSVP_CTYPE_IPV4);
	encode_member(out, message, RSVP_CLASS_CONFIRM, RSVP_CTYPE_IPV4);
	encode_member(out, message, RSVP_CLASS_EXPLICIT_ROUTE, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_LABEL_REQUEST, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_SESSION_ATTRIBUTE,
		      affinities ? RSVP_CTYPE_ATTRIBUTE_AFFINITIES : RSVP_CTYPE_LSP_TUNNEL);
	encode_member(out, message, RSVP_CLASS_CLASS_TYPE, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_REQUIRED_ATTRIBUTES, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_LSP_ATTRIBUTES, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_FAST_REROUTE,
		      message->fast_reroute.legacy ? RSVP_CTYPE_FAST_REROUTE_LEGACY :
						     RSVP_CTYPE_PLAIN);
	for (size_t i = 0; i < message->opaque_count; i++)
		write_bytes(out, message->opaque[i].data, message->opaque[i].length);

	encode_member(out, message, RSVP_CLASS_SENDER_TEMPLATE, message->sender.ctype);
	encode_member(out, message, RSVP_CLASS_SENDER_TSPEC, RSVP_CTYPE_INTSERV);
	encode_member(out, message, RSVP_CLASS_ADSPEC, RSVP_CTYPE_INTSERV);
	encode_member(out, message, RSVP_CLASS_RECORD_ROUTE, RSVP_CTYPE_PLAIN);
	encode_member(out, message, RSVP_CLASS_RECOVERY_LABEL, RSVP_CTYPE_PLAIN);
	if (message->present & RSVP_HAS_SENDER)
		encode_sub_lsps(out, &message->sender, message->sub_lsps);

	encode_member(out, message, RSVP_CLASS_STYLE, RSVP_CTYPE_PLAIN);
	encode_flows(out, message);
}

/* Leaves a checksum field zero, as it must be while summing, and returns a writer for it. */
static struct writer defer_checksum(struct writer *header)
{
	struct writer field = write_part(header, 2);
	struct writer zero = field;

	write_u16(&zero, 0);
	return field;
}

static void encode_common_header(struct writer header, const struct rsvp_message *message,
				 size_t length)
{
	struct writer checksum;
	uint16_t sum;

	write_u8(&header, RSVP_VERSION << 4 | (message->flags & 0x0f));
	write_u8(&header, (uint8_t)message->type);
	checksum = defer_checksum(&header);
	write_u8(&header, message->send_ttl);
	write_u8(&header, 0);
	write_u16(&header, (uint16_t)length);

	/* Zero would mean "no checksum"; all ones is the same number in one's complement. */
	sum = internet_checksum(header.start, length);
	write_u16(&checksum, sum ? sum : UINT16_MAX);
}

static void encode_ip_header(struct writer header, const struct rsvp_message *message,
			     size_t total_length)
{
	struct writer checksum;

	write_u8(&header, (uint8_t)(IPVERSION << 4 | header.size / RSVP_WORD_BYTES));
	write_u8(&header, IPTOS_CLASS_CS6);
	write_u16(&header, (uint16_t)total_length);
	write_u32(&header, 0); /* the kernel fills in the ID, and DF is clear */
	write_u8(&header, message->send_ttl);
	write_u8(&header, RSVP_PROTOCOL);
	checksum = defer_checksum(&header);
	write_u32(&header, message->source);
	write_u32(&header, message->destination);
	if (message->router_alert) {
		write_u8(&header, IPOPT_RA);
		write_u8(&header, ROUTER_ALERT_BYTES);
		write_u16(&header, 0);
	}
	write_u16(&checksum, internet_checksum(header.start, header.size));
}

size_t rsvp_encode(const struct rsvp_message *message, uint8_t *packet, size_t size)
{
	struct writer out = writer_over(packet, MIN(size, RSVP_PACKET_MAX));
	size_t options_length = message->router_alert ? ROUTER_ALERT_BYTES : 0;
	struct writer ip_header = write_part(&out, sizeof(struct iphdr) + options_length);
	struct writer common_header = write_part(&out, RSVP_HEADER_BYTES);

	encode_objects(&out, message);
	if (out.overrun)
		return 0;
	encode_common_header(common_header, message, out.length - ip_header.size);
	encode_ip_header(ip_header, message, out.length);
	return out.length;
}
