// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Private to path computation: a binary heap of candidates. A better way is queued afresh and the
 * stale entry skipped when it comes up, which is cheaper than keeping track of places.
 */
#pragma once

#include "base/util.h"

#define COST_UNREACHED UINT64_MAX

/* Ways are ordered by cost, and then by this one number that breaks ties. */
struct rank {
	uint64_t cost;
	uint64_t tie;
};

struct candidate {
	struct rank rank;
	size_t item;
};

/* A zeroed heap is empty. Its owner frees `entries`. */
struct heap {
	struct candidate *entries;
	size_t count;
	size_t room;
};

/* Without a branch, as its outcome cannot be predicted. */
static inline bool rank_precedes(struct rank a, struct rank b)
{
	return (a.cost < b.cost) | ((a.cost == b.cost) & (a.tie < b.tie));
}

static inline void heap_rise(struct candidate *entries, size_t hole, struct candidate candidate)
{
	while (hole && rank_precedes(candidate.rank, entries[(hole - 1) / 2].rank)) {
		entries[hole] = entries[(hole - 1) / 2];
		hole = (hole - 1) / 2;
	}
	entries[hole] = candidate;
}

static inline void heap_push(struct heap *heap, struct rank rank, size_t item)
{
	if (heap->count == heap->room) {
		heap->room = MAX(2 * heap->room, 256);
		heap->entries = xreallocarray(heap->entries, heap->room, sizeof(*heap->entries));
	}
	heap_rise(heap->entries, heap->count++, (struct candidate){ rank, item });
}

/* The last entry belongs near the bottom, so sink the hole all the way and let it rise. */
static inline struct candidate heap_pop(struct heap *heap)
{
	struct candidate *entries = heap->entries;
	const struct candidate first = entries[0];
	const size_t count = --heap->count;
	size_t hole = 0;

	for (size_t child = 1; child < count; child = 2 * hole + 1) {
		child += child + 1 < count &&
			 rank_precedes(entries[child + 1].rank, entries[child].rank);
		entries[hole] = entries[child];
		hole = child;
	}
	heap_rise(entries, hole, entries[count]);
	return first;
}
