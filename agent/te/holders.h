// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The holders of bandwidth on an interface that are equally easy to preempt, in order of size.
 * Signalled and static LSPs are alike here. It is a treap, so each call takes logarithmic time.
 */
#pragma once

#include "te/bandwidth.h"

struct holder {
	struct booking booking;
	/* It must give up its bandwidth before returning, and touch no other on that interface. */
	void (*preempted)(struct holder *holder, const char *winner);
	uint64_t serial; /* among equals the newest comes first */
	struct holder *before, *after;
};

struct holders {
	struct holder *root;
	uint64_t kbps; /* their sum */
	uint64_t serial;
};

void holders_add(struct holders *holders, struct holder *holder);
void holders_remove(struct holders *holders, struct holder *holder);
/* The smallest that holds at least `kbps`, else one of the largest. NULL if there is none. */
struct holder *holders_best_fit(const struct holders *holders, uint64_t kbps);
