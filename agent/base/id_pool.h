// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A pool of numbers: labels, tunnel IDs and the like. It hands them out in rotation, so a number
 * that was given back rests as long as possible and late packets cannot reach its next owner.
 */
#pragma once

#include "base/util.h"

struct id_pool {
	uint64_t *bits;
	uint32_t next;
	uint32_t used;
};

void id_pool_init(struct id_pool *pool, uint32_t highest);
void id_pool_free(struct id_pool *pool);

/* Takes a free number from `first` to `last`. False if there is none. */
bool id_pool_take(struct id_pool *pool, uint32_t first, uint32_t last, uint32_t *id);
/* Takes this very number. False if it is in use. */
bool id_pool_claim(struct id_pool *pool, uint32_t id);
bool id_pool_has(const struct id_pool *pool, uint32_t id);
void id_pool_release(struct id_pool *pool, uint32_t id);
