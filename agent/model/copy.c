// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/copy.h"

static struct lyd_node *copy_node(const struct lyd_node *node, struct lyd_node *parent,
				  bool with_lines)
{
	struct lyd_node *copy;

	if (lyd_dup_single(node, (struct lyd_node_inner *)parent, LYD_DUP_NO_META, &copy))
		fatal("cannot copy %s: %s", node->schema->name, ly_errmsg(LYD_CTX(node)));
	copy->flags &= ~TREE_WRITING_MATTERS;
	copy->priv = with_lines ? node->priv : NULL;
	for (const struct lyd_node *child = lyd_child_no_keys(node); child; child = child->next)
		if (!(child->flags & LYD_DEFAULT))
			copy_node(child, copy, with_lines);
	return copy;
}

void copy_written(const struct lyd_node *first, bool with_lines, struct lyd_node **copy)
{
	for (const struct lyd_node *node = first; node; node = node->next)
		if (!(node->flags & LYD_DEFAULT))
			lyd_insert_sibling(*copy, copy_node(node, NULL, with_lines), copy);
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
