// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Cutting a tree down to what a reader asked for. Each takes a tree that is the caller's own, by
 * its first top-level node, and returns the first that is left. The keys of an entry stay with it.
 */
#pragma once

#include "base/error.h"
#include "model/tree.h"

/* RFC 6241 section 6. `filter` is the first of its top-level nodes, which may be opaque. */
struct lyd_node *filter_subtree(struct lyd_node *tree, const struct lyd_node *filter);
/* RFC 6241 section 8.9. `expression` has the names of modules as its prefixes. */
bool filter_xpath(struct lyd_node **tree, const char *expression, struct error *error);
/* For notifications: whether `expression` is one, and whether it is true of `notification`. */
bool filter_check(const struct ly_ctx *context, const char *expression, struct error *error);
bool filter_holds(const struct lyd_node *notification, const char *expression);

/* RFC 8040 section 4.8.1: the state, and the nodes that lead to it. */
struct lyd_node *filter_state(struct lyd_node *tree);

/* A libyang path, for the caller to free, below which all that either could select lies; or NULL.
 */
char *filter_subtree_scope(const struct lyd_node *filter);
char *filter_xpath_scope(const char *expression);
