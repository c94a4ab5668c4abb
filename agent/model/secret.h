// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Which nodes are secrets, such as keys. A module marks one as the IETF's do, with
 * nacm:default-deny-all (RFC 8341) on the node or above it.
 */
#pragma once

#include <libyang/libyang.h>
#include <stdbool.h>

bool secret_schema(const struct lysc_node *schema);
/* Whether a secret is set among `first`, its siblings and all below them. */
bool secret_within(const struct lyd_node *first);
/* Frees the secrets below `first` and its siblings, which are top-level nodes. */
void secret_remove_all(struct lyd_node *first);
