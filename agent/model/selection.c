// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/selection.h"

#include <stdlib.h>
#include <string.h>

static char *copy_text(struct selection *selection, const char *start, const char *end)
{
	size_t length = (size_t)(end - start);

	return memcpy(arena_array(&selection->arena, length + 1, 1), start, length);
}

/* Reads [name='value'], and returns what follows it; NULL for a predicate of another form. */
static const char *read_key(struct selection *selection, const char *predicate)
{
	const char *equals = strpbrk(predicate, "=]");
	const char *end;

	if (!equals || *equals != '=' || (equals[1] != '\'' && equals[1] != '"'))
		return NULL;
	end = strchr(equals + 2, equals[1]);
	if (!end || end[1] != ']' || selection->key_count == TREE_KEYS_MAX)
		return NULL;
	selection->keys[selection->key_count].name = copy_text(selection, predicate + 1, equals);
	selection->keys[selection->key_count++].value = copy_text(selection, equals + 2, end);
	return end + 2;
}

/* Where the part of `path` that names the holder ends. */
static const char *find_holder(struct selection *selection, const char *path)
{
	const char *step = path;

	for (const struct lysc_node *schema = NULL; *step == '/';) {
		size_t length = strcspn(step + 1, "/[");
		const char *next = step + 1 + length;

		schema = schema_child(selection->context, schema, step + 1, length);
		if (schema && schema->nodetype == LYS_CONTAINER) {
			step = next;
			continue;
		}
		if (schema && schema->nodetype == LYS_LEAF)
			return next;
		if (!schema || schema->nodetype != LYS_LIST || *next != '[')
			break;
		while (next && *next == '[')
			next = read_key(selection, next);
		return next ? next : step;
	}
	return step;
}

bool selection_parse(struct selection *selection, const struct ly_ctx *context, const char *path,
		     struct error *error)
{
	*selection = (struct selection){ .context = context };
	if (!path)
		return true;
	selection->target = *path == '/' ? lys_find_path(context, NULL, path, false) : NULL;
	if (!selection->target)
		return error_set(error, "the models have no node %s", path);
	selection->holder = copy_text(selection, path, find_holder(selection, path));
	return true;
}

void selection_free(struct selection *selection)
{
	arena_free(&selection->arena);
}

static bool is_within(const struct lysc_node *node, const struct lysc_node *ancestor)
{
	while (node && node != ancestor)
		node = node->parent;
	return node != NULL;
}

bool selection_touches(const struct selection *selection, const char *schema_path)
{
	const struct lysc_node *node;

	if (!selection->target)
		return true;
	node = lys_find_path(selection->context, NULL, schema_path, false);
	if (!node)
		fatal("the schema has no %s", schema_path);
	return is_within(node, selection->target) || is_within(selection->target, node);
}

bool selection_allows(const struct selection *selection, const char *name, uint64_t value)
{
	for (size_t i = 0; i < selection->key_count; i++)
		if (strcmp(selection->keys[i].name, name) == 0)
			return strtoull(selection->keys[i].value, NULL, 10) == value;
	return true;
}
