// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/tree.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/mpls.h"
#include "base/text.h"

struct number_text number_text(uint64_t number)
{
	struct number_text result;

	snprintf(result.text, sizeof(result.text), "%" PRIu64, number);
	return result;
}

const struct lysc_node *schema_child(const struct ly_ctx *context, const struct lysc_node *parent,
				     const char *name, size_t length)
{
	const struct lys_module *module = parent ? parent->module : NULL;
	const char *colon = memchr(name, ':', length);

	if (colon) {
		char module_name[64];

		snprintf(module_name, sizeof(module_name), "%.*s", (int)(colon - name), name);
		module = ly_ctx_get_module_implemented(context, module_name);
		length -= (size_t)(colon + 1 - name);
		name = colon + 1;
	}
	if (!module || !length)
		return NULL;
	return lys_find_child(parent, module, name, length,
			      LYS_CONTAINER | LYS_LIST | LYD_NODE_TERM, 0);
}

/* The schema node of the first step, which is then cut from `path`. */
static const struct lysc_node *take_step(const struct ly_ctx *context,
					 const struct lysc_node *parent, const char **path)
{
	size_t length = strcspn(*path, "/");
	const struct lysc_node *schema = schema_child(context, parent, *path, length);

	if (!schema)
		fatal("the schema has no %s below %s", *path, parent ? parent->name : "the top");
	*path += length + ((*path)[length] == '/');
	return schema;
}

static struct lyd_node *find_instance(const struct lyd_node *siblings,
				      const struct lysc_node *schema)
{
	struct lyd_node *node = NULL;

	lyd_find_sibling_val(siblings, schema, NULL, 0, &node);
	return node;
}

struct lyd_node *tree_find(const struct lyd_node *parent, const char *path)
{
	struct lyd_node *node = NULL;

	while (parent && *path) {
		node = find_instance(lyd_child(parent),
				     take_step(LYD_CTX(parent), parent->schema, &path));
		parent = node;
	}
	return node;
}

struct lyd_node *tree_find_written(const struct lyd_node *parent, const char *path)
{
	struct lyd_node *node = tree_find(parent, path);

	if (!node || node->flags & LYD_DEFAULT)
		return NULL;
	node->flags |= TREE_WRITING_MATTERS;
	return node;
}

struct lyd_node *tree_find_top(const struct lyd_node *first, const char *name)
{
	return first ? find_instance(first, take_step(LYD_CTX(first), NULL, &name)) : NULL;
}

struct lyd_node *tree_next(const struct lyd_node *entry)
{
	return entry->next && entry->next->schema == entry->schema ? entry->next : NULL;
}

size_t tree_count(const struct lyd_node *first_entry)
{
	size_t count = 0;

	for (const struct lyd_node *entry = first_entry; entry; entry = tree_next(entry))
		count++;
	return count;
}

const char *tree_key(const struct lyd_node *entry)
{
	const struct lyd_node *key = lyd_child(entry);

	while (key->next && lysc_is_key(key->next->schema))
		key = key->next;
	return lyd_get_value(key);
}

struct lyd_node *tree_entry(const struct lyd_node *first_entry, const char *key)
{
	const struct lyd_node *entry = first_entry;

	while (entry && strcmp(tree_key(entry), key) != 0)
		entry = tree_next(entry);
	return (struct lyd_node *)entry;
}

struct lyd_node *tree_counterpart(const struct lyd_node *siblings, const struct lyd_node *node)
{
	struct lyd_node *found = NULL;

	if (!(node->schema->nodetype & (LYS_LIST | LYS_LEAFLIST)))
		return find_instance(siblings, node->schema);
	lyd_find_sibling_first(siblings, node, &found);
	return found;
}

/* By way of an entry made for the purpose, as a predicate cannot quote every key. */
struct lyd_node *tree_look_up(const struct lyd_node *parent, const char *path, const char *key)
{
	const struct lyd_node *first = tree_find(parent, path);
	struct lyd_node *holder, *model, *found = NULL;

	if (!first)
		return NULL;
	if (lyd_dup_single(lyd_parent(first), NULL, 0, &holder))
		fatal("out of memory");
	if (!lyd_new_list(holder, first->schema->module, first->schema->name, false, &model, key))
		found = tree_counterpart(first, model);
	lyd_free_tree(holder);
	return found;
}

const char *tree_text(const struct lyd_node *parent, const char *path)
{
	return lyd_get_value(tree_find(parent, path));
}

uint64_t tree_number_or(const struct lyd_node *parent, const char *path, uint64_t otherwise)
{
	const char *text = tree_text(parent, path);

	return text ? strtoull(text, NULL, 10) : otherwise;
}

uint64_t tree_number(const struct lyd_node *parent, const char *path)
{
	return tree_number_or(parent, path, 0);
}

bool tree_is(const struct lyd_node *parent, const char *path, const char *value)
{
	const char *text = tree_text(parent, path);

	return text && strcmp(text, value) == 0;
}

static _Noreturn void refused(const struct lysc_node *schema)
{
	fatal("cannot build %s: %s", schema->name, ly_errmsg(schema->module->ctx));
}

static struct lyd_node *open_container(struct lyd_node *parent, const struct lysc_node *schema)
{
	struct lyd_node *node = find_instance(lyd_child(parent), schema);

	if (!node && lyd_new_inner(parent, schema->module, schema->name, false, &node))
		refused(schema);
	return node;
}

/* Moves `parent` down to just above the last step, and returns that step. */
static const struct lysc_node *descend(struct lyd_node **parent, const char *path)
{
	for (;;) {
		const struct lysc_node *schema =
			take_step(LYD_CTX(*parent), (*parent)->schema, &path);

		if (!*path)
			return schema;
		*parent = open_container(*parent, schema);
	}
}

struct lyd_node *tree_container(struct lyd_node *parent, const char *path)
{
	const struct lysc_node *schema = descend(&parent, path);

	return open_container(parent, schema);
}

struct lyd_node *tree_container_top(const struct ly_ctx *context, struct lyd_node **first,
				    const char *name)
{
	const struct lysc_node *schema = take_step(context, NULL, &name);
	struct lyd_node *node = find_instance(*first, schema);

	if (!node) {
		node = open_container(NULL, schema);
		if (lyd_insert_sibling(*first, node, first))
			refused(schema);
	}
	return node;
}

struct lyd_node *tree_add_keyed(struct lyd_node *parent, const char *path,
				const char *const keys[TREE_KEYS_MAX])
{
	const struct lysc_node *schema = descend(&parent, path);
	struct lyd_node *entry;

	if (lyd_new_list(parent, schema->module, schema->name, false, &entry, keys[0], keys[1],
			 keys[2], keys[3], keys[4]))
		refused(schema);
	return entry;
}

struct lyd_node *tree_add_named(struct lyd_node *parent, const char *path, const char *name)
{
	return tree_add_keyed(parent, path, (const char *[TREE_KEYS_MAX]){ name });
}

struct lyd_node *tree_add_numbered(struct lyd_node *parent, const char *path, uint64_t number)
{
	return tree_add_named(parent, path, number_text(number).text);
}

void tree_set(struct lyd_node *parent, const char *path, const char *value)
{
	const struct lysc_node *schema;

	if (!value)
		return;
	schema = descend(&parent, path);
	if (lyd_new_term(parent, schema->module, schema->name, value, false, NULL))
		refused(schema);
}

void tree_set_printable(struct lyd_node *parent, const char *path, const char *text)
{
	char *printable = text ? text_printable(text) : NULL;

	tree_set(parent, path, printable);
	free(printable);
}

void tree_set_number(struct lyd_node *parent, const char *path, uint64_t number)
{
	tree_set(parent, path, number_text(number).text);
}

void tree_set_bool(struct lyd_node *parent, const char *path, bool value)
{
	tree_set(parent, path, value ? "true" : "false");
}

void tree_set_ipv4(struct lyd_node *parent, const char *path, ipv4_t address)
{
	if (address)
		tree_set(parent, path, ipv4_text(address).text);
}

void tree_set_time(struct lyd_node *parent, const char *path, uint32_t age_s)
{
	const time_t then = time(NULL) - age_s;
	char text[32];
	struct tm parts;

	if (gmtime_r(&then, &parts) && strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%SZ", &parts))
		tree_set(parent, path, text);
}

void tree_set_label(struct lyd_node *parent, const char *path, uint32_t label)
{
	if (label <= LABEL_MAX)
		tree_set_number(parent, path, label);
}

void tree_keep_chosen_case(struct lyd_node *container)
{
	const struct lysc_node *schema = container->schema;

	if (lyd_child(container) || !schema->parent || schema->parent->nodetype != LYS_CASE)
		return;
	for (const struct lysc_node *child = lysc_node_child(schema); child; child = child->next) {
		const struct lysc_node_leaf *leaf = (const struct lysc_node_leaf *)child;

		if (child->nodetype == LYS_LEAF && leaf->dflt)
			tree_set(container, child->name,
				 lyd_value_get_canonical(child->module->ctx, leaf->dflt));
	}
}

bool schema_are_alternatives(const struct lysc_node *a, const struct lysc_node *b)
{
	const struct lysc_node *above = lysc_data_parent(a);

	for (; a && a != above; a = a->parent)
		for (const struct lysc_node *other = b; other && other != above;
		     other = other->parent)
			if (a != other && a->nodetype == LYS_CASE && a->parent == other->parent)
				return true;
	return false;
}
