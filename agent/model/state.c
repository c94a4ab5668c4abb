// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/state.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"
#include "model/document.h"

static const struct {
	const char *schema_path;
	void (*build)(struct report *report);
} sections[] = {
	{ "/ietf-interfaces:interfaces", report_oper_status },
	{ "/ietf-routing:routing/ietf-mpls:mpls/interface", report_mpls_interfaces },
	{ "/ietf-routing:routing/ietf-mpls:mpls/ietf-mpls-static:static-lsps", report_static_lsps },
	{ "/ietf-routing:routing/ietf-mpls:mpls/ietf-mpls-static-extended:bidir-static-lsps",
	  report_static_pairs },
	{ "/ietf-routing:routing/control-plane-protocols", report_rsvp },
	{ "/ietf-te:te/tunnels", report_tunnels },
	{ "/ietf-te:te/lsps-state", report_lsps },
	{ "/mplsted:state/summary", report_summary },
	{ "/mplsted:state/bypasses", report_bypasses },
	{ "/mplsted:state/interfaces", report_interfaces },
	{ "/mplsted:state/forwarding", report_forwarding },
	{ "/mplsted:state/next-hops", report_next_hops },
	{ "/mplsted:state/bfd", report_bfd },
	{ "/mplsted:state/counters", report_counters },
	{ "/mplsted:state/topology", report_topology },
};

struct lyd_node *report_top(struct report *report, const char *name)
{
	return tree_container_top(report->selection->context, &report->tree, name);
}

struct index report_index(const struct lyd_node *first_entry)
{
	struct index index = { 0 };

	for (const struct lyd_node *entry = first_entry; entry; entry = tree_next(entry))
		index_claim(&index, tree_key(entry), entry);
	return index;
}

struct lyd_node *report_add_printable(struct lyd_node *parent, const char *path, const char *name)
{
	char *printable = text_printable(name);
	struct lyd_node *entry = tree_add_named(parent, path, printable);

	free(printable);
	return entry;
}

struct next_hop_key {
	char text[sizeof(struct addr_text) + INTERFACE_NAME_SIZE];
};

static struct next_hop_key next_hop_key(const struct fwd_next_hop *next_hop)
{
	struct next_hop_key key;

	snprintf(key.text, sizeof(key.text), "%s %s", ip_addr_text(&next_hop->address).text,
		 next_hop->interface);
	return key;
}

bool report_leg_alive(struct report *report, const struct fwd_leg *leg)
{
	const struct status_forwarding *forwarding = &report->status->forwarding;
	const struct status_next_hop *found;

	if (!report->next_hops.rows)
		for (size_t i = 0; i < forwarding->next_hop_count; i++)
			index_claim(&report->next_hops,
				    next_hop_key(&forwarding->next_hops[i].next_hop).text,
				    &forwarding->next_hops[i]);
	found = index_find(&report->next_hops, next_hop_key(&leg->next_hop).text);
	return found && found->alive;
}

const struct status_static_lsp *report_find_static_lsp(struct report *report, const char *name)
{
	const struct status *status = report->status;

	if (!name)
		return NULL;
	if (!report->static_lsps.rows)
		for (size_t i = 0; i < status->static_lsp_count; i++)
			index_claim(&report->static_lsps, status->static_lsps[i].name,
				    &status->static_lsps[i]);
	return index_find(&report->static_lsps, name);
}

static struct lyd_node *copy_configuration(const struct lyd_node *tree,
					   const struct selection *selection)
{
	const uint32_t options = LYD_DUP_RECURSIVE | LYD_DUP_WITH_FLAGS;
	struct lyd_node *holder = NULL;
	struct lyd_node *copy = NULL;
	LY_ERR result = LY_SUCCESS;

	if (!tree)
		return NULL;
	if (!selection->target)
		result = lyd_dup_siblings(tree, NULL, options, &copy);
	else if (lyd_find_path(tree, selection->holder, false, &holder) == LY_SUCCESS)
		result = lyd_dup_single(holder, NULL, options | LYD_DUP_WITH_PARENTS, &copy);
	if (result)
		fatal("cannot copy the configuration: %s", ly_errmsg(selection->context));
	while (copy && lyd_parent(copy))
		copy = lyd_parent(copy);
	return copy;
}

bool document_tree(const struct document *document, const struct status *status, const char *path,
		   struct lyd_node **tree, struct error *error)
{
	pthread_mutex_t *lock = (pthread_mutex_t *)&document->tree_lock;
	struct selection selection;
	struct report report = { .status = status,
				 .intent = document_intent(document),
				 .selection = &selection };

	*tree = NULL;
	if (!selection_parse(&selection, document->context, path, error))
		return false;
	pthread_mutex_lock(lock);
	report.tree = copy_configuration(document->tree, &selection);
	pthread_mutex_unlock(lock);
	for (size_t i = 0; status && i < ARRAY_SIZE(sections); i++)
		if (selection_touches(&selection, sections[i].schema_path))
			sections[i].build(&report);
	index_free(&report.next_hops);
	index_free(&report.static_lsps);
	selection_free(&selection);
	*tree = report.tree;
	return true;
}
