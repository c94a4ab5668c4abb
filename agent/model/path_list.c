// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/path_list.h"

#include <stdlib.h>

static int by_index(const void *a, const void *b)
{
	return ((const struct listed_path *)a)->index - ((const struct listed_path *)b)->index;
}

static struct listed_path read_path(const struct lyd_node *node)
{
	const bool only_backup = tree_is(node, "role", "BACKUP");

	return (struct listed_path){
		.node = node,
		.index = (uint16_t)tree_number(node, "path-index"),
		.loadshare =
			tree_find(node, "loadshare") ? (uint16_t)tree_number(node, "loadshare") : 1,
		.is_primary = !only_backup,
		.is_backup = only_backup || tree_is(node, "role", "PRIMARY_AND_BACKUP"),
	};
}

static void set_backup(struct listed_path *path, struct listed_path *backup)
{
	if (!backup)
		return;
	path->backup = backup;
	backup->backed_up_weight += path->loadshare ?: 1;
}

static void follow_name(struct path_list *list, struct listed_path *path)
{
	const struct listed_path key = { .index = (uint16_t)tree_number(path->node,
									"backup-path-index") };
	struct listed_path *backup = bsearch(&key, list->paths, list->count, sizeof(key), by_index);

	if (backup)
		backup->named = true;
	set_backup(path, backup);
}

static bool is_less_loaded(const struct listed_path *a, const struct listed_path *b)
{
	return (uint64_t)a->backed_up_weight * (b->loadshare ?: 1) <
	       (uint64_t)b->backed_up_weight * (a->loadshare ?: 1);
}

/* Of the backups that nobody names and that have no flows, the least loaded for its loadshare. */
static struct listed_path *find_spare(struct path_list *list, const struct listed_path *path)
{
	struct listed_path *best = NULL;

	for (size_t i = 0; i < list->count; i++) {
		struct listed_path *spare = &list->paths[i];

		if (spare != path && spare->is_backup && !spare->named &&
		    !listed_path_has_flows(spare) && (!best || is_less_loaded(spare, best)))
			best = spare;
	}
	return best;
}

void path_list_read(struct path_list *list, const struct lyd_node *first_entry)
{
	list->count = 0;
	for (const struct lyd_node *node = first_entry; node && list->count < FWD_PATHS_MAX;
	     node = tree_next(node))
		list->paths[list->count++] = read_path(node);
	qsort(list->paths, list->count, sizeof(*list->paths), by_index);
	for (size_t i = 0; i < list->count; i++)
		if (tree_find(list->paths[i].node, "backup-path-index"))
			follow_name(list, &list->paths[i]);
	for (size_t i = 0; i < list->count; i++) {
		struct listed_path *path = &list->paths[i];

		if (path->is_primary && !tree_find(path->node, "backup-path-index"))
			set_backup(path, find_spare(list, path));
	}
}
