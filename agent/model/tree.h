// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Reading and building libyang trees by short relative paths, such as "ietf-mpls:mpls/interface".
 *
 * Paths are written in our source and have no predicates; keys and values travel as arguments, so
 * no text from a user or a peer is ever parsed as a path. Each step is one hash lookup. A path or
 * value that the schema refuses is a fault of ours, and fatal.
 */
#pragma once

#include <libyang/libyang.h>

#include "base/addr.h"

#define TREE_KEYS_MAX 5
/* A flag of ours, left by tree_find_written(): this node says more than its default would. */
#define TREE_WRITING_MATTERS (UINT32_C(1) << 31)

/* The node, or the first entry of a list; NULL if there is none or `parent` is NULL. */
struct lyd_node *tree_find(const struct lyd_node *parent, const char *path);
/* The same, but NULL too for a leaf that is there only as a default. */
struct lyd_node *tree_find_written(const struct lyd_node *parent, const char *path);
/* The same among the top-level nodes, of which `first` is the first. */
struct lyd_node *tree_find_top(const struct lyd_node *first, const char *name);
/* The next entry of the same list or leaf-list, or NULL. */
struct lyd_node *tree_next(const struct lyd_node *entry);
size_t tree_count(const struct lyd_node *first_entry);
/* The entry whose tree_key() is `key`, or NULL. It looks at each, so it is for short lists. */
struct lyd_node *tree_entry(const struct lyd_node *first_entry, const char *key);
/* The same by a hash look-up, in the list at `path`, which has one key. `parent` may be NULL. */
struct lyd_node *tree_look_up(const struct lyd_node *parent, const char *path, const char *key);

/* Among `siblings`, the node that is in the same place as `node` is in another tree; or NULL. */
struct lyd_node *tree_counterpart(const struct lyd_node *siblings, const struct lyd_node *node);

/* The value of a list entry's last key. */
const char *tree_key(const struct lyd_node *entry);

/* NULL, 0 and false for a leaf that is absent. */
const char *tree_text(const struct lyd_node *parent, const char *path);
uint64_t tree_number(const struct lyd_node *parent, const char *path);
uint64_t tree_number_or(const struct lyd_node *parent, const char *path, uint64_t otherwise);
bool tree_is(const struct lyd_node *parent, const char *path, const char *value);

/* These make the containers on the way where they are missing. */
struct lyd_node *tree_container(struct lyd_node *parent, const char *path);
struct lyd_node *tree_container_top(const struct ly_ctx *context, struct lyd_node **first,
				    const char *name);
struct lyd_node *tree_add_keyed(struct lyd_node *parent, const char *path,
				const char *const keys[TREE_KEYS_MAX]);
struct lyd_node *tree_add_named(struct lyd_node *parent, const char *path, const char *name);
struct lyd_node *tree_add_numbered(struct lyd_node *parent, const char *path, uint64_t number);

/* Each adds a leaf, or one more value to a leaf-list. NULL, address 0 and LABEL_NONE add nothing.
 */
void tree_set(struct lyd_node *parent, const char *path, const char *value);
/* For text that did not come from a document, and so may hold any bytes. */
void tree_set_printable(struct lyd_node *parent, const char *path, const char *text);
void tree_set_number(struct lyd_node *parent, const char *path, uint64_t number);
void tree_set_bool(struct lyd_node *parent, const char *path, bool value);
void tree_set_ipv4(struct lyd_node *parent, const char *path, ipv4_t address);
/* The date and time of `age_s` seconds ago. */
void tree_set_time(struct lyd_node *parent, const char *path, uint32_t age_s);
void tree_set_label(struct lyd_node *parent, const char *path, uint32_t label);

/* Returned by value, for use as `number_text(number).text` within one expression. */
struct number_text {
	char text[24];
};

struct number_text number_text(uint64_t number);

/*
 * The schema node that `length` bytes of `name`, "node" or "module:node", mean below `parent`, or
 * at the top if that is NULL. NULL if there is none.
 */
const struct lysc_node *schema_child(const struct ly_ctx *context, const struct lysc_node *parent,
				     const char *name, size_t length);

/* Whether the two lie in different cases of one choice. */
bool schema_are_alternatives(const struct lysc_node *a, const struct lysc_node *b);

/* Writes out the defaults of an empty container that chooses a case, or libyang would drop it. */
void tree_keep_chosen_case(struct lyd_node *container);
