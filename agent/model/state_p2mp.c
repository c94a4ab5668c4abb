// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The state of P2MP tunnels, and of sub-LSPs in every role. */
#include "model/state.h"

static void add_leaf(struct lyd_node *state, const struct status_leaf *leaf)
{
	struct lyd_node *entry = tree_add_named(state, "leaf", ipv4_text(leaf->address).text);

	tree_set_bool(entry, "up", leaf->up);
	tree_set_printable(entry, "reason", leaf->reason);
	if (!leaf->up)
		return;
	for (size_t i = 0; i < leaf->router_count; i++)
		tree_set_ipv4(entry, "path", leaf->routers[i]);
	tree_set_number(entry, "metric", leaf->metric);
	tree_set_printable(entry, "out-interface", leaf->lsp->out_interface);
	tree_set_label(entry, "out-label", leaf->lsp->out_label);
	report_protection(entry, leaf->lsp);
}

static void add_tunnel(struct lyd_node *state, const struct status *status,
		       const struct status_p2mp *tunnel)
{
	const struct fwd_key key = { FWD_KEY_TUNNEL, tunnel->index };
	const struct status_entry *entry = status_find_entry(status, key);

	tree_set_bool(state, "enabled", tunnel->enabled);
	tree_set_bool(state, "up", tunnel->up);
	tree_set_bool(state, "forwarding", tunnel->up && entry && entry->usable);
	tree_set_printable(state, "reason", tunnel->reason);
	tree_set_ipv4(state, "source", status->router_id);
	tree_set_number(state, "tunnel-id", tunnel->tunnel_id);
	tree_set_number(state, "path-changes", tunnel->path_changes);
	tree_set_number(state, "leaves", tunnel->leaf_count);
	tree_set_number(state, "leaves-up", tunnel->leaves_up);
	for (size_t i = 0; i < tunnel->leaf_count; i++)
		add_leaf(state, &tunnel->leaves[i]);
	if (!tunnel->up)
		return;
	tree_set_number(state, "lsp-id", tunnel->lsp_id);
	tree_set_number(state, "index", tunnel->index);
	tree_set_number(state, "bandwidth", tunnel->bandwidth_kbps);
	tree_set_number(state, "uptime", tunnel->uptime_s);
	report_traffic(state, status, key);
}

void report_p2mp_tunnels(struct report *report)
{
	const struct status *status = report->status;
	struct index configured = report_index(tree_find(tree_find_top(report->tree, "ietf-te:te"),
							 "mplsted:p2mp-tunnels/p2mp-tunnel"));

	for (size_t i = 0; i < status->p2mp_count; i++) {
		struct lyd_node *entry = index_find(&configured, status->p2mp_tunnels[i].name);

		if (entry)
			add_tunnel(tree_container(entry, "state"), status,
				   &status->p2mp_tunnels[i]);
	}
	index_free(&configured);
}

static void add_sub_lsp(struct lyd_node *entry, const struct status_lsp *lsp)
{
	static const char *const roles[] = {
		[LSP_ROLE_HEAD] = "root",
		[LSP_ROLE_TRANSIT] = "transit",
		[LSP_ROLE_TAIL] = "leaf",
	};

	tree_set_printable(entry, "name", lsp->name);
	tree_set(entry, "role", roles[lsp->role]);
	tree_set_bool(entry, "up", lsp->up);
	tree_set_ipv4(entry, "source", lsp->source);
	tree_set_ipv4(entry, "leaf", lsp->destination);
	tree_set_number(entry, "p2mp-id", lsp->p2mp_id);
	tree_set_number(entry, "tunnel-id", lsp->tunnel_id);
	tree_set_ipv4(entry, "extended-tunnel-id", lsp->extended_tunnel_id);
	tree_set_number(entry, "lsp-id", lsp->lsp_id);
	tree_set_ipv4(entry, "sub-group-originator", lsp->sub_group_originator);
	tree_set_number(entry, "sub-group-id", lsp->sub_group_id);
	tree_set_number(entry, "bandwidth", lsp->bandwidth_kbps);
	tree_set_number(entry, "age", lsp->age_s);
	tree_set_printable(entry, "in-interface", lsp->in_interface);
	tree_set_ipv4(entry, "previous-hop", lsp->previous_hop);
	tree_set_label(entry, "in-label", lsp->in_label);
	tree_set_printable(entry, "out-interface", lsp->out_interface);
	tree_set_ipv4(entry, "next-hop", lsp->next_hop);
	tree_set_label(entry, "out-label", lsp->out_label);
	for (size_t i = 0; i < lsp->recorded_downstream.count; i++)
		tree_set_ipv4(entry, "recorded-route", lsp->recorded_downstream.hops[i].address);
	report_protection(entry, lsp);
}

void report_sub_lsps(struct report *report)
{
	struct lyd_node *list = tree_container(report_top(report, "mplsted:state"), "sub-lsps");

	for (size_t i = 0; i < report->status->sub_lsp_count; i++)
		add_sub_lsp(tree_add_numbered(list, "sub-lsp", i + 1),
			    &report->status->sub_lsps[i]);
}
