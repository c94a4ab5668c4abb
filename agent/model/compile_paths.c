// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A tunnel's primary and secondary paths, and what `protection` and `restoration` make of them. */
#include <stdlib.h>
#include <string.h>

#include "model/compile.h"

#define PRIMARIES "primary-paths/primary-path"
#define SECONDARIES "secondary-paths/secondary-path"
#define CANDIDATES "candidate-secondary-paths/candidate-secondary-path"

/* The core has one of each timer, and the model one in either container. */
static bool read_either(struct compiler *compiler, const struct lyd_node *entry,
			const char *of_protection, const char *of_restoration, const char **value)
{
	const struct lyd_node *first = tree_find_written(entry, of_protection);
	const struct lyd_node *second = tree_find_written(entry, of_restoration);
	const char *one = lyd_get_value(first);
	const char *other = lyd_get_value(second);

	*value = one ?: other;
	return !one || !other || strcmp(one, other) == 0 ||
	       source_fail(compiler->source, second,
			   "%s is %s, but %s on line %u is %s; give both the same, or keep one",
			   of_restoration, other, of_protection, source_line(first), one);
}

static bool read_timers(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_tunnel *tunnel)
{
	const char *hold_off, *wait, *no_reversion;

	if (!read_either(compiler, entry, "protection/hold-off-time", "restoration/hold-off-time",
			 &hold_off) ||
	    !read_either(compiler, entry, "protection/wait-to-revert", "restoration/wait-to-revert",
			 &wait) ||
	    !read_either(compiler, entry, "protection/protection-reversion-disable",
			 "restoration/restoration-reversion-disable", &no_reversion))
		return false;
	if (hold_off)
		tunnel->hold_off_ms = (uint32_t)strtoul(hold_off, NULL, 10);
	if (wait)
		tunnel->wait_to_revert_ms = 1000 * (uint32_t)strtoul(wait, NULL, 10);
	tunnel->revertive = !no_reversion || strcmp(no_reversion, "false") == 0;
	return true;
}

static bool value_is(const struct lyd_node *leaf, const char *value)
{
	return leaf && strcmp(lyd_get_value(leaf), value) == 0;
}

/* The role of the secondary paths that give none themselves. */
static bool read_usual_role(struct compiler *compiler, const struct lyd_node *entry,
			    enum path_role *role)
{
	const struct lyd_node *type = tree_find_written(entry, "protection/protection-type");
	const struct lyd_node *scheme = tree_find(entry, "restoration/restoration-scheme");
	const bool protects = tree_is(entry, "protection/enable", "true");
	const bool one_for_one = !type || value_is(type, "ietf-te-types:lsp-protection-1-for-1");
	const bool presignalled = tree_is(entry, "restoration/enable", "true") &&
				  value_is(scheme, "ietf-te-types:restoration-scheme-presignaled");

	*role = (protects && one_for_one) || presignalled ? PATH_STANDBY : PATH_BACKUP;
	if (value_is(scheme, "ietf-te-types:restoration-scheme-precomputed"))
		return source_fail(compiler->source, scheme,
				   "%s is not supported; write restoration-scheme-preconfigured or "
				   "restoration-scheme-presignaled",
				   lyd_get_value(scheme));
	if (value_is(type, "ietf-te-types:lsp-protection-unprotected"))
		return !protects ||
		       source_fail(compiler->source, type,
				   "protection is enabled, but its type is %s; change one",
				   lyd_get_value(type));
	return one_for_one || value_is(type, "ietf-te-types:lsp-protection-reroute") ||
	       source_fail(compiler->source, type,
			   "%s is not supported; write lsp-protection-1-for-1 or "
			   "lsp-protection-reroute",
			   lyd_get_value(type));
}

/* `*chosen` becomes the list of candidates, or NULL if no primary path narrows the choice. */
static bool read_candidates(struct compiler *compiler, const struct lyd_node *entry,
			    const struct lyd_node **chosen)
{
	*chosen = NULL;
	for (const struct lyd_node *path = tree_find(entry, PRIMARIES); path;
	     path = tree_next(path)) {
		const struct lyd_node *first = tree_find(path, CANDIDATES);

		*chosen = *chosen ?: first;
		for (const struct lyd_node *each = first; each; each = tree_next(each)) {
			if (!tree_entry(tree_find(entry, SECONDARIES), tree_key(each)))
				return source_fail(
					compiler->source, each,
					"there is no such path; name one from secondary-paths");
			if (!tree_entry(*chosen, tree_key(each)) ||
			    tree_count(first) != tree_count(*chosen))
				return source_fail(compiler->source, path,
						   "a tunnel's primary paths share their secondary "
						   "paths; list the same candidates as on line %u",
						   source_line(*chosen));
		}
	}
	return true;
}

static enum path_role role_of(const struct lyd_node *secondary, enum path_role usual_role)
{
	if (tree_is(secondary, "mplsted:role", "standby"))
		return PATH_STANDBY;
	if (tree_is(secondary, "mplsted:role", "backup"))
		return PATH_BACKUP;
	return tree_is(secondary, "mplsted:role", "best-effort") ? PATH_BEST_EFFORT : usual_role;
}

/* Fills `paths` in the document's order, and counts them in the tunnel. */
static bool gather(struct compiler *compiler, const struct lyd_node *entry,
		   struct intent_tunnel *tunnel, struct path_origin *paths)
{
	const struct lyd_node *secondary = tree_find(entry, SECONDARIES);
	const struct lyd_node *candidates;
	enum path_role role;
	bool only_trials = tree_find(entry, PRIMARIES) != NULL;
	size_t count = 0;

	if (!read_usual_role(compiler, entry, &role) ||
	    !read_candidates(compiler, entry, &candidates))
		return false;
	for (const struct lyd_node *each = tree_find(entry, PRIMARIES); each;
	     each = tree_next(each)) {
		if (!compile_path(compiler, each, PATH_PRIMARY, tunnel, &paths[count]))
			return false;
		only_trials &= paths[count++].trial;
	}
	/* A tunnel always has a path, if only one that is never signalled. */
	if (!count || only_trials)
		paths[count++] =
			(struct path_origin){ .path.name = only_trials ? NULL : "primary" };
	if (!secondary && role == PATH_STANDBY)
		paths[count++] = (struct path_origin){
			.path = { .name = "standby", .role = role, .disjointness = DISJOINT_LINK },
			.trial = only_trials,
		};
	for (; secondary; secondary = tree_next(secondary)) {
		if (!candidates || tree_entry(candidates, tree_key(secondary))) {
			if (!compile_path(compiler, secondary, role_of(secondary, role), tunnel,
					  &paths[count]))
				return false;
			if (!paths[count++].trial && only_trials)
				return source_fail(compiler->source, secondary,
						   "every primary path is compute-only, so it has "
						   "nothing to protect; make it compute-only too");
		} else if (tree_find(secondary, "ietf-te-mpls:static-lsp-name")) {
			return source_fail(compiler->source, secondary,
					   "its static LSP would never be used; add the path to "
					   "candidate-secondary-paths, or remove it");
		}
	}
	tunnel->path_count = count;
	tunnel->only_trials = only_trials;
	tunnel->enabled &= !only_trials;
	return true;
}

static int compare_paths(const void *left, const void *right)
{
	const struct path_origin *a = left, *b = right;

	if (a->trial != b->trial)
		return a->trial - b->trial;
	if (a->path.role != b->path.role)
		return (int)a->path.role - (int)b->path.role;
	return a->preference - b->preference ?: (int)a->position - (int)b->position;
}

static bool settle(struct compiler *compiler, const struct lyd_node *entry,
		   struct intent_tunnel *tunnel, struct path_origin *origins)
{
	const size_t count = tunnel->path_count;
	struct intent_path *paths = arena_array(&compiler->intent->arena, count, sizeof(*paths));

	for (size_t i = 0; i < count; i++)
		origins[i].position = i;
	qsort(origins, count, sizeof(*origins), compare_paths);
	if (!compile_static_tunnel(compiler, entry, tunnel, origins))
		return false;
	while (origins[tunnel->path_count - 1].trial)
		tunnel->path_count--;
	if (origins->path.static_lsp && tunnel->path_count > 1 &&
	    !origins[tunnel->path_count - 1].entry)
		return source_fail(compiler->source, entry,
				   "no standby can be computed apart from static LSP \"%.80s\", "
				   "whose route is not known; list a secondary-path",
				   origins->path.static_lsp->name);
	for (size_t i = 0; i < count; i++)
		paths[i] = origins[i].path;
	tunnel->paths = paths;
	tunnel->trials = paths + tunnel->path_count;
	tunnel->trial_count = count - tunnel->path_count;
	return true;
}

bool compile_paths(struct compiler *compiler, const struct lyd_node *entry,
		   struct intent_tunnel *tunnel)
{
	/* Either list may be empty, and then have a path implied. */
	const size_t most = tree_count(tree_find(entry, PRIMARIES)) +
			    tree_count(tree_find(entry, SECONDARIES)) + 2;
	struct path_origin *origins = xcalloc(most, sizeof(*origins));
	const bool good = read_timers(compiler, entry, tunnel) &&
			  gather(compiler, entry, tunnel, origins) &&
			  settle(compiler, entry, tunnel, origins);

	free(origins);
	return good;
}
