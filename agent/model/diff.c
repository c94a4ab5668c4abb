// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/diff.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/text.h"
#include "model/document.h"
#include "model/secret.h"
#include "model/tree.h"

/* The same node on both sides. One of them may be NULL. */
struct pair {
	const struct lyd_node *before;
	const struct lyd_node *after;
};

struct object {
	const struct diff_visitor *visitor;
	struct pair pair;
	bool announced;
};

/* Is given the first instance of one schema node on each side. */
typedef void pair_handler(struct object *object, struct pair first);

static const struct lyd_node *either(struct pair pair)
{
	return pair.after ? pair.after : pair.before;
}

static struct pair children(struct pair pair)
{
	return (struct pair){ lyd_child(pair.before), lyd_child(pair.after) };
}

static const struct lyd_node *first_instance(const struct lyd_node *siblings,
					     const struct lysc_node *schema)
{
	struct lyd_node *match = NULL;

	if (siblings)
		lyd_find_sibling_val(siblings, schema, NULL, 0, &match);
	return match;
}

static const struct lyd_node *counterpart(const struct lyd_node *siblings,
					  const struct lyd_node *entry)
{
	struct lyd_node *match = NULL;

	if (siblings)
		lyd_find_sibling_first(siblings, entry, &match);
	return match;
}

static bool is_first_instance(const struct lyd_node *node)
{
	return !node->prev->next || node->prev->schema != node->schema;
}

static void each_pair(struct object *object, struct pair siblings, pair_handler *handle)
{
	for (const struct lyd_node *node = siblings.after; node; node = node->next)
		if (is_first_instance(node))
			handle(object, (struct pair){ first_instance(siblings.before, node->schema),
						      node });
	for (const struct lyd_node *node = siblings.before; node; node = node->next)
		if (is_first_instance(node) && !first_instance(siblings.after, node->schema))
			handle(object, (struct pair){ node, NULL });
}

static void each_entry(struct object *object, struct pair first, pair_handler *handle)
{
	for (const struct lyd_node *entry = first.before; entry; entry = tree_next(entry))
		if (!counterpart(first.after, entry))
			handle(object, (struct pair){ entry, NULL });
	for (const struct lyd_node *entry = first.after; entry; entry = tree_next(entry))
		handle(object, (struct pair){ counterpart(first.before, entry), entry });
}

/* Whether leaving this leaf out would mean the same. */
static bool is_default(const struct lyd_node *leaf)
{
	if (leaf->flags & TREE_WRITING_MATTERS)
		return false;
	return leaf->flags & LYD_DEFAULT ||
	       (leaf->schema->nodetype == LYS_LEAF && lyd_is_default(leaf));
}

/* Writing. */

static const char *shown_value(const struct lyd_node *node)
{
	if (!node)
		return NULL;
	if (node->schema->nodetype == LYS_CONTAINER)
		return "";
	return secret_schema(node->schema) ? DIFF_SECRET : lyd_get_value(node);
}

static void write_key(FILE *out, const struct lyd_node *key)
{
	for (const char *next = shown_value(key); *next; next++) {
		if (strchr("%/,", *next))
			fprintf(out, "%%%02X", (unsigned int)*next);
		else
			fputc(*next, out);
	}
}

static void write_keys(FILE *out, const struct lyd_node *entry)
{
	if (entry->schema->nodetype == LYS_LEAFLIST)
		write_key(out, entry);
	for (const struct lyd_node *key = lyd_child(entry); key && lysc_is_key(key->schema);
	     key = key->next) {
		fputs(key == lyd_child(entry) ? "" : ",", out);
		write_key(out, key);
	}
}

/* The steps to `node` from just below `base`, or from the top. The last has no keys. */
static void write_steps(FILE *out, const struct lyd_node *node, const struct lyd_node *base)
{
	const struct lyd_node *parent = lyd_parent(node);

	if (parent && (!base || parent->schema != base->schema)) {
		write_steps(out, parent, base);
		if (parent->schema->nodetype == LYS_LIST) {
			fputc('=', out);
			write_keys(out, parent);
		}
		fputc('/', out);
	}
	if (!parent || parent->schema->module != node->schema->module)
		fprintf(out, "%s:", node->schema->module->name);
	fputs(node->schema->name, out);
}

static char *path_text(const struct lyd_node *node, const struct lyd_node *base)
{
	struct text_stream stream;

	write_steps(text_stream_open(&stream), node, base);
	if (!base && node->schema->nodetype == LYS_LIST) {
		fputc('=', stream.out);
		write_keys(stream.out, node);
	}
	return text_stream_close(&stream);
}

static char *order_text(const struct lyd_node *first)
{
	struct text_stream stream;
	FILE *out = text_stream_open(&stream);

	for (const struct lyd_node *entry = first; entry; entry = tree_next(entry)) {
		fputs(entry == first ? "" : ", ", out);
		write_keys(out, entry);
	}
	return text_stream_close(&stream);
}

static void announce(struct object *object, enum diff_change change)
{
	char *path;

	if (object->announced)
		return;
	object->announced = true;
	path = path_text(either(object->pair), NULL);
	object->visitor->object(object->visitor->context, change, path);
	free(path);
}

static void report_leaf(struct object *object, const struct lyd_node *node, struct diff_leaf leaf)
{
	char *name = path_text(node, either(object->pair));

	announce(object, DIFF_CHANGED);
	leaf.name = name;
	object->visitor->leaf(object->visitor->context, &leaf);
	free(name);
}

/* Comparing. */

static void report_values(struct object *object, struct pair pair)
{
	report_leaf(object, either(pair),
		    (struct diff_leaf){ .before = shown_value(pair.before),
					.after = shown_value(pair.after) });
}

static void compare_values(struct object *object, struct pair pair)
{
	const struct pair set = { pair.before && !is_default(pair.before) ? pair.before : NULL,
				  pair.after && !is_default(pair.after) ? pair.after : NULL };

	if (pair.before && pair.after &&
	    strcmp(lyd_get_value(pair.before), lyd_get_value(pair.after)) != 0)
		report_values(object, pair);
	else if (!set.before != !set.after)
		report_values(object, set);
}

/* Whether removing entries and adding others at the end explains the new order. */
static bool order_is_kept(struct pair first)
{
	const struct lyd_node *expected = first.after;

	for (const struct lyd_node *entry = first.before; entry; entry = tree_next(entry)) {
		const struct lyd_node *kept = counterpart(first.after, entry);

		if (kept && kept != expected)
			return false;
		if (kept)
			expected = tree_next(kept);
	}
	return true;
}

static void report_order(struct object *object, struct pair first)
{
	char *before = order_text(first.before);
	char *after = order_text(first.after);

	report_leaf(object, first.after,
		    (struct diff_leaf){ .before = before, .after = after, .order = true });
	free(before);
	free(after);
}

static void compare_leaves(struct object *object, struct pair first)
{
	const struct lysc_node *schema = either(first)->schema;

	if (schema->nodetype == LYS_LEAF && !lysc_is_key(schema))
		compare_values(object, first);
	if (schema->nodetype == LYS_LEAFLIST)
		each_entry(object, first, compare_values);
	if (lysc_is_userordered(schema) && !order_is_kept(first))
		report_order(object, first);
	if (schema->nodetype != LYS_CONTAINER)
		return;
	if (schema->flags & LYS_PRESENCE && !(first.before && first.after))
		report_values(object, first);
	each_pair(object, children(first), compare_leaves);
}

static pair_handler compare_object;

static void compare_lists(struct object *object, struct pair first)
{
	if (either(first)->schema->nodetype == LYS_LIST)
		each_entry(object, first, compare_object);
	else if (either(first)->schema->nodetype == LYS_CONTAINER)
		each_pair(object, children(first), compare_lists);
}

static void compare_object(struct object *outer, struct pair pair)
{
	struct object object = { .visitor = outer->visitor, .pair = pair };

	if (!lysc_is_np_cont(either(pair)->schema) && !(pair.before && pair.after))
		announce(&object, pair.after ? DIFF_ADDED : DIFF_REMOVED);
	each_pair(&object, children(pair), compare_leaves);
	each_pair(&object, children(pair), compare_lists);
}

void diff_trees(const struct lyd_node *before, const struct lyd_node *after,
		const struct diff_visitor *visitor)
{
	struct object root = { .visitor = visitor };

	each_pair(&root, (struct pair){ before, after }, compare_object);
}

void document_diff(const struct document *before, const struct document *after,
		   const struct diff_visitor *visitor)
{
	pthread_mutex_t *lock = (pthread_mutex_t *)&before->tree_lock;

	pthread_mutex_lock(lock);
	diff_trees(before->tree, after->tree, visitor);
	pthread_mutex_unlock(lock);
}

static uint64_t fingerprint(const struct lyd_node *first);

/* A container adds to the terms within it and does not mix them, so that one can be replaced. */
static uint64_t term_of(const struct lyd_node *node, uint64_t position)
{
	const char *value = lyd_get_value(node);
	const uint64_t parts[] = {
		(uintptr_t)node->schema,
		lysc_is_userordered(node->schema) ? position : 0,
		value ? XXH3_64bits(value, strlen(value)) : fingerprint(lyd_child(node)),
	};

	if (node->schema->nodetype == LYS_CONTAINER)
		return parts[2] +
		       (lysc_is_np_cont(node->schema) ? 0 : XXH3_64bits(parts, sizeof(*parts)));
	return value && is_default(node) ? 0 : XXH3_64bits(parts, sizeof(parts));
}

/* A sum, so that order does not count. It is 0 for nothing but defaults. */
static uint64_t fingerprint(const struct lyd_node *first)
{
	uint64_t position = 0;
	uint64_t sum = 0;

	for (const struct lyd_node *node = first; node; node = node->next) {
		position = is_first_instance(node) ? 0 : position + 1;
		sum += term_of(node, position);
	}
	return sum;
}

uint64_t entry_fingerprint(const struct lyd_node *entry)
{
	return term_of(entry, 0);
}

uint64_t document_fingerprint(const struct document *document)
{
	pthread_mutex_t *lock = (pthread_mutex_t *)&document->tree_lock;
	uint64_t sum;

	/* libyang makes the text of some values only when it is first asked for. */
	pthread_mutex_lock(lock);
	sum = fingerprint(document->tree);
	pthread_mutex_unlock(lock);
	return sum;
}
