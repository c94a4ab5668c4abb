// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Linked into the unit and simulator suites, this keeps what passes through some functions as
 * seeds. So a new message, object or leaf reaches the fuzzers as soon as it has a test.
 */
#include <xxhash.h>

#include "bfd/packet.h"
#include "fuzz.h"
#include "model/model.h"
#include "oam/oam.h"
#include "tests/sim/sim.h"

#define SEED_BYTES_MAX 16384

typeof(sim_send) __real_sim_send, __wrap_sim_send;
typeof(bfd_packet_decode) __real_bfd_packet_decode, __wrap_bfd_packet_decode;
typeof(oam_receive) __real_oam_receive, __wrap_oam_receive;
typeof(document_load_text) __real_document_load_text, __wrap_document_load_text;

static void add_with_header(const char *target, uint64_t shape, const void *header,
			    size_t header_length, const void *bytes, size_t length)
{
	uint8_t seed[SEED_BYTES_MAX];
	struct writer out = writer_over(seed, sizeof(seed));

	write_bytes(&out, header, header_length);
	write_bytes(&out, bytes, length);
	if (!out.overrun)
		seed_add_shaped(target, shape, seed, out.length);
}

/* The message's type, and the set of its objects' classes and C-Types. */
static uint64_t shape_of(const struct outgoing_packet *packet)
{
	struct reader in = reader_over(packet->bytes, packet->length);
	uint8_t kinds[2 + 256] = { 0 };

	read_part(&in, (size_t)(packet->bytes[0] & 15) * 4);
	kinds[0] = read_u8(&in);
	kinds[1] = read_u8(&in);
	read_part(&in, 6);
	if (kinds[1] == RSVP_BUNDLE)
		return XXH3_64bits_withSeed(in.next, MIN(in.left, 2), packet->length / 256);
	while (in.left && !in.overrun) {
		const uint16_t length = read_u16(&in);
		const uint8_t class_number = read_u8(&in);

		kinds[2 + class_number] = read_u8(&in);
		read_part(&in, MAX(length, 4) - 4);
	}
	return XXH3_64bits(kinds, sizeof(kinds));
}

bool __wrap_sim_send(struct sim_router *router, const struct outgoing_packet *packet)
{
	const uint64_t shape = shape_of(packet);
	const struct sim_port *port = sim_next_hop_port(router, &packet->next_hop);
	/* As in fuzz_rsvp_core.c: a variant, then a step that sends from this end of this link. */
	const uint8_t step[] = { 0, 0, port ? (port->address >> 7) + !(port->address & 1) : 0 };

	seed_add_shaped("rsvp_packet", shape, packet->bytes, packet->length);
	add_with_header("rsvp_core", shape, step, sizeof(step), packet->bytes, packet->length);
	return __real_sim_send(router, packet);
}

bool __wrap_bfd_packet_decode(const uint8_t *bytes, size_t length, struct bfd_packet *packet)
{
	const uint8_t pause = 1;

	if (length >= 2)
		add_with_header("bfd", bytes[1], &pause, 1, bytes, length);
	return __real_bfd_packet_decode(bytes, length, packet);
}

void __wrap_oam_receive(struct oam *oam, const struct oam_packet *packet, uint64_t now_ms)
{
	struct punt_header header = {
		.cause = packet->cause,
		.has_next_hop = packet->next_hop != NULL,
		.in_count = MIN(packet->in.count, ARRAY_SIZE(header.in)),
		.out_count = MIN(packet->out.count, ARRAY_SIZE(header.out)),
		.ip_ttl_max = packet->ip_ttl_max,
		.mtu = packet->mtu,
	};

	for (size_t i = 0; i < header.in_count; i++)
		header.in[i] = packet->in.shims[i];
	for (size_t i = 0; i < header.out_count; i++)
		header.out[i] = packet->out.shims[i];
	add_with_header("oam",
			XXH3_64bits_withSeed(packet->payload, packet->payload_length,
					     XXH3_64bits(&header, sizeof(header))),
			&header, sizeof(header), packet->payload, packet->payload_length);
	__real_oam_receive(oam, packet, now_ms);
}

struct document *__wrap_document_load_text(const struct model *model, const char *name,
					   const char *text, size_t size, enum document_use use,
					   struct error *error)
{
	if (size <= SEED_BYTES_MAX)
		seed_add("document", text, size);
	return __real_document_load_text(model, name, text, size, use, error);
}
