// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Who holds an interface's bandwidth, and who must give it up. Signalled and static LSPs are alike
 * here: each is a holder, listed on its interface by holding priority.
 */
#pragma once

#include "te/bandwidth.h"

struct holder {
	struct booking booking;
	const void *sharers; /* what the holders that share with it have in common */
	/* It must release its booking before returning, and may touch no other on that interface.
	 */
	void (*preempted)(struct holder *holder, const char *winner);
	struct holder *prev, *next;
};

/* Sets the booking and keeps the lists right. The interface's book is the caller's to change. */
void holder_set(struct holder *holder, struct booking booking);

/*
 * Brings the winner's interface back within its reservable bandwidth, at the cost of holders worse
 * than `setup_priority`: the least important that will do, and of those the fewest.
 */
void preempt_for(const struct holder *winner, uint8_t setup_priority, const char *name);
