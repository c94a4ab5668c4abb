// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Static LSPs: what each takes in, its operation, and the pairs that they form. */
#include <stdlib.h>

#include "model/compile.h"

static const struct static_operation operations[] = {
	{ "impose-and-forward", .pushes = true, .forwards = true },
	{ "pop-and-forward", .pops = true, .forwards = true },
	{ "pop-impose-and-forward", .pops = true, .pushes = true, .forwards = true },
	{ "swap-and-forward", .pops = true, .pushes = true, .forwards = true },
	{ "pop-and-lookup", .pops = true },
};

static const struct static_operation *find_operation(const struct lyd_node *config)
{
	for (size_t i = 0; i < ARRAY_SIZE(operations); i++)
		if (tree_is(config, "operation", operations[i].name))
			return &operations[i];
	return NULL;
}

bool compile_incoming_label(struct compiler *compiler, const struct lyd_node *leaf, ipv4_t router,
			    uint32_t *label)
{
	const struct label_range *range = &compiler->intent->static_labels;

	*label = (uint32_t)strtoul(lyd_get_value(leaf), NULL, 10);
	if (*label < LABEL_FIRST_UNRESERVED)
		return source_fail(compiler->source, leaf,
				   "%s %u is reserved; choose one from %u to %u",
				   leaf->schema->name, *label, range->first, range->last);
	if (*label < range->first || *label > range->last)
		return source_fail(compiler->source, leaf,
				   "%s %u is outside the static range; choose one from "
				   "%u to %u, or change mplsted:static-labels",
				   leaf->schema->name, *label, range->first, range->last);
	return compile_claim(compiler, leaf, "incoming-label", router);
}

static bool read_in_segment(struct compiler *compiler, const struct lyd_node *segment,
			    struct static_origin *origin)
{
	const struct lyd_node *prefix = tree_find(segment, "ip-prefix");
	const struct lyd_node *tunnel = tree_find(segment, "tunnel");
	struct intent_static_lsp *lsp = origin->lsp;
	struct static_origin *first;

	if (!compile_interface_name(compiler, tree_find(segment, "incoming-interface"),
				    lsp->incoming_interface))
		return false;
	if (prefix) {
		lsp->in_segment = IN_SEGMENT_PREFIX;
		return compile_prefix(compiler, prefix, compiler->intent->router_id,
				      lsp->incoming_interface, &lsp->prefix);
	}
	if (tree_find(segment, "incoming-label")) {
		lsp->in_segment = IN_SEGMENT_LABEL;
		return compile_incoming_label(compiler, tree_find(segment, "incoming-label"),
					      compiler->intent->router_id, &lsp->incoming_label);
	}
	/* With no in-segment at all, a tunnel may still name it. */
	lsp->in_segment = IN_SEGMENT_TUNNEL;
	if (!tunnel)
		return true;
	first = index_claim(&compiler->static_tunnels, lyd_get_value(tunnel), origin);
	if (first) {
		origin->next_claimant = first->next_claimant;
		first->next_claimant = origin;
	}
	return true;
}

static bool read_mtu(struct compiler *compiler, const struct lyd_node *leaf,
		     const struct intent_static_lsp *lsp)
{
	struct fwd_path *paths = (struct fwd_path *)lsp->paths;

	if (!leaf)
		return true;
	for (size_t i = 0; i < lsp->path_count; i++) {
		paths[i].primary.path_mtu = (uint16_t)strtoul(lyd_get_value(leaf), NULL, 10);
		if (fwd_leg_present(&paths[i].backup))
			paths[i].backup.path_mtu = paths[i].primary.path_mtu;
	}
	return lsp->in_segment != IN_SEGMENT_LABEL ||
	       source_fail(compiler->source, leaf,
			   "mtu is for an LSP that starts here; set it at the ingress");
}

static bool read_static_lsp(struct compiler *compiler, const struct lyd_node *entry,
			    struct intent_static_lsp *lsp)
{
	const struct lyd_node *config = tree_find(entry, "config");
	const struct static_operation *operation = find_operation(config);
	struct static_origin *origin =
		arena_array(&compiler->static_lsps.arena, 1, sizeof(*origin));

	*lsp = intent_default_static_lsp();
	lsp->name = arena_text(&compiler->intent->arena, tree_key(entry));
	*origin = (struct static_origin){ .lsp = lsp, .entry = entry };
	index_claim(&compiler->static_lsps, lsp->name, origin);
	if (!operation)
		return source_fail(compiler->source, entry,
				   "config has no operation; add one, such as swap-and-forward");
	if (!read_in_segment(compiler, tree_find(config, "in-segment"), origin))
		return false;
	if (operation->pops && lsp->in_segment != IN_SEGMENT_LABEL)
		return source_fail(compiler->source, config,
				   "%s needs in-segment/incoming-label; add it", operation->name);
	return compile_static_paths(compiler, config, operation, lsp) &&
	       read_mtu(compiler, tree_find(config, "mplsted:mtu"), lsp) &&
	       compile_kbps(compiler, tree_find(config, "mplsted:bandwidth-kbps"),
			    &lsp->bandwidth_kbps) &&
	       compile_check_either(compiler, config, "mplsted:bandwidth-kbps",
				    "mplsted:bandwidth");
}

struct static_origin *compile_static_reference(struct compiler *compiler,
					       const struct lyd_node *leaf)
{
	struct static_origin *origin = index_find(&compiler->static_lsps, lyd_get_value(leaf));

	if (!origin)
		source_fail(compiler->source, leaf,
			    "%s \"%.80s\" is not a static LSP; name one from static-lsps",
			    leaf->schema->name, lyd_get_value(leaf));
	return origin;
}

static bool check_direction(struct compiler *compiler, const struct lyd_node *pair,
			    const char *path)
{
	const struct lyd_node *leaf = tree_find(pair, path);

	if (!leaf)
		return source_fail(compiler->source, pair, "a pair needs %s; add it", path);
	return compile_static_reference(compiler, leaf) &&
	       compile_claim(compiler, leaf, "static LSP", 0);
}

bool compile_static_lsps(struct compiler *compiler)
{
	const struct lyd_node *entry =
		tree_find(compiler->mpls, "ietf-mpls-static:static-lsps/static-lsp");
	const struct lyd_node *pair = tree_find(
		compiler->mpls, "ietf-mpls-static-extended:bidir-static-lsps/bidir-static-lsp");
	struct intent *intent = compiler->intent;

	intent->static_lsps =
		arena_array(&intent->arena, tree_count(entry), sizeof(*intent->static_lsps));
	for (; entry; entry = tree_next(entry))
		if (!read_static_lsp(compiler, entry,
				     &intent->static_lsps[intent->static_lsp_count++]))
			return false;
	for (; pair; pair = tree_next(pair))
		if (!check_direction(compiler, pair, "config/forward-lsp") ||
		    !check_direction(compiler, pair, "config/reverse-lsp"))
			return false;
	return true;
}
