// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Tunnels whose path is a static LSP. Either may name the other, and if both do they must agree. */
#include "model/compile.h"

static const char *const signalling_leaves[] = {
	"ietf-rsvp-te:session-attribute",
	"ietf-rsvp-te-mpls:session-attribute",
	"ietf-rsvp-te:retry-timer",
};

static bool check_signalling(struct compiler *compiler, const struct lyd_node *entry,
			     const struct static_origin *origin)
{
	const struct lyd_node *type =
		tree_find_written(entry, "primary-paths/primary-path/signaling-type") ?:
			tree_find_written(entry, "signaling-type");
	const bool says_static = type && tree_is(lyd_parent(type), "signaling-type",
						 "ietf-te-types:path-setup-static");

	if (!origin)
		return !says_static ||
		       source_fail(compiler->source, type,
				   "path-setup-static needs a static LSP; name one in "
				   "ietf-te-mpls:static-lsp-name on the primary path");
	if (type && !says_static)
		return source_fail(compiler->source, type,
				   "signaling-type is RSVP, but the path is static LSP \"%.80s\"; "
				   "write ietf-te-types:path-setup-static, or leave it out",
				   origin->lsp->name);
	for (size_t i = 0; i < ARRAY_SIZE(signalling_leaves); i++) {
		const struct lyd_node *leaf = tree_find_written(entry, signalling_leaves[i]);

		if (leaf)
			return source_fail(
				compiler->source, leaf,
				"%s is for signalled tunnels, and the path is static LSP "
				"\"%.80s\"; remove it",
				leaf->schema->name, origin->lsp->name);
	}
	return true;
}

/* `claimant` is the LSP whose in-segment is this tunnel, if there is one. */
static bool check_named(struct compiler *compiler, const struct lyd_node *leaf,
			const struct static_origin *named, const struct static_origin *claimant)
{
	const char *other = tree_text(named->entry, "config/in-segment/tunnel");

	if (named->lsp->in_segment == IN_SEGMENT_LABEL)
		return source_fail(
			compiler->source, leaf,
			"static LSP \"%.80s\" takes a label in, so it does not start here; "
			"name one that imposes labels on IP",
			named->lsp->name);
	if (claimant && claimant != named)
		return source_fail(
			compiler->source, leaf,
			"static LSP \"%.80s\" on line %u has this tunnel as its in-segment; "
			"name that one, or change it",
			claimant->lsp->name, source_line(claimant->entry));
	if (other && !claimant)
		return source_fail(
			compiler->source, leaf,
			"static LSP \"%.80s\" has tunnel \"%.80s\" as its in-segment; give "
			"each tunnel an LSP of its own",
			named->lsp->name, other);
	return compile_claim(compiler, leaf, "static-lsp-name", 0);
}

bool compile_static_tunnel(struct compiler *compiler, const struct lyd_node *entry,
			   struct intent_tunnel *tunnel)
{
	const struct lyd_node *leaf =
		tree_find(entry, "primary-paths/primary-path/ietf-te-mpls:static-lsp-name");
	struct static_origin *origin = index_find(&compiler->static_tunnels, tunnel->name);

	if (leaf) {
		struct static_origin *named = compile_static_reference(compiler, leaf);

		if (!named || !check_named(compiler, leaf, named, origin))
			return false;
		origin = named;
	}
	if (origin) {
		origin->tunnel = entry;
		origin->tunnel_kbps = tunnel->enabled ? tunnel->bandwidth_kbps : 0;
		tunnel->paths = arena_copy(&compiler->intent->arena,
					   &(struct intent_path){ .name = tunnel->paths->name,
								  .static_lsp = origin->lsp },
					   1, sizeof(*tunnel->paths));
	}
	return check_signalling(compiler, entry, origin);
}

bool compile_static_has_tunnel(struct compiler *compiler, const struct static_origin *origin)
{
	const struct lyd_node *leaf;

	if (origin->tunnel || origin->lsp->in_segment != IN_SEGMENT_TUNNEL)
		return true;
	leaf = tree_find(origin->entry, "config/in-segment/tunnel");
	if (leaf)
		return source_fail(compiler->source, leaf,
				   "there is no tunnel \"%.80s\"; name one from ietf-te:te",
				   lyd_get_value(leaf));
	return source_fail(compiler->source, origin->entry,
			   "in-segment needs ip-prefix, incoming-label or tunnel; add one");
}
