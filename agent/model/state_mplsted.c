// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The sections of /mplsted:state, apart from the bypasses, which are tunnels. */
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/text.h"
#include "model/state.h"

static struct lyd_node *open_section(struct report *report, const char *name)
{
	return tree_container(report_top(report, "mplsted:state"), name);
}

static void add_totals(struct lyd_node *summary, const struct status_totals *totals)
{
	tree_set(summary, "log-level", log_level_name());
	tree_set_number(summary, "tunnels", totals->tunnels);
	tree_set_number(summary, "tunnels-enabled", totals->tunnels_enabled);
	tree_set_number(summary, "tunnels-up", totals->tunnels_up);
	tree_set_number(summary, "tunnels-forwarding", totals->tunnels_forwarding);
	tree_set_number(summary, "bypasses", totals->bypasses);
	tree_set_number(summary, "bypasses-up", totals->bypasses_up);
	tree_set_number(summary, "lsps", totals->lsps);
	tree_set_number(summary, "lsps-up", totals->lsps_up);
	tree_set_number(summary, "forwarding-entries", totals->entries);
}

void report_summary(struct report *report)
{
	const struct status *status = report->status;
	struct lyd_node *summary = open_section(report, "summary");
	size_t installed = 0;
	size_t interfaces_up = 0;

	for (size_t i = 0; i < status->static_lsp_count; i++)
		installed += status->static_lsps[i].installed;
	for (size_t i = 0; i < status->interface_count; i++)
		interfaces_up += status->interfaces[i].up;

	tree_set_ipv4(summary, "router-id", status->router_id);
	tree_set_number(summary, "uptime", status->uptime_s);
	tree_set_bool(summary, "unsaved-changes", status->configuration.unsaved);
	if (status->configuration.unconfirmed)
		tree_set_number(summary, "rollback-in", status->configuration.rollback_in_s);
	add_totals(summary, &status->totals);
	tree_set_number(summary, "static-lsps", status->static_lsp_count);
	tree_set_number(summary, "static-lsps-installed", installed);
	tree_set_number(summary, "interfaces", status->interface_count);
	tree_set_number(summary, "interfaces-up", interfaces_up);
	tree_set_number(summary, "neighbors", status->neighbor_count);
	tree_set_number(summary, "max-forwarding-entries", status->forwarding.entries_max);
}

static void add_link_bandwidth(struct lyd_node *entry, uint64_t reservable_kbps,
			       const uint64_t unreserved_kbps[PRIORITY_COUNT])
{
	if (reservable_kbps == BANDWIDTH_UNLIMITED)
		return;
	tree_set_number(entry, "reservable-bandwidth", reservable_kbps);
	for (size_t i = 0; i < PRIORITY_COUNT; i++)
		tree_set_number(entry, "unreserved-bandwidth", unreserved_kbps[i]);
}

static void add_groups(struct lyd_node *entry, const struct groups *groups)
{
	for (unsigned int group = 0; !groups_empty(groups) && group < GROUP_COUNT; group++)
		if (groups_have(groups, group))
			tree_set_number(entry, "admin-groups", group);
}

static void add_interface(struct lyd_node *list, const struct status_interface *interface,
			  const struct status_attachment *attachment)
{
	struct lyd_node *entry = report_add_printable(list, "interface", interface->name);

	tree_set_bool(entry, "present", interface->present);
	tree_set_bool(entry, "up", interface->up);
	tree_set_bool(entry, "rsvp", interface->rsvp);
	if (attachment) {
		tree_set(entry, "mode", attachment->mode);
		tree_set_printable(entry, "mode-reason", attachment->reason);
	}
	tree_set_ipv4(entry, "address", interface->address);
	if (interface->address)
		tree_set_number(entry, "prefix-length", interface->prefix_length);
	if (interface->present)
		tree_set_number(entry, "mtu", interface->mtu);
	tree_set_number(entry, "te-metric", interface->te_metric);
	tree_set_number(entry, "reserved-bandwidth", interface->reserved_kbps);
	for (size_t i = 0; i < interface->class_type_count; i++)
		tree_set_number(entry, "class-type-reserved-bandwidth",
				interface->class_reserved_kbps[i]);
	add_link_bandwidth(entry, interface->reservable_kbps, interface->unreserved_kbps);
	add_groups(entry, &interface->groups);
	for (size_t i = 0; interface->flooding.active && i < TE_CLASS_COUNT; i++)
		if (interface->flooding.unreserved_kbps[i] != BANDWIDTH_UNLIMITED)
			tree_set_number(entry, "flooded-bandwidth",
					interface->flooding.unreserved_kbps[i]);
	report_performance(entry, "measured", "measured", interface->measured);
	report_performance(entry, "advertised", "advertised", interface->advertised);
}

void report_interfaces(struct report *report)
{
	const struct status *status = report->status;
	const struct status_attachment *attachments = status->forwarding.attachments;
	struct lyd_node *list = open_section(report, "interfaces");
	struct index modes = { 0 };

	for (size_t i = 0; i < status->forwarding.attachment_count; i++)
		index_claim(&modes, attachments[i].interface, &attachments[i]);
	for (size_t i = 0; i < status->interface_count; i++)
		add_interface(list, &status->interfaces[i],
			      index_find(&modes, status->interfaces[i].name));
	index_free(&modes);
}

static void add_leg(struct report *report, struct lyd_node *path, const char *name,
		    const struct fwd_leg *leg)
{
	struct lyd_node *node;

	if (!fwd_leg_present(leg))
		return;
	node = tree_container(path, name);
	tree_set_bool(node, "alive", report_leg_alive(report, leg));
	if (leg->next_hop.interface[0])
		tree_set_printable(node, "interface", leg->next_hop.interface);
	tree_set(node, "next-hop", ip_addr_text(&leg->next_hop.address).text);
	for (size_t i = 0; i < leg->label_count; i++)
		tree_set_label(node, "labels", leg->labels[i]);
}

static void add_member(struct lyd_node *node, const struct fwd_path *path)
{
	if (!path->tunnel_index)
		return;
	tree_set_number(node, "tunnel", path->tunnel_index);
	for (unsigned int class = 0; class < 8; class ++)
		if (path->classes >> class & 1)
			tree_set_number(node, "traffic-classes", class);
}

static void add_entry(struct report *report, struct lyd_node *list,
		      const struct status_entry *installed)
{
	const struct fwd_entry *entry = &installed->entry;
	const struct number_text id = number_text(entry->key.id);
	const char *const keys[TREE_KEYS_MAX] = {
		entry->key.kind == FWD_KEY_LABEL ? "label" : "tunnel",
		id.text,
	};
	struct lyd_node *node = tree_add_keyed(list, "entry", keys);

	if (entry->incoming_interface[0])
		tree_set_printable(node, "incoming-interface", entry->incoming_interface);
	tree_set_bool(node, "usable", installed->usable);
	tree_set_bool(node, "on-backup", installed->on_backup);
	tree_set(node, "replicates", entry->replicates ? "true" : NULL);
	tree_set(node, "delivers", entry->delivers ? "true" : NULL);
	tree_set_number(node, "packets", installed->packets);
	tree_set_number(node, "bytes", installed->bytes);
	for (size_t i = 0; i < entry->path_count; i++) {
		struct lyd_node *path = tree_add_numbered(node, "path", i + 1);

		if (installed->branches) {
			tree_set_number(path, "packets", installed->branches[i].packets);
			tree_set_number(path, "bytes", installed->branches[i].bytes);
		} else if (entry->path_count > 1) {
			tree_set_number(path, "weight", entry->paths[i].weight);
		}
		add_member(path, &entry->paths[i]);
		add_leg(report, path, "primary", &entry->paths[i].primary);
		add_leg(report, path, "backup", &entry->paths[i].backup);
	}
}

void report_forwarding(struct report *report)
{
	const struct status_forwarding *forwarding = &report->status->forwarding;
	struct lyd_node *list = open_section(report, "forwarding");

	for (size_t i = 0; i < forwarding->entry_count; i++)
		if (selection_allows(report->selection, "id", forwarding->entries[i].entry.key.id))
			add_entry(report, list, &forwarding->entries[i]);
}

static void add_next_hop(struct lyd_node *list, const struct status_next_hop *next_hop)
{
	const struct addr_text address = ip_addr_text(&next_hop->next_hop.address);
	char *interface = text_printable(next_hop->next_hop.interface);
	const char *const keys[TREE_KEYS_MAX] = { interface, address.text };
	struct lyd_node *entry = tree_add_keyed(list, "next-hop", keys);
	const uint8_t *mac = next_hop->mac;
	char mac_text[18];

	free(interface);
	tree_set_bool(entry, "resolved", next_hop->resolved);
	tree_set_bool(entry, "alive", next_hop->alive);
	if (!next_hop->resolved)
		return;
	snprintf(mac_text, sizeof(mac_text), "%02x:%02x:%02x:%02x:%02x:%02x", mac[0], mac[1],
		 mac[2], mac[3], mac[4], mac[5]);
	tree_set(entry, "mac", mac_text);
}

void report_next_hops(struct report *report)
{
	const struct status_forwarding *forwarding = &report->status->forwarding;
	struct lyd_node *list = open_section(report, "next-hops");

	for (size_t i = 0; i < forwarding->next_hop_count; i++)
		add_next_hop(list, &forwarding->next_hops[i]);
}

void report_counters(struct report *report)
{
	const struct status_forwarding *forwarding = &report->status->forwarding;
	struct lyd_node *list = open_section(report, "counters");

	for (size_t i = 0; i < forwarding->counter_count; i++)
		tree_set_number(tree_add_named(list, "counter", forwarding->counters[i].name),
				"packets", forwarding->counters[i].packets);
}

static void add_link(struct lyd_node *entry, const struct topology_link *link)
{
	tree_set_ipv4(entry, "from", link->from);
	tree_set_ipv4(entry, "to", link->to);
	tree_set_ipv4(entry, "local-address", link->local_address);
	tree_set_ipv4(entry, "remote-address", link->remote_address);
	tree_set_bool(entry, "up", link->up);
	tree_set_number(entry, "te-metric", link->te_metric);
	tree_set_number(entry, "igp-metric", link->igp_metric);
	tree_set(entry, "learnt", link->learnt ? "true" : NULL);
	tree_set(entry, "plain", link->plain ? "true" : NULL);
	if (link->quality.has_delay)
		tree_set_number(entry, "delay", link->quality.delay_us);
	if (link->quality.has_loss)
		report_loss(entry, "packet-loss", link->quality.loss);
	add_groups(entry, &link->groups);
	for (size_t i = 0; i < link->srlgs.count; i++)
		tree_set_number(entry, "srlgs", link->srlgs.values[i]);
	add_link_bandwidth(entry, link->reservable_kbps, link->unreserved_kbps);
}

void report_topology(struct report *report)
{
	const struct topology *topology = &report->status->topology;
	struct lyd_node *section = open_section(report, "topology");

	for (size_t i = 0; i < topology->node_count; i++) {
		const struct topology_node *node = &topology->nodes[i];

		struct lyd_node *entry =
			tree_add_named(section, "node", ipv4_text(node->router_id).text);

		tree_set_printable(entry, "name", node->name);
		tree_set(entry, "overloaded", node->overloaded ? "true" : NULL);
	}
	for (size_t i = 0; i < topology->link_count; i++)
		add_link(tree_add_numbered(section, "link", i + 1), &topology->links[i]);
}
