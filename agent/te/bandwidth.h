// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Bandwidth held on a link, by holding priority (RFC 3209 section 4.7.3). */
#pragma once

#include "base/mpls.h"

/* Element p is what is held at priority p or better, so the last is the total. */
struct bandwidth_book {
	uint64_t held_kbps[PRIORITY_COUNT];
};

/* What an LSP holds on its outgoing interface. */
struct booking {
	struct interface *interface; /* NULL while it holds nothing */
	uint64_t kbps;
	uint8_t hold_priority;
	bool shared;
};

void bandwidth_add(struct bandwidth_book *book, uint64_t kbps, uint8_t hold_priority);
void bandwidth_subtract(struct bandwidth_book *book, uint64_t kbps, uint8_t hold_priority);
/* Adds a holder that shares with all those in the book, which then needs only the largest. */
void bandwidth_share(struct bandwidth_book *book, uint64_t kbps, uint8_t hold_priority);
/* Replaces one part of a book, which was `before`, with `after`. */
void bandwidth_exchange(struct bandwidth_book *book, const struct bandwidth_book *before,
			const struct bandwidth_book *after);

/* What is left of `capacity_kbps` for a request that may preempt all worse than `priority`. */
uint64_t bandwidth_left(const struct bandwidth_book *book, uint64_t capacity_kbps,
			uint8_t priority);
