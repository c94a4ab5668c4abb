// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/index.h"

#include <uthash.h>

struct index_row {
	UT_hash_handle hh;
	const void *value;
};

void *index_find(const struct index *index, const char *key)
{
	const struct index_row *row;

	HASH_FIND(hh, index->rows, key, strlen(key), row);
	return row ? (void *)row->value : NULL;
}

void *index_claim(struct index *index, const char *key, const void *value)
{
	void *earlier = index_find(index, key);
	struct index_row *row;

	if (earlier)
		return earlier;
	row = arena_array(&index->arena, 1, sizeof(*row));
	row->value = value;
	key = arena_text(&index->arena, key);
	HASH_ADD_KEYPTR(hh, index->rows, key, strlen(key), row);
	return NULL;
}

void index_free(struct index *index)
{
	HASH_CLEAR(hh, index->rows);
	arena_free(&index->arena);
}
