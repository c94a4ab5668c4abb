// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The sequence numbers last accepted from one sender (RFC 2747 section 4.2). It is a list and not
 * a bit map, because senders may leave gaps of any size. Numbers compare modulo 2^64.
 */
#pragma once

#include "base/util.h"

#define REPLAY_WINDOW_MAX 64

struct replay_window {
	uint64_t floor;			  /* this and all before it are refused */
	uint64_t seen[REPLAY_WINDOW_MAX]; /* those after it, in rising order */
	size_t count;
};

static inline bool sequence_is_after(uint64_t sequence, uint64_t other)
{
	return (int64_t)(sequence - other) > 0;
}

static inline uint64_t replay_window_highest(const struct replay_window *window)
{
	return window->count ? window->seen[window->count - 1] : window->floor;
}

/* Notes `sequence` if it is new and fewer than `size` later ones have come. */
bool replay_window_admit(struct replay_window *window, uint64_t sequence, size_t size);
