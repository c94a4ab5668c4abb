// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/document.h"

#include <stdlib.h>

#include "model/compile.h"
#include "model/copy.h"
#include "model/input.h"
#include "model/lower.h"
#include "model/reader.h"
#include "model/survey.h"

static struct document *document_new(const struct ly_ctx *context)
{
	struct document *document = xcalloc(1, sizeof(*document));

	document->context = context;
	document->references = 1;
	pthread_mutex_init(&document->tree_lock, NULL);
	return document;
}

static struct document *keep_if_compiled(struct document *document)
{
	if (document->intent)
		return document;
	document_release(document);
	return NULL;
}

/* The view starts as a copy of what is written in the other two. */
static bool complete_view(const struct source *source, const struct lyd_node *configuration,
			  const struct lyd_node *ephemeral, struct document *document)
{
	return lower(source, configuration, ephemeral, &document->view) &&
	       reader_validate(document->context, source, &document->view);
}

static void compile_configuration(const struct source *source, struct document *document,
				  enum document_use use)
{
	const struct lyd_node *ephemeral = tree_find_top(document->tree, EPHEMERAL_TOP);

	if (ephemeral) {
		source_fail(source, ephemeral,
			    EPHEMERAL_TOP " is ephemeral, and no part of a configuration; write it "
					  "by itself to /restconf/data/" EPHEMERAL_TOP);
	} else if (!lower_is_needed(document->tree)) {
		document->intent = compile_intent(source, document->tree, use);
	} else {
		copy_written(document->tree, true, &document->view);
		if (complete_view(source, document->tree, NULL, document))
			document->intent = compile_intent(source, document->view, use);
		copy_marks_back(document->tree, document->view);
	}
}

struct document *document_load_text(const struct model *model, const char *name, const char *text,
				    size_t size, enum document_use use, struct error *error)
{
	const struct source source = { name, error };
	char *decoded = input_decode(&source, text, size);
	struct document *document;

	if (!decoded)
		return NULL;
	document = document_new(model_context(model));
	if (survey_document(document->context, &source, decoded, use) &&
	    reader_parse(document->context, &source, decoded, &document->tree))
		compile_configuration(&source, document, use);
	free(decoded);
	return keep_if_compiled(document);
}

struct document *document_load_file(const struct model *model, const char *path,
				    enum document_use use, struct error *error)
{
	const struct source source = { path, error };
	struct document *document = NULL;
	size_t size;
	char *bytes = input_read_file(&source, &size);

	if (bytes)
		document = document_load_text(model, path, bytes, size, use, error);
	free(bytes);
	return document;
}

struct document *document_overlay(struct document *configuration, const struct lyd_node *ephemeral,
				  struct error *error)
{
	const struct source source = { "with the ephemeral state", error };
	struct document *document;
	bool complete;

	if (!ephemeral)
		return document_hold(configuration);
	document = document_new(configuration->context);
	copy_written(ephemeral, false, &document->view);
	pthread_mutex_lock(&configuration->tree_lock);
	copy_written(configuration->tree, false, &document->view);
	complete = complete_view(&source, configuration->tree, ephemeral, document);
	pthread_mutex_unlock(&configuration->tree_lock);
	if (complete)
		document->intent = compile_intent(&source, document->view, DOCUMENT_FOR_ROUTER);
	return keep_if_compiled(document);
}

struct lyd_node *document_copy_written(struct document *document)
{
	struct lyd_node *copy = NULL;

	pthread_mutex_lock(&document->tree_lock);
	copy_written(document->tree, false, &copy);
	pthread_mutex_unlock(&document->tree_lock);
	return copy;
}

struct document *document_hold(struct document *document)
{
	document->references++;
	return document;
}

void document_release(struct document *document)
{
	if (!document || --document->references > 0)
		return;
	intent_free(document->intent);
	lyd_free_all(document->tree);
	lyd_free_all(document->view);
	pthread_mutex_destroy(&document->tree_lock);
	free(document);
}

const struct intent *document_intent(const struct document *document)
{
	return document->intent;
}
