// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Data resource identifiers (RFC 8040 section 3.5.3), resolved against the schema:
 * ietf-te:te/tunnels/tunnel=to-r3. A list or leaf-list that ends a path may go without keys, and
 * then stands for all its entries.
 */
#pragma once

#include "base/arena.h"
#include "base/error.h"

struct ly_ctx;
struct lyd_node;

struct api_step {
	const struct lysc_node *schema;
	const char **keys; /* canonical; a leaf-list's value is its one key */
	size_t key_count;
};

struct api_path {
	struct arena arena;
	struct api_step *steps;
	size_t step_count;
};

enum api_path_result {
	API_PATH_OK,
	API_PATH_MALFORMED,
	API_PATH_UNKNOWN, /* names a module or node that the schema lacks */
};

/* Undoes percent-encoding, in place. */
bool api_path_decode(char *text, struct error *error);

/* `text` is not empty and has no leading slash. Free `path` whatever the result. */
enum api_path_result api_path_parse(const struct ly_ctx *context, const char *text,
				    struct api_path *path, struct error *error);
void api_path_free(struct api_path *path);

/* A libyang data path, for the caller to free, that leads to the target or to a node above it. */
char *api_path_scope(const struct api_path *path);
/* The target, or the first of them, among `tree` and its siblings; NULL if there is none. */
struct lyd_node *api_path_find(const struct api_path *path, struct lyd_node *tree);
/* Whether the target is all entries of a list or leaf-list. */
bool api_path_is_collection(const struct api_path *path);

/* The node that one step names among `siblings`, or NULL; and a new one, below `parent` if any. */
struct lyd_node *api_step_find(const struct api_step *step, const struct lyd_node *siblings);
struct lyd_node *api_step_create(const struct api_step *step, struct lyd_node *parent);

/* For the caller to free: a key as it is in a path, and the path of `node` after `prefix`. */
char *api_path_encode(const char *key);
char *api_path_of(const char *prefix, const struct lyd_node *node);
