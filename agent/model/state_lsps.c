// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The state of signalled LSPs. */
#include <stdlib.h>

#include "model/lsp_attributes.h"
#include "model/names.h"
#include "model/state.h"
#include "rsvp/objects.h"
#include "rsvp/route.h"

struct flag_name {
	uint8_t flag;
	const char *name;
};

static const struct flag_name session_flags[] = {
	{ RSVP_SESSION_LOCAL_PROTECTION, "ietf-te-types:local-protection-desired" },
	{ RSVP_SESSION_LABEL_RECORDING, "ietf-te-types:local-recording-desired" },
	{ RSVP_SESSION_REEVALUATION, "ietf-te-types:path-reevaluation-request" },
	{ RSVP_SESSION_SE_STYLE, "ietf-te-types:se-style-desired" },
	{ RSVP_SESSION_BANDWIDTH_PROTECTION, "ietf-te-types:bandwidth-protection-desired" },
	{ RSVP_SESSION_NODE_PROTECTION, "ietf-te-types:node-protection-desired" },
	{ RSVP_SESSION_SOFT_PREEMPTION, "ietf-te-types:soft-preemption-desired" },
	{ 0 },
};

static const struct flag_name record_flags[] = {
	{ RSVP_RECORD_PROTECTION_AVAILABLE, "protection-available" },
	{ RSVP_RECORD_PROTECTION_IN_USE, "protection-in-use" },
	{ RSVP_RECORD_BANDWIDTH_PROTECTION, "bandwidth-protection" },
	{ RSVP_RECORD_NODE_PROTECTION, "node-protection" },
	{ 0 },
};

/* The published model says what a hop has in the words for asking for it, and lacks "in use". */
static const struct flag_name published_record_flags[] = {
	{ RSVP_RECORD_PROTECTION_AVAILABLE, "ietf-te-types:local-protection-desired" },
	{ RSVP_RECORD_BANDWIDTH_PROTECTION, "ietf-te-types:bandwidth-protection-desired" },
	{ RSVP_RECORD_NODE_PROTECTION, "ietf-te-types:node-protection-desired" },
	{ 0 },
};

static void set_flags(struct lyd_node *parent, const char *path, const struct flag_name *names,
		      uint8_t flags)
{
	for (; names->name; names++)
		if (flags & names->flag)
			tree_set(parent, path, names->name);
}

static void add_attributes(struct lyd_node *node, struct lyd_node *state,
			   const struct status_lsp *lsp)
{
	for (size_t bit = 0; bit < ARRAY_SIZE(lsp_attribute_identities); bit++)
		if (lsp->attribute_flags & RSVP_ATTRIBUTE_BIT(bit))
			tree_set(node, "ietf-rsvp-te:lsp-attribute", lsp_attribute_identities[bit]);
	for (size_t i = 0; i < lsp->srlgs.count; i++)
		tree_set_number(state, "collected-srlgs", lsp->srlgs.values[i]);
	if (lsp->path_mtu)
		tree_set_number(state, "path-mtu", lsp->path_mtu);
}

/* A generalised label is binary: here its four bytes, in base64. */
static void set_binary_label(struct lyd_node *parent, const char *path, uint32_t label)
{
	static const char digits[] =
		"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
	uint64_t bits = (uint64_t)label << 4;
	char text[] = "......==";

	if (label == LABEL_NONE)
		return;
	for (int i = 5; i >= 0; i--, bits >>= 6)
		text[i] = digits[bits & 63];
	tree_set(parent, path, text);
}

/* A numbered hop is a node's or a link's, as `is_node` says. */
static struct lyd_node *add_hop(struct lyd_node *entry, const struct status_hop *hop, bool is_node)
{
	const struct addr_text address = ipv4_text(hop->address);
	struct lyd_node *node;

	if (hop->kind == STATUS_HOP_AS) {
		node = tree_container(entry, "as-number-hop");
		tree_set_number(node, "as-number", hop->number);
	} else if (hop->kind == STATUS_HOP_UNNUMBERED) {
		node = tree_container(entry, "unnumbered-link-hop");
		tree_set(node, "node-id", address.text);
		tree_set_number(node, "link-tp-id", hop->number);
	} else {
		node = tree_container(entry, is_node ? "numbered-node-hop" : "numbered-link-hop");
		tree_set(node, is_node ? "node-id" : "link-tp-id", address.text);
	}
	return node;
}

void report_explicit_hop(struct lyd_node *parent, const char *list, size_t index,
			 const struct status_hop *hop)
{
	struct lyd_node *node =
		add_hop(tree_add_numbered(parent, list, index + 1), hop, !hop->of_link);

	tree_set(node, "hop-type", hop->loose ? "loose" : "strict");
	if (hop->of_link || hop->kind == STATUS_HOP_UNNUMBERED)
		tree_set(node, "direction", hop->outgoing ? "outgoing" : "incoming");
}

/* Returns how many entries it has added. */
static size_t add_label_hop(struct lyd_node *parent, const char *list, size_t index,
			    const struct status_hop *hop)
{
	static const char digits[] =
		"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
	char base64[] = "......==";
	struct lyd_node *label;

	if (hop->label == LABEL_NONE)
		return 0;
	for (unsigned int i = 0; i < 6; i++)
		base64[i] = digits[(uint64_t)hop->label << 4 >> 6 * (5 - i) & 63];
	label = tree_container(tree_add_numbered(parent, list, index + 1), "label-hop/te-label");
	tree_set(label, "generic", base64);
	tree_set(label, "direction", "forward");
	return 1;
}

static void add_explicit_route(struct lyd_node *node, const char *list,
			       const struct status_route *route)
{
	for (size_t i = 0, count = 0; i < route->count; i++) {
		report_explicit_hop(node, list, count++, &route->hops[i]);
		count += add_label_hop(node, list, count, &route->hops[i]);
	}
}

static void add_recorded_route(struct lyd_node *node, const char *list,
			       const struct status_route *route)
{
	for (size_t i = 0, count = 0; i < route->count; i++) {
		const struct status_hop *hop = &route->hops[i];
		struct lyd_node *entry;

		/* Only a faulty peer records one, and the model has no place for it. */
		if (hop->kind == STATUS_HOP_AS)
			continue;
		entry = tree_add_numbered(node, list, ++count);
		count += add_label_hop(node, list, count, hop);
		set_flags(add_hop(entry, hop, hop->flags & RSVP_RECORD_NODE_ID), "flags",
			  published_record_flags, hop->flags);
		if (hop->label != LABEL_NONE)
			tree_set_number(entry, "mplsted:label", hop->label);
		set_flags(entry, "mplsted:flags", record_flags, hop->flags);
	}
}

static void add_routes(struct lyd_node *node, const struct status_lsp *lsp)
{
	if (lsp->role != LSP_ROLE_HEAD) {
		add_explicit_route(
			node, "ietf-rsvp-te:explicit-route-objects/incoming-explicit-route-hop",
			&lsp->explicit_in);
		add_recorded_route(node,
				   "ietf-rsvp-te:incoming-record-route-subobjects/"
				   "incoming-record-route-subobject",
				   &lsp->recorded_upstream);
	}
	if (lsp->role != LSP_ROLE_TAIL) {
		add_explicit_route(
			node, "ietf-rsvp-te:explicit-route-objects/outgoing-explicit-route-hop",
			&lsp->explicit_out);
		add_recorded_route(node,
				   "ietf-rsvp-te:outgoing-record-route-subobjects/"
				   "outgoing-record-route-subobject",
				   &lsp->recorded_downstream);
	}
}

static void add_sides(struct lyd_node *node, const struct status_lsp *lsp)
{
	if (lsp->role == LSP_ROLE_HEAD) {
		tree_set_number(node, "ietf-te-device:lsp-timers/life-time", lsp->age_s);
		if (lsp->installs_in_ms)
			tree_set_number(node, "ietf-te-device:lsp-timers/time-to-install",
					(lsp->installs_in_ms + 999) / 1000);
		if (lsp->retires_in_ms)
			tree_set_number(node, "ietf-te-device:lsp-timers/time-to-destroy",
					(lsp->retires_in_ms + 999) / 1000);
	} else {
		struct lyd_node *upstream = tree_container(node, "ietf-te-device:upstream-info");

		tree_set_ipv4(upstream, "phop", lsp->previous_hop);
		set_binary_label(upstream, "label", lsp->in_label);
	}
	if (lsp->role != LSP_ROLE_TAIL) {
		struct lyd_node *downstream =
			tree_container(node, "ietf-te-device:downstream-info");

		tree_set_ipv4(downstream, "nhop", lsp->next_hop);
		tree_set_printable(downstream, "outgoing-interface", lsp->out_interface);
		set_binary_label(downstream, "label", lsp->out_label);
	}
	if (lsp->bypass) {
		struct lyd_node *backup = tree_container(node, "ietf-rsvp-te-mpls:backup-info");

		tree_set_printable(backup, "backup-tunnel-name", lsp->bypass);
		tree_set_number(backup, "backup-frr-on", lsp->repaired);
		tree_set_number(backup, "backup-protected-lsp-num", lsp->bypass_lsp_count);
	}
}

const char *report_protection_name(const struct status_lsp *lsp)
{
	if (lsp->repaired)
		return "in-use";
	if (lsp->bypass)
		return lsp->node_protected ? "node" : "link";
	return lsp->unprotected ? "unavailable" : "none";
}

void report_protection(struct lyd_node *state, const struct status_lsp *lsp)
{
	tree_set(state, "protection", report_protection_name(lsp));
	tree_set_printable(state, "unprotected-reason", lsp->unprotected);
	if (lsp->bypass)
		tree_set_bool(state, "bandwidth-protected", lsp->bandwidth_protected);
}

void report_traffic(struct lyd_node *state, const struct status *status, struct fwd_key key)
{
	const struct status_entry *entry = status_find_entry(status, key);

	if (!entry)
		return;
	tree_set_number(state, "packets", entry->packets);
	tree_set_number(state, "bytes", entry->bytes);
}

/* All but the five leaves that identify it, of which some are keys. */
void report_lsp(struct lyd_node *node, const struct status *status, const struct status_lsp *lsp)
{
	struct lyd_node *state = tree_container(node, "mplsted:state");

	tree_set(node, "operational-state",
		 lsp->up ? "ietf-te-types:lsp-state-up" : "ietf-te-types:lsp-state-setting-up");
	tree_set(node, "signaling-type", "ietf-te-types:path-setup-rsvp");
	tree_set(node, "origin-type", lsp_role_names[lsp->role]);
	tree_set_printable(node, "ietf-rsvp-te:lsp-signaled-name", lsp->name);
	set_flags(node, "ietf-rsvp-te:session-attribute", session_flags, lsp->session_flags);
	set_flags(node, "ietf-rsvp-te-mpls:session-attribute", session_flags, lsp->session_flags);
	tree_set_number(node, "ietf-rsvp-te:associated-rsvp-session", lsp->tunnel_id);
	add_attributes(node, state, lsp);
	add_routes(node, lsp);
	add_sides(node, lsp);

	tree_set_number(state, "age", lsp->age_s);
	tree_set_number(state, "bandwidth", lsp->bandwidth_kbps);
	if (lsp->class_type)
		tree_set_number(state, "class-type", lsp->class_type);
	if (lsp->soft_preempted)
		tree_set_bool(state, "soft-preempted", true);
	tree_set_number(state, "setup-priority", MIN(lsp->setup_priority, PRIORITY_WORST));
	tree_set_number(state, "hold-priority", MIN(lsp->hold_priority, PRIORITY_WORST));
	tree_set(state, "style", lsp->shared_explicit ? "shared-explicit" : "fixed-filter");
	tree_set_printable(state, "in-interface", lsp->in_interface);
	tree_set_label(state, "in-label", lsp->in_label);
	tree_set_label(state, "out-label", lsp->out_label);
	report_protection(state, lsp);
	report_traffic(state, status, (struct fwd_key){ FWD_KEY_LABEL, lsp->in_label });
}

/* The path that an LSP is up on, if it starts here. */
struct lsp_owner {
	const struct status_tunnel *tunnel;
	const struct status_path *path;
};

/* In step with the status's LSPs. The caller frees it. */
static struct lsp_owner *find_owners(const struct status *status)
{
	struct lsp_owner *owners = xcalloc(status->lsp_count + 1, sizeof(*owners));

	for (size_t i = 0; i < status->tunnel_count; i++) {
		const struct status_tunnel *tunnel = &status->tunnels[i];

		for (size_t j = 0; j < tunnel->path_count; j++)
			if (tunnel->paths[j].lsp)
				owners[tunnel->paths[j].lsp - status->lsps] =
					(struct lsp_owner){ tunnel, &tunnel->paths[j] };
	}
	return owners;
}

static void add_listed_lsp(struct report *report, const struct status_lsp *lsp,
			   struct lsp_owner owner)
{
	const struct addr_text source = ipv4_text(lsp->source);
	const struct addr_text destination = ipv4_text(lsp->destination);
	const struct addr_text extended_id = ipv4_text(lsp->extended_tunnel_id);
	const struct number_text tunnel_id = number_text(lsp->tunnel_id);
	const struct number_text lsp_id = number_text(lsp->lsp_id);
	const char *const keys[TREE_KEYS_MAX] = { source.text, destination.text, tunnel_id.text,
						  lsp_id.text, extended_id.text };
	struct lyd_node *node =
		tree_add_keyed(report_top(report, "ietf-te:te"), "lsps-state/lsp", keys);

	report_lsp(node, report->status, lsp);
	if (owner.tunnel)
		report_lsp_protection(node, owner.tunnel, owner.path);
}

void report_lsps(struct report *report)
{
	struct lsp_owner *owners = find_owners(report->status);
	for (size_t i = 0; i < report->status->lsp_count; i++) {
		const struct status_lsp *lsp = &report->status->lsps[i];

		if (selection_allows(report->selection, "tunnel-id", lsp->tunnel_id) &&
		    selection_allows(report->selection, "lsp-id", lsp->lsp_id))
			add_listed_lsp(report, lsp, owners[i]);
	}
	free(owners);
}
