// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A hash table from text to anything, which keeps lookups and checks for duplicates linear. */
#pragma once

#include "base/arena.h"

/* A zeroed index is empty and ready. It copies its keys, and does not own its values. */
struct index {
	struct index_row *rows;
	struct arena arena;
};

void *index_find(const struct index *index, const char *key);
/* Adds `value` and returns NULL, unless `key` is taken: then it returns the earlier value. */
void *index_claim(struct index *index, const char *key, const void *value);
void index_free(struct index *index);
