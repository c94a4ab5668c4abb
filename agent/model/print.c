// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/print.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/document.h"
#include "model/secret.h"

/* Through a stream, as lyd_print_mem() enlarges its buffer for every few bytes. */
char *tree_print(const struct lyd_node *tree, uint32_t options)
{
	struct text_stream stream;

	if (lyd_print_file(text_stream_open(&stream), tree, LYD_JSON, options) != LY_SUCCESS)
		fatal("out of memory");
	return text_stream_close(&stream);
}

char *document_print(const struct document *document, struct error *error)
{
	/* What is too large to load when indented may fit without. */
	static const uint32_t layouts[] = { 0, LYD_PRINT_SHRINK };
	pthread_mutex_t *lock = (pthread_mutex_t *)&document->tree_lock;

	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		char *text;

		pthread_mutex_lock(lock);
		text = tree_print(document->tree, LYD_PRINT_WITHSIBLINGS | layouts[i]);
		pthread_mutex_unlock(lock);
		if (strlen(text) <= DOCUMENT_SIZE_MAX)
			return text;
		free(text);
	}
	error_set(error, "the file would be larger than the limit of %zu MiB",
		  DOCUMENT_SIZE_MAX >> 20);
	return NULL;
}

bool document_has_secrets(const struct document *document)
{
	return secret_within(document->tree);
}
