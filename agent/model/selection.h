// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The part of the tree that a reader asked for, so that the rest need not be built. */
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "model/tree.h"

#define SELECTION_FIELDS_MAX 32

enum content {
	CONTENT_ALL,
	CONTENT_CONFIGURATION, /* as it was written */
	CONTENT_STATE,
};

struct selection {
	const struct ly_ctx *context;
	const struct lysc_node *target; /* NULL for everything */
	/* A path to one node that holds the target: the outermost list entry, if there is one. */
	const char *holder;
	/* The first keys on the way to the target. */
	struct {
		const char *name;
		const char *value;
	} keys[TREE_KEYS_MAX];
	size_t key_count;
	/* If there are any, only these nodes below the target are wanted. */
	const struct lysc_node *fields[SELECTION_FIELDS_MAX];
	size_t field_count;
	enum content content;
	uint16_t depth;	  /* as in RFC 8040 section 4.8.2; 0 for any */
	bool with_server; /* everything includes the YANG library and its kin */

	struct arena arena;
};

/*
 * `path` is NULL for everything, or a libyang data path such as
 * /ietf-te:te/tunnels/tunnel[name='to-r3'], whose last list may lack keys. Fails only for a path
 * that is not in the schema, and then there is nothing to free.
 */
bool selection_parse(struct selection *selection, const struct ly_ctx *context, const char *path,
		     struct error *error);
/* Narrows it to `fields`, written as in RFC 8040 section 4.8.3: "name;a/b;c(d;e)". */
bool selection_narrow(struct selection *selection, const char *fields, struct error *error);
void selection_free(struct selection *selection);

/* Whether the node at `schema_path` lies above, at or below what is wanted. */
bool selection_touches(const struct selection *selection, const char *schema_path);
/* Whether an entry whose key `name` has this value may be the one asked for. */
bool selection_allows(const struct selection *selection, const char *name, uint64_t value);
/* The value asked for of the first key called `name`, or NULL. */
const char *selection_key(const struct selection *selection, const char *name);
/* Frees what lies outside the content, fields and depth, keys aside, and returns the first sibling
 * that is left. */
struct lyd_node *selection_prune(const struct selection *selection, struct lyd_node *first);
