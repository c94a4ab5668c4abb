// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/copy.h"

struct manner {
	bool with_lines;
	copy_filter *chosen; /* NULL for all */
	void *context;
};

static bool is_copied(const struct manner *manner, const struct lyd_node *node)
{
	return !(node->flags & LYD_DEFAULT) &&
	       (!manner->chosen || manner->chosen(manner->context, node));
}

static struct lyd_node *copy_node(const struct manner *manner, const struct lyd_node *node,
				  struct lyd_node *parent)
{
	struct lyd_node *copy;

	if (lyd_dup_single(node, (struct lyd_node_inner *)parent, LYD_DUP_NO_META, &copy))
		fatal("cannot copy %s: %s", node->schema->name, ly_errmsg(LYD_CTX(node)));
	copy->flags &= ~TREE_WRITING_MATTERS;
	copy->priv = manner->with_lines ? node->priv : NULL;
	for (const struct lyd_node *child = lyd_child_no_keys(node); child; child = child->next)
		if (is_copied(manner, child))
			copy_node(manner, child, copy);
	return copy;
}

static void copy_tops(const struct manner *manner, const struct lyd_node *first,
		      struct lyd_node **copy)
{
	for (const struct lyd_node *node = first; node; node = node->next)
		if (is_copied(manner, node))
			lyd_insert_sibling(*copy, copy_node(manner, node, NULL), copy);
}

void copy_written(const struct lyd_node *first, bool with_lines, struct lyd_node **copy)
{
	copy_tops(&(struct manner){ .with_lines = with_lines }, first, copy);
}

void copy_chosen(const struct lyd_node *first, copy_filter *chosen, void *context,
		 struct lyd_node **copy)
{
	copy_tops(&(struct manner){ .chosen = chosen, .context = context }, first, copy);
}

void copy_marks_back(struct lyd_node *tree, const struct lyd_node *copy)
{
	for (struct lyd_node *node = tree; node; node = node->next) {
		const struct lyd_node *twin =
			node->flags & LYD_DEFAULT ? NULL : tree_counterpart(copy, node);

		if (!twin)
			continue;
		node->flags |= twin->flags & TREE_WRITING_MATTERS;
		copy_marks_back(lyd_child(node), lyd_child(twin));
	}
}
