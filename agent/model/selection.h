// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The part of the tree that a reader asked for, so that the rest need not be built. */
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "model/tree.h"

struct selection {
	const struct ly_ctx *context;
	const struct lysc_node *target; /* NULL for everything */
	/* A path to one node that holds the target: the outermost list entry, if there is one. */
	const char *holder;
	/* The keys of that entry. The long lists are all outermost, so no others matter. */
	struct {
		const char *name;
		const char *value;
	} keys[TREE_KEYS_MAX];
	size_t key_count;
	struct arena arena;
};

/* `path` is as for document_tree(). After a failure there is nothing to free. */
bool selection_parse(struct selection *selection, const struct ly_ctx *context, const char *path,
		     struct error *error);
void selection_free(struct selection *selection);

/* Whether the node at `schema_path` lies above, at or below the target. */
bool selection_touches(const struct selection *selection, const char *schema_path);
/* Whether an entry whose key `name` has this value may be the one asked for. */
bool selection_allows(const struct selection *selection, const char *name, uint64_t value);
