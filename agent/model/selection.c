// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/selection.h"

#include "model/filter.h"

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
	const char *rest;

	*selection = (struct selection){ .context = context };
	if (!path)
		return true;
	selection->target = *path == '/' ? lys_find_path(context, NULL, path, false) : NULL;
	if (!selection->target)
		return error_set(error, "the models have no node %s", path);
	rest = find_holder(selection, path);
	selection->holder = copy_text(selection, path, rest);
	while (rest && (rest = strchr(rest, '[')))
		rest = read_key(selection, rest);
	return true;
}

/* Reads "a/b" below `node`. Returns the last node, or NULL. */
static const struct lysc_node *read_steps(const struct selection *selection,
					  const struct lysc_node *node, const char **text,
					  struct error *error)
{
	for (;; ++*text) {
		const size_t length = strcspn(*text, "/;()");

		node = length ? schema_child(selection->context, node, *text, length) : NULL;
		if (!node) {
			error_set(error, "fields: the models have no node \"%.*s\" there",
				  (int)MIN(length, 80), *text);
			return NULL;
		}
		*text += length;
		if (**text != '/')
			return node;
	}
}

/* Each level of brackets is a level of the schema, which so bounds the recursion. */
static bool read_fields(struct selection *selection, const struct lysc_node *parent,
			const char **text, struct error *error)
{
	for (;; ++*text) {
		const struct lysc_node *node = read_steps(selection, parent, text, error);

		if (!node)
			return false;
		if (**text == '(') {
			++*text;
			if (!read_fields(selection, node, text, error))
				return false;
			if (**text != ')')
				return error_set(error, "fields: a bracket is not closed");
			++*text;
		} else if (selection->field_count == SELECTION_FIELDS_MAX) {
			return error_set(error, "fields: name at most %d nodes",
					 SELECTION_FIELDS_MAX);
		} else {
			selection->fields[selection->field_count++] = node;
		}
		if (**text != ';')
			return true;
	}
}

bool selection_narrow(struct selection *selection, const char *fields, struct error *error)
{
	return read_fields(selection, selection->target, &fields, error) &&
	       (!*fields || error_set(error, "fields: \"%.80s\" is out of place", fields));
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

static bool is_in_field(const struct selection *selection, const struct lysc_node *node)
{
	for (size_t i = 0; i < selection->field_count; i++)
		if (is_within(node, selection->fields[i]))
			return true;
	return false;
}

static bool holds_field(const struct selection *selection, const struct lysc_node *node)
{
	for (size_t i = 0; i < selection->field_count; i++)
		if (is_within(selection->fields[i], node))
			return true;
	return false;
}

bool selection_touches(const struct selection *selection, const char *schema_path)
{
	const struct lysc_node *node = lys_find_path(selection->context, NULL, schema_path, false);

	if (!node)
		fatal("the schema has no %s", schema_path);
	if (selection->field_count)
		return is_in_field(selection, node) || holds_field(selection, node);
	return !selection->target || is_within(node, selection->target) ||
	       is_within(selection->target, node);
}

static struct lyd_node *prune_fields(const struct selection *selection, struct lyd_node *first)
{
	for (struct lyd_node *node = first, *next; node; node = next) {
		next = node->next;
		if (lysc_is_key(node->schema) || is_in_field(selection, node->schema))
			continue;
		if (holds_field(selection, node->schema)) {
			prune_fields(selection, lyd_child(node));
			continue;
		}
		if (node == first)
			first = next;
		lyd_free_tree(node);
	}
	return first;
}

/* The target, the fields and all that leads to them are at level 1. */
static struct lyd_node *prune_depth(const struct selection *selection, struct lyd_node *first,
				    unsigned int level_above)
{
	for (struct lyd_node *node = first, *next; node; node = next) {
		const bool leads = is_within(selection->target, node->schema) ||
				   holds_field(selection, node->schema);
		const uint32_t flags = node->flags;

		next = node->next;
		if (leads || level_above < selection->depth || lysc_is_key(node->schema)) {
			prune_depth(selection, lyd_child(node), leads ? 1 : level_above + 1);
			node->flags = flags; /* or an emptied container would pass for a default */
			continue;
		}
		if (node == first)
			first = next;
		lyd_free_tree(node);
	}
	return first;
}

struct lyd_node *selection_prune(const struct selection *selection, struct lyd_node *first)
{
	if (selection->content == CONTENT_STATE)
		first = filter_state(first);
	if (selection->field_count)
		first = prune_fields(selection, first);
	return selection->depth ? prune_depth(selection, first, 1) : first;
}

const char *selection_key(const struct selection *selection, const char *name)
{
	for (size_t i = 0; i < selection->key_count; i++)
		if (strcmp(selection->keys[i].name, name) == 0)
			return selection->keys[i].value;
	return NULL;
}

bool selection_allows(const struct selection *selection, const char *name, uint64_t value)
{
	const char *wanted = selection_key(selection, name);

	return !wanted || strtoull(wanted, NULL, 10) == value;
}
