// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What static LSPs book. Each value is the LSP's own, else its tunnel's, else the container's. */
#include <stdlib.h>

#include "base/text.h"
#include "model/compile.h"

static const char *const own_leaves[] = {
	"config/mplsted:bandwidth",
	"config/mplsted:bandwidth-kbps",
	"config/mplsted:lsp-priority-setup",
	"config/mplsted:lsp-priority-hold",
};

/* The first of the three leaves that is written, or NULL. */
static const struct lyd_node *choose(const struct static_origin *origin, const char *own,
				     const char *of_tunnel, const char *common)
{
	return tree_find(origin->entry, own)			    ?:
		       tree_find_written(origin->tunnel, of_tunnel) ?:
		       tree_find(lyd_parent(origin->entry), common);
}

static bool read_priorities(struct compiler *compiler, const struct static_origin *origin)
{
	const struct lyd_node *setup =
		choose(origin, "config/mplsted:lsp-priority-setup", "setup-priority",
		       "ietf-mpls-static-extended:lsp-priority-setup");
	const struct lyd_node *hold =
		choose(origin, "config/mplsted:lsp-priority-hold", "hold-priority",
		       "ietf-mpls-static-extended:lsp-priority-hold");
	struct intent_static_lsp *lsp = origin->lsp;

	if (setup)
		lsp->setup_priority = (uint8_t)strtoul(lyd_get_value(setup), NULL, 10);
	if (hold)
		lsp->hold_priority = (uint8_t)strtoul(lyd_get_value(hold), NULL, 10);
	return lsp->setup_priority >= lsp->hold_priority ||
	       source_fail(compiler->source, origin->entry,
			   "its setup priority, %u, is better than its hold priority, %u; lower "
			   "the hold priority on line %u",
			   lsp->setup_priority, lsp->hold_priority, source_line(hold));
}

static uint64_t read_kbps(const struct static_origin *origin)
{
	if (tree_find(origin->entry, "config/mplsted:bandwidth-kbps"))
		return tree_number(origin->entry, "config/mplsted:bandwidth-kbps");
	if (tree_find(origin->entry, "config/mplsted:bandwidth"))
		return 1000 * tree_number(origin->entry, "config/mplsted:bandwidth");
	if (tree_find(origin->tunnel, "ietf-te-mpls:bandwidth-mpls/set-bandwidth") ||
	    tree_find(origin->tunnel, "te-bandwidth/generic"))
		return origin->tunnel_kbps;
	return 1000 * tree_number(lyd_parent(origin->entry), "ietf-mpls-static-extended:bandwidth");
}

static bool check_books_nothing(struct compiler *compiler, const struct static_origin *origin)
{
	for (size_t i = 0; i < ARRAY_SIZE(own_leaves); i++) {
		const struct lyd_node *leaf = tree_find(origin->entry, own_leaves[i]);

		if (leaf)
			return source_fail(compiler->source, leaf,
					   "pop-and-lookup has no link to book; remove %s",
					   leaf->schema->name);
	}
	return true;
}

/* Adds the LSP's shares to `booked_kbps`, which is in step with the intent's interfaces. */
static bool check_fit(struct compiler *compiler, const struct static_origin *origin,
		      uint64_t *booked_kbps)
{
	const struct intent_static_lsp *lsp = origin->lsp;
	uint64_t shares_kbps[FWD_PATHS_MAX];

	intent_static_lsp_shares(lsp, shares_kbps);
	for (size_t i = 0; i < lsp->path_count; i++) {
		const struct intent_interface *interface =
			index_find(&compiler->interfaces, lsp->paths[i].primary.next_hop.interface);
		uint64_t *sum_kbps;

		if (!interface || !interface->has_reservable)
			continue;
		sum_kbps = &booked_kbps[interface - compiler->intent->interfaces];
		*sum_kbps += shares_kbps[i];
		if (*sum_kbps > interface->reservable_kbps)
			return source_fail(
				compiler->source, origin->entry,
				"with this one, static LSPs book %s on %s, which can reserve "
				"%s; book less, or raise its bandwidth-mpls-reservable",
				bandwidth_text(*sum_kbps).text, interface->name,
				bandwidth_text(interface->reservable_kbps).text);
	}
	return true;
}

static bool read_booking(struct compiler *compiler, const struct static_origin *origin,
			 uint64_t *booked_kbps)
{
	if (!origin->lsp->path_count)
		return check_books_nothing(compiler, origin);
	origin->lsp->bandwidth_kbps = read_kbps(origin);
	return read_priorities(compiler, origin) && check_fit(compiler, origin, booked_kbps);
}

bool compile_static_bookings(struct compiler *compiler)
{
	const struct intent *intent = compiler->intent;
	uint64_t *booked_kbps = xcalloc(intent->interface_count + 1, sizeof(*booked_kbps));
	bool good = true;

	for (size_t i = 0; good && i < intent->static_lsp_count; i++) {
		const struct static_origin *origin =
			index_find(&compiler->static_lsps, intent->static_lsps[i].name);

		good = compile_static_has_tunnel(compiler, origin) &&
		       read_booking(compiler, origin, booked_kbps);
	}
	free(booked_kbps);
	return good;
}
