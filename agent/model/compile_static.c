// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Static LSPs. Whatever the operation is called, it becomes a next hop and labels to push. */
#include <string.h>

#include "model/compile.h"

static const struct operation {
	const char *name;
	bool pops;
	bool pushes;
	bool forwards;
} operations[] = {
	{ "impose-and-forward", .pushes = true, .forwards = true },
	{ "pop-and-forward", .pops = true, .forwards = true },
	{ "pop-impose-and-forward", .pops = true, .pushes = true, .forwards = true },
	{ "swap-and-forward", .pops = true, .pushes = true, .forwards = true },
	{ "pop-and-lookup", .pops = true },
};

static const struct operation *find_operation(const struct lyd_node *config)
{
	for (size_t i = 0; i < ARRAY_SIZE(operations); i++)
		if (tree_is(config, "operation", operations[i].name))
			return &operations[i];
	return NULL;
}

/* The leaf at `path` must be there if `needed`, and must not be otherwise. */
static bool check_leaf(struct compiler *compiler, const struct lyd_node *config, const char *path,
		       bool needed)
{
	const struct lyd_node *leaf = tree_find(config, path);

	if (needed && !leaf)
		return source_fail(compiler->source, config, "%s needs %s; add it",
				   tree_text(config, "operation"), path);
	if (leaf && !needed)
		return source_fail(compiler->source, leaf,
				   "%s takes no %s; remove it or change the operation",
				   tree_text(config, "operation"), path);
	return true;
}

static bool check_operation(struct compiler *compiler, const struct lyd_node *config,
			    const struct operation *operation)
{
	/* Implicit null is another way to say that nothing is pushed. */
	bool says_pop =
		operation->pops && tree_number(config, "outgoing-label") == LABEL_IMPLICIT_NULL;

	return (!operation->pops ||
		check_leaf(compiler, config, "in-segment/incoming-label", true)) &&
	       (says_pop || check_leaf(compiler, config, "outgoing-label", operation->pushes)) &&
	       check_leaf(compiler, config, "next-hop", operation->forwards) &&
	       check_leaf(compiler, config, "outgoing-interface", operation->forwards);
}

static bool read_interface(struct compiler *compiler, const struct lyd_node *leaf,
			   char name[INTERFACE_NAME_SIZE])
{
	const struct intent_interface *interface;

	if (!leaf)
		return true;
	interface = index_find(&compiler->interfaces, lyd_get_value(leaf));
	if (!interface)
		return source_fail(compiler->source, leaf,
				   "MPLS is not enabled on %s \"%.80s\"; list it as an enabled "
				   "interface under ietf-mpls:mpls",
				   leaf->schema->name, lyd_get_value(leaf));
	memcpy(name, interface->name, INTERFACE_NAME_SIZE);
	return true;
}

static bool read_in_segment(struct compiler *compiler, const struct lyd_node *segment,
			    struct intent_static_lsp *lsp)
{
	const struct lyd_node *prefix = tree_find(segment, "ip-prefix");
	const struct lyd_node *label = tree_find(segment, "incoming-label");
	const struct lyd_node *interface = tree_find(segment, "incoming-interface");
	const struct label_range *range = &compiler->intent->static_labels;
	ipv4_t router = compiler->intent->router_id;

	if (prefix && interface)
		return source_fail(compiler->source, interface,
				   "incoming-interface is not supported with ip-prefix; remove it");
	lsp->in_segment = prefix ? IN_SEGMENT_PREFIX : IN_SEGMENT_LABEL;
	if (prefix)
		return compile_prefix(compiler, prefix, router, &lsp->prefix);
	if (!label)
		return source_fail(compiler->source, segment,
				   "in-segment needs ip-prefix or incoming-label; add one");
	lsp->incoming_label = (uint32_t)tree_number(segment, "incoming-label");
	if (lsp->incoming_label < LABEL_FIRST_UNRESERVED)
		return source_fail(compiler->source, label,
				   "incoming-label %u is reserved; choose one from %u to %u",
				   lsp->incoming_label, range->first, range->last);
	if (lsp->incoming_label < range->first || lsp->incoming_label > range->last)
		return source_fail(compiler->source, label,
				   "incoming-label %u is outside the static range; choose one from "
				   "%u to %u, or change mplsted:static-labels",
				   lsp->incoming_label, range->first, range->last);
	return compile_claim(compiler, label, "incoming-label", router) &&
	       read_interface(compiler, interface, lsp->incoming_interface);
}

static bool read_outgoing_label(struct compiler *compiler, const struct lyd_node *config,
				struct fwd_leg *leg)
{
	const struct lyd_node *leaf = tree_find(config, "outgoing-label");
	uint32_t label = (uint32_t)tree_number(config, "outgoing-label");

	if (!leaf || label == LABEL_IMPLICIT_NULL)
		return true;
	if (label < LABEL_FIRST_UNRESERVED && label != LABEL_IPV4_EXPLICIT_NULL &&
	    label != LABEL_IPV6_EXPLICIT_NULL)
		return source_fail(compiler->source, leaf,
				   "outgoing-label %u is reserved; below 16, use 0 or 2 (explicit "
				   "null) or 3 (implicit null)",
				   label);
	leg->labels[leg->label_count++] = label;
	return true;
}

static bool is_unicast(const struct ip_addr *address)
{
	static const uint8_t zero[sizeof(address->bytes)];

	return memcmp(address->bytes, zero, sizeof(zero)) != 0 &&
	       address->bytes[0] < (address->family == AF_INET ? 224 : 255);
}

static bool read_next_hop(struct compiler *compiler, const struct lyd_node *config,
			  struct fwd_next_hop *next_hop)
{
	const struct lyd_node *leaf = tree_find(config, "next-hop");

	if (!ip_addr_parse(lyd_get_value(leaf), &next_hop->address) ||
	    !is_unicast(&next_hop->address))
		return source_fail(compiler->source, leaf,
				   "next-hop cannot be %.80s; write a neighbour's unicast address, "
				   "without a zone",
				   lyd_get_value(leaf));
	return read_interface(compiler, tree_find(config, "outgoing-interface"),
			      next_hop->interface);
}

static bool read_static_lsp(struct compiler *compiler, const struct lyd_node *entry,
			    struct intent_static_lsp *lsp)
{
	const struct lyd_node *config = tree_find(entry, "config");
	const struct operation *operation = find_operation(config);
	struct arena *arena = &compiler->intent->arena;
	struct fwd_path *path;

	lsp->name = arena_text(arena, tree_key(entry));
	if (!operation)
		return source_fail(compiler->source, entry,
				   "config has no operation; add one, such as swap-and-forward");
	if (!read_in_segment(compiler, tree_find(config, "in-segment"), lsp) ||
	    !check_operation(compiler, config, operation))
		return false;
	if (!operation->forwards)
		return true;

	path = arena_array(arena, 1, sizeof(*path));
	lsp->paths = path;
	lsp->path_count = 1;
	if (!read_next_hop(compiler, config, &path->primary.next_hop) ||
	    !read_outgoing_label(compiler, config, &path->primary))
		return false;
	/* An entry always pops the label that found it, so imposing has to put that one back. */
	if (!operation->pops && lsp->prefix.addr.family == AF_UNSPEC)
		path->primary.labels[path->primary.label_count++] = lsp->incoming_label;
	return true;
}

bool compile_static_lsps(struct compiler *compiler)
{
	const struct lyd_node *entry =
		tree_find(compiler->mpls, "ietf-mpls-static:static-lsps/static-lsp");
	struct intent *intent = compiler->intent;

	intent->static_lsps =
		arena_array(&intent->arena, tree_count(entry), sizeof(*intent->static_lsps));
	for (; entry; entry = tree_next(entry))
		if (!read_static_lsp(compiler, entry,
				     &intent->static_lsps[intent->static_lsp_count++]))
			return false;
	return true;
}
