// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model_support.h"

#include <libyang/libyang.h>

#include <stdlib.h>
#include <string.h>

struct model *test_model;
struct document *test_document;

void model_setup(void)
{
	struct error error;

	test_model = model_open(NULL, &error);
	cr_assert(test_model, "%s", error.text);
}

void model_teardown(void)
{
	document_release(test_document);
	model_close(test_model);
}

static void list_leaves(FILE *out, const struct lyd_node *first)
{
	char path[1024];

	for (const struct lyd_node *node = first; node; node = node->next) {
		if (node->schema->nodetype & LYD_NODE_TERM)
			fprintf(out, "%s\n",
				lysc_path(node->schema, LYSC_PATH_DATA, path, sizeof(path)));
		list_leaves(out, lyd_child(node));
	}
}

/* For tests/lab/test_models.py, which wants to know of leaves that no test sets. */
static void note_written_leaves(void)
{
	FILE *out = getenv("WRITTEN_LEAVES") && test_document ?
			    fopen(getenv("WRITTEN_LEAVES"), "a") :
			    NULL;
	struct lyd_node *written;

	if (!out)
		return;
	setlinebuf(out);
	written = document_copy_written(test_document);
	list_leaves(out, written);
	lyd_free_all(written);
	fclose(out);
}

const struct intent *try_bytes(const char *bytes, size_t size, enum document_use use,
			       struct error *error)
{
	document_release(test_document);
	test_document = document_load_text(test_model, "test.json", bytes, size, use, error);
	note_written_leaves();
	return test_document ? document_intent(test_document) : NULL;
}

static const struct intent *try_json(enum document_use use, const char *json, struct error *error)
{
	char *text = xstrdup(json);
	const struct intent *intent;

	for (char *next = text; *next; next++)
		if (*next == '\'')
			*next = '"';
	intent = try_bytes(text, strlen(text), use, error);
	free(text);
	return intent;
}

const struct intent *load_for(enum document_use use, const char *json)
{
	struct error error;
	const struct intent *intent = try_json(use, json, &error);

	cr_assert(intent, "%s", error.text);
	return intent;
}

const struct intent *load(const char *json)
{
	return load_for(DOCUMENT_FOR_ROUTER, json);
}

void expect_refusals(const struct refusal *refusals, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct error error = { "accepted" };

		cr_expect_null(try_json(DOCUMENT_FOR_ROUTER, refusals[i].json, &error));
		cr_expect(strstr(error.text, refusals[i].message), "wanted: %s\n   got: %s",
			  refusals[i].message, error.text);
	}
}
