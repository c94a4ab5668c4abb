// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <string.h>

#include "oam/echo_wire.h"

/* The FECs of LDP, BGP, pseudowires and segment routing lie below this. */
#define FEC_TYPE_LIMIT 37

struct tlv {
	uint16_t type;
	struct reader value;
	struct reader whole;
};

/* Some routers leave the padding off the last one. */
static bool next_tlv(struct reader *in, struct tlv *tlv)
{
	if (!in->left)
		return false;
	tlv->whole = *in;
	tlv->type = read_u16(in);
	tlv->value = read_part(in, read_u16(in));
	tlv->whole.left = TLV_HEADER_BYTES + tlv->value.left;
	read_skip(in, MIN(-tlv->value.left % 4, in->left));
	return !in->overrun;
}

static struct ip_addr read_address(struct reader *in, bool ipv6)
{
	const struct reader bytes = read_part(in, ipv6 ? 16 : 4);
	struct ip_addr address = { .family = ipv6 ? AF_INET6 : AF_INET };

	if (bytes.left)
		memcpy(address.bytes, bytes.next, bytes.left);
	return address;
}

static struct echo_place read_place(struct reader *in, uint8_t type)
{
	struct echo_place place = { .router = read_address(in, type >= PLACE_IPV6) };

	if (type == PLACE_IPV4 || type == PLACE_IPV6)
		place.interface = read_address(in, type == PLACE_IPV6);
	else
		read_u32(in);
	in->overrun |= type < PLACE_IPV4 || type > PLACE_IPV6_UNNUMBERED;
	return place;
}

static bool read_fec(struct reader in, struct echo_fec *fec)
{
	switch (fec->type) {
	case ECHO_FEC_RSVP:
	case ECHO_FEC_RSVP_P2MP:
		fec->endpoint = read_u32(&in);
		fec->tunnel_id = (uint16_t)read_u32(&in);
		fec->extended_tunnel_id = read_u32(&in);
		fec->sender = read_u32(&in);
		fec->lsp_id = (uint16_t)read_u32(&in);
		break;
	case ECHO_FEC_GENERIC_IPV4:
	case ECHO_FEC_GENERIC_IPV6:
		fec->prefix.addr = read_address(&in, fec->type == ECHO_FEC_GENERIC_IPV6);
		fec->prefix.length = read_u8(&in);
		in.overrun |= fec->prefix.length > (fec->type == ECHO_FEC_GENERIC_IPV6 ? 128 : 32);
		break;
	case ECHO_FEC_STATIC:
		read_skip(&in, 16);
		fec->endpoint = read_u32(&in);
		break;
	default:
		break;
	}
	return !in.overrun;
}

static enum echo_code read_fecs(struct reader in, struct echo_message *message)
{
	struct tlv tlv;

	while (next_tlv(&in, &tlv)) {
		if (tlv.type & TLV_OPTIONAL)
			continue;
		if (!tlv.type || tlv.type >= FEC_TYPE_LIMIT || message->fec_count == ECHO_FECS_MAX)
			return ECHO_NOT_UNDERSTOOD;
		message->fecs[message->fec_count].type = tlv.type;
		if (!read_fec(tlv.value, &message->fecs[message->fec_count++]))
			return ECHO_MALFORMED;
	}
	return in.overrun ? ECHO_MALFORMED : ECHO_NO_CODE;
}

static bool read_labels(struct reader in, struct echo_mapping *mapping)
{
	for (mapping->label_count = 0; in.left && mapping->label_count < ECHO_LABELS_MAX;) {
		const uint32_t word = read_u32(&in);

		if (!mapping->label_count)
			mapping->protocol = (uint8_t)word;
		mapping->labels[mapping->label_count++] = word >> 12;
	}
	return !in.overrun && !in.left;
}

static bool read_mapping_parts(struct reader in, struct echo_mapping *mapping)
{
	struct tlv tlv;

	while (next_tlv(&in, &tlv)) {
		if (tlv.type == MAPPING_LABELS && !read_labels(tlv.value, mapping))
			return false;
		if (tlv.type == MAPPING_MULTIPATH) {
			const uint32_t head = read_u32(&tlv.value);

			mapping->multipath_type = (uint8_t)(head >> 24);
			mapping->multipath = read_part(&tlv.value, head >> 8 & UINT16_MAX);
		}
	}
	return !in.overrun && !mapping->multipath.overrun;
}

static bool read_mapping(struct reader in, bool old, struct echo_mapping *mapping)
{
	uint8_t type, first;
	struct reader counted;

	mapping->mtu = read_u16(&in);
	type = read_u8(&in);
	mapping->wants_arrival = read_u8(&in) & MAPPING_WANTS_ARRIVAL;
	mapping->place = read_place(&in, type);
	first = read_u8(&in);
	read_u8(&in);
	counted = read_part(&in, read_u16(&in));
	if (in.overrun)
		return false;
	if (!old) {
		mapping->code = first;
		return read_mapping_parts(counted, mapping);
	}
	mapping->multipath_type = first;
	mapping->multipath = counted;
	return read_labels(in, mapping);
}

static void read_arrival(struct reader *in, struct echo_arrival *arrival)
{
	arrival->place = read_place(in, (uint8_t)(read_u32(in) >> 24));
	for (arrival->shim_count = 0; in->left && arrival->shim_count < ECHO_LABELS_MAX;)
		arrival->shims[arrival->shim_count++] = read_u32(in);
}

/* RFC 6425 section 3.2: only the first counts. An IPv6 address is none of ours, and stays 0. */
static void read_audience(struct reader *in, struct echo_message *message)
{
	struct tlv tlv;

	if (!next_tlv(in, &tlv))
		return;
	message->audience = tlv.type < ECHO_ONE_NODE ? ECHO_ON_THE_WAY : ECHO_ONE_NODE;
	if (tlv.type == message->audience)
		message->audience_address = read_u32(&tlv.value);
}

static enum echo_code read_tlv(struct tlv tlv, struct echo_message *message)
{
	struct reader *in = &tlv.value;

	switch (tlv.type) {
	case TLV_FEC_STACK:
		return read_fecs(*in, message);
	case TLV_OLD_MAPPING:
	case TLV_MAPPING:
		message->old_mappings = tlv.type == TLV_OLD_MAPPING;
		if (message->mapping_count < ECHO_MAPPINGS_MAX &&
		    !read_mapping(*in, message->old_mappings,
				  &message->mappings[message->mapping_count++]))
			return ECHO_MALFORMED;
		break;
	case TLV_PAD:
		if (in->left && in->next[0] == PAD_COPY)
			message->copied_pad = *in;
		read_u8(in);
		break;
	case TLV_ARRIVAL:
		read_arrival(in, &message->arrival);
		break;
	case TLV_REPLY_TOS:
		message->reply_tos = read_u8(in);
		break;
	case TLV_AUDIENCE:
		read_audience(in, message);
		break;
	case TLV_JITTER:
		message->jitter_ms = read_u32(in);
		break;
	case TLV_BFD:
		message->bfd_discriminator = read_u32(in);
		break;
	case TLV_VENDOR:
	case TLV_ERRORS:
		break;
	default:
		return tlv.type & TLV_OPTIONAL ? ECHO_NO_CODE : ECHO_NOT_UNDERSTOOD;
	}
	return in->overrun ? ECHO_MALFORMED : ECHO_NO_CODE;
}

static enum echo_code read_tlvs(struct reader in, struct echo_message *message)
{
	struct tlv tlv;

	while (next_tlv(&in, &tlv)) {
		const enum echo_code fault = read_tlv(tlv, message);

		if (fault == ECHO_MALFORMED)
			return fault;
		if (fault && message->error_count < ECHO_ERRORS_MAX)
			message->errors[message->error_count++] = tlv.whole;
	}
	if (in.overrun)
		return ECHO_MALFORMED;
	if (message->error_count)
		return ECHO_NOT_UNDERSTOOD;
	return message->type == ECHO_REQUEST &&
			       (!message->fec_count || message->mapping_count > 1) ?
		       ECHO_MALFORMED :
		       ECHO_NO_CODE;
}

bool echo_decode(struct reader in, struct echo_message *message, enum echo_code *fault)
{
	const uint16_t version = read_u16(&in);

	*message = (struct echo_message){ .flags = read_u16(&in) };
	message->type = read_u8(&in);
	message->mode = read_u8(&in);
	message->code = read_u8(&in);
	message->subcode = read_u8(&in);
	message->handle = read_u32(&in);
	message->sequence = read_u32(&in);
	message->sent = read_u64(&in);
	message->received = read_u64(&in);
	*fault = version == ECHO_VERSION ? read_tlvs(in, message) : ECHO_MALFORMED;
	return !in.overrun;
}

const char *echo_code_text(uint8_t code)
{
	static const char *const texts[] = {
		[ECHO_MALFORMED] = "the request is malformed",
		[ECHO_NOT_UNDERSTOOD] = "part of the request was not understood",
		[ECHO_EGRESS] = "egress",
		[ECHO_NO_MAPPING] = "it does not know this LSP",
		[ECHO_MISMATCH] = "the interface or labels are not what the hop before said",
		[ECHO_UPSTREAM_UNKNOWN] = "label switched, from a hop that does not know it",
		[ECHO_SWITCHED] = "label switched",
		[ECHO_NO_MPLS] = "label switched, but to an interface without MPLS",
		[ECHO_WRONG_LABEL] = "the label is not this LSP's",
		[ECHO_NO_LABEL_ENTRY] = "it has no entry for the label",
		[ECHO_WRONG_PROTOCOL] = "the LSP's protocol does not run on that interface",
		[ECHO_PREMATURE_END] = "the label stack ran out early",
		[ECHO_SEE_MAPPINGS] = "its branches differ",
		[ECHO_FEC_CHANGED] = "label switched, into or out of another LSP",
	};

	return (code < ARRAY_SIZE(texts) ? texts[code] : NULL) ?: "an unknown return code";
}
