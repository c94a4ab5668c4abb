// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* P2MP tunnels, and the multicast groups that interfaces list. */
#include <xxhash.h>

#include "model/compile.h"

static bool read_groups(struct compiler *compiler, const struct lyd_node *leaf, size_t *total,
			const struct ip_prefix **groups, size_t *count)
{
	struct ip_prefix *each =
		arena_array(&compiler->intent->arena, tree_count(leaf), sizeof(*each));

	*groups = each;
	for (; leaf; leaf = tree_next(leaf), each++, ++*count) {
		if (!ip_prefix_parse(lyd_get_value(leaf), each) || !ip_prefix_is_multicast(each))
			return source_fail(compiler->source, leaf,
					   "%s is not multicast; write a prefix within 224.0.0.0/4 "
					   "or ff00::/8",
					   lyd_get_value(leaf));
		if (++*total > INTENT_GROUPS_MAX)
			return source_fail(
				compiler->source, leaf,
				"at most %d prefixes of groups can be listed; use shorter ones",
				INTENT_GROUPS_MAX);
	}
	return true;
}

bool compile_multicast_groups(struct compiler *compiler)
{
	size_t total = 0, interface_count = 0;

	for (const struct lyd_node *entry = tree_find(compiler->mpls, "interface"); entry;
	     entry = tree_next(entry)) {
		struct intent_interface disabled = { 0 };
		struct intent_interface *interface =
			index_find(&compiler->interfaces, tree_key(entry)) ?: &disabled;
		const struct lyd_node *first = tree_find(entry, "mplsted:multicast-groups");

		if (first && ++interface_count > INTENT_RECEIVERS_MAX)
			return source_fail(compiler->source, first,
					   "at most %d interfaces can have multicast-groups",
					   INTENT_RECEIVERS_MAX);
		if (!read_groups(compiler, first, &total, &interface->multicast_groups,
				 &interface->multicast_group_count))
			return false;
	}
	return true;
}

static bool read_leaves(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_p2mp *p2mp)
{
	const struct lyd_node *each = tree_find(entry, "leaf");
	struct intent_leaf *leaf =
		arena_array(&compiler->intent->arena, tree_count(each), sizeof(*leaf));

	if (!each)
		return source_fail(compiler->source, entry,
				   "it has no leaf; list the routers that it should reach");
	p2mp->leaves = leaf;
	for (; each; each = tree_next(each), leaf++, p2mp->leaf_count++) {
		if (!compile_router_id(compiler, tree_find(each, "address"), &leaf->address) ||
		    !compile_leaf_constraints(compiler, entry, each, &leaf->constraints))
			return false;
		if (leaf->address == p2mp->tunnel.source)
			return source_fail(compiler->source, each,
					   "this is the tree's root; name another router");
	}
	return true;
}

static bool read_signalling(struct compiler *compiler, const struct lyd_node *entry,
			    struct intent_tunnel *tunnel)
{
	const struct lyd_node *fast_reroute = tree_find(entry, "fast-reroute");

	tunnel->shared_explicit = tree_is(entry, "style", "shared-explicit");
	tunnel->soft_preemption = tree_is(entry, "soft-preemption", "true");
	tunnel->unrecorded = tree_is(entry, "record-route", "none");
	tunnel->record_labels = tree_is(entry, "record-route", "labels");
	tunnel->local_protection = fast_reroute != NULL;
	tunnel->bandwidth_protection = tree_is(fast_reroute, "bandwidth-protection", "true");
	if (fast_reroute && !tunnel->record_labels && tree_find_written(entry, "record-route"))
		return source_fail(compiler->source, tree_find(entry, "record-route"),
				   "fast-reroute needs the labels recorded; write labels, or leave "
				   "record-route out");
	return compile_fast_reroute(compiler, fast_reroute, tunnel);
}

static bool read_tunnel(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_p2mp *p2mp, size_t *group_total)
{
	struct intent_path *path = arena_array(&compiler->intent->arena, 1, sizeof(*path));
	struct intent_tunnel *tunnel = &p2mp->tunnel;
	struct ip_prefix claimed;

	if (index_find(&compiler->tunnels, tree_key(entry)))
		return source_fail(
			compiler->source, entry,
			"a tunnel under ietf-te:te/tunnels has this name too; rename one");
	if (!compile_tunnel_identity(compiler, entry, tunnel))
		return false;
	tunnel->paths = path;
	tunnel->reoptimize_ms = 1000 * (uint32_t)tree_number(entry, "reoptimize-timer");
	tunnel->class_type = (uint8_t)tree_number(entry, "class-type");
	p2mp->one_sub_group = tree_is(entry, "leaves-per-message", "many");
	for (const struct lyd_node *leaf = tree_find(entry, "groups"); leaf; leaf = tree_next(leaf))
		if (!compile_prefix(compiler, leaf, tunnel->source, "", &claimed))
			return false;
	return compile_kbps(compiler, tree_find(entry, "bandwidth"), &tunnel->bandwidth_kbps) &&
	       compile_check_te_class(
		       compiler, entry,
		       &(struct intent_reservation){ .setup_priority = tunnel->setup_priority,
						     .hold_priority = tunnel->hold_priority,
						     .class_type = tunnel->class_type }) &&
	       read_signalling(compiler, entry, tunnel) &&
	       read_groups(compiler, tree_find(entry, "groups"), group_total, &tunnel->prefixes,
			   &tunnel->prefix_count) &&
	       compile_constraints(compiler, NULL, entry, &path->constraints) &&
	       read_leaves(compiler, entry, p2mp);
}

/* From its name, so that it stays the same when other tunnels come and go. */
static void choose_identifiers(struct intent *intent)
{
	bool *taken = xcalloc(UINT16_MAX + 1, sizeof(*taken));

	for (size_t i = 0; i < intent->p2mp_count; i++)
		taken[intent->p2mp_tunnels[i].tunnel.identifier] = true;
	for (size_t i = 0; i < intent->p2mp_count; i++) {
		struct intent_tunnel *tunnel = &intent->p2mp_tunnels[i].tunnel;
		uint16_t id = (uint16_t)XXH32(tunnel->name, strlen(tunnel->name), 0);

		while (!id || taken[id])
			id++;
		tunnel->identifier = tunnel->identifier ?: id;
		taken[tunnel->identifier] = tunnel->has_identifier = true;
	}
	free(taken);
}

bool compile_p2mp_tunnels(struct compiler *compiler)
{
	const struct lyd_node *entry = tree_find(compiler->te, "mplsted:p2mp-tunnels/p2mp-tunnel");
	struct intent *intent = compiler->intent;
	size_t group_total = 0;

	intent->tolerate_remerge =
		tree_is(compiler->te, "mplsted:p2mp-tunnels/re-merge", "tolerate");
	intent->p2mp_tunnels =
		arena_array(&intent->arena, tree_count(entry), sizeof(*intent->p2mp_tunnels));
	for (; entry; entry = tree_next(entry))
		if (!read_tunnel(compiler, entry, &intent->p2mp_tunnels[intent->p2mp_count++],
				 &group_total))
			return false;
	if (intent->p2mp_count)
		choose_identifiers(intent);
	return true;
}
