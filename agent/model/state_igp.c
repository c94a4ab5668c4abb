// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The IGP: our dealings with it, what we flood, and the routes that follow its paths. */
#include "model/state.h"

void report_igp(struct report *report)
{
	const struct status_igp *igp = &report->status->igp;
	struct lyd_node *node = tree_container(report_top(report, "mplsted:state"), "igp");

	if (igp->protocol == IGP_NONE)
		return;
	tree_set(node, "protocol", igp->protocol == IGP_OSPF ? "ospf" : "isis");
	tree_set_printable(node, "version", igp->version);
	tree_set_bool(node, "reading", igp->reading);
	tree_set_bool(node, "flooding", igp->flooding);
	tree_set_printable(node, "reason", igp->trouble);
	if (!igp->has_read)
		return;
	tree_set_number(node, "age", igp->age_s);
	tree_set_number(node, "updates", igp->updates);
	tree_set_number(node, "routers", igp->router_count);
	tree_set_number(node, "links", igp->link_count);
}

static void add_flooding(struct lyd_node *node, const struct status_flooding *flooding,
			 const struct status_igp *igp)
{
	static const char *const triggers[] = {
		[FLOOD_LINK_UP] = "link-up",	       [FLOOD_LINK_DOWN] = "link-down",
		[FLOOD_THRESHOLD_UP] = "threshold-up", [FLOOD_THRESHOLD_DOWN] = "threshold-down",
		[FLOOD_CHANGE] = "bandwidth-change",   [FLOOD_USER] = "user-initiated",
		[FLOOD_PERIODIC] = "periodic-timer",
	};

	tree_set_number(node, "flood-interval", flooding->interval_s);
	tree_set_number(node, "last-flooded-time", flooding->age_s);
	if (flooding->interval_s)
		tree_set_number(node, "next-flooded-time", flooding->next_in_s);
	tree_set(node, "last-flooded-trigger", triggers[flooding->trigger]);
	/* FRR floods a link in its own area, which we can tell only where we read just one. */
	if (igp->area_count == 1)
		tree_add_numbered(node, "advertized-level-areas", igp->areas[0]);
}

void report_flooding(struct report *report)
{
	const char *list = "ietf-te-device:interfaces/interface";
	const struct status *status = report->status;
	struct index listed =
		report_index(tree_find(tree_find_top(report->tree, "ietf-te:te"), list));

	for (size_t i = 0; i < status->interface_count; i++) {
		const struct status_interface *interface = &status->interfaces[i];
		struct lyd_node *entry = index_find(&listed, interface->name);

		if (!interface->flooding.active)
			continue;
		if (!entry)
			entry = tree_add_named(report_top(report, "ietf-te:te"), list,
					       interface->name);
		add_flooding(tree_container(entry, "state/te-advertisements-state"),
			     &interface->flooding, &status->igp);
	}
	index_free(&listed);
}

void report_groups(struct report *report)
{
	struct lyd_node *list = tree_container(report_top(report, "mplsted:state"), "groups");

	for (size_t i = 0; i < report->status->group_count; i++) {
		const struct status_group *group = &report->status->groups[i];
		struct lyd_node *entry = tree_add_numbered(list, "group", group->index);

		for (size_t k = 0; k < group->tunnel_count; k++)
			tree_set(entry, "tunnels", group->tunnels[k]);
		for (size_t k = 0; k < group->route_count; k++)
			tree_set(entry, group->routes[k].shortcut ? "shortcuts" : "prefixes",
				 ip_prefix_text(&group->routes[k].prefix).text);
	}
}
