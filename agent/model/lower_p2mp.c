// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* P2MP tunnels that name an mplste template. What a tunnel says itself wins. */
#include "model/lower.h"

#define TUNNELS "mplsted:p2mp-tunnels/p2mp-tunnel"

static const struct lyd_node *find_named(struct lowering *lowering, const char *list,
					 const struct lyd_node *reference)
{
	const struct lyd_node *found =
		tree_look_up(lowering->mplste, list, lyd_get_value(reference));

	if (!found)
		lower_fail(lowering, reference, "there is no \"%.80s\" in " MPLSTE_TOP "/%s",
			   lyd_get_value(reference), list);
	return found;
}

static void fill(struct lowering *lowering, struct lyd_node *entry, const char *path,
		 const char *value, const struct lyd_node *template)
{
	if (!tree_find(entry, path))
		lower_set(lowering, entry, path, value, template);
}

static void lower_leaves(struct lowering *lowering, struct lyd_node *entry,
			 const struct lyd_node *template)
{
	const struct lyd_node *list = find_named(lowering, "p2mpLeafLists/p2mpLeafList",
						 tree_find(template, "leafListName"));

	for (const struct lyd_node *each = tree_find(list, "leafs/leaf"); each;
	     each = tree_next(each)) {
		const struct lyd_node *path =
			lower_find_path(lowering, tree_find(each, "explicitPathName"));

		if (entry && !tree_look_up(entry, "leaf", tree_key(each)))
			lower_hops(lowering, lower_entry(entry, "leaf", tree_key(each), each),
				   path);
	}
}

static void lower_protection(struct lowering *lowering, struct lyd_node *entry,
			     const struct lyd_node *template)
{
	const struct lyd_node *frr = tree_find(template, "mplsTeP2mpTemplateFrr");

	if (tree_is(frr, "frrEnable", "true") && !tree_find(entry, "fast-reroute")) {
		lower_copy(lowering, entry, "fast-reroute/bandwidth-protection",
			   tree_find(frr, "bwProtEnable"));
		lower_fast_reroute(lowering, tree_find(entry, "fast-reroute"), frr,
				   tree_number(entry, "bandwidth"),
				   tree_number(entry, "setup-priority"),
				   tree_number(entry, "hold-priority"));
	}
	if (tree_find(entry, "fast-reroute") ||
	    tree_is(template, "recordRouteMode", "RECORD_LABEL"))
		fill(lowering, entry, "record-route", "labels", template);
	fill(lowering, entry, "record-route",
	     tree_is(template, "recordRouteMode", "DISABLE") ? "none" : "route", template);
}

static void apply_template(struct lowering *lowering, struct lyd_node *entry)
{
	const struct lyd_node *template = find_named(lowering, "p2mpTeTemplates/p2mpTeTemplate",
						     tree_find(entry, "template"));

	if (!template)
		return;
	fill(lowering, entry, "bandwidth", tree_text(template, "bandwidth"), template);
	fill(lowering, entry, "setup-priority", tree_text(template, "setupPriority"), template);
	fill(lowering, entry, "hold-priority", tree_text(template, "holdPriority"), template);
	fill(lowering, entry, "style",
	     tree_is(template, "resvStyle", "SE") ? "shared-explicit" : "fixed-filter", template);
	if (tree_is(template, "reoptimization", "true"))
		fill(lowering, entry, "reoptimize-timer", tree_text(template, "reoptiFrequency"),
		     template);
	if (!tree_find(entry, "path-affinities-values"))
		lower_affinities(lowering, entry, template, "Affinity");
	lower_computation(lowering, entry, template, template);
	lower_protection(lowering, entry, template);
	lower_leaves(lowering, entry, template);
}

static void lower_instance(struct lowering *lowering, const struct lyd_node *instance)
{
	static const char *const inherited[] = { "identifier", "groups", NULL };
	struct lyd_node *entry =
		lower_define(lowering, lower_top(lowering, "ietf-te:te"), TUNNELS, instance);

	lower_strip(entry, inherited);
	lower_copy(lowering, entry, "template", tree_find(instance, "template"));
	lower_copy_all(entry, "groups", tree_find(instance, "groups"));
}

void lower_p2mp_tunnels(struct lowering *lowering)
{
	const struct lyd_node *each;

	/* A mistake in a template is one even if nothing names it. */
	for (each = tree_find(lowering->mplste, "p2mpTeTemplates/p2mpTeTemplate"); each;
	     each = tree_next(each))
		lower_leaves(lowering, NULL, each);
	for (each = tree_find(lowering->ephemeral, "mplsted:p2mp-instances/p2mp-instance"); each;
	     each = tree_next(each))
		lower_instance(lowering, each);
	for (struct lyd_node *entry =
		     tree_find(tree_find_top(*lowering->view, "ietf-te:te"), TUNNELS);
	     entry; entry = tree_next(entry))
		if (tree_find(entry, "template"))
			apply_template(lowering, entry);
}
