// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What differs between two configurations, in time linear in their size, which lyd_diff_siblings()
 * does not manage.
 *
 * An object is a list entry or a top-level container. Its leaves are those below it that lie in no
 * further entry. Spelling does not count, nor order except in what is `ordered-by user`, nor
 * writing out a default unless that overrides something. The value of a secret never leaves this
 * module.
 */
#pragma once

#include "model/model.h"

#define DIFF_SECRET "(secret)"

enum diff_change {
	DIFF_ADDED,
	DIFF_REMOVED,
	DIFF_CHANGED,
};

/* One value of a leaf-list counts as a leaf, and so does a presence container, with value "". */
struct diff_leaf {
	const char *name;   /* a path from its object */
	const char *before; /* NULL if it is added */
	const char *after;  /* NULL if it is removed */
	bool order;	    /* it is a list, and the values are its keys in order */
};

/* The text lasts only for the call. */
struct diff_visitor {
	/* `path` is as in RESTCONF, with only %, / and the comma escaped in keys. */
	void (*object)(void *context, enum diff_change change, const char *path);
	/* Belongs to the latest object. */
	void (*leaf)(void *context, const struct diff_leaf *leaf);
	void *context;
};

/* No other thread may have `after`. */
void document_diff(const struct document *before, const struct document *after,
		   const struct diff_visitor *visitor);
/* The same for two trees, each given by its first top-level node or NULL. */
void diff_trees(const struct lyd_node *before, const struct lyd_node *after,
		const struct diff_visitor *visitor);

/* Equal for documents that do not differ and, but for chance, for no others. Not for storing. */
uint64_t document_fingerprint(const struct document *document);
/* What an entry adds to that, if its list is unordered and within no other. */
uint64_t entry_fingerprint(const struct lyd_node *entry);
