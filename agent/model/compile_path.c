// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* One path of a tunnel: how its route is found, what it reserves, and the named constraints. */
#include <string.h>

#include "model/compile.h"

#define NAMED "globals/named-path-constraints/named-path-constraint"
#define NAMED_BANDWIDTH "ietf-te-mpls:bandwidth"

static bool read_priority(const struct lyd_node *holder, const char *name, uint8_t *priority)
{
	if (!tree_find_written(holder, name))
		return false;
	*priority = (uint8_t)tree_number(holder, name);
	return true;
}

/* Lays what `holder` says over `reservation`, and sets `*differs` if that is anything. */
static bool read_reservation(struct compiler *compiler, const struct lyd_node *holder,
			     const struct lyd_node *mpls, struct intent_reservation *reservation,
			     bool *differs)
{
	const bool sized =
		tree_find(holder, "te-bandwidth/generic") || tree_find(mpls, "set-bandwidth");

	*differs |= read_priority(holder, "setup-priority", &reservation->setup_priority);
	*differs |= read_priority(holder, "hold-priority", &reservation->hold_priority);
	*differs |= read_priority(mpls, "class-type", &reservation->class_type);
	*differs |= sized;
	reservation->has_bandwidth |= sized;
	return compile_set_bandwidth(compiler, holder, mpls, &reservation->bandwidth_kbps);
}

bool compile_named_constraints(struct compiler *compiler)
{
	for (const struct lyd_node *entry = tree_find(compiler->te, NAMED); entry;
	     entry = tree_next(entry)) {
		struct intent_reservation reservation = { 0 };
		const struct constraints *constraints;
		bool differs = false;

		/* A mistake here is one even if no path names it. */
		if (!compile_constraints(compiler, entry, NULL, &constraints) ||
		    !read_reservation(compiler, entry, tree_find(entry, NAMED_BANDWIDTH),
				      &reservation, &differs))
			return false;
		index_claim(&compiler->constraints, tree_key(entry), entry);
	}
	return true;
}

static bool is_automatic(const struct lyd_node *path)
{
	return tree_is(lyd_parent(lyd_parent(path)),
		       "ietf-te-mpls:bandwidth-mpls/specification-type", "auto");
}

static bool settle_reservation(struct compiler *compiler, const struct lyd_node *entry,
			       const struct lyd_node *named, const struct intent_tunnel *tunnel,
			       struct intent_path *path)
{
	const struct lyd_node *mpls = tree_find(named, NAMED_BANDWIDTH);
	struct intent_reservation reservation = intent_path_reservation(tunnel, path, 0);
	bool differs = false;

	if (tree_is(mpls, "specification-type", "auto") && !is_automatic(entry))
		return source_fail(compiler->source, entry,
				   "named-path-constraint \"%.80s\" follows the tunnel's "
				   "auto-bandwidth; give the tunnel specification-type auto",
				   tree_key(named));
	if (!read_reservation(compiler, named, mpls, &reservation, &differs) ||
	    !read_reservation(compiler, entry, NULL, &reservation, &differs))
		return false;
	if (!differs)
		return true;
	if (reservation.has_bandwidth && path->role == PATH_BEST_EFFORT)
		return source_fail(compiler->source, entry,
				   "a best-effort path has no bandwidth; make it a backup");
	path->reservation =
		arena_copy(&compiler->intent->arena, &reservation, 1, sizeof(reservation));
	return compile_check_priorities(compiler, entry, reservation.setup_priority,
					reservation.hold_priority) &&
	       compile_check_te_class(compiler, entry, &reservation);
}

static bool read_method(struct compiler *compiler, const struct lyd_node *entry,
			struct path_origin *origin)
{
	const bool written =
		tree_is(entry, "path-computation-method", "ietf-te-types:path-explicitly-defined");
	struct intent_path *path = &origin->path;
	const char *beyond = constraints_beyond_signalling(path->constraints);

	if (tree_is(entry, "use-path-computation", "false"))
		path->method = PATH_ROUTED;
	else if (written)
		path->method = PATH_EXPLICIT;
	else
		return true;
	if (path->method == PATH_EXPLICIT && !(path->constraints && path->constraints->hop_count))
		return source_fail(compiler->source, entry,
				   "an explicit path needs hops; list them in "
				   "explicit-route-objects-always/route-object-include-exclude");
	if (origin->trial)
		beyond = "compute-only paths";
	if (origin->disjointness)
		beyond = "disjoint paths";
	path->disjointness = 0;
	return !beyond || source_fail(compiler->source, entry,
				      "%s need computing, and this path is signalled as it is "
				      "written; remove one or the other",
				      beyond);
}

static bool read_disjointness(struct compiler *compiler, const struct lyd_node *named,
			      struct path_origin *origin)
{
	struct intent_path *path = &origin->path;
	const char *bits;

	if (path->role == PATH_PRIMARY)
		return true;
	origin->disjointness =
		tree_find(origin->entry, "disjointness") ?: tree_find(named, "disjointness");
	bits = lyd_get_value(origin->disjointness) ?: "";
	if (strstr(bits, "link") || path->role == PATH_STANDBY)
		path->disjointness |= DISJOINT_LINK;
	if (strstr(bits, "node"))
		path->disjointness |= DISJOINT_NODE;
	if (strstr(bits, "srlg"))
		path->disjointness |= DISJOINT_SRLG;
	return !*bits || path->role != PATH_BEST_EFFORT ||
	       source_fail(compiler->source, origin->disjointness,
			   "a best-effort path takes whatever way is left; remove disjointness");
}

bool compile_path(struct compiler *compiler, const struct lyd_node *entry, enum path_role role,
		  const struct intent_tunnel *tunnel, struct path_origin *origin)
{
	const struct lyd_node *reference = tree_find(entry, "named-path-constraint");
	const struct lyd_node *named =
		reference ? index_find(&compiler->constraints, lyd_get_value(reference)) : NULL;

	*origin = (struct path_origin){
		.path = { .name = arena_text(&compiler->intent->arena, tree_key(entry)),
			  .role = role,
			  .constraint_name =
				  arena_text(&compiler->intent->arena, lyd_get_value(reference)),
			  .lockdown = tree_find(entry, "lockdown") != NULL },
		.entry = entry,
		.preference = (uint8_t)tree_number(entry, "preference"),
		.trial = tree_find(entry, "compute-only") != NULL,
	};
	if (reference && !named)
		return source_fail(compiler->source, reference,
				   "there is no constraint \"%.80s\"; add it to "
				   "globals/named-path-constraints",
				   lyd_get_value(reference));
	return compile_constraints(compiler, named, entry, &origin->path.constraints) &&
	       settle_reservation(compiler, entry, named, tunnel, &origin->path) &&
	       read_disjointness(compiler, named, origin) && read_method(compiler, entry, origin);
}
