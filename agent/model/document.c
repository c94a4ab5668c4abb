// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/document.h"

#include <stdlib.h>

#include "model/compile.h"
#include "model/input.h"
#include "model/reader.h"
#include "model/survey.h"

struct document *document_load_text(const struct model *model, const char *name, const char *text,
				    size_t size, enum document_use use, struct error *error)
{
	const struct source source = { name, error };
	char *decoded = input_decode(&source, text, size);
	struct document *document;

	if (!decoded)
		return NULL;
	document = xcalloc(1, sizeof(*document));
	document->context = model_context(model);
	document->references = 1;
	pthread_mutex_init(&document->tree_lock, NULL);
	if (survey_document(document->context, &source, decoded, use) &&
	    reader_parse(document->context, &source, decoded, &document->tree))
		document->intent = compile_intent(&source, document->tree, use);
	free(decoded);
	if (!document->intent) {
		document_release(document);
		return NULL;
	}
	return document;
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
	pthread_mutex_destroy(&document->tree_lock);
	free(document);
}

const struct intent *document_intent(const struct document *document)
{
	return document->intent;
}
