// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/secret.h"

#include <string.h>

static bool is_marked(const struct lysc_node *schema)
{
	for (LY_ARRAY_COUNT_TYPE i = 0; i < LY_ARRAY_COUNT(schema->exts); i++)
		if (strcmp(schema->exts[i].def->name, "default-deny-all") == 0)
			return true;
	return false;
}

bool secret_schema(const struct lysc_node *schema)
{
	return schema && (is_marked(schema) || secret_schema(schema->parent));
}

bool secret_within(const struct lyd_node *first)
{
	for (const struct lyd_node *node = first; node; node = node->next) {
		if (node->flags & LYD_DEFAULT)
			continue;
		if (node->schema->nodetype & LYD_NODE_TERM ? secret_schema(node->schema) :
							     secret_within(lyd_child(node)))
			return true;
	}
	return false;
}

void secret_remove_all(struct lyd_node *first)
{
	for (struct lyd_node *node = first, *next; node; node = next) {
		next = node->next;
		if (is_marked(node->schema))
			lyd_free_tree(node);
		else
			secret_remove_all(lyd_child(node));
	}
}
