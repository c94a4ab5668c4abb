// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/lower.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void lower_fail(struct lowering *lowering, const struct lyd_node *origin, const char *format, ...)
{
	struct error message;
	va_list arguments;

	if (lowering->failed)
		return;
	va_start(arguments, format);
	vsnprintf(message.text, sizeof(message.text), format, arguments);
	va_end(arguments);
	source_fail(lowering->source, origin, "%s", message.text);
	lowering->failed = true;
}

bool lower_is_ephemeral(const struct lyd_node *origin)
{
	return strcmp(lyd_owner_module(origin)->name, "i2rs-mplste") == 0;
}

struct lyd_node *lower_top(struct lowering *lowering, const char *name)
{
	return tree_container_top(lowering->context, lowering->view, name);
}

void lower_set(struct lowering *lowering, struct lyd_node *parent, const char *path,
	       const char *value, const struct lyd_node *origin)
{
	struct lyd_node *earlier = tree_find(parent, path);

	if (!value || (earlier && origin->flags & LYD_DEFAULT))
		return;
	if (earlier && !lower_is_ephemeral(origin) && strcmp(lyd_get_value(earlier), value) != 0)
		lower_fail(lowering, origin, "%s disagrees with %s on line %u; keep one",
			   origin->schema->name, earlier->schema->name, source_line(earlier));
	lyd_free_tree(earlier);
	tree_set(parent, path, value);
	source_set_line(tree_find(parent, path), source_line(origin));
}

void lower_number(struct lowering *lowering, struct lyd_node *parent, const char *path,
		  uint64_t number, const struct lyd_node *origin)
{
	lower_set(lowering, parent, path, number_text(number).text, origin);
}

void lower_copy(struct lowering *lowering, struct lyd_node *parent, const char *path,
		const struct lyd_node *origin)
{
	lower_set(lowering, parent, path, lyd_get_value(origin), origin);
}

void lower_copy_all(struct lyd_node *parent, const char *path, const struct lyd_node *first)
{
	while (first && tree_find(parent, path))
		lyd_free_tree(tree_find(parent, path));
	for (const struct lyd_node *each = first; each; each = tree_next(each))
		tree_set(parent, path, lyd_get_value(each));
}

void lower_groups(struct lowering *lowering, struct lyd_node *parent, const char *path,
		  const struct lyd_node *origin)
{
	const char *digits = lyd_get_value(origin);
	char text[sizeof("00:00:00:00")];

	snprintf(text, sizeof(text), "%.2s:%.2s:%.2s:%.2s", digits, digits + 2, digits + 4,
		 digits + 6);
	lower_set(lowering, parent, path, text, origin);
}

struct lyd_node *lower_entry(struct lyd_node *parent, const char *path, const char *key,
			     const struct lyd_node *origin)
{
	struct lyd_node *entry = tree_look_up(parent, path, key);

	if (entry)
		return entry;
	entry = tree_add_named(parent, path, key);
	source_set_line(entry, source_line(origin));
	return entry;
}

struct lyd_node *lower_define(struct lowering *lowering, struct lyd_node *parent, const char *path,
			      const struct lyd_node *origin)
{
	struct lyd_node *entry = tree_look_up(parent, path, tree_key(origin));

	if (entry && !lower_is_ephemeral(origin))
		lower_fail(lowering, origin,
			   "it is defined on line %u too, as %s:%s \"%.80s\"; keep one",
			   source_line(entry), entry->schema->module->name, entry->schema->name,
			   tree_key(entry));
	return entry ?: lower_entry(parent, path, tree_key(origin), origin);
}

void lower_strip(struct lyd_node *entry, const char *const *kept)
{
	for (struct lyd_node *child = lyd_child_no_keys(entry), *next; child; child = next) {
		const char *const *name = kept;

		next = child->next;
		while (*name && strcmp(*name, child->schema->name) != 0)
			name++;
		if (!*name)
			lyd_free_tree(child);
	}
}

bool lower_is_needed(const struct lyd_node *configuration)
{
	const struct lyd_node *tunnel = tree_find(tree_find_top(configuration, "ietf-te:te"),
						  "mplsted:p2mp-tunnels/p2mp-tunnel");

	while (tunnel && !tree_find(tunnel, "template"))
		tunnel = tree_next(tunnel);
	return tunnel || tree_find_top(configuration, MPLSTE_TOP);
}

bool lower(const struct source *source, const struct lyd_node *configuration,
	   const struct lyd_node *ephemeral, struct lyd_node **view)
{
	struct lowering lowering = {
		.source = source,
		.context = LYD_CTX(configuration ?: ephemeral),
		.view = view,
		.mplste = tree_find_top(configuration, MPLSTE_TOP),
		.ephemeral = tree_find_top(ephemeral, EPHEMERAL_TOP),
	};

	if (lowering.mplste)
		lower_site(&lowering);
	lower_explicit_paths(&lowering);
	lower_tunnels(&lowering, lowering.mplste);
	lower_tunnels(&lowering, lowering.ephemeral);
	lower_p2mp_tunnels(&lowering);
	if (lowering.ephemeral)
		lower_static(&lowering);
	index_free(&lowering.explicit_paths);
	index_free(&lowering.overridden);
	return !lowering.failed;
}
