// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam_rig.h"

#include <stdlib.h>

struct oam_rig rig;

static size_t from_hex(uint8_t *bytes, const char *hex)
{
	size_t length = 0;

	for (hex += strspn(hex, " "); *hex; hex += 2 + strspn(hex + 2, " "))
		bytes[length++] = (uint8_t)strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16);
	return length;
}

void expect_hex(const struct rig_bytes *bytes, size_t offset, const char *hex)
{
	uint8_t expected[128];
	const size_t length = from_hex(expected, hex);

	cr_assert_leq(offset + length, bytes->length);
	for (size_t i = 0; i < length; i++)
		cr_assert_eq(bytes->at[offset + i], expected[i],
			     "byte %zu is %02x; %zu on is not %s", offset + i,
			     bytes->at[offset + i], offset, hex);
}

static bool record(void *context, const struct fwd_next_hop *next_hop, uint16_t ethertype,
		   const uint8_t *packet, size_t length)
{
	struct rig_bytes *sent;

	cr_assert_lt(rig.sent_count, ARRAY_SIZE(rig.sent));
	sent = &rig.sent[rig.sent_count++];
	*sent = (struct rig_bytes){ .length = length, .ethertype = ethertype };
	memcpy(sent->at, packet, length);
	return true;
}

static bool route(void *context, const struct ip_addr *destination, const uint8_t *packet,
		  size_t length)
{
	return rig.has_route && record(context, NULL, 0, packet, length);
}

static struct own_addresses addresses(void *context)
{
	return (struct own_addresses){ rig.addresses, rig.address_count };
}

void rig_add_address(const char *interface, const char *address)
{
	struct own_address *own = &rig.addresses[rig.address_count++];

	*own = (struct own_address){ .on_loopback = strcmp(interface, "lo") == 0 };
	memcpy(own->interface, interface, strlen(interface));
	cr_assert(ip_addr_parse(address, &own->address));
}

void rig_start(void)
{
	static const uint32_t in = SHIM(100, 1, 1), out = SHIM(200, 1, 9);
	static const struct fwd_next_hop next_hop = { .interface = "out" };
	const struct oam_host host = { NULL, record, route, addresses };

	rig = (struct oam_rig){ .oam = oam_new(&host, RIG_IPV4_ID), .has_route = true };
	rig.packet = (struct oam_packet){
		.interface = "in",
		.in = { &in, 1 },
		.next_hop = &next_hop,
		.out = { &out, 1 },
		.ip_ttl_max = 255,
		.mtu = 1500,
	};
	rig_add_address("in", "10.0.0.2");
	rig_add_address("in", "fd00::2");
}

void rig_stop(void)
{
	oam_free(rig.oam);
}

static void put_u16(size_t offset, size_t number)
{
	rig.payload.at[offset] = (uint8_t)(number >> 8);
	rig.payload.at[offset + 1] = (uint8_t)number;
}

void rig_patch(size_t offset, const char *hex)
{
	from_hex(rig.payload.at + offset, hex);
	if (rig.payload.at[0] >> 4 != 4)
		return;
	put_u16(10, 0);
	put_u16(10, internet_checksum(rig.payload.at, (size_t)(rig.payload.at[0] & 15) * 4));
}

static void fill(size_t length, const char *header)
{
	rig.payload.length = length;
	for (size_t i = 0; i < length; i++)
		rig.payload.at[i] = (uint8_t)(i % 251);
	from_hex(rig.payload.at, header);
}

void rig_ipv4(size_t length)
{
	fill(length, "4500 0000 1234 4000 4011 0000 ac100102 ac100202");
	put_u16(2, length);
	rig_patch(0, "");
}

void rig_ipv6(size_t length)
{
	fill(length, "60000000 0000 1140 20010db8000000000000000000000001 "
		     "20010db8000000000000000000000002");
	put_u16(4, length - 40);
}

enum oam_outcome rig_punt(enum oam_cause cause)
{
	/* On the heap and no longer than it is, so that the sanitizer sees a read beyond it. */
	uint8_t *payload = xmemdup(rig.payload.at, MAX(rig.payload.length, 1));
	uint64_t before[OAM_OUTCOME_COUNT];
	enum oam_outcome outcome;

	for (outcome = 0; outcome < OAM_OUTCOME_COUNT; outcome++)
		before[outcome] = oam_count(rig.oam, outcome);
	rig.sent_count = 0;
	rig.packet.cause = cause;
	rig.packet.payload = payload;
	rig.packet.payload_length = rig.payload.length;
	oam_receive(rig.oam, &rig.packet, rig.now_ms);
	free(payload);
	for (outcome = 0; outcome < OAM_OUTCOME_COUNT; outcome++)
		if (oam_count(rig.oam, outcome) != before[outcome])
			break;
	cr_assert_lt(outcome, OAM_OUTCOME_COUNT, "nothing was counted");
	return outcome;
}
