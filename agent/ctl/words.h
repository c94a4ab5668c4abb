// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Looking up a word of the command line in a table. */
#pragma once

#include "base/error.h"

/*
 * The row of `table`, an array of structs that each begin with their name, which is named `word`.
 * If there is none, or `word` is NULL, the error lists the names. `what` is a noun: "command".
 */
#define WORD_FIND(table, what, word, error) \
	word_find(table, ARRAY_SIZE(table), sizeof((table)[0]), what, word, error)

const void *word_find(const void *table, size_t count, size_t row_size, const char *what,
		      const char *word, struct error *error);
/* The name in such a table of which `word` may be a misspelling or the start; or NULL. */
const char *word_closest(const void *table, size_t count, size_t row_size, const char *word);
