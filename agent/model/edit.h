// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Changing a copy of a configuration, by the operations of RFC 6241 section 7.2. Nothing is
 * validated. */
#pragma once

#include "base/error.h"
#include "model/tree.h"

enum edit_operation {
	EDIT_MERGE,
	EDIT_REPLACE,
	EDIT_CREATE,
	EDIT_DELETE,
	EDIT_REMOVE,
	EDIT_NONE,
};

enum edit_result {
	EDIT_DONE,
	EDIT_EXISTS,
	EDIT_MISSING,
	EDIT_UNKNOWN, /* the schema has no such node */
	EDIT_INVALID,
};

struct edit {
	struct lyd_node **tree; /* the first top-level node */
	struct error *error;
};

enum edit_operation edit_operation_named(const char *name);
/*
 * Applies `change`, a node of another tree, below `parent` or at the top. Its own metadata, and
 * that of the nodes below it, wins over `operation`.
 */
enum edit_result edit_apply(const struct edit *edit, struct lyd_node *parent,
			    const struct lyd_node *change, enum edit_operation operation);
/* Moves an entry of a list that is ordered by the user. `point` is for "before" and "after". */
enum edit_result edit_place(const struct edit *edit, struct lyd_node *entry, const char *where,
			    struct lyd_node *point);
void edit_remove(const struct edit *edit, struct lyd_node *node);

/* RFC 7950 section 7.9: a node of one case takes the place of the other cases. */
void edit_choose_case(const struct edit *edit, const struct lyd_node *chosen);
