// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Moves a running rig between XDP and tc, so that one test can expect the same of both. An
 * interface falls to tc as it does in the field: another tool's XDP program is there first.
 */
#pragma once

#include "rig.h"

/* RFC 6790's entropy label indicator. */
#define ELI 7

/* Of the west, where packets come in, and of the two other sides. A rig starts in the first. */
enum mode {
	MODE_XDP,
	MODE_XDP_TO_TC,
	MODE_TC,
	MODE_TC_TO_XDP,
	MODE_COUNT,
};

void mode_enter(enum mode mode);
const char *mode_name(void);

/* Frames keep their order only while they are sent from one core. */
void stay_on_this_core(void);
/* The next unicast frame that leaves by either; the test fails if none does. */
enum side receive_east_or_south(struct frame *frame);
uint32_t frame_top_label(const struct frame *frame);
