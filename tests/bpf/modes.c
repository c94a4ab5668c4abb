// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "modes.h"

#include <poll.h>
#include <sched.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static const struct {
	const char *name;
	bool tc[SIDE_COUNT];
} modes[MODE_COUNT] = {
	[MODE_XDP] = { "XDP", { false, false, false } },
	[MODE_XDP_TO_TC] = { "XDP to tc", { false, true, true } },
	[MODE_TC] = { "tc", { true, true, true } },
	[MODE_TC_TO_XDP] = { "tc to XDP", { true, false, false } },
};

static enum mode current;
static int other_links[SIDE_COUNT];

static void move_side(enum side side, bool tc)
{
	const char *name = rig.sides[side].link.name;
	struct error error;

	dataplane_detach(rig.dataplane, name);
	if (tc)
		other_links[side] = rig_attach_other_program(name);
	else
		close(other_links[side]);
	cr_assert(dataplane_attach(rig.dataplane, name, &error), "%s", error.text);
}

static void expect_reported_modes(void)
{
	struct status *status = rig_status();

	cr_assert_eq(status->forwarding.attachment_count, SIDE_COUNT);
	for (size_t i = 0; i < SIDE_COUNT; i++) {
		const struct status_attachment *attachment = &status->forwarding.attachments[i];
		const bool tc =
			modes[current].tc[strcmp(attachment->interface, "west") ? EAST : WEST];

		cr_assert_str_eq(attachment->mode, tc ? "tc" : "xdp");
		cr_assert_eq(attachment->reason != NULL, tc);
	}
	status_free(status);
}

void mode_enter(enum mode mode)
{
	for (enum side side = WEST; side < SIDE_COUNT; side++)
		if (modes[mode].tc[side] != modes[current].tc[side])
			move_side(side, modes[mode].tc[side]);
	current = mode;
	expect_reported_modes();
}

const char *mode_name(void)
{
	return modes[current].name;
}

void stay_on_this_core(void)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(sched_getcpu(), &one);
	cr_assert(!sched_setaffinity(0, sizeof(one), &one));
}

enum side receive_east_or_south(struct frame *frame)
{
	struct pollfd sockets[] = {
		{ .fd = rig.sides[EAST].far_socket, .events = POLLIN },
		{ .fd = rig.sides[SOUTH].far_socket, .events = POLLIN },
	};
	enum side side;

	do {
		cr_assert_gt(poll(sockets, ARRAY_SIZE(sockets), RIG_PATIENCE_MS), 0,
			     "%s: a packet was lost", mode_name());
		side = sockets[0].revents ? EAST : SOUTH;
		frame->length =
			recv(rig.sides[side].far_socket, frame->bytes, sizeof(frame->bytes), 0);
		cr_assert_leq(frame->length, sizeof(frame->bytes));
	} while (frame->bytes[0] & 1);
	return side;
}

uint32_t frame_top_label(const struct frame *frame)
{
	return frame->bytes[14] << 12 | frame->bytes[15] << 4 | frame->bytes[16] >> 4;
}
