// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/words.h"

#include <stdio.h>
#include <string.h>

#include "base/text.h"

const char *word_closest(const void *table, size_t count, size_t row_size, const char *word)
{
	size_t best_distance = strlen(word) > 3 ? 3 : 2;
	const char *best = NULL;

	for (size_t i = 0; i < count; i++) {
		const char *name = *(const char *const *)((const char *)table + i * row_size);
		const size_t distance = strlen(word) > 2 && strncmp(word, name, strlen(word)) == 0 ?
						1 :
						text_distance(word, name);

		if (distance < best_distance) {
			best_distance = distance;
			best = name;
		}
	}
	return best;
}

const void *word_find(const void *table, size_t count, size_t row_size, const char *what,
		      const char *word, struct error *error)
{
	const char *closest = word ? word_closest(table, count, row_size, word) : NULL;
	char names[sizeof(error->text) / 2] = "";

	for (size_t i = 0; i < count; i++) {
		const char *const *name = (const void *)((const char *)table + i * row_size);
		const size_t used = strlen(names);

		if (word && strcmp(word, *name) == 0)
			return name;
		snprintf(names + used, sizeof(names) - used, "%s%s", i ? ", " : "", *name);
	}
	if (closest)
		error_set(error, "unknown %s \"%.80s\" (did you mean %s?); choose from %s", what,
			  word, closest, names);
	else if (word)
		error_set(error, "unknown %s \"%.80s\"; choose from %s", what, word, names);
	else
		error_set(error, "name a %s: %s", what, names);
	return NULL;
}
