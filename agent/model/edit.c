// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/edit.h"

#include <stdlib.h>
#include <string.h>

#include "model/advice.h"
#include "model/secret.h"

enum edit_operation edit_operation_named(const char *name)
{
	static const char *const names[] = { "merge", "replace", "create", "delete", "remove" };
	enum edit_operation operation = EDIT_MERGE;

	while (operation < EDIT_NONE && strcmp(names[operation], name) != 0)
		operation++;
	return operation;
}

static const char *attribute_of(const struct lyd_node *node, const char *name)
{
	if (!node->schema) {
		for (const struct lyd_attr *each = ((const struct lyd_node_opaq *)node)->attr; each;
		     each = each->next)
			if (strcmp(each->name.name, name) == 0)
				return each->value;
		return NULL;
	}
	for (const struct lyd_meta *each = node->meta; each; each = each->next)
		if (strcmp(each->name, name) == 0)
			return lyd_get_meta_value(each);
	return NULL;
}

static enum edit_result refuse(const struct edit *edit, enum edit_result result,
			       const struct lyd_node *change, const char *fault)
{
	const bool keyed = change->schema && change->schema->nodetype & (LYS_LIST | LYS_LEAFLIST);

	if (keyed)
		error_set(edit->error, "%s \"%.80s\" %s", LYD_NAME(change),
			  lyd_get_value(change) ?: tree_key(change), fault);
	else
		error_set(edit->error, "%s %s", LYD_NAME(change), fault);
	return result;
}

void edit_remove(const struct edit *edit, struct lyd_node *node)
{
	if (node && node == *edit->tree)
		*edit->tree = node->next;
	lyd_free_tree(node);
}

static struct lyd_node *siblings_below(const struct edit *edit, const struct lyd_node *parent)
{
	return parent ? lyd_child(parent) : *edit->tree;
}

static enum edit_result delete (const struct edit *edit, struct lyd_node *existing,
				const struct lyd_node *change, enum edit_operation operation) {
	if (!existing && operation == EDIT_DELETE) return refuse(edit, EDIT_MISSING, change,
								 "does not exist");
		edit_remove(edit, existing); return EDIT_DONE;
}

/* libyang leaves a node opaque if it cannot place it, as with a leaf to delete that has no value.
 */
static enum edit_result apply_opaque(const struct edit *edit, struct lyd_node *parent,
				     const struct lyd_node *change, enum edit_operation operation)
{
	const struct lyd_node_opaq *opaque = (const struct lyd_node_opaq *)change;
	const struct lysc_node *above = parent ? parent->schema : NULL;
	const struct lys_module *module =
		ly_ctx_get_module_implemented_ns(opaque->ctx, opaque->name.module_ns ?: "");
	const struct lysc_node *schema =
		module ? lys_find_child(above, module, LYD_NAME(change), 0, 0, 0) : NULL;
	struct lyd_node *existing = NULL;

	if (!schema) {
		error_set(edit->error,
			  "\"%.80s\" in namespace \"%.120s\" is unknown or not supported; %s",
			  LYD_NAME(change), opaque->name.module_ns ?: "",
			  advice_for_name(opaque->ctx, above, LYD_NAME(change)).text);
		return EDIT_UNKNOWN;
	}
	if (schema->nodetype == LYS_LEAF && !lysc_is_key(schema) &&
	    (operation == EDIT_DELETE || operation == EDIT_REMOVE)) {
		lyd_find_sibling_val(siblings_below(edit, parent), schema, NULL, 0, &existing);
		return delete (edit, existing, change, operation);
	}
	if (!(schema->nodetype & LYD_NODE_TERM))
		return refuse(edit, EDIT_INVALID, change,
			      "lacks a key, or has one that is not valid");
	if (secret_schema(schema))
		return refuse(edit, EDIT_INVALID, change, "is malformed");
	lyd_value_validate(opaque->ctx, schema, opaque->value, strlen(opaque->value), NULL, NULL,
			   NULL);
	error_set(edit->error, "%s cannot be \"%.80s\"; %s", schema->name, opaque->value,
		  advice_for_value(schema).text);
	return EDIT_INVALID;
}

void edit_choose_case(const struct edit *edit, const struct lyd_node *chosen)
{
	const bool in_case = chosen->schema->parent && chosen->schema->parent->nodetype == LYS_CASE;

	for (struct lyd_node *node = in_case ? lyd_first_sibling(chosen) : NULL, *next; node;
	     node = next) {
		next = node->next;
		if (schema_are_alternatives(node->schema, chosen->schema))
			edit_remove(edit, node);
	}
}

static struct lyd_node *create(const struct edit *edit, struct lyd_node *parent,
			       const struct lyd_node *change)
{
	struct lyd_node *node;

	if (lyd_dup_single(change, (struct lyd_node_inner *)parent, LYD_DUP_NO_META, &node) ||
	    (!parent && lyd_insert_sibling(*edit->tree, node, edit->tree)))
		fatal("cannot build %s: %s", change->schema->name, ly_errmsg(LYD_CTX(change)));
	return node;
}

enum edit_result edit_place(const struct edit *edit, struct lyd_node *entry, const char *where,
			    struct lyd_node *point)
{
	const bool before = strcmp(where, "first") == 0 || strcmp(where, "before") == 0;

	if (!lysc_is_userordered(entry->schema))
		return refuse(edit, EDIT_INVALID, entry,
			      "cannot be placed, as its list has no order");
	if (strcmp(where, "first") == 0 || strcmp(where, "last") == 0) {
		lyd_find_sibling_val(entry, entry->schema, NULL, 0, &point);
		while (!before && tree_next(point))
			point = tree_next(point);
	} else if (!before && strcmp(where, "after") != 0) {
		return refuse(edit, EDIT_INVALID, entry,
			      "can be placed first, last, before or after");
	}
	if (!point || point->schema != entry->schema || point->parent != entry->parent)
		return refuse(edit, EDIT_INVALID, entry,
			      "is to go beside an entry that its list lacks");
	if (point != entry)
		(before ? lyd_insert_before : lyd_insert_after)(point, entry);
	return EDIT_DONE;
}

static enum edit_result follow_insert(const struct edit *edit, struct lyd_node *entry,
				      const struct lyd_node *change)
{
	const char *where = attribute_of(change, "insert");
	const char *beside = attribute_of(change, "key") ?: attribute_of(change, "value");
	struct lyd_node *point = NULL;

	if (where && beside)
		lyd_find_sibling_val(entry, entry->schema, beside, 0, &point);
	return where ? edit_place(edit, entry, where, point) : EDIT_DONE;
}

static enum edit_result apply_below(const struct edit *edit, struct lyd_node *node,
				    const struct lyd_node *change, enum edit_operation operation)
{
	enum edit_result result = follow_insert(edit, node, change);

	while (operation == EDIT_REPLACE && lyd_child_no_keys(node))
		lyd_free_tree(lyd_child_no_keys(node));
	for (const struct lyd_node *child = lyd_child_no_keys(change); child && result == EDIT_DONE;
	     child = child->next)
		result = edit_apply(edit, node, child,
				    operation == EDIT_NONE ? EDIT_NONE : EDIT_MERGE);
	if (node->schema->nodetype == LYS_CONTAINER && !lyd_child(change) && operation != EDIT_NONE)
		tree_keep_chosen_case(node);
	return result;
}

enum edit_result edit_apply(const struct edit *edit, struct lyd_node *parent,
			    const struct lyd_node *change, enum edit_operation operation)
{
	const char *stated = attribute_of(change, "operation");
	enum edit_result result;
	struct lyd_node *node;

	operation = stated ? edit_operation_named(stated) : operation;
	if (!change->schema)
		return apply_opaque(edit, parent, change, operation);
	if (!(change->schema->flags & LYS_CONFIG_W))
		return refuse(edit, EDIT_INVALID, change, "is state, not configuration");
	if (lysc_is_key(change->schema))
		return refuse(edit, EDIT_INVALID, change, "is a key; write the whole entry");
	node = tree_counterpart(siblings_below(edit, parent), change);
	if (operation == EDIT_DELETE || operation == EDIT_REMOVE)
		return delete (edit, node, change, operation);
	if (operation == EDIT_CREATE && node && !(node->flags & LYD_DEFAULT))
		return refuse(edit, EDIT_EXISTS, change, "exists already");
	if (operation == EDIT_NONE && change->schema->nodetype & LYD_NODE_TERM)
		return EDIT_DONE;
	if (operation == EDIT_NONE && !node && !lysc_is_np_cont(change->schema))
		return refuse(edit, EDIT_MISSING, change, "does not exist");
	if (change->schema->nodetype == LYS_LEAF) {
		edit_remove(edit, node);
		node = NULL;
	}
	if (node)
		return apply_below(edit, node, change, operation);
	node = create(edit, parent, change);
	result = apply_below(edit, node, change, operation);
	if (operation == EDIT_NONE && !lyd_child(node))
		edit_remove(edit, node);
	else
		edit_choose_case(edit, node);
	return result;
}
