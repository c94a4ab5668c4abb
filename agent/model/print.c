// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/print.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/copy.h"
#include "model/document.h"
#include "model/lower.h"
#include "model/secret.h"

/* Through a stream, as lyd_print_mem() enlarges its buffer for every few bytes. */
char *tree_print(const struct lyd_node *tree, uint32_t options)
{
	struct text_stream stream;

	if (lyd_print_file(text_stream_open(&stream), tree, LYD_JSON, options) != LY_SUCCESS)
		fatal("out of memory");
	return text_stream_close(&stream);
}

static char *print_within_limit(const struct lyd_node *tree, uint32_t layout, struct error *error)
{
	char *text = tree ? tree_print(tree, LYD_PRINT_WITHSIBLINGS | layout) : xstrdup("{}\n");

	if (strlen(text) <= DOCUMENT_SIZE_MAX)
		return text;
	free(text);
	error_set(error, "the document would be larger than the limit of %zu MiB",
		  DOCUMENT_SIZE_MAX >> 20);
	return NULL;
}

char *tree_print_loadable(const struct lyd_node *tree, struct error *error)
{
	return print_within_limit(tree, LYD_PRINT_SHRINK, error);
}

char *document_print(const struct document *document, struct error *error)
{
	pthread_mutex_t *lock = (pthread_mutex_t *)&document->tree_lock;
	char *text;

	pthread_mutex_lock(lock);
	/* What is too large to load when indented may fit without. */
	text = print_within_limit(document->tree, 0, error) ?:
		       tree_print_loadable(document->tree, error);
	pthread_mutex_unlock(lock);
	return text;
}

char *document_convert(const struct document *document, size_t *templates)
{
	struct lyd_node *copy = NULL, *mplste;
	char *text;

	copy_written(document->view ?: document->tree, false, &copy);
	mplste = tree_find_top(copy, MPLSTE_TOP);
	*templates = tree_count(tree_find(mplste, "p2mpTeTemplates/p2mpTeTemplate"));
	for (const struct lyd_node *each = tree_find(tree_find_top(copy, "ietf-te:te"),
						     "mplsted:p2mp-tunnels/p2mp-tunnel");
	     each; each = tree_next(each))
		lyd_free_tree(tree_find(each, "template"));
	if (mplste && mplste == copy)
		copy = mplste->next;
	lyd_free_tree(mplste);
	text = copy ? tree_print(copy, LYD_PRINT_WITHSIBLINGS) : xstrdup("{}\n");
	lyd_free_all(copy);
	return text;
}

bool document_has_secrets(const struct document *document)
{
	return secret_within(document->tree);
}
