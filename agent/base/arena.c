// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/arena.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK_BYTES 16384

struct arena_block {
	struct arena_block *next;
	size_t used;
	size_t size;
	alignas(max_align_t) char bytes[];
};

void *arena_array(struct arena *arena, size_t count, size_t size)
{
	struct arena_block *block = arena->blocks;
	size_t bytes;

	if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
		fatal("out of memory");
	bytes = roundup(bytes, alignof(max_align_t));
	if (!block || block->size - block->used < bytes) {
		block = xcalloc(1, sizeof(*block) + MAX(bytes, BLOCK_BYTES));
		block->size = MAX(bytes, BLOCK_BYTES);
		block->next = arena->blocks;
		arena->blocks = block;
	}
	block->used += bytes;
	return block->bytes + block->used - bytes;
}

void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size)
{
	void *copy = arena_array(arena, count, size);

	return count ? memcpy(copy, items, count * size) : copy;
}

const char *arena_text(struct arena *arena, const char *text)
{
	return text ? arena_copy(arena, text, strlen(text) + 1, 1) : NULL;
}

size_t arena_bytes(const struct arena *arena)
{
	size_t bytes = 0;

	for (const struct arena_block *block = arena->blocks; block; block = block->next)
		bytes += block->size;
	return bytes;
}

void arena_free(struct arena *arena)
{
	while (arena->blocks) {
		struct arena_block *block = arena->blocks;

		arena->blocks = block->next;
		free(block);
	}
}
