// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Frames cut short at every length: none is lost uncounted, and none leaves with bytes it lacked.
 */
#include <string.h>

#include "cases.h"

#define SPREAD 400

TestSuite(truncated, .init = cases_start, .fini = rig_stop);

struct sample {
	struct packet packet;
	size_t enough; /* bytes beyond Ethernet, with fewer of which it must not leave; 0 if never
			*/
	int growth;    /* in bytes, if it leaves */
};

/* A swap needs only its label, a pop the header that it exposes, and a push the whole packet. */
static const struct sample samples[] = {
	{ { LABELS(SHIM(SWAP, 9)), IPV4(64) }, 4, 0 },
	{ { LABELS(SHIM(SWAP_TO_EIGHT, 9), SHIM(77, 9)), IPV6(64) }, 4, 28 },
	{ { LABELS(SHIM(SWAP_TO_NULL, 9)), IPV6(64) }, 4, 0 },
	{ { LABELS(SHIM(PENULTIMATE, 9)), IPV4(64), .router_alert = true }, 4 + 20, -4 },
	{ { LABELS(SHIM(0, 9), SHIM(PENULTIMATE, 9)), IPV6(64) }, 8 + 40, -8 },
	{ { LABELS(SHIM(PENULTIMATE, 9), SHIM(77, 9)), IPV4(64) }, 8, -4 },
	{ { LABELS(SHIM(ELI, 9), SHIM(5555, 0), SHIM(SWAP, 9)), IPV4(64) }, 12, -8 },
	{ { LABELS(SHIM(SPREAD, 9)), IPV4(64), .router_alert = true }, 4, 0 },
	{ { LABELS(SHIM(SPREAD, 9), SHIM(77, 9)), IPV6(64), .more_fragments = true }, 4, 0 },
	{ { LABELS(SHIM(SPREAD, 9), SHIM(ELI, 9), SHIM(5555, 0)), IPV4(64) }, 4, 0 },
	{ { IPV4(64) }, 80, 4 },
	{ { IPV6(64) }, 80, 4 },
	{ .packet = { LABELS(SHIM(POP, 9)), LOCAL_IPV4(64) } },
	{ .packet = { LABELS(SHIM(2, 9), SHIM(2, 9)), LOCAL_IPV6(64) } },
	{ .packet = { LABELS(SHIM(SWAP, 1), SHIM(77, 9)), IPV4(64) } },
	{ .packet = { LABELS(SHIM(1, 9), SHIM(SWAP, 9)), IPV6(64) } },
};

static bool is_sentinel(const struct frame *frame)
{
	return frame->length > 18 && frame_top_label(frame) == LABEL_MAX - 1;
}

/* Sends the frame, and one behind it that shows when it has been dealt with. */
static bool leaves(const struct frame *frame, struct frame *left)
{
	const int east = rig.sides[EAST].far_socket;
	struct frame next;

	rig_send_frame(rig.sides[WEST].far_socket, frame);
	rig_send(WEST, &(struct packet){ LABELS(SHIM(LABEL_MAX, 9)) });
	*left = rig_receive(east, mode_name());
	if (is_sentinel(left))
		return false;
	next = rig_receive(east, mode_name());
	cr_assert(is_sentinel(&next), "%s: a frame left twice", mode_name());
	return true;
}

/* Past the stack and the IP header's TTL and checksum, nothing may change. */
static void expect_intact(const struct sample *sample, const struct frame *frame,
			  const struct frame *left)
{
	const size_t changed = MIN(frame->length, 14 + 4 * sample->packet.label_count + 12);
	const size_t tail = frame->length - changed;

	cr_assert_eq(left->length, frame->length + sample->growth);
	cr_assert(memcmp(left->bytes + left->length - tail, frame->bytes + changed, tail) == 0);
}

static void check_sample(size_t index)
{
	const struct rig_side *west = &rig.sides[WEST];
	const struct sample *sample = &samples[index];
	struct frame frame = packet_frame(&sample->packet, west->link.mac, west->neighbor_mac);
	uint64_t counted = rig_counter(NULL);

	for (; frame.length >= 14; frame.length--) {
		struct frame left;
		const bool has_left = leaves(&frame, &left);

		cr_assert_eq(has_left, sample->enough && frame.length >= 14 + sample->enough,
			     "%s: sample %zu at %zu bytes %s", mode_name(), index, frame.length,
			     has_left ? "left" : "did not leave");
		if (has_left)
			expect_intact(sample, &frame, &left);
		else
			counted++;
	}
	rig_await_counter(NULL, counted, mode_name());
	cases_discard();
}

Test(truncated, a_frame_of_any_length_leaves_intact_or_is_counted_once)
{
	const struct fwd_path paths[] = { { LEG(EAST, 401), .weight = 1 },
					  { LEG(EAST, 402), .weight = 1 } };
	struct error error;

	cr_assert(dataplane_install(
		rig.dataplane,
		&(struct fwd_entry){ LABEL_KEY(SPREAD), .paths = paths, .path_count = 2 }, &error));
	stay_on_this_core();
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		for (size_t i = 0; i < ARRAY_SIZE(samples); i++)
			check_sample(i);
	}
	/* The kernel got only those with a whole IP header: 20 or 40 to 80 bytes of two samples. */
	cr_assert_eq(rig_counter("passed-popped"), (uint64_t)MODE_COUNT * (61 + 41));
}
