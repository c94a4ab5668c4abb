// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Administrative groups, by value and by name. */
#include <stdlib.h>
#include <string.h>

#include "model/compile.h"

bool compile_named_groups(struct compiler *compiler)
{
	const struct lyd_node *entry =
		tree_find(compiler->te, "globals/named-admin-groups/named-admin-group");
	struct arena *arena = &compiler->intent->arena;

	if (entry)
		compiler->group_names = arena_array(arena, GROUP_COUNT, sizeof(const char *));
	for (; entry; entry = tree_next(entry)) {
		const struct lyd_node *position = tree_find(entry, "bit-position");

		if (!position || tree_number(entry, "bit-position") >= GROUP_COUNT)
			return source_fail(compiler->source, position ?: entry,
					   "it needs a bit-position from 0 to %d", GROUP_COUNT - 1);
		if (!compile_claim(compiler, position, "bit-position", 0))
			return false;
		index_claim(&compiler->groups, tree_key(entry), entry);
		compiler->group_names[tree_number(entry, "bit-position")] =
			arena_text(arena, tree_key(entry));
	}
	return true;
}

/* Each byte takes three characters, with its colon. */
bool compile_group_value(struct compiler *compiler, const struct lyd_node *leaf,
			 struct groups *groups)
{
	const char *text = leaf ? lyd_get_value(leaf) : "";
	const size_t count = (strlen(text) + 1) / 3;

	for (size_t i = 0; i < count; i++) {
		const uint32_t byte = (uint32_t)strtoul(text + 3 * (count - 1 - i), NULL, 16);

		if (byte && i >= GROUP_COUNT / 8)
			return source_fail(compiler->source, leaf,
					   "%s has a group above %d, which is the highest",
					   leaf->schema->name, GROUP_COUNT - 1);
		if (byte)
			groups->words[i / 4] |= byte << 8 * (i % 4);
	}
	return true;
}

bool compile_group_names(struct compiler *compiler, const struct lyd_node *entry,
			 struct groups *groups)
{
	for (; entry; entry = tree_next(entry)) {
		const struct lyd_node *named = index_find(&compiler->groups, tree_key(entry));

		if (!named)
			return source_fail(
				compiler->source, entry,
				"no group has this name; add it to globals/named-admin-groups");
		groups_add(groups, (unsigned int)tree_number(named, "bit-position"));
	}
	return true;
}
