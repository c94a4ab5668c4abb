// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The `paths` of a static LSP: which carry flows, and which stands in for which.
 *
 * Compiling turns this into a forwarding entry's paths, and state uses it to find the way back.
 * Paths are taken in the order of their indexes, so the document's order makes no difference.
 */
#pragma once

#include "model/tree.h"
#include "te/forwarding.h"

struct listed_path {
	const struct lyd_node *node;
	uint16_t index;
	uint16_t loadshare;
	bool is_primary;
	bool is_backup;
	bool named;			  /* by some backup-path-index */
	uint32_t backed_up_weight;	  /* of the paths that it stands in for */
	const struct listed_path *backup; /* or NULL */
};

struct path_list {
	struct listed_path paths[FWD_PATHS_MAX];
	size_t count;
};

/* Refuses nothing: a backup-path-index that leads nowhere gives no backup. */
void path_list_read(struct path_list *list, const struct lyd_node *first_entry);

/* Those for which this holds are the entry's paths, in the same order. */
static inline bool listed_path_has_flows(const struct listed_path *path)
{
	return path->is_primary && path->loadshare;
}
