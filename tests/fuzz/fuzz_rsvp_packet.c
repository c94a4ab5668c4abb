// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* One RSVP packet: whatever decodes can be written, read again, and then written the same. */
#include "fuzz.h"
#include "rsvp/message.h"

/* On the wire, nothing divides a flow without a FILTER_SPEC from the one next to it. */
static bool flows_can_merge(const struct rsvp_message *message)
{
	for (size_t i = 0; i < message->flow_count; i++)
		if (!message->flows[i].filter.ctype)
			return message->flow_count > 1;
	return false;
}

static void check(const uint8_t *packet, size_t length)
{
	static uint8_t first[RSVP_PACKET_MAX], second[RSVP_PACKET_MAX];
	struct rsvp_message message;
	struct error error;
	bool can_merge;

	if (rsvp_decode(packet, length, &message, &error) != RSVP_DECODED)
		return;
	/* An object that was refused is not kept, and the message may be incomplete without it. */
	if (message.rejection.code || message.type == RSVP_BUNDLE)
		return;
	can_merge = flows_can_merge(&message);
	length = rsvp_encode(&message, first, sizeof(first));
	if (!length)
		return;
	if (rsvp_decode(first, length, &message, &error) != RSVP_DECODED)
		fatal("what was written cannot be read: %s", error.text);
	if (can_merge)
		return;
	REQUIRE(rsvp_encode(&message, second, sizeof(second)) == length);
	REQUIRE(memcmp(first, second, length) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t *mended = input_copy(reader_over(data, size));

	check(data, size);
	input_mend_rsvp(mended, size);
	check(mended, size);
	free(mended);
	return 0;
}
