// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A tunnel's path that is a static LSP: it is up while it has its bandwidth and a next hop. */
#include "te/liveness.h"
#include "te/static_lsp.h"
#include "te/tunnel.h"

static void for_each_next_hop(struct router *router, const struct fwd_path *paths, size_t count,
			      void (*act)(struct router *, const struct fwd_next_hop *))
{
	for (size_t i = 0; i < count; i++) {
		act(router, &paths[i].primary.next_hop);
		if (fwd_leg_present(&paths[i].backup))
			act(router, &paths[i].backup.next_hop);
	}
}

void tunnel_static_clear(struct tunnel_path *path)
{
	for_each_next_hop(path->tunnel->router, path->static_paths, path->static_path_count,
			  liveness_unwatch);
	free(path->static_paths);
	path->static_paths = NULL;
	path->static_path_count = 0;
}

static void copy_paths(struct tunnel_path *path, const struct intent_static_lsp *lsp)
{
	for_each_next_hop(path->tunnel->router, lsp->paths, lsp->path_count, liveness_watch);
	tunnel_static_clear(path);
	path->static_paths = xmemdup(lsp->paths, lsp->path_count * sizeof(*lsp->paths));
	path->static_path_count = lsp->path_count;
}

static bool has_live_next_hop(const struct tunnel_path *path)
{
	for (size_t i = 0; i < path->static_path_count; i++) {
		const struct fwd_path *each = &path->static_paths[i];

		if (liveness_is_alive(path->tunnel->router, &each->primary.next_hop) ||
		    (fwd_leg_present(&each->backup) &&
		     liveness_is_alive(path->tunnel->router, &each->backup.next_hop)))
			return true;
	}
	return false;
}

void tunnel_static_follow(struct tunnel_path *path)
{
	const struct intent_static_lsp *lsp = path->intent.static_lsp;
	const char *obstacle = static_lsp_obstacle(path->tunnel->router, lsp);
	struct error error;

	copy_paths(path, lsp);
	if (!obstacle && !has_live_next_hop(path))
		obstacle = "none of its next hops is alive";
	if (obstacle)
		error_set(&error, "static LSP \"%s\": %s", lsp->name, obstacle);
	tunnel_path_set_text(path, &path->obstacle, obstacle ? error.text : NULL);
}
