// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Every signalled LSP, as i2rs-mplste lists them. */
#include <stdio.h>
#include <stdlib.h>

#include "model/lower.h"
#include "model/names.h"
#include "model/state.h"
#include "rsvp/route.h"

static void add_explicit_hops(struct lyd_node *entry, const struct status_route *route)
{
	for (size_t i = 0; i < route->count; i++) {
		struct lyd_node *hop;

		if (!route->hops[i].address)
			continue;
		hop = tree_add_numbered(entry, "mplsTunnelEHops/mplsTunnelEHop", i + 1);
		tree_set_ipv4(hop, "mplsTunnelEHopIpAddr", route->hops[i].address);
		tree_set(hop, "mplsTunnelEHopType",
			 route->hops[i].loose ? "includeLoose" : "includeStrict");
		tree_set(hop, "mplsTunnelEHopAddrType", "IPV4");
	}
}

/* A Path records the addresses that it leaves by, and a Resv those that the LSP arrives at. */
static void add_recorded_hop(struct lyd_node *entry, size_t index, const struct status_hop *hop,
			     bool downstream)
{
	struct lyd_node *node = tree_add_numbered(entry, "mplsTunnelARHops/mplsTunnelARHop", index);

	tree_set_bool(node, "incommingType", downstream && !(hop->flags & RSVP_RECORD_NODE_ID));
	tree_set_ipv4(node, "mplsTunnelARHopIpAddr", hop->address);
	tree_set_label(node, "mplsTunnelARHopLabel", hop->label);
	tree_set_bool(node, "mplsTunnelLocalProtectInUse",
		      hop->flags & RSVP_RECORD_PROTECTION_IN_USE);
	tree_set(node, "mplsTunnelARHopLocalProtectType",
		 hop->flags & RSVP_RECORD_NODE_PROTECTION      ? "node" :
		 hop->flags & RSVP_RECORD_PROTECTION_AVAILABLE ? "link" :
								 "none");
	tree_set_bool(node, "mplsTunnelARHopBwProt", hop->flags & RSVP_RECORD_BANDWIDTH_PROTECTION);
}

static void add_recorded_hops(struct lyd_node *entry, const struct status_lsp *lsp)
{
	const size_t before = lsp->recorded_upstream.count;

	for (size_t i = 0; i < before; i++)
		add_recorded_hop(entry, i + 1, &lsp->recorded_upstream.hops[before - 1 - i], false);
	for (size_t i = 0; i < lsp->recorded_downstream.count; i++)
		add_recorded_hop(entry, before + i + 1, &lsp->recorded_downstream.hops[i], true);
}

static bool is_repairing(const struct status_lsp *lsp, ipv4_t router)
{
	for (size_t i = 0; i < lsp->recorded_downstream.count; i++)
		if (lsp->recorded_downstream.hops[i].address == router)
			return lsp->recorded_downstream.hops[i].flags &
			       RSVP_RECORD_PROTECTION_IN_USE;
	return router == lsp->source && lsp->repaired;
}

static void add_computed_hops(struct lyd_node *entry, const struct status_lsp *lsp,
			      const ipv4_t *routers, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const struct number_text index = number_text(i + 1);
		struct lyd_node *hop =
			tree_add_keyed(entry, "mplsCHops/mplsCHop",
				       (const char *[TREE_KEYS_MAX]){ "1", index.text });

		tree_set_bool(hop, "mplsTunnelCRHopIsInclude", true);
		tree_set(hop, "mplsTunnelCRHopType", "strict");
		tree_set_bool(hop, "mplsTunnelLocalProtectInUse", is_repairing(lsp, routers[i]));
		tree_set(hop, "mplsTunnelCRHopAddrType", "IPV4");
		tree_set_ipv4(hop, "mplsTunnelCRHopIpAddr", routers[i]);
	}
}

static void set_groups(struct lyd_node *entry, const char *path, uint32_t groups)
{
	char text[sizeof("00000000")];

	snprintf(text, sizeof(text), "%08x", groups);
	tree_set(entry, path, text);
}

static void add_attributes(struct lyd_node *entry, const struct status_lsp *lsp)
{
	tree_set_printable(entry, "tunnelName", lsp->name);
	tree_set(entry, "mplsTunnelRole", lsp_role_names[lsp->role]);
	tree_set_printable(entry, "incomingIfName", lsp->in_interface);
	tree_set_printable(entry, "outgoingIfName", lsp->out_interface);
	tree_set_number(entry, "mplsTunnelSetupPrio", lsp->setup_priority);
	tree_set_number(entry, "mplsTunnelHoldingPrio", lsp->hold_priority);
	tree_set_number(entry, "mplsTunnelBandwidth", MIN(lsp->bandwidth_kbps, UINT32_MAX));
	tree_set_bool(entry, "mplsTunnelLocalProtectEnable",
		      lsp->session_flags & RSVP_SESSION_LOCAL_PROTECTION);
	tree_set(entry, "mplsTunnelLocalProtectInUse", report_protection_name(lsp));
	tree_set_printable(entry, "bypassTunnelName", lsp->bypass);
	tree_set_bool(entry, "mplsTunnelMergingPermitted", lsp->shared_explicit);
	set_groups(entry, "mplsTunnelIncludeAllAffinity", lsp->affinities.include_all);
	set_groups(entry, "mplsTunnelIncludeAnyAffinity", lsp->affinities.include_any);
	set_groups(entry, "mplsTunnelExcludeAnyAffinity", lsp->affinities.exclude_any);
	if (lsp->path_mtu)
		tree_set_number(entry, "lspMTU", lsp->path_mtu);
	tree_set(entry, "mplsTunnelOperStatus", lsp->up ? "up" : "down");
	tree_set_label(entry, "inLabel", lsp->in_label);
	tree_set_label(entry, "outLabel", lsp->out_label);
	tree_set_ipv4(entry, "nextHop", lsp->next_hop);
	if (lsp->in_label >= LABEL_FIRST_UNRESERVED)
		tree_set_label(entry, "xcindex", lsp->in_label);
}

/* The keys lack the extended tunnel ID and the sub-group, so of LSPs that differ only there the
 * first is given. */
static struct lyd_node *add_lsp(struct lyd_node *list, struct index *listed,
				const struct status_lsp *lsp)
{
	const struct addr_text source = ipv4_text(lsp->source), tail = ipv4_text(lsp->destination);
	const struct number_text session = number_text(lsp->tunnel_id),
				 id = number_text(lsp->lsp_id);
	char *key = xasprintf("%s %s %s %s", source.text, tail.text, session.text, id.text);
	const bool taken = index_claim(listed, key, lsp);
	struct lyd_node *entry;

	free(key);
	if (taken)
		return NULL;
	entry = tree_add_keyed(
		list, "rsvpTeLsp",
		(const char *[TREE_KEYS_MAX]){ source.text, tail.text, session.text, id.text });
	add_attributes(entry, lsp);
	add_explicit_hops(entry,
			  lsp->role == LSP_ROLE_HEAD ? &lsp->explicit_out : &lsp->explicit_in);
	add_recorded_hops(entry, lsp);
	return entry;
}

static void add_tunnel(struct lyd_node *list, struct index *listed,
		       const struct status_tunnel *tunnel)
{
	for (size_t i = 0; i < tunnel->path_count; i++) {
		const struct status_path *path = &tunnel->paths[i];
		struct lyd_node *entry = path->lsp ? add_lsp(list, listed, path->lsp) : NULL;

		if (!entry)
			continue;
		tree_set_printable(entry, "mplsTunnelHopTableName", path->constraint_name);
		tree_set_number(entry, "xcindex", tunnel->index);
		add_computed_hops(entry, path->lsp, path->routers, path->router_count);
	}
}

static void add_tree(struct lyd_node *list, struct index *listed, const struct status_p2mp *tunnel)
{
	for (size_t i = 0; i < tunnel->leaf_count; i++) {
		const struct status_leaf *leaf = &tunnel->leaves[i];
		struct lyd_node *entry = leaf->lsp ? add_lsp(list, listed, leaf->lsp) : NULL;

		if (!entry)
			continue;
		tree_set_number(entry, "xcindex", tunnel->index);
		add_computed_hops(entry, leaf->lsp, leaf->routers, leaf->router_count);
	}
}

void report_i2rs_lsps(struct report *report)
{
	const struct status *status = report->status;
	struct lyd_node *list = tree_container(report_top(report, EPHEMERAL_TOP), "rsvpTeLsps");
	struct index listed = { 0 };

	for (size_t i = 0; i < status->tunnel_count; i++)
		add_tunnel(list, &listed, &status->tunnels[i]);
	for (size_t i = 0; i < status->p2mp_count; i++)
		add_tree(list, &listed, &status->p2mp_tunnels[i]);
	for (size_t i = 0; i < status->lsp_count; i++)
		add_lsp(list, &listed, &status->lsps[i]);
	for (size_t i = 0; i < status->sub_lsp_count; i++)
		add_lsp(list, &listed, &status->sub_lsps[i]);
	index_free(&listed);
}
