// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Pools of map slots that packets may still be reading when they are given back.
 *
 * A retired slot becomes free only after a grace period, by the end of which every program that
 * was running has returned. That takes tens of milliseconds, so a thread waits it out for all the
 * slots retired so far, and the caller waits only if it has run out of free ones.
 */
#pragma once

#include "base/error.h"

enum slot_kind {
	SLOT_ENTRY,
	SLOT_COUNTER,
	SLOT_NEXT_HOP,
	SLOT_KIND_COUNT,
};

/* Each pool has the slots from 1 to its size less one. */
struct slots *slots_new(const uint32_t sizes[SLOT_KIND_COUNT], struct error *error);
void slots_free(struct slots *slots);

/* Marks a slot as taken by an earlier agent. Call it before any slots_take(). */
void slots_adopt(struct slots *slots, enum slot_kind kind, uint32_t slot);
/* Returns after a grace period. */
void slots_wait_for_readers(const struct slots *slots);

/* 0 if all are taken. */
uint32_t slots_take(struct slots *slots, enum slot_kind kind);
/* Gives back a slot to which the maps no longer lead. */
void slots_retire(struct slots *slots, enum slot_kind kind, uint32_t slot);
