// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Explicit paths, which become named constraints; and the four kinds of path of a tunnel. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "model/lower.h"

#define TYPES "ietf-te-types:"
#define HOPS "explicitPathHops/explicitPathHop"
#define HOP_LIMIT_MAX 32

static int compare_hops(const void *a, const void *b)
{
	const uint64_t first =
		tree_number(*(const struct lyd_node *const *)a, "mplsTunnelHopIndex");
	const uint64_t second =
		tree_number(*(const struct lyd_node *const *)b, "mplsTunnelHopIndex");

	return (first > second) - (first < second);
}

void lower_hops(struct lowering *lowering, struct lyd_node *holder, const struct lyd_node *path)
{
	const struct lyd_node *hop = tree_find(path, HOPS);
	const size_t count = tree_count(hop);
	const struct lyd_node **hops = xcalloc(count, sizeof(const struct lyd_node *));

	for (size_t i = 0; i < count; i++, hop = tree_next(hop))
		hops[i] = hop;
	qsort(hops, count, sizeof(const struct lyd_node *), compare_hops);
	lyd_free_tree(tree_find(holder, "explicit-route-objects-always"));
	for (size_t i = 0; i < count; i++) {
		struct lyd_node *entry = lower_entry(
			holder, "explicit-route-objects-always/route-object-include-exclude",
			tree_key(hops[i]), hops[i]);

		lower_copy(lowering, entry, "numbered-link-hop/link-tp-id",
			   tree_find(hops[i], "mplsTunnelHopIpAddr"));
		if (tree_is(hops[i], "mplsTunnelHopType", "includeLoose"))
			tree_set(entry, "numbered-link-hop/hop-type", "loose");
		if (tree_is(hops[i], "mplsTunnelHopType", "exclude"))
			tree_set(entry, "explicit-route-usage", TYPES "route-exclude-object");
	}
	free(hops);
}

void lower_explicit_paths(struct lowering *lowering)
{
	const struct lyd_node *tops[] = { lowering->ephemeral, lowering->mplste };

	for (size_t i = 0; i < ARRAY_SIZE(tops); i++)
		for (const struct lyd_node *path = tree_find(tops[i], "explicitPaths/explicitPath");
		     path; path = tree_next(path))
			if (!index_claim(&lowering->explicit_paths, tree_key(path), path))
				lower_hops(lowering,
					   lower_define(lowering, lower_top(lowering, "ietf-te:te"),
							"globals/named-path-constraints/"
							"named-path-constraint",
							path),
					   path);
}

static bool names_one(const struct lyd_node *reference)
{
	return reference && *lyd_get_value(reference);
}

const struct lyd_node *lower_find_path(struct lowering *lowering, const struct lyd_node *reference)
{
	const struct lyd_node *path = names_one(reference) ? index_find(&lowering->explicit_paths,
									lyd_get_value(reference)) :
							     NULL;

	if (names_one(reference) && !path)
		lower_fail(lowering, reference,
			   "there is no explicit path \"%.80s\"; add it to explicitPaths",
			   lyd_get_value(reference));
	return path;
}

void lower_affinities(struct lowering *lowering, struct lyd_node *holder,
		      const struct lyd_node *origin, const char *suffix)
{
	static const char *const kinds[][2] = {
		{ "includeAll", TYPES "resource-aff-include-all" },
		{ "includeAny", TYPES "resource-aff-include-any" },
		{ "excludeAny", TYPES "resource-aff-exclude-any" },
	};
	char name[32];

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		const struct lyd_node *leaf;

		snprintf(name, sizeof(name), "%s%s", kinds[i][0], suffix);
		leaf = tree_find(origin, name);
		if (leaf && strtoul(lyd_get_value(leaf), NULL, 16))
			lower_groups(lowering,
				     lower_entry(holder,
						 "path-affinities-values/path-affinities-value",
						 kinds[i][1], leaf),
				     "value", leaf);
	}
}

/* The tunnel's choice, unless that is left out or is `inherit`; else the site's, or "". */
static const char *choice_of(const struct lowering *lowering, const struct lyd_node *tunnel,
			     const char *own, const char *inherit, const char *global)
{
	const char *value = tree_text(tunnel, own);

	if (value && strcmp(value, inherit) != 0)
		return value;
	return tree_text(lowering->mplste, global) ?: "";
}

static void lower_hop_limit(struct lyd_node *holder, const struct lyd_node *path,
			    const struct lyd_node *origin)
{
	tree_set_number(lower_entry(holder, "path-metric-bounds/path-metric-bound",
				    TYPES "path-metric-hop", origin),
			"upper-bound", tree_number_or(path, "hopLimit", HOP_LIMIT_MAX));
}

void lower_computation(struct lowering *lowering, struct lyd_node *holder,
		       const struct lyd_node *tunnel, const struct lyd_node *path)
{
	static const char *const rules[][2] = {
		{ "LEASTFILL", TYPES "path-tiebreaker-minfill" },
		{ "MOSTFILL", TYPES "path-tiebreaker-maxfill" },
		{ "RANDOM", TYPES "path-tiebreaker-random" },
	};
	const char *rule =
		choice_of(lowering, tunnel, "tieBreaking", "DEFAULT", "cspfCfg/tiebreaking");
	const char *metric =
		choice_of(lowering, tunnel, "pathMetricType", "NONE", "cspfCfg/pathMetricType");

	if (!tree_look_up(holder, "path-metric-bounds/path-metric-bound", TYPES "path-metric-hop"))
		lower_hop_limit(holder, path, path ?: tunnel);
	if (strcmp(metric, "IGP") == 0 && !tree_find(holder, "optimizations/optimization-metric"))
		lower_entry(holder, "optimizations/optimization-metric", TYPES "path-metric-igp",
			    tunnel);
	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		if (strcmp(rule, rules[i][0]) == 0 &&
		    !tree_find(holder, "optimizations/tiebreakers/tiebreaker"))
			lower_entry(holder, "optimizations/tiebreakers/tiebreaker", rules[i][1],
				    tunnel);
}

static bool is_all_strict(const struct lyd_node *path)
{
	const struct lyd_node *first = tree_find(path, HOPS);

	for (const struct lyd_node *hop = first; hop; hop = tree_next(hop))
		if (tree_is(hop, "mplsTunnelHopType", "includeLoose") ||
		    tree_is(hop, "mplsTunnelHopType", "exclude"))
			return false;
	return first != NULL;
}

static bool uses_cspf(const struct lowering *lowering, const struct lyd_node *tunnel)
{
	return !tree_is(tunnel, "disableCspf", "true") &&
	       (lower_is_ephemeral(tunnel) ||
		tree_is(lowering->mplste, "cspfCfg/enableCspf", "true"));
}

/* Returns whether it is computed. Strict hops and no other constraint leave nothing to compute. */
static bool lower_path(struct lowering *lowering, struct lyd_node *entry,
		       const struct lyd_node *tunnel, const struct lyd_node *path)
{
	const struct lyd_node *name = tree_find(path, "explicitPathName");
	const bool limited = tree_number_or(path, "hopLimit", HOP_LIMIT_MAX) < HOP_LIMIT_MAX;

	if (names_one(name))
		lower_copy(lowering, entry, "named-path-constraint", name);
	lower_affinities(lowering, entry, path, "");
	if (!uses_cspf(lowering, tunnel)) {
		tree_set_bool(entry, "use-path-computation", false);
		if (limited)
			lower_fail(lowering, tree_find(path, "hopLimit"),
				   "hopLimit needs CSPF, which is off for this tunnel; see "
				   "enableCspf and disableCspf");
		return false;
	}
	if (!limited && !tree_find(entry, "path-affinities-values") && names_one(name) &&
	    is_all_strict(index_find(&lowering->explicit_paths, lyd_get_value(name)))) {
		tree_set(entry, "path-computation-method", TYPES "path-explicitly-defined");
		return false;
	}
	lower_computation(lowering, entry, tunnel, path);
	return true;
}

void lower_paths(struct lowering *lowering, struct lyd_node *entry, const struct lyd_node *tunnel)
{
	static const struct {
		const char *type;
		const char *enabler;
		const char *role;
	} secondaries[] = {
		{ "hot_standby", "hotStandbyEnable", "standby" },
		{ "ordinary", "ordinaryEnable", "backup" },
		{ "best_effort", "bestEffortEnable", "best-effort" },
	};
	const struct lyd_node *paths = tree_find(tunnel, "tunnelPaths/tunnelPath");
	const struct lyd_node *path = tree_entry(paths, "primary");

	lower_path(lowering,
		   lower_entry(entry, "primary-paths/primary-path", "primary", path ?: tunnel),
		   tunnel, path);
	for (size_t i = 0; i < ARRAY_SIZE(secondaries); i++) {
		struct lyd_node *secondary;

		if (!tree_is(tunnel, secondaries[i].enabler, "true"))
			continue;
		path = tree_entry(paths, secondaries[i].type);
		secondary = lower_entry(entry, "secondary-paths/secondary-path",
					secondaries[i].type, path ?: tunnel);
		tree_set(secondary, "mplsted:role", secondaries[i].role);
		if (lower_path(lowering, secondary, tunnel, path) && i == 0 &&
		    tree_is(lowering->mplste, "cspfCfg/srlgPathCalcMode", "strict"))
			tree_set(secondary, "disjointness", "link srlg");
	}
}
