// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The IGP, and the thresholds by which links are flooded. */
#include <stdlib.h>

#include "model/compile.h"

#define DEFAULT_DELTA_PERCENT 10

bool compile_igp(struct compiler *compiler)
{
	const struct lyd_node *node = tree_find(compiler->te, "globals/mplsted:igp");
	const bool ospf = tree_is(node, "protocol", "ospf");
	const struct lyd_node *stray = tree_find(node, ospf ? "level" : "area");
	struct intent_igp *igp = &compiler->intent->igp;

	compiler->shortcuts = tree_is(compiler->te, "globals/mplsted:igp-shortcuts", "true");
	if (!node)
		return true;
	if (stray)
		return source_fail(compiler->source, stray, "%s has no %s; write %s",
				   ospf ? "OSPF" : "IS-IS", stray->schema->name,
				   ospf ? "area" : "level");
	if (tree_text(node, "directory")[0] != '/')
		return source_fail(compiler->source, tree_find(node, "directory"),
				   "directory must start with /");
	*igp = (struct intent_igp){
		.protocol = ospf ? IGP_OSPF : IGP_ISIS,
		.directory = arena_text(&compiler->intent->arena, tree_text(node, "directory")),
		.instance = (uint32_t)tree_number(node, "instance"),
		.has_area = tree_find(node, ospf ? "area" : "level") != NULL,
		.area = (uint32_t)tree_number(node, "level"),
		.flood_interval_ms = 1000 * (uint32_t)tree_number(node, "flood-interval"),
	};
	if (ospf && igp->has_area)
		ipv4_parse(tree_text(node, "area"), &igp->area);
	return true;
}

static bool check_setting(struct compiler *compiler, const struct lyd_node *holder,
			  const char *name, const char *other, const char *value)
{
	const struct lyd_node *node = tree_find(holder, name);

	return !node || tree_is(holder, other, value) ||
	       source_fail(compiler->source, node, "%s goes with %s %s; set that, or remove it",
			   node->schema->name, other, value);
}

static bool check_thresholds(struct compiler *compiler, const struct lyd_node *holder)
{
	const char *type = "threshold-type", *kind = "threshold-specification";

	return check_setting(compiler, holder, "delta-percentage", type, "DELTA") &&
	       check_setting(compiler, holder, "mplsted:down-delta-percentage", type, "DELTA") &&
	       check_setting(compiler, holder, kind, type, "THRESHOLD_CROSSED") &&
	       check_setting(compiler, holder, "up-thresholds", kind, "SEPARATE_UP_DOWN") &&
	       check_setting(compiler, holder, "down-thresholds", kind, "SEPARATE_UP_DOWN") &&
	       check_setting(compiler, holder, "up-down-thresholds", kind, "MIRRORED_UP_DOWN");
}

static size_t read_levels(const struct lyd_node *holder, const char *name,
			  struct flood_threshold *threshold)
{
	const struct lyd_node *first =
		tree_find(holder, name) ?: tree_find(holder, "up-down-thresholds");

	for (const struct lyd_node *leaf = first; leaf; leaf = tree_next(leaf))
		threshold->levels[strtoul(lyd_get_value(leaf), NULL, 10)] = true;
	return tree_count(first);
}

bool compile_thresholds(struct compiler *compiler, const struct lyd_node *holder,
			const struct flood_thresholds **result)
{
	struct flood_thresholds *thresholds;
	size_t level_count;

	if (!check_thresholds(compiler, holder))
		return false;
	if (!tree_find(holder, "threshold-type"))
		return true;
	*result = thresholds = arena_array(&compiler->intent->arena, 1, sizeof(*thresholds));
	thresholds->levels = tree_is(holder, "threshold-type", "THRESHOLD_CROSSED");
	thresholds->up.delta_percent =
		(uint8_t)tree_number_or(holder, "delta-percentage", DEFAULT_DELTA_PERCENT);
	thresholds->down.delta_percent = (uint8_t)tree_number_or(
		holder, "mplsted:down-delta-percentage", thresholds->up.delta_percent);
	level_count = read_levels(holder, "up-thresholds", &thresholds->up) +
		      read_levels(holder, "down-thresholds", &thresholds->down);
	return !thresholds->levels || level_count ||
	       source_fail(compiler->source, tree_find(holder, "threshold-type"),
			   "THRESHOLD_CROSSED needs a threshold-specification and its thresholds");
}
