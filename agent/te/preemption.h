// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Who must give up an interface's bandwidth.
 *
 * Holders are ranked by holding priority, and within one those that asked for soft preemption come
 * last (RFC 5712 section 6.1). As few as can be are taken of the most important rank, then as few
 * as can be of the next, and so on.
 */
#pragma once

#include "te/holders.h"

#define PREEMPTION_RANK_COUNT (2 * (size_t)PRIORITY_COUNT)

struct preemption {
	struct holders ranks[PREEMPTION_RANK_COUNT][CLASS_TYPE_COUNT]; /* least important first */
	size_t holder_count; /* those of no bandwidth too */
};

/* Sets the booking and keeps the ranks right. The interface's book is the caller's to change. */
void holder_set(struct holder *holder, struct booking booking);
/* Takes a holder out of the reach of preemption, or puts it back, around one preempt_for(). */
void holder_shield(struct holder *holder, bool shielded);

/* Brings `interface` within each limit in turn, at the cost of those worse than `setup_priority`.
 */
void preempt_for(struct interface *interface, const struct bandwidth_limits *limits,
		 uint8_t setup_priority, const char *winner);
