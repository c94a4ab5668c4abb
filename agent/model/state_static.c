// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The state of static LSPs. Next hops and labels are those that the data plane holds. */
#include "model/path_list.h"
#include "model/state.h"

struct installed_lsp {
	struct report *report;
	const struct fwd_entry *entry;
	const struct lyd_node *config;
	struct lyd_node *state;
};

static const struct status_entry *find_entry(const struct report *report,
					     const struct status_static_lsp *lsp)
{
	return lsp && lsp->installed ? status_find_entry(report->status, lsp->key) : NULL;
}

/* Imposing on a label pushes that one back, beneath the outgoing ones. */
static size_t count_outgoing(const struct installed_lsp *lsp, const struct fwd_leg *leg)
{
	const bool kept = lsp->entry->key.kind == FWD_KEY_LABEL &&
			  tree_is(lsp->config, "operation", "impose-and-forward");

	return leg->label_count - (size_t)(kept && leg->label_count);
}

static void add_leg(const struct installed_lsp *lsp, struct lyd_node *parent, const char *labels,
		    const struct fwd_leg *leg)
{
	const size_t count = count_outgoing(lsp, leg);

	tree_set(parent, "next-hop", ip_addr_text(&leg->next_hop.address).text);
	if (leg->next_hop.interface[0])
		tree_set_printable(parent, "outgoing-interface", leg->next_hop.interface);
	for (size_t i = 0; i < count; i++)
		tree_set_label(parent, labels, leg->labels[i]);
	if (!count && !tree_is(lsp->config, "operation", "pop-and-forward"))
		tree_set_label(parent, labels, LABEL_IMPLICIT_NULL);
}

static void add_listed_path(const struct installed_lsp *lsp, const struct listed_path *path,
			    const struct fwd_leg *leg, bool wanted)
{
	struct lyd_node *node = tree_add_numbered(lsp->state, "paths", path->index);
	const bool alive = report_leg_alive(lsp->report, leg);

	add_leg(lsp, node, "outgoing-labels", leg);
	tree_set(node, "role", tree_text(path->node, "role") ?: "PRIMARY");
	if (path->is_primary)
		tree_set_number(node, "loadshare", path->loadshare);
	if (path->backup && listed_path_has_flows(path))
		tree_set_number(node, "backup-path-index", path->backup->index);
	tree_set_bool(node, "mplsted:alive", alive);
	tree_set_bool(node, "mplsted:active", alive && wanted);
}

static void add_path_list(const struct installed_lsp *lsp, const struct lyd_node *first)
{
	const struct fwd_leg *legs[FWD_PATHS_MAX] = { NULL };
	bool wanted[FWD_PATHS_MAX] = { false };
	struct path_list list;
	size_t used = 0;

	path_list_read(&list, first);
	for (size_t i = 0; i < list.count && used < lsp->entry->path_count; i++) {
		const struct listed_path *path = &list.paths[i];
		const struct fwd_path *installed = &lsp->entry->paths[used];

		if (!listed_path_has_flows(path))
			continue;
		used++;
		legs[i] = &installed->primary;
		wanted[i] = true;
		if (path->backup && fwd_leg_present(&installed->backup)) {
			legs[path->backup - list.paths] = &installed->backup;
			wanted[path->backup - list.paths] |=
				!report_leg_alive(lsp->report, &installed->primary);
		}
	}
	for (size_t i = 0; i < list.count; i++)
		if (legs[i])
			add_listed_path(lsp, &list.paths[i], legs[i], wanted[i]);
}

static void add_segments(const struct installed_lsp *lsp)
{
	static const char *const leaves[] = {
		"in-segment/ip-prefix",
		"in-segment/incoming-label",
		"in-segment/tunnel",
		"in-segment/incoming-interface",
		"operation",
	};
	const struct lyd_node *list = tree_find(lsp->config, "paths");
	const struct fwd_entry *entry = lsp->entry;

	for (size_t i = 0; i < ARRAY_SIZE(leaves); i++)
		tree_set(lsp->state, leaves[i], tree_text(lsp->config, leaves[i]));
	if (list)
		add_path_list(lsp, list);
	else if (entry->path_count == 1 && count_outgoing(lsp, &entry->paths->primary) <= 1)
		add_leg(lsp, lsp->state, "outgoing-label", &entry->paths->primary);
}

static void add_state(struct report *report, struct lyd_node *node,
		      const struct status_static_lsp *lsp)
{
	const struct status_entry *installed = find_entry(report, lsp);
	struct lyd_node *state = tree_container(node, "state");

	tree_set_bool(state, "mplsted:installed", lsp->installed);
	tree_set_printable(state, "mplsted:reason", lsp->reason);
	tree_set_bool(state, "mplsted:forwarding", installed && installed->usable);
	tree_set_number(state, "mplsted:booked-bandwidth", lsp->booked_kbps);
	if (!installed)
		return;
	add_segments(&(struct installed_lsp){ report, &installed->entry, tree_find(node, "config"),
					      state });
	tree_set_number(state, "mplsted:packets", installed->packets);
	tree_set_number(state, "mplsted:bytes", installed->bytes);
}

void report_static_lsps(struct report *report)
{
	const struct status *status = report->status;
	struct index configured = report_index(report_find_routing(
		report, "ietf-mpls:mpls/ietf-mpls-static:static-lsps/static-lsp"));

	for (size_t i = 0; i < status->static_lsp_count; i++) {
		struct lyd_node *node = index_find(&configured, status->static_lsps[i].name);

		if (node)
			add_state(report, node, &status->static_lsps[i]);
	}
	index_free(&configured);
}

/* Returns whether that direction is forwarding. */
static bool add_direction(struct report *report, struct lyd_node *pair, const char *leaf)
{
	const char *name = tree_text(tree_find(pair, "config"), leaf);
	const struct status_entry *installed =
		find_entry(report, report_find_static_lsp(report, name));

	if (installed)
		tree_set(tree_container(pair, "state"), leaf, name);
	return installed && installed->usable;
}

void report_static_pairs(struct report *report)
{
	struct lyd_node *pair = report_find_routing(
		report,
		"ietf-mpls:mpls/ietf-mpls-static-extended:bidir-static-lsps/bidir-static-lsp");

	for (; pair; pair = tree_next(pair)) {
		const bool forward = add_direction(report, pair, "forward-lsp");
		const bool reverse = add_direction(report, pair, "reverse-lsp");

		tree_set_bool(pair, "state/mplsted:forwarding", forward && reverse);
	}
}
