// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The state of tunnels and bypasses. */
#include <stdlib.h>

#include "model/names.h"
#include "model/state.h"

bool report_tunnel_forwards(const struct status *status, const struct status_tunnel *tunnel)
{
	const struct status_entry *entry =
		status_find_entry(status, (struct fwd_key){ FWD_KEY_TUNNEL, tunnel->index });

	return tunnel->up && entry && entry->usable;
}

/* A static tunnel has a next hop and a label to show only if it has one of each. */
static void add_static_path(struct lyd_node *state, const struct status *status,
			    const struct status_tunnel *tunnel)
{
	const struct status_entry *installed =
		status_find_entry(status, (struct fwd_key){ FWD_KEY_TUNNEL, tunnel->index });
	const struct fwd_path *path;
	const struct fwd_leg *leg;

	tree_set_printable(state, "static-lsp", tunnel->static_lsp);
	tree_set(state, "bfd", tunnel->bfd);
	if (!installed || installed->entry.path_count != 1)
		return;
	path = installed->entry.paths;
	leg = installed->on_backup ? &path->backup : &path->primary;
	if (leg->next_hop.interface[0])
		tree_set_printable(state, "out-interface", leg->next_hop.interface);
	tree_set(state, "next-hop", ip_addr_text(&leg->next_hop.address).text);
	if (leg->label_count <= 1)
		tree_set_label(state, "out-label",
			       leg->label_count ? leg->labels[0] : LABEL_IMPLICIT_NULL);
}

/* The grouping tunnel-state of module mplsted. */
static void add_tunnel_state(struct lyd_node *state, struct report *report,
			     const struct status_tunnel *tunnel)
{
	const struct status_static_lsp *fixed = report_find_static_lsp(report, tunnel->static_lsp);
	const struct status *status = report->status;
	const struct status_lsp *lsp = tunnel->active;

	tree_set_bool(state, "enabled", tunnel->enabled);
	tree_set_bool(state, "up", tunnel->up);
	tree_set_bool(state, "forwarding", report_tunnel_forwards(status, tunnel));
	tree_set_printable(state, "reason", tunnel->reason);
	tree_set_ipv4(state, "source", tunnel->source);
	tree_set_ipv4(state, "destination", tunnel->destination);
	tree_set_number(state, "tunnel-id", tunnel->tunnel_id);
	tree_set_number(state, "index", tunnel->index);
	tree_set_number(state, "bandwidth", fixed ? fixed->booked_kbps : tunnel->bandwidth_kbps);
	tree_set_number(state, "uptime", tunnel->uptime_s);
	tree_set_number(state, "path-changes", tunnel->path_changes);
	for (size_t i = 0; i < tunnel->router_count; i++)
		tree_set_ipv4(state, "path", tunnel->routers[i]);
	if (tunnel->router_count)
		tree_set_number(state, "metric", tunnel->metric);
	for (size_t i = 0; i < tunnel->prefix_count; i++)
		tree_set(state, "prefixes", ip_prefix_text(&tunnel->prefixes[i]).text);
	if (lsp) {
		tree_set_number(state, "lsp-id", lsp->lsp_id);
		tree_set_printable(state, "out-interface", lsp->out_interface);
		tree_set_ipv4(state, "next-hop", lsp->next_hop);
		tree_set_label(state, "out-label", lsp->out_label);
		report_protection(state, lsp);
	}
	if (tunnel->static_lsp)
		add_static_path(state, status, tunnel);
	report_traffic(state, status, (struct fwd_key){ FWD_KEY_TUNNEL, tunnel->index });
}

void report_path_lsp(struct lyd_node *entry, const struct status *status,
		     const struct status_tunnel *tunnel, const struct status_path *path)
{
	const struct status_lsp *lsp = path->lsp;
	struct lyd_node *node = tree_add_numbered(entry, "lsps/lsp", lsp->lsp_id);

	report_lsp_protection(node, tunnel, path);
	tree_set_ipv4(node, "source", lsp->source);
	tree_set_ipv4(node, "destination", lsp->destination);
	tree_set_number(node, "tunnel-id", lsp->tunnel_id);
	tree_set_ipv4(node, "extended-tunnel-id", lsp->extended_tunnel_id);
	report_lsp(node, status, lsp);
	/* The draft gives no such place to the LSPs of secondary paths. */
	if (path->role == PATH_PRIMARY)
		report_performance(node, "ietf-te-mpls:performance-metrics-one-way",
				   "ietf-te-mpls:performance-metrics-two-way", path->performance);
}

static void add_configured_state(struct lyd_node *state, struct report *report,
				 const struct status_tunnel *tunnel)
{
	add_tunnel_state(state, report, tunnel);
	if (tunnel->binding_label)
		tree_set_label(state, "binding-label", tunnel->binding_label);
	if (tunnel->reoptimize_in_s)
		tree_set_number(state, "reoptimize-in", tunnel->reoptimize_in_s);
	report_auto_bandwidth(state, &tunnel->auto_bandwidth);
	report_performance(state, "performance", "performance", tunnel->performance);
	report_trials(state, tunnel);
}

void report_tunnels(struct report *report)
{
	const struct status *status = report->status;
	const bool paths_wanted =
		selection_touches(report->selection, "/ietf-te:te/tunnels/tunnel/primary-paths") ||
		selection_touches(report->selection, "/ietf-te:te/tunnels/tunnel/secondary-paths");
	struct index configured = report_index(
		tree_find(tree_find_top(report->tree, "ietf-te:te"), "tunnels/tunnel"));

	for (size_t i = 0; i < status->tunnel_count; i++) {
		const struct status_tunnel *tunnel = &status->tunnels[i];
		struct lyd_node *entry = index_find(&configured, tunnel->name);

		if (!entry || tunnel->automatic)
			continue;
		tree_set(entry, "operational-state",
			 tunnel->up ? "ietf-te-types:tunnel-state-up" :
				      "ietf-te-types:tunnel-state-down");
		tree_set_number(entry, "ietf-te-mpls:bandwidth-mpls/state/signaled-bandwidth",
				tunnel->active ? tunnel->bandwidth_kbps : 0);
		add_configured_state(tree_container(entry, "mplsted:state"), report, tunnel);
		if (tree_is(entry, "mplsted:statistics", "false")) {
			lyd_free_tree(tree_find(entry, "mplsted:state/packets"));
			lyd_free_tree(tree_find(entry, "mplsted:state/bytes"));
		}
		report_path_protection(entry, tunnel);
		if (paths_wanted)
			report_paths(entry, status, tunnel);
	}
	index_free(&configured);
}

void report_bypasses(struct report *report)
{
	const struct status *status = report->status;
	struct lyd_node *bypasses = tree_container(report_top(report, "mplsted:state"), "bypasses");

	for (size_t i = 0; i < status->tunnel_count; i++)
		if (status->tunnels[i].automatic)
			add_tunnel_state(
				report_add_printable(bypasses, "bypass", status->tunnels[i].name),
				report, &status->tunnels[i]);
}
