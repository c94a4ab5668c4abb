// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What protects an interface: automatic or configured bypasses, and the SRLGs that they avoid. */
#include "model/compile.h"

#define BACKUPS "ietf-rsvp-te-mpls:rsvp-te-frr-backups/"

bool compile_named_srlgs(struct compiler *compiler)
{
	const struct lyd_node *entry = tree_find(compiler->te, "globals/named-srlgs/named-srlg");
	struct intent *intent = compiler->intent;
	struct srlg_cost *costs = arena_array(&intent->arena, tree_count(entry), sizeof(*costs));

	intent->srlg_costs = costs;
	for (; entry; entry = tree_next(entry)) {
		const struct lyd_node *group = tree_find(entry, "group");

		if (!group)
			return source_fail(compiler->source, entry,
					   "it has no group; add the SRLG's number");
		if (!compile_claim(compiler, group, "group", 0))
			return false;
		index_claim(&compiler->srlgs, tree_key(entry), entry);
		if (tree_find(entry, "cost"))
			costs[intent->srlg_cost_count++] = (struct srlg_cost){
				.srlg = (uint32_t)tree_number(entry, "group"),
				.cost = (uint32_t)tree_number(entry, "cost"),
			};
	}
	return true;
}

bool compile_srlg_name(struct compiler *compiler, const struct lyd_node *node, const char *name,
		       uint32_t *srlg)
{
	const struct lyd_node *named = index_find(&compiler->srlgs, name);

	*srlg = (uint32_t)tree_number(named, "group");
	return named || source_fail(compiler->source, node,
				    "no SRLG has this name; add it to globals/named-srlgs");
}

static bool read_srlgs(struct compiler *compiler, const struct lyd_node *entry, struct srlgs *srlgs)
{
	const struct lyd_node *value = tree_find(entry, "values");
	const struct lyd_node *name = tree_find(entry, "named-srlgs");
	uint32_t *values = arena_array(&compiler->intent->arena,
				       tree_count(value) + tree_count(name), sizeof(*values));

	srlgs->values = values;
	for (; value; value = tree_next(value))
		values[srlgs->count++] = (uint32_t)tree_number(value, "value");
	for (; name; name = tree_next(name))
		if (!compile_srlg_name(compiler, name, tree_key(name), &values[srlgs->count++]))
			return false;
	return true;
}

static enum auto_bypass read_auto_bypass(const struct lyd_node *backups)
{
	if (!backups)
		return AUTO_BYPASS_NONE;
	/* The container turns them on even when it is empty, so its default counts as written. */
	tree_find(backups, "auto-backup-protection")->flags |= TREE_WRITING_MATTERS;
	if (tree_is(backups, "auto-backup-protection",
		    "ietf-te-packet-types:backup-protection-link"))
		return AUTO_BYPASS_LINK;
	return AUTO_BYPASS_NODE_OR_LINK;
}

bool compile_interface_protection(struct compiler *compiler, const struct lyd_node *entry,
				  struct intent_interface *interface)
{
	static const char *const modes[] = {
		[SRLG_PREFERRED] = "ietf-te-types:srlg-preferred",
		[SRLG_STRICT] = "ietf-te-types:srlg-strict",
		[SRLG_WEIGHTED] = "ietf-te-types:srlg-weighted",
		[SRLG_IGNORE] = "ietf-te-types:srlg-ignore",
	};
	const struct lyd_node *backups = tree_find(entry, BACKUPS "auto-tunnel-backups");

	interface->auto_bypass = read_auto_bypass(backups);
	for (size_t i = 0; i < ARRAY_SIZE(modes); i++)
		if (tree_is(backups, "auto-backup-path-computation", modes[i]))
			interface->bypass_srlg = (enum srlg_mode)i;
	return read_srlgs(compiler, entry, &interface->srlgs);
}

static bool read_static_backups(struct compiler *compiler, const struct lyd_node *entry)
{
	const struct lyd_node *backup = tree_find(entry, BACKUPS "static-backups/static-backup");
	struct intent_interface *interface = index_find(&compiler->interfaces, tree_key(entry));
	const char **names =
		arena_array(&compiler->intent->arena, tree_count(backup), sizeof(*names));
	size_t count = 0;

	for (; backup; backup = tree_next(backup)) {
		const struct intent_tunnel *tunnel =
			index_find(&compiler->tunnels, tree_key(backup));

		if (!tunnel)
			return source_fail(
				compiler->source, backup,
				"there is no such tunnel; name one from ietf-te:te/tunnels");
		names[count++] = tunnel->name;
	}
	/* There is none if MPLS is disabled on it. */
	if (interface) {
		interface->bypasses = names;
		interface->bypass_count = count;
	}
	return true;
}

bool compile_static_backups(struct compiler *compiler)
{
	for (const struct lyd_node *entry =
		     tree_find(compiler->te, "ietf-te-device:interfaces/interface");
	     entry; entry = tree_next(entry))
		if (!read_static_backups(compiler, entry))
			return false;
	return true;
}
