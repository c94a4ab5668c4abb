// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/state.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"
#include "model/document.h"
#include "model/secret.h"

#define RSVP "/ietf-routing:routing/" REPORT_RSVP

static const struct {
	const char *schema_path;
	void (*build)(struct report *report);
	unsigned int parts; /* enum status_part: what it reads */
} sections[] = {
	{ "/ietf-interfaces:interfaces", report_oper_status, 0 },
	{ "/ietf-key-chain:key-chains", report_key_chains, 0 },
	{ "/ietf-routing:routing/ietf-mpls:mpls/interface", report_mpls_interfaces, 0 },
	{ "/ietf-routing:routing/ietf-mpls:mpls/ietf-mpls-static:static-lsps", report_static_lsps,
	  STATUS_STATIC_LSPS | STATUS_ENTRIES },
	{ "/ietf-routing:routing/ietf-mpls:mpls/ietf-mpls-static-extended:bidir-static-lsps",
	  report_static_pairs, STATUS_STATIC_LSPS | STATUS_ENTRIES },
	{ RSVP, report_rsvp, 0 },
	{ RSVP "/neighbors", report_neighbors, STATUS_NEIGHBORS },
	{ RSVP "/globals/sessions", report_sessions, STATUS_LSPS | STATUS_ENTRIES },
	{ "/ietf-te:te/tunnels", report_tunnels, STATUS_TUNNELS | STATUS_ENTRIES },
	{ "/ietf-te:te/mplsted:p2mp-tunnels", report_p2mp_tunnels, STATUS_P2MP },
	{ "/ietf-te:te/globals/named-path-constraints", report_named_constraints, 0 },
	{ "/ietf-te:te/ietf-te-device:interfaces", report_flooding, 0 },
	{ "/ietf-te:te/lsps-state", report_lsps, STATUS_LSPS | STATUS_ENTRIES },
	{ "/mplsted:state/summary", report_summary,
	  STATUS_TOTALS | STATUS_STATIC_LSPS | STATUS_NEIGHBORS },
	{ "/mplsted:state/bypasses", report_bypasses, STATUS_BYPASSES },
	{ "/mplsted:state/sub-lsps", report_sub_lsps, STATUS_SUB_LSPS },
	{ "/mplsted:state/interfaces", report_interfaces, 0 },
	{ "/mplsted:state/igp", report_igp, 0 },
	{ "/mplsted:state/groups", report_groups, STATUS_GROUPS },
	{ "/mplsted:state/forwarding", report_forwarding, STATUS_ENTRIES },
	{ "/mplsted:state/next-hops", report_next_hops, 0 },
	{ "/mplsted:state/bfd", report_bfd, 0 },
	{ "/mplsted:state/counters", report_counters, 0 },
	{ "/mplsted:state/topology", report_topology, STATUS_TOPOLOGY },
	{ "/mplsted:state/ephemeral", report_owners, STATUS_OWNERS },
	{ "/mplste:mplsTe/rsvpTeTunnels", report_mplste_tunnels, STATUS_TUNNELS },
	{ "/mplste:mplsTe/rsvpInterfaces", report_mplste_interfaces, 0 },
	{ "/i2rs-mplste:mplsTe/rsvpTeTunnels", report_ephemeral_tunnels, STATUS_TUNNELS },
	{ "/i2rs-mplste:mplsTe/staticTunnels", report_ephemeral_static_tunnels, STATUS_TUNNELS },
	{ "/i2rs-mplste:mplsTe/rsvpTeLsps", report_i2rs_lsps,
	  STATUS_LSPS | STATUS_P2MP | STATUS_SUB_LSPS },
	{ "/ietf-yang-library:yang-library", report_library, 0 },
	{ "/ietf-yang-library:modules-state", report_library, 0 },
	{ "/ietf-restconf-monitoring:restconf-state", report_restconf, 0 },
	{ "/ietf-netconf-monitoring:netconf-state", report_schemas, 0 },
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

/* The two lists that are keyed by session call its endpoint by different names. */
static bool read_session(const struct selection *selection, struct rsvp_session *session)
{
	const char *endpoint = selection_key(selection, "destination") ?:
				       selection_key(selection, "tunnel-endpoint");
	const char *tunnel_id = selection_key(selection, "tunnel-id");
	const char *extended_id = selection_key(selection, "extended-tunnel-id");

	if (!endpoint || !tunnel_id || !extended_id || !ipv4_parse(endpoint, &session->endpoint) ||
	    !ipv4_parse(extended_id, &session->extended_tunnel_id))
		return false;
	session->tunnel_id = (uint16_t)strtoul(tunnel_id, NULL, 10);
	session->ctype = RSVP_CTYPE_LSP_TUNNEL;
	return true;
}

static bool wants_section(const struct selection *selection, size_t i)
{
	return selection->content != CONTENT_CONFIGURATION &&
	       selection_touches(selection, sections[i].schema_path);
}

struct status_scope document_scope(const struct selection *selection)
{
	const char *entry_id = selection_key(selection, "id");
	struct status_scope scope = { 0 };
	unsigned int parts = 0;
	bool single = false;

	for (size_t i = 0; i < ARRAY_SIZE(sections); i++)
		if (wants_section(selection, i))
			parts |= sections[i].parts;
	/* A path with keys leads into one list, so these exclude each other. */
	if (parts & (STATUS_TUNNELS | STATUS_P2MP)) {
		scope.tunnel =
			selection_key(selection, "name") ?: selection_key(selection, "tunnelName");
		single = scope.tunnel != NULL;
	} else if (parts & STATUS_LSPS) {
		single = read_session(selection, &scope.session);
	} else if (parts == STATUS_ENTRIES && entry_id) {
		scope.entry_id = (uint32_t)strtoul(entry_id, NULL, 10);
		single = scope.entry_id != 0;
	}
	scope.omitted = ~parts | (single ? STATUS_ENTRIES : 0);
	return scope;
}

struct lyd_node *document_tree(const struct document *document, const struct status *status,
			       const struct selection *selection)
{
	pthread_mutex_t *lock = (pthread_mutex_t *)&document->tree_lock;
	struct report report = { .status = status,
				 .intent = document_intent(document),
				 .selection = selection };

	pthread_mutex_lock(lock);
	report.tree = copy_configuration(selection->content == CONTENT_CONFIGURATION ?
						 document->tree ?: document->view :
					 document->view ?:
							  document->tree,
					 selection);
	pthread_mutex_unlock(lock);
	secret_remove_all(report.tree);
	for (size_t i = 0; status && i < ARRAY_SIZE(sections); i++)
		if (wants_section(selection, i))
			sections[i].build(&report);
	index_free(&report.next_hops);
	index_free(&report.static_lsps);
	return selection_prune(selection, report.tree);
}
