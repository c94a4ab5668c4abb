// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Memory for many small objects that die together. A zeroed arena is empty and ready. */
#pragma once

#include "base/util.h"

struct arena {
	struct arena_block *blocks;
};

/* Zeroed, and valid until arena_free(). */
void *arena_array(struct arena *arena, size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_copy(struct arena *arena, const void *items, size_t count, size_t size);
/* NULL stays NULL. */
const char *arena_text(struct arena *arena, const char *text);
size_t arena_bytes(const struct arena *arena);
void arena_free(struct arena *arena);
