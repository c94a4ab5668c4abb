// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The state of what is written in mplste and i2rs-mplste, and who has written the latter. */
#include <string.h>

#include "model/lower.h"
#include "model/names.h"
#include "model/state.h"

static const char *up_or_down(bool up)
{
	return up ? "up" : "down";
}

static const struct status_path *find_path(const struct status_tunnel *tunnel, const char *name)
{
	for (size_t i = 0; i < tunnel->path_count; i++)
		if (tunnel->paths[i].name && strcmp(tunnel->paths[i].name, name) == 0)
			return &tunnel->paths[i];
	return NULL;
}

static void add_configured(struct lyd_node *entry, const struct status_tunnel *tunnel)
{
	tree_set_ipv4(entry, "mplsTunnelIngressLSRId", tunnel->source);
	tree_set(entry, "adminStatus", up_or_down(tunnel->enabled));
	tree_set(entry, "operStatus", up_or_down(tunnel->up));
}

static void add_ephemeral(struct lyd_node *entry, const struct status_tunnel *tunnel)
{
	static const char *const types[] = { [PATH_PRIMARY] = "primary",
					     [PATH_STANDBY] = "hot_standby",
					     [PATH_BACKUP] = "ordinary",
					     [PATH_BEST_EFFORT] = "best_effort" };

	add_configured(entry, tunnel);
	tree_set(entry, "hotStandbySwitchReason",
		 switch_reason_names[tunnel->protection.last_reason]);
	for (size_t i = 0; i < tunnel->path_count; i++) {
		const struct status_path *path = &tunnel->paths[i];
		struct lyd_node *node =
			lower_entry(entry, "tunnelPaths/tunnelPath", types[path->role], entry);

		if (tree_find(node, "lspState"))
			continue;
		tree_set(node, "lspState", up_or_down(path->up));
		if (path->lsp)
			tree_set_number(node, "lspId", path->lsp->lsp_id);
		if (path->next_lsp_id)
			tree_set_number(node, "modifyLspId", path->next_lsp_id);
		if (path->lsp && path->selected) {
			tree_set(entry, "workingLspType", types[path->role]);
			tree_set_number(entry, "workingLspId", path->lsp->lsp_id);
		}
	}
}

static void add_static(struct lyd_node *entry, const struct status_tunnel *tunnel)
{
	for (struct lyd_node *each = tree_find(entry, "staticCRLSPs/staticCRLSP"); each;
	     each = tree_next(each)) {
		const struct status_path *path = find_path(tunnel, tree_key(each));

		tree_set(each, "lspState", up_or_down(path && path->up));
	}
}

static void for_each_tunnel(const struct report *report, const char *top, const char *list,
			    void (*add)(struct lyd_node *entry, const struct status_tunnel *tunnel))
{
	struct index entries = report_index(tree_find(tree_find_top(report->tree, top), list));

	for (size_t i = 0; i < report->status->tunnel_count; i++) {
		const struct status_tunnel *tunnel = &report->status->tunnels[i];
		struct lyd_node *entry = index_find(&entries, tunnel->name);

		if (entry && !tunnel->automatic)
			add(entry, tunnel);
	}
	index_free(&entries);
}

void report_mplste_tunnels(struct report *report)
{
	for_each_tunnel(report, MPLSTE_TOP, "rsvpTeTunnels/rsvpTeTunnel", add_configured);
}

void report_ephemeral_tunnels(struct report *report)
{
	for_each_tunnel(report, EPHEMERAL_TOP, "rsvpTeTunnels/rsvpTeTunnel", add_ephemeral);
}

void report_ephemeral_static_tunnels(struct report *report)
{
	for_each_tunnel(report, EPHEMERAL_TOP, "staticTunnels/staticTunnel", add_static);
}

void report_mplste_interfaces(struct report *report)
{
	static const char *const modes[] = { [AUTO_BYPASS_NONE] = "DISABLE",
					     [AUTO_BYPASS_LINK] = "LINK",
					     [AUTO_BYPASS_NODE_OR_LINK] = "NODE" };
	const struct lyd_node *first =
		tree_find(tree_find_top(report->tree, MPLSTE_TOP), "rsvpInterfaces/rsvpInterface");

	for (size_t i = 0; i < report->intent->interface_count; i++) {
		const struct intent_interface *interface = &report->intent->interfaces[i];
		struct lyd_node *entry = tree_entry(first, interface->name);

		if (entry)
			tree_set(entry, "autoFrrMode", modes[interface->auto_bypass]);
	}
}

void report_owners(struct report *report)
{
	const struct status_configuration *configuration = &report->status->configuration;

	for (size_t i = 0; i < configuration->owner_count; i++) {
		const struct status_owner *owner = &configuration->owners[i];
		struct lyd_node *entry = report_add_printable(report_top(report, "mplsted:state"),
							      "ephemeral/entry", owner->entry);

		tree_set_printable(entry, "client", owner->client);
		tree_set_number(entry, "priority",
				intent_client_priority(report->intent, owner->client));
	}
}
