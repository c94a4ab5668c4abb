// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A punted packet: it has exactly one outcome, and nothing that is sent for it exceeds the MTU. */
#include "fuzz.h"
#include "oam/oam.h"

static struct own_address own[2] = { { .interface = "in" }, { .interface = "in" } };

static bool route(void *context, const struct ip_addr *destination, const uint8_t *packet,
		  size_t length)
{
	static uint8_t wire[2 * UINT16_MAX];

	REQUIRE(length && length <= sizeof(wire));
	memcpy(wire, packet, length);
	return wire[0] != UINT8_MAX;
}

static bool send_frame(void *context, const struct fwd_next_hop *next_hop, uint16_t ethertype,
		       const uint8_t *packet, size_t length)
{
	const struct oam_packet *punted = context;

	REQUIRE(next_hop && length <= punted->mtu);
	return !length || route(context, NULL, packet, length);
}

static struct own_addresses addresses(void *context)
{
	return (struct own_addresses){ own, ARRAY_SIZE(own) };
}

static void mend_ipv4_checksum(uint8_t *packet, size_t length)
{
	const size_t header_length = length ? (packet[0] & 15) * 4 : 0;
	struct writer field;

	if (header_length < 20 || header_length > length || packet[0] >> 4 != 4)
		return;
	field = writer_over(packet + 10, 2);
	packet[10] = packet[11] = 0;
	write_u16(&field, internet_checksum(packet, header_length));
}

static void punt(const struct punt_header *header, const uint8_t *payload, size_t length)
{
	static const struct fwd_next_hop next_hop = { .interface = "out" };
	struct oam_packet packet = {
		.cause = header->cause % (OAM_ROUTER_ALERT + 1),
		.interface = "in",
		.in = { header->in, header->in_count % (ARRAY_SIZE(header->in) + 1) },
		.payload = payload,
		.payload_length = length,
		.next_hop = header->has_next_hop ? &next_hop : NULL,
		.out = { header->out, header->out_count % (ARRAY_SIZE(header->out) + 1) },
		.ip_ttl_max = header->ip_ttl_max,
		.mtu = header->mtu,
	};
	struct oam *oam = oam_new(&(struct oam_host){ &packet, send_frame, route, addresses }, 1);
	uint64_t outcomes = 0;

	oam_receive(oam, &packet, 0);
	for (enum oam_outcome outcome = 0; outcome < OAM_OUTCOME_COUNT; outcome++)
		outcomes += oam_count(oam, outcome);
	REQUIRE(outcomes == 1);
	oam_relay(oam, payload, length, 0);
	oam_free(oam);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct punt_header header;
	uint8_t *payload;

	if (size < sizeof(header))
		return 0;
	memcpy(&header, data, sizeof(header));
	size -= sizeof(header);
	payload = input_copy(reader_over(data + sizeof(header), size));
	mend_ipv4_checksum(payload, size);
	punt(&header, payload, size);
	free(payload);
	return 0;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	REQUIRE(ip_addr_parse("10.0.0.2", &own[0].address));
	REQUIRE(ip_addr_parse("fd00::2", &own[1].address));
	return 0;
}
