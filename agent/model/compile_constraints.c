// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What a path must keep to: the named constraint that it refers to, and then its own. Affinities,
 * SRLGs and exclusions add up. A bound, or a list of hops to include, takes the named one's place.
 */
#include <stdlib.h>
#include <string.h>

#include "model/compile.h"
#include "model/names.h"

#define ALWAYS_EXCLUDED "explicit-route-objects-always/route-object-exclude-always"
#define ROUTE_OBJECTS "explicit-route-objects-always/route-object-include-exclude"
#define TIEBREAKER "optimizations/tiebreakers/tiebreaker"

/* The arrays grow here, and are moved to the intent at the end. */
struct draft {
	struct constraints constraints;
	uint32_t *srlgs;
	struct hop *excluded;
	struct hop hops[CONSTRAINT_HOPS_MAX];
};

static bool read_metric(struct compiler *compiler, const struct lyd_node *entry,
			enum metric *metric)
{
	for (*metric = 0; *metric < METRIC_COUNT; ++*metric)
		if (strcmp(tree_key(entry), metric_identities[*metric]) == 0)
			return true;
	return source_fail(compiler->source, entry,
			   "this metric does not add up along a path; it can only break ties");
}

static bool read_bounds(struct compiler *compiler, const struct lyd_node *holder,
			struct constraints *constraints)
{
	enum metric metric;

	for (const struct lyd_node *entry =
		     tree_find(holder, "path-metric-bounds/path-metric-bound");
	     entry; entry = tree_next(entry)) {
		const uint64_t bound = tree_number(entry, "upper-bound");

		if (!read_metric(compiler, entry, &metric))
			return false;
		constraints->bounds[metric] = bound ? metric_sum(metric, bound) : 0;
	}
	return true;
}

static bool read_tie_break(struct compiler *compiler, const struct lyd_node *entry,
			   struct constraints *constraints)
{
	static const struct {
		const char *identity;
		enum tie_break rule;
	} rules[] = {
		{ "ietf-te-types:path-tiebreaker-minfill", TIE_LEAST_FILL },
		{ "ietf-te-types:path-metric-residual-bandwidth", TIE_LEAST_FILL },
		{ "ietf-te-types:path-tiebreaker-maxfill", TIE_MOST_FILL },
		{ "ietf-te-types:path-tiebreaker-random", TIE_RANDOM },
	};

	if (!entry)
		return true;
	constraints->tie_break = TIE_METRIC;
	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		if (strcmp(tree_key(entry), rules[i].identity) == 0)
			constraints->tie_break = rules[i].rule;
	return constraints->tie_break != TIE_METRIC ||
	       read_metric(compiler, entry, &constraints->tie_metric);
}

static bool read_optimizations(struct compiler *compiler, const struct lyd_node *path,
			       struct constraints *constraints)
{
	const struct lyd_node *first = tree_find(path, "optimizations/optimization-metric");
	enum metric metric;

	for (const struct lyd_node *entry = first; entry; entry = tree_next(entry)) {
		if (!read_metric(compiler, entry, &metric))
			return false;
		constraints->weights[metric] = (uint8_t)tree_number(entry, "weight");
		if (!constraints->weights[metric])
			return source_fail(compiler->source, entry,
					   "a weight of 0 leaves the metric out; remove it");
	}
	return read_tie_break(compiler, tree_find(path, TIEBREAKER), constraints);
}

static struct groups *groups_for(const struct lyd_node *entry, struct affinities *affinities)
{
	if (tree_is(entry, "usage", "ietf-te-types:resource-aff-exclude-any"))
		return &affinities->exclude_any;
	if (tree_is(entry, "usage", "ietf-te-types:resource-aff-include-any"))
		return &affinities->include_any;
	return &affinities->include_all;
}

static bool read_affinities(struct compiler *compiler, const struct lyd_node *holder,
			    struct affinities *affinities)
{
	const struct lyd_node *entry;

	for (entry = tree_find(holder, "path-affinities-values/path-affinities-value"); entry;
	     entry = tree_next(entry))
		if (!compile_group_value(compiler, tree_find(entry, "value"),
					 groups_for(entry, affinities)))
			return false;
	for (entry = tree_find(holder, "path-affinity-names/path-affinity-name"); entry;
	     entry = tree_next(entry))
		if (!compile_group_names(compiler, tree_find(entry, "affinity-name"),
					 groups_for(entry, affinities)))
			return false;
	return true;
}

static void exclude_srlg(struct draft *draft, uint32_t srlg)
{
	size_t *count = &draft->constraints.excluded_srlgs.count;

	draft->srlgs = array_grow(draft->srlgs, *count, sizeof(srlg));
	draft->srlgs[(*count)++] = srlg;
}

static bool check_excludes(struct compiler *compiler, const struct lyd_node *entry,
			   const char *usage)
{
	return !tree_is(entry, usage, "ietf-te-types:route-include-object") ||
	       source_fail(
		       compiler->source, entry,
		       "SRLGs can only be excluded; make its %s ietf-te-types:route-exclude-srlg",
		       usage);
}

static bool read_srlgs(struct compiler *compiler, const struct lyd_node *holder,
		       struct draft *draft)
{
	const struct lyd_node *entry, *leaf;
	uint32_t srlg;

	for (entry = tree_find(holder, "path-srlgs-lists/path-srlgs-list"); entry;
	     entry = tree_next(entry)) {
		if (!check_excludes(compiler, entry, "usage"))
			return false;
		for (leaf = tree_find(entry, "values"); leaf; leaf = tree_next(leaf))
			exclude_srlg(draft, (uint32_t)strtoul(lyd_get_value(leaf), NULL, 10));
	}
	for (entry = tree_find(holder, "path-srlgs-names/path-srlgs-name"); entry;
	     entry = tree_next(entry)) {
		if (!check_excludes(compiler, entry, "usage"))
			return false;
		for (leaf = tree_find(entry, "names"); leaf; leaf = tree_next(leaf)) {
			if (!compile_srlg_name(compiler, leaf, lyd_get_value(leaf), &srlg))
				return false;
			exclude_srlg(draft, srlg);
		}
	}
	return true;
}

static bool read_hop(struct compiler *compiler, const struct lyd_node *entry, struct hop *hop)
{
	const struct lyd_node *node = tree_find(entry, "numbered-node-hop/node-id");
	const struct lyd_node *address = node ?: tree_find(entry, "numbered-link-hop/link-tp-id");

	if (!address)
		return source_fail(compiler->source, entry,
				   "it names nothing; add numbered-node-hop or numbered-link-hop");
	*hop = (struct hop){ .kind = node ? HOP_NODE : HOP_LINK,
			     .loose = tree_is(lyd_parent(address), "hop-type", "loose") };
	if (!node && tree_find_written(entry, "numbered-link-hop/direction"))
		hop->kind = tree_is(entry, "numbered-link-hop/direction", "outgoing") ?
				    HOP_OUTGOING :
				    HOP_INCOMING;
	return (ipv4_parse(lyd_get_value(address), &hop->address) && hop->address) ||
	       source_fail(compiler->source, address, "%s cannot be %.80s; write an IPv4 address",
			   address->schema->name, lyd_get_value(address));
}

static bool exclude_hop(struct compiler *compiler, const struct lyd_node *entry,
			struct draft *draft)
{
	size_t *count = &draft->constraints.excluded_count;

	draft->excluded = array_grow(draft->excluded, *count, sizeof(struct hop));
	return read_hop(compiler, entry, &draft->excluded[(*count)++]);
}

static bool read_route_object(struct compiler *compiler, const struct lyd_node *entry,
			      struct draft *draft, size_t *hop_count)
{
	const char *usage = "explicit-route-usage";

	if (tree_find(entry, "srlg/srlg")) {
		exclude_srlg(draft, (uint32_t)tree_number(entry, "srlg/srlg"));
		return check_excludes(compiler, entry, usage);
	}
	if (tree_is(entry, usage, "ietf-te-types:route-exclude-srlg"))
		return source_fail(compiler->source, entry, "route-exclude-srlg needs an srlg");
	if (tree_is(entry, usage, "ietf-te-types:route-exclude-object"))
		return exclude_hop(compiler, entry, draft);
	return read_hop(compiler, entry, &draft->hops[(*hop_count)++]);
}

static bool read_hops(struct compiler *compiler, const struct lyd_node *holder, struct draft *draft)
{
	const struct lyd_node *entry;
	size_t count = 0;

	for (entry = tree_find(holder, ALWAYS_EXCLUDED); entry; entry = tree_next(entry))
		if (!exclude_hop(compiler, entry, draft))
			return false;
	for (entry = tree_find(holder, ROUTE_OBJECTS); entry; entry = tree_next(entry))
		if (!read_route_object(compiler, entry, draft, &count))
			return false;
	if (count)
		draft->constraints.hop_count = count;
	return true;
}

static bool read_layer(struct compiler *compiler, const struct lyd_node *holder,
		       struct draft *draft)
{
	const struct affinities *affinities = &draft->constraints.affinities;

	if (!read_bounds(compiler, holder, &draft->constraints) ||
	    !read_affinities(compiler, holder, &draft->constraints.affinities) ||
	    !read_srlgs(compiler, holder, draft) || !read_hops(compiler, holder, draft))
		return false;
	return !groups_meet(&affinities->exclude_any, &affinities->include_all) ||
	       source_fail(compiler->source, holder,
			   "its affinities both exclude and require one group; change either");
}

static const struct constraints *keep(struct compiler *compiler, struct draft *draft)
{
	struct constraints *constraints = &draft->constraints;
	struct arena *arena = &compiler->intent->arena;

	constraints->group_names = compiler->group_names;
	constraints->excluded_srlgs.values = arena_copy(
		arena, draft->srlgs, constraints->excluded_srlgs.count, sizeof(uint32_t));
	constraints->excluded =
		arena_copy(arena, draft->excluded, constraints->excluded_count, sizeof(struct hop));
	constraints->hops =
		arena_copy(arena, draft->hops, constraints->hop_count, sizeof(struct hop));
	return constraints_digest(constraints) ?
		       arena_copy(arena, constraints, 1, sizeof(*constraints)) :
		       NULL;
}

static bool finish(struct compiler *compiler, struct draft *draft, bool good,
		   const struct constraints **constraints)
{
	*constraints = good ? keep(compiler, draft) : NULL;
	free(draft->srlgs);
	free(draft->excluded);
	return good;
}

bool compile_constraints(struct compiler *compiler, const struct lyd_node *named,
			 const struct lyd_node *path, const struct constraints **constraints)
{
	struct draft draft = { 0 };
	const bool good = read_layer(compiler, named, &draft) &&
			  read_layer(compiler, path, &draft) &&
			  read_optimizations(compiler, path, &draft.constraints);

	return finish(compiler, &draft, good, constraints);
}

bool compile_leaf_constraints(struct compiler *compiler, const struct lyd_node *tunnel,
			      const struct lyd_node *leaf, const struct constraints **constraints)
{
	struct draft draft = { 0 };
	const bool good = read_layer(compiler, tunnel, &draft) &&
			  read_hops(compiler, leaf, &draft) &&
			  read_optimizations(compiler, tunnel, &draft.constraints);

	return finish(compiler, &draft, good, constraints);
}
