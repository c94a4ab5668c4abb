// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Copying what is written in a tree, which libyang cannot do without its defaults or with its
 * lines. */
#pragma once

#include "model/tree.h"

/* Adds copies of `first` and its siblings, which are top-level nodes, to those of `*copy`. */
void copy_written(const struct lyd_node *first, bool with_lines, struct lyd_node **copy);
/* The same without lines, of the nodes that are `chosen`. It is asked in the document's order. */
typedef bool copy_filter(void *context, const struct lyd_node *node);
void copy_chosen(const struct lyd_node *first, copy_filter *chosen, void *context,
		 struct lyd_node **copy);
/* Gives the nodes of `tree` the TREE_WRITING_MATTERS that their copies have come by. */
void copy_marks_back(struct lyd_node *tree, const struct lyd_node *copy);
