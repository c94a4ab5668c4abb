// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/echo_wire.h"

#define SHIM_BOTTOM 0x100

/* A length that is filled in once what it counts has been written. */
struct length {
	struct writer field;
	size_t start;
};

static struct length begin_length(struct writer *out)
{
	const struct writer field = write_part(out, 2);

	return (struct length){ field, out->length };
}

static struct length begin_tlv(struct writer *out, uint16_t type)
{
	write_u16(out, type);
	return begin_length(out);
}

static void end_tlv(struct writer *out, struct length length)
{
	write_u16(&length.field, (uint16_t)(out->length - length.start));
	write_padding(out, 4);
}

static void write_number_tlv(struct writer *out, uint16_t type, uint32_t number)
{
	if (!number)
		return;
	write_u16(out, type);
	write_u16(out, sizeof(number));
	write_u32(out, number);
}

static void write_address(struct writer *out, const struct ip_addr *address)
{
	write_bytes(out, address->bytes, address->family == AF_INET6 ? 16 : 4);
}

static uint8_t place_type(const struct echo_place *place)
{
	return (place->router.family == AF_INET6 ? PLACE_IPV6 : PLACE_IPV4) +
	       !place->interface.family;
}

static void write_place(struct writer *out, const struct echo_place *place)
{
	write_address(out, &place->router);
	write_address(out, &place->interface);
}

/* Only those that mplsted asks about. */
static void write_fec(struct writer *out, const struct echo_fec *fec)
{
	const struct length tlv = begin_tlv(out, fec->type);

	if (fec->prefix.addr.family) {
		write_address(out, &fec->prefix.addr);
		write_u8(out, fec->prefix.length);
	} else {
		write_u32(out, fec->endpoint);
		write_u32(out, fec->tunnel_id);
		write_u32(out, fec->extended_tunnel_id);
		write_u32(out, fec->sender);
		write_u32(out, fec->lsp_id);
	}
	end_tlv(out, tlv);
}

static void write_labels(struct writer *out, const struct echo_mapping *mapping)
{
	for (size_t i = 0; i < mapping->label_count; i++)
		write_u32(out, mapping->labels[i] << 12 |
				       (i + 1 == mapping->label_count ? SHIM_BOTTOM : 0) |
				       (i ? ECHO_PROTOCOL_UNKNOWN : mapping->protocol));
}

static void write_mapping_parts(struct writer *out, const struct echo_mapping *mapping)
{
	const struct length parts = begin_length(out);
	struct length tlv;

	if (mapping->multipath_type) {
		tlv = begin_tlv(out, MAPPING_MULTIPATH);
		write_u32(out, (uint32_t)mapping->multipath_type << 24 |
				       (uint32_t)mapping->multipath.left << 8);
		write_bytes(out, mapping->multipath.next, mapping->multipath.left);
		end_tlv(out, tlv);
	}
	if (mapping->label_count) {
		tlv = begin_tlv(out, MAPPING_LABELS);
		write_labels(out, mapping);
		end_tlv(out, tlv);
	}
	end_tlv(out, parts);
}

static void write_mapping(struct writer *out, const struct echo_mapping *mapping, bool old)
{
	const struct length tlv = begin_tlv(out, old ? TLV_OLD_MAPPING : TLV_MAPPING);

	write_u16(out, mapping->mtu);
	write_u8(out, place_type(&mapping->place));
	write_u8(out, mapping->wants_arrival ? MAPPING_WANTS_ARRIVAL : 0);
	write_place(out, &mapping->place);
	write_u8(out, old ? mapping->multipath_type : mapping->code);
	write_u8(out, !old && mapping->code);
	if (old) {
		write_u16(out, (uint16_t)mapping->multipath.left);
		write_bytes(out, mapping->multipath.next, mapping->multipath.left);
		write_labels(out, mapping);
	} else {
		write_mapping_parts(out, mapping);
	}
	end_tlv(out, tlv);
}

static void write_arrival(struct writer *out, const struct echo_arrival *arrival)
{
	const struct length tlv = begin_tlv(out, TLV_ARRIVAL);

	write_u32(out, (uint32_t)place_type(&arrival->place) << 24);
	write_place(out, &arrival->place);
	for (size_t i = 0; i < arrival->shim_count; i++)
		write_u32(out, arrival->shims[i]);
	end_tlv(out, tlv);
}

/* A TLV whose value is these, each padded. None if there are none. */
static void write_pieces(struct writer *out, uint16_t type, const struct reader *pieces,
			 size_t count)
{
	struct length tlv;

	if (!count)
		return;
	tlv = begin_tlv(out, type);
	for (size_t i = 0; i < count; i++) {
		write_padding(out, 4);
		write_bytes(out, pieces[i].next, pieces[i].left);
	}
	end_tlv(out, tlv);
}

static void pad_to(struct writer *out, size_t size)
{
	struct length tlv;

	if (out->length + TLV_HEADER_BYTES >= size)
		return;
	tlv = begin_tlv(out, TLV_PAD);
	write_u8(out, PAD_DROP);
	while (out->length < size && !out->overrun)
		write_u8(out, 0);
	end_tlv(out, tlv);
}

void echo_encode(struct writer *out, const struct echo_message *message)
{
	struct length tlv;

	write_u16(out, ECHO_VERSION);
	write_u16(out, message->flags);
	write_u8(out, message->type);
	write_u8(out, message->mode);
	write_u8(out, message->code);
	write_u8(out, message->subcode);
	write_u32(out, message->handle);
	write_u32(out, message->sequence);
	write_u64(out, message->sent);
	write_u64(out, message->received);
	if (message->fec_count) {
		tlv = begin_tlv(out, TLV_FEC_STACK);
		for (size_t i = 0; i < message->fec_count; i++)
			write_fec(out, &message->fecs[i]);
		end_tlv(out, tlv);
	}
	for (size_t i = 0; i < message->mapping_count; i++)
		write_mapping(out, &message->mappings[i], message->old_mappings);
	if (message->arrival.place.router.family)
		write_arrival(out, &message->arrival);
	if (message->audience) {
		tlv = begin_tlv(out, TLV_AUDIENCE);
		write_number_tlv(out, message->audience, message->audience_address);
		end_tlv(out, tlv);
	}
	write_number_tlv(out, TLV_JITTER, message->jitter_ms);
	write_number_tlv(out, TLV_BFD, message->bfd_discriminator);
	write_number_tlv(out, TLV_REPLY_TOS, (uint32_t)message->reply_tos << 24);
	write_pieces(out, TLV_ERRORS, message->errors, message->error_count);
	write_pieces(out, TLV_PAD, &message->copied_pad, message->copied_pad.left != 0);
	pad_to(out, message->size);
}
