// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/bandwidth.h"

void bandwidth_add(struct bandwidth_book *book, uint64_t kbps, uint8_t hold_priority)
{
	for (size_t priority = hold_priority; priority < PRIORITY_COUNT; priority++)
		book->held_kbps[priority] += kbps;
}

void bandwidth_subtract(struct bandwidth_book *book, uint64_t kbps, uint8_t hold_priority)
{
	for (size_t priority = hold_priority; priority < PRIORITY_COUNT; priority++)
		book->held_kbps[priority] -= kbps;
}

void bandwidth_share(struct bandwidth_book *book, uint64_t kbps, uint8_t hold_priority)
{
	for (size_t priority = hold_priority; priority < PRIORITY_COUNT; priority++)
		book->held_kbps[priority] = MAX(book->held_kbps[priority], kbps);
}

void bandwidth_exchange(struct bandwidth_book *book, const struct bandwidth_book *before,
			const struct bandwidth_book *after)
{
	for (size_t priority = 0; priority < PRIORITY_COUNT; priority++)
		book->held_kbps[priority] +=
			after->held_kbps[priority] - before->held_kbps[priority];
}

uint64_t bandwidth_left(const struct bandwidth_book *book, uint64_t capacity_kbps, uint8_t priority)
{
	if (capacity_kbps == BANDWIDTH_UNLIMITED)
		return BANDWIDTH_UNLIMITED;
	return capacity_kbps - MIN(book->held_kbps[priority], capacity_kbps);
}
