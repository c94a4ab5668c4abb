// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/id_pool.h"

#include <stdlib.h>

#define WORD_BITS 64

static uint64_t bit_of(uint32_t id)
{
	return UINT64_C(1) << id % WORD_BITS;
}

void id_pool_init(struct id_pool *pool, uint32_t highest)
{
	*pool = (struct id_pool){ .bits = xcalloc(highest / WORD_BITS + 1, sizeof(uint64_t)) };
}

void id_pool_free(struct id_pool *pool)
{
	free(pool->bits);
	pool->bits = NULL;
}

static bool find_free(const struct id_pool *pool, uint32_t first, uint32_t last, uint32_t *id)
{
	for (uint32_t at = first; at <= last; at = (at / WORD_BITS + 1) * WORD_BITS) {
		const uint64_t free_bits = ~pool->bits[at / WORD_BITS] >> at % WORD_BITS;

		if (free_bits) {
			*id = at + __builtin_ctzll(free_bits);
			return *id <= last;
		}
	}
	return false;
}

bool id_pool_take(struct id_pool *pool, uint32_t first, uint32_t last, uint32_t *id)
{
	uint32_t found;

	if (!find_free(pool, MAX(pool->next, first), last, &found) &&
	    !find_free(pool, first, last, &found))
		return false;
	pool->next = found + 1;
	*id = found;
	return id_pool_claim(pool, found);
}

bool id_pool_has(const struct id_pool *pool, uint32_t id)
{
	return pool->bits[id / WORD_BITS] & bit_of(id);
}

bool id_pool_claim(struct id_pool *pool, uint32_t id)
{
	if (id_pool_has(pool, id))
		return false;
	pool->bits[id / WORD_BITS] |= bit_of(id);
	pool->used++;
	return true;
}

void id_pool_release(struct id_pool *pool, uint32_t id)
{
	if (!id_pool_has(pool, id))
		fatal("number %u was given back twice", id);
	pool->bits[id / WORD_BITS] &= ~bit_of(id);
	pool->used--;
}
