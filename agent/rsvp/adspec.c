// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/adspec.h"

#include <math.h> /* INFINITY */

#include "rsvp/object_table.h"

/* RFC 2215 section 3. Each is one word. */
#define PARAMETER_HOP_COUNT 4
#define PARAMETER_BANDWIDTH 6
#define PARAMETER_LATENCY 8
#define PARAMETER_MTU 10

struct rsvp_bytes rsvp_adspec_initial(void)
{
	/* clang-format off */
	static const uint8_t body[RSVP_ADSPEC_INITIAL_BYTES] = {
		0, 0, 0, 10,
		RSVP_SERVICE_GENERAL, 0, 0, 8,
		PARAMETER_HOP_COUNT, 0, 0, 1,	0x00, 0x00, 0x00, 0x00,
		PARAMETER_BANDWIDTH, 0, 0, 1,	0x7f, 0x80, 0x00, 0x00, /* infinity */
		PARAMETER_LATENCY, 0, 0, 1,	0x00, 0x00, 0x00, 0x00,
		PARAMETER_MTU, 0, 0, 1,		0xff, 0xff, 0xff, 0xff,
		RSVP_SERVICE_CONTROLLED_LOAD, 0, 0, 0,
	};
	/* clang-format on */

	return (struct rsvp_bytes){ body, sizeof(body) };
}

const char *rsvp_adspec_check(struct rsvp_bytes body)
{
	struct reader reader = reader_over(body.data, body.length);
	struct intserv_block whole = intserv_read_block(&reader);

	if (!intserv_version_known(&whole))
		return "is not in version 0 of its format";
	while (whole.body.left) {
		struct intserv_block service = intserv_read_block(&whole.body);

		while (service.body.left)
			intserv_read_block(&service.body);
		if (service.body.overrun)
			return "has a fragment or parameter that overruns it";
	}
	return whole.body.overrun ? "is shorter than its contents" : NULL;
}

/* The body of the first block with this identifier; empty if there is none. */
static struct reader find_block(struct reader blocks, uint8_t id)
{
	while (blocks.left) {
		struct intserv_block block = intserv_read_block(&blocks);

		if (block.id == id)
			return block.body;
	}
	return blocks;
}

static struct reader general_parameters(struct rsvp_bytes body)
{
	struct reader reader = reader_over(body.data, body.length);

	return find_block(intserv_read_block(&reader).body, RSVP_SERVICE_GENERAL);
}

bool rsvp_adspec_read(struct rsvp_bytes body, struct rsvp_adspec *adspec)
{
	struct reader general = general_parameters(body);
	struct reader hop_count = find_block(general, PARAMETER_HOP_COUNT);
	struct reader bandwidth = find_block(general, PARAMETER_BANDWIDTH);
	struct reader latency = find_block(general, PARAMETER_LATENCY);
	struct reader mtu = find_block(general, PARAMETER_MTU);

	/* A limit that is not stated is no limit. */
	adspec->hop_count = read_u32(&hop_count);
	adspec->bandwidth = bandwidth.left ? read_float(&bandwidth) : INFINITY;
	adspec->latency_us = read_u32(&latency);
	adspec->mtu = mtu.left ? read_u32(&mtu) : UINT32_MAX;
	if (!(adspec->bandwidth >= 0))
		adspec->bandwidth = 0;
	return general.left != 0;
}

/* A writer over the value of a general parameter. It has no room if the parameter is absent. */
static struct writer edit_parameter(uint8_t *body, size_t length, uint8_t id)
{
	struct reader value =
		find_block(general_parameters((struct rsvp_bytes){ body, length }), id);

	return writer_over(value.left ? body + (value.next - body) : body, value.left);
}

void rsvp_adspec_add_hop(uint8_t *body, size_t length, uint32_t mtu, float bandwidth)
{
	struct rsvp_adspec before;
	struct writer value;

	if (!rsvp_adspec_read((struct rsvp_bytes){ body, length }, &before))
		return;
	value = edit_parameter(body, length, PARAMETER_HOP_COUNT);
	write_u32(&value, MIN(before.hop_count, UINT32_MAX - 1) + 1);
	value = edit_parameter(body, length, PARAMETER_BANDWIDTH);
	write_float(&value, MIN(before.bandwidth, bandwidth));
	value = edit_parameter(body, length, PARAMETER_MTU);
	write_u32(&value, MIN(before.mtu, mtu));
}
