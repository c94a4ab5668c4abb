// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* SENDER_TSPEC and FLOWSPEC (RFC 2210 sections 3.1 and 3.2, RFC 2997), and their unit of rate. */
#include "rsvp/object_table.h"

#define PARAMETER_TOKEN_BUCKET 127
#define PARAMETER_MAX_PACKET 128 /* the null service's only one */
#define PARAMETER_GUARANTEED 130

#define TOKEN_BUCKET_WORDS 5
#define MAX_PACKET_WORDS 1
#define GUARANTEED_WORDS 2

#define BYTES_PER_KILOBIT 125

static void read_parameter(struct intserv_block *parameter, struct rsvp_traffic *traffic)
{
	struct reader *body = &parameter->body;

	switch (parameter->id) {
	case PARAMETER_TOKEN_BUCKET:
		traffic->rate = read_float(body);
		traffic->bucket_bytes = read_float(body);
		traffic->peak_rate = read_float(body);
		traffic->min_policed_bytes = read_u32(body);
		traffic->max_packet_bytes = read_u32(body);
		break;
	case PARAMETER_MAX_PACKET:
		if (traffic->service == RSVP_SERVICE_NULL)
			traffic->max_packet_bytes = read_u32(body);
		break;
	case PARAMETER_GUARANTEED:
		if (traffic->service == RSVP_SERVICE_GUARANTEED) {
			traffic->guaranteed_rate = read_float(body);
			traffic->slack_us = read_u32(body);
		}
		break;
	default:
		break;
	}
}

const char *rsvp_traffic_read(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_traffic *traffic = value;
	struct intserv_block whole = intserv_read_block(body);
	struct intserv_block service = intserv_read_block(&whole.body);
	bool has_token_bucket = false;

	if (!intserv_version_known(&whole))
		return "is not in version 0 of its format";
	if (service.body.overrun)
		return "has a service that overruns it";
	traffic->service = service.id;
	while (service.body.left) {
		struct intserv_block parameter = intserv_read_block(&service.body);

		read_parameter(&parameter, traffic);
		if (parameter.body.overrun)
			return "has a parameter of the wrong length";
		has_token_bucket |= parameter.id == PARAMETER_TOKEN_BUCKET;
	}
	if (!has_token_bucket && traffic->service != RSVP_SERVICE_NULL)
		return "has no token bucket";
	/* Written so that NaN fails. */
	if (traffic->rate >= 0 && traffic->bucket_bytes >= 0 && traffic->peak_rate >= 0 &&
	    traffic->guaranteed_rate >= 0)
		return NULL;
	return "has a rate or size that is negative or not a number";
}

static void write_block_header(struct writer *out, uint8_t id, uint16_t words)
{
	write_u8(out, id);
	write_u8(out, 0);
	write_u16(out, words);
}

static void write_service_header(struct writer *out, uint32_t service, uint16_t words)
{
	write_block_header(out, 0, words + 1);
	write_block_header(out, (uint8_t)service, words);
}

void rsvp_traffic_write(struct writer *out, const void *value)
{
	const struct rsvp_traffic *traffic = value;
	bool guaranteed = traffic->service == RSVP_SERVICE_GUARANTEED;

	if (traffic->service == RSVP_SERVICE_NULL) {
		write_service_header(out, traffic->service, 1 + MAX_PACKET_WORDS);
		write_block_header(out, PARAMETER_MAX_PACKET, MAX_PACKET_WORDS);
		write_u32(out, traffic->max_packet_bytes);
		return;
	}
	write_service_header(out, traffic->service,
			     1 + TOKEN_BUCKET_WORDS + (guaranteed ? 1 + GUARANTEED_WORDS : 0));
	write_block_header(out, PARAMETER_TOKEN_BUCKET, TOKEN_BUCKET_WORDS);
	write_float(out, traffic->rate);
	write_float(out, traffic->bucket_bytes);
	write_float(out, traffic->peak_rate);
	write_u32(out, traffic->min_policed_bytes);
	write_u32(out, traffic->max_packet_bytes);
	if (guaranteed) {
		write_block_header(out, PARAMETER_GUARANTEED, GUARANTEED_WORDS);
		write_float(out, traffic->guaranteed_rate);
		write_u32(out, traffic->slack_us);
	}
}

float rsvp_rate_from_kbps(uint64_t kbps)
{
	return (float)((double)kbps * BYTES_PER_KILOBIT);
}

uint64_t rsvp_rate_to_kbps(float rate)
{
	double exact = (double)rate / BYTES_PER_KILOBIT;
	uint64_t whole;

	if (!(exact > 0))
		return 0;
	if (exact >= (double)RSVP_RATE_MAX_KBPS)
		return RSVP_RATE_MAX_KBPS;
	whole = (uint64_t)exact;

	/* Of all the numbers that would be sent as this rate, the roundest is the likeliest. */
	for (uint64_t unit = RSVP_RATE_MAX_KBPS; unit; unit /= 10) {
		uint64_t below = whole - whole % unit;

		if (rsvp_rate_from_kbps(below) == rate)
			return below;
		if (rsvp_rate_from_kbps(below + unit) == rate)
			return below + unit;
	}
	return whole + 1;
}
