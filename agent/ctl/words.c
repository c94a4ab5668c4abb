// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/words.h"

#include <stdio.h>
#include <string.h>

const void *word_find(const void *table, size_t count, size_t row_size, const char *what,
		      const char *word, struct error *error)
{
	char names[sizeof(error->text) / 2] = "";

	for (size_t i = 0; i < count; i++) {
		const char *const *name = (const void *)((const char *)table + i * row_size);
		const size_t used = strlen(names);

		if (word && strcmp(word, *name) == 0)
			return name;
		snprintf(names + used, sizeof(names) - used, "%s%s", i ? ", " : "", *name);
	}
	if (word)
		error_set(error, "unknown %s \"%.80s\"; choose from %s", what, word, names);
	else
		error_set(error, "name a %s: %s", what, names);
	return NULL;
}
