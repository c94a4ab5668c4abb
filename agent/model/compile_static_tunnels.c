// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Paths that are static LSPs. A path may name the LSP, or the LSP its tunnel, or both. */
#include <string.h>

#include "model/compile.h"

static const char *const signalling_nodes[] = {
	"ietf-rsvp-te:session-attribute",
	"ietf-rsvp-te-mpls:session-attribute",
	"ietf-rsvp-te:lsp-signaled-name",
	"ietf-rsvp-te:lsp-attribute",
	"ietf-rsvp-te:retry-timer",
	"mplsted:fast-reroute",
	"reoptimize-timer",
	"ietf-te-device:lsp-install-interval",
	"ietf-te-device:lsp-cleanup-interval",
};

static bool check_signalling_type(struct compiler *compiler, const struct lyd_node *entry,
				  const struct path_origin *origin)
{
	const struct lyd_node *type = tree_find_written(origin->entry, "signaling-type") ?:
					      tree_find_written(entry, "signaling-type");
	const bool says_static = type && tree_is(lyd_parent(type), "signaling-type",
						 "ietf-te-types:path-setup-static");

	if (!origin->path.static_lsp)
		return !says_static ||
		       source_fail(compiler->source, type,
				   "path-setup-static needs a static LSP; name one in "
				   "ietf-te-mpls:static-lsp-name on path \"%.80s\"",
				   origin->path.name);
	return !type || says_static ||
	       source_fail(compiler->source, type,
			   "signaling-type is RSVP, but the path is static LSP \"%.80s\"; "
			   "write ietf-te-types:path-setup-static, or leave it out",
			   origin->path.static_lsp->name);
}

static bool check_nothing_signalled(struct compiler *compiler, const struct lyd_node *entry,
				    const struct intent_static_lsp *lsp)
{
	for (size_t i = 0; i < ARRAY_SIZE(signalling_nodes); i++) {
		const struct lyd_node *node = tree_find_written(entry, signalling_nodes[i]);

		if (node)
			return source_fail(
				compiler->source, node,
				"%s is for signalled tunnels, and the path is static LSP "
				"\"%.80s\"; remove it",
				node->schema->name, lsp->name);
	}
	return true;
}

static bool check_nothing_computed(struct compiler *compiler, const struct lyd_node *entry,
				   const struct path_origin *origin)
{
	const struct intent_path *path = &origin->path;
	const char *type = "ietf-te-mpls:bandwidth-mpls/specification-type";

	if (!path->static_lsp)
		return true;
	if (tree_is(entry, type, "auto"))
		return source_fail(
			compiler->source, tree_find(entry, type),
			"static LSP \"%.80s\" books a fixed bandwidth; give set-bandwidth",
			path->static_lsp->name);
	return !(path->constraints || path->reservation || path->lockdown || origin->trial) ||
	       source_fail(compiler->source, origin->entry,
			   "the path is static LSP \"%.80s\", so nothing is computed for it; "
			   "remove its constraints, lockdown and compute-only",
			   path->static_lsp->name);
}

/* No route is known for a static LSP, and all of a tunnel's paths share one forwarding entry. */
static bool check_beside_first(struct compiler *compiler, const struct path_origin *origin,
			       const struct intent_static_lsp *first)
{
	const struct intent_static_lsp *lsp = origin->path.static_lsp;
	const struct lyd_node *disjointness = origin->disjointness;

	if (disjointness && (lsp || first))
		return source_fail(compiler->source, disjointness,
				   "disjointness cannot be kept, as the route of static LSP "
				   "\"%.80s\" is not known; remove it",
				   (lsp ?: first)->name);
	if (lsp && origin->path.role == PATH_BEST_EFFORT)
		return source_fail(compiler->source, origin->entry,
				   "a best-effort path is computed; remove its static-lsp-name, "
				   "or make it a backup");
	return !lsp || !lsp->incoming_interface[0] ||
	       (first && strcmp(lsp->incoming_interface, first->incoming_interface) == 0) ||
	       source_fail(compiler->source, origin->entry,
			   "static LSP \"%.80s\" has an incoming-interface that the tunnel's "
			   "first path has not; give both the same",
			   lsp->name);
}

static bool check_named(struct compiler *compiler, const struct lyd_node *leaf,
			const struct static_origin *named, const char *tunnel_name)
{
	const char *other = tree_text(named->entry, "config/in-segment/tunnel");

	if (named->lsp->in_segment == IN_SEGMENT_LABEL)
		return source_fail(
			compiler->source, leaf,
			"static LSP \"%.80s\" takes a label in, so it does not start here; "
			"name one that imposes labels on IP",
			named->lsp->name);
	if (other && strcmp(other, tunnel_name) != 0)
		return source_fail(
			compiler->source, leaf,
			"static LSP \"%.80s\" has tunnel \"%.80s\" as its in-segment; give "
			"each tunnel an LSP of its own",
			named->lsp->name, other);
	return compile_claim(compiler, leaf, "static-lsp-name", 0);
}

static void attach(struct static_origin *origin, const struct lyd_node *entry,
		   const struct intent_tunnel *tunnel, struct intent_path *path)
{
	origin->tunnel = entry;
	origin->tunnel_kbps = tunnel->enabled ? tunnel->bandwidth_kbps : 0;
	path->static_lsp = origin->lsp;
}

/* An LSP whose in-segment is the tunnel, and that no path names, is the first path. */
static bool attach_claimants(struct compiler *compiler, const struct lyd_node *entry,
			     const struct intent_tunnel *tunnel, struct path_origin *first)
{
	for (struct static_origin *each = index_find(&compiler->static_tunnels, tunnel->name); each;
	     each = each->next_claimant) {
		if (each->tunnel)
			continue;
		if (first->path.static_lsp)
			return source_fail(
				compiler->source, entry,
				"static LSP \"%.80s\" on line %u has this tunnel as its "
				"in-segment, "
				"and its first path is \"%.80s\"; name each LSP on a path of its "
				"own, or change one",
				each->lsp->name, source_line(each->entry),
				first->path.static_lsp->name);
		attach(each, entry, tunnel, &first->path);
	}
	return true;
}

bool compile_static_tunnel(struct compiler *compiler, const struct lyd_node *entry,
			   const struct intent_tunnel *tunnel, struct path_origin *paths)
{
	bool signalled = false;

	for (size_t i = 0; i < tunnel->path_count; i++) {
		const struct lyd_node *leaf =
			tree_find(paths[i].entry, "ietf-te-mpls:static-lsp-name");
		struct static_origin *named;

		if (!leaf)
			continue;
		named = compile_static_reference(compiler, leaf);
		if (!named || !check_named(compiler, leaf, named, tunnel->name))
			return false;
		attach(named, entry, tunnel, &paths[i].path);
	}
	if (!attach_claimants(compiler, entry, tunnel, paths))
		return false;
	for (size_t i = 0; i < tunnel->path_count; i++) {
		if (!check_signalling_type(compiler, entry, &paths[i]) ||
		    !check_nothing_computed(compiler, entry, &paths[i]) ||
		    !check_beside_first(compiler, &paths[i], paths->path.static_lsp))
			return false;
		signalled |= !paths[i].path.static_lsp;
	}
	return signalled || check_nothing_signalled(compiler, entry, paths->path.static_lsp);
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
