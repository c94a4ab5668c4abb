// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A controller's static CR-LSPs, and the static tunnels that are made of them. */
#include <stdlib.h>
#include <string.h>

#include "model/lower.h"

#define STATIC_LSPS "ietf-mpls:mpls/ietf-mpls-static:static-lsps/static-lsp"
#define CR_LSPS "staticCRLsps/staticCRLsp"
#define NAMED_LSP "ietf-te-mpls:static-lsp-name"

enum role {
	INGRESS = 1 << 0,
	TRANSIT = 1 << 1,
	EGRESS = 1 << 2,
};

static const struct {
	const char *name;
	const char *path;
	unsigned int allowed;
	unsigned int required;
} leaves[] = {
	{ "incomingIfName", "in-segment/incoming-interface", TRANSIT | EGRESS, 0 },
	{ "inLabel", "in-segment/incoming-label", TRANSIT | EGRESS, TRANSIT | EGRESS },
	{ "outgoingIfName", "outgoing-interface", INGRESS | TRANSIT, 0 },
	{ "nextHop", "next-hop", INGRESS | TRANSIT, INGRESS | TRANSIT },
	{ "outLabel", "outgoing-label", INGRESS | TRANSIT, INGRESS | TRANSIT },
	{ "mtu", "mplsted:mtu", INGRESS, 0 },
};

static enum role role_of(const struct lyd_node *lsp)
{
	if (tree_is(lsp, "lsrRole", "ingress"))
		return INGRESS;
	return tree_is(lsp, "lsrRole", "transit") ? TRANSIT : EGRESS;
}

static void check_destination(struct lowering *lowering, const struct lyd_node *lsp)
{
	const char *destination = tree_text(lsp, "destinationAddress");
	const struct lyd_node *routing = tree_find_top(*lowering->view, "ietf-routing:routing");

	if (destination && tree_is(routing, "router-id", destination) != (role_of(lsp) == EGRESS))
		lower_fail(
			lowering, tree_find(lsp, "destinationAddress"),
			"destinationAddress is %sthis router's ID, and lsrRole is %s; change one",
			role_of(lsp) == EGRESS ? "not " : "", tree_text(lsp, "lsrRole"));
}

static void lower_lsp(struct lowering *lowering, const struct lyd_node *lsp)
{
	static const char *const nothing[] = { NULL }, *const in_segment[] = { "in-segment", NULL };
	const struct lyd_node *bandwidth =
		tree_find(lsp, "bandwitdh") ?: tree_find(lsp, "bandwidth");
	struct lyd_node *config =
		tree_container(lower_define(lowering, lower_top(lowering, "ietf-routing:routing"),
					    STATIC_LSPS, lsp),
			       "config");
	const enum role role = role_of(lsp);

	/* An ingress goes on taking what the LSP that it overrides took. */
	lower_strip(config, role == INGRESS && !tree_find(config, "in-segment/incoming-label") ?
				    in_segment :
				    nothing);
	tree_set(config, "operation",
		 role == INGRESS ? "impose-and-forward" :
		 role == TRANSIT ? "swap-and-forward" :
				   "pop-and-lookup");
	for (size_t i = 0; i < ARRAY_SIZE(leaves); i++) {
		const struct lyd_node *leaf = tree_find(lsp, leaves[i].name);

		if (leaf ? !(leaves[i].allowed & role) : leaves[i].required & role)
			lower_fail(lowering, leaf ?: lsp, "the role %s %s %s",
				   tree_text(lsp, "lsrRole"), leaf ? "takes no" : "needs",
				   leaves[i].name);
		lower_copy(lowering, config, leaves[i].path, leaf);
	}
	/* An egress has no link to book. */
	if (bandwidth && role != EGRESS && strcmp(lyd_get_value(bandwidth), "0") != 0)
		lower_copy(lowering, config, "mplsted:bandwidth-kbps", bandwidth);
	check_destination(lowering, lsp);
}

static void lower_member(struct lowering *lowering, struct lyd_node *entry,
			 const struct lyd_node *member)
{
	const bool working = tree_is(member, "lspType", "working");
	const struct lyd_node *destination = tree_find(
		tree_look_up(lowering->ephemeral, CR_LSPS, tree_key(member)), "destinationAddress");
	struct lyd_node *path = lower_entry(
		entry, working ? "primary-paths/primary-path" : "secondary-paths/secondary-path",
		tree_key(member), member);

	lower_set(lowering, path, NAMED_LSP, tree_key(member), member);
	if (!working)
		tree_set(path, "mplsted:role", "standby");
	if (!tree_find(entry, "destination"))
		lower_copy(lowering, entry, "destination", destination);
	if (destination && !tree_is(entry, "destination", lyd_get_value(destination)))
		lower_fail(lowering, destination,
			   "destinationAddress is not that of tunnel \"%.80s\", %s",
			   tree_key(entry), tree_text(entry, "destination"));
}

static void lower_tunnel(struct lowering *lowering, const struct lyd_node *tunnel)
{
	struct lyd_node *entry = lower_define_tunnel(lowering, tunnel);

	if (lowering->failed)
		return;
	lower_copy(lowering, entry, "source", tree_find(tunnel, "tunnelIngressLSRId"));
	lower_copy(lowering, entry, "destination", tree_find(tunnel, "tunnelEgressLSRId"));
	lower_copy(lowering, entry, "identifier", tree_find(tunnel, "tunnelIndex"));
	lower_copy(lowering, entry, "ietf-te-mpls:bandwidth-mpls/set-bandwidth",
		   tree_find(tunnel, "tunnelBandwidth"));
	if (tree_is(tunnel, "revertMode", "0"))
		tree_set_bool(entry, "protection/protection-reversion-disable", true);
	lower_wait_to_revert(lowering, entry, tree_find(tunnel, "wtrValue"));
	lower_copy(lowering, entry, "protection/hold-off-time", tree_find(tunnel, "holdoffValue"));
	for (const struct lyd_node *each = tree_find(tunnel, "staticCRLSPs/staticCRLSP"); each;
	     each = tree_next(each))
		lower_member(lowering, entry, each);
	if (!tree_find(entry, "primary-paths"))
		lower_fail(lowering, tunnel, "it has no working LSP; list one in staticCRLSPs");
}

static void index_named(struct index *named, const struct lyd_node *path)
{
	for (; path; path = tree_next(path))
		if (tree_find(path, NAMED_LSP))
			index_claim(named, tree_text(path, NAMED_LSP), path);
}

/* An LSP that nothing leads into: its tunnel has yet to be written, or has been overridden. */
static void remove_idle_lsps(struct lowering *lowering)
{
	struct lyd_node *lsp =
		tree_find(tree_find_top(*lowering->view, "ietf-routing:routing"), STATIC_LSPS);
	struct index named = { 0 };

	for (const struct lyd_node *tunnel =
		     tree_find(tree_find_top(*lowering->view, "ietf-te:te"), "tunnels/tunnel");
	     tunnel && lsp; tunnel = tree_next(tunnel)) {
		index_named(&named, tree_find(tunnel, "primary-paths/primary-path"));
		index_named(&named, tree_find(tunnel, "secondary-paths/secondary-path"));
	}
	for (struct lyd_node *next; lsp; lsp = next) {
		const struct lyd_node *segment = tree_find(lsp, "config/in-segment");
		const char *tunnel = tree_text(segment, "tunnel");

		next = tree_next(lsp);
		if (!tree_find(segment, "ip-prefix") && !tree_find(segment, "incoming-label") &&
		    !index_find(&named, tree_key(lsp)) &&
		    (!tunnel || index_find(&lowering->overridden, tunnel)))
			lyd_free_tree(lsp);
	}
	index_free(&named);
}

void lower_static(struct lowering *lowering)
{
	const struct lyd_node *each;

	for (each = tree_find(lowering->ephemeral, CR_LSPS); each; each = tree_next(each))
		lower_lsp(lowering, each);
	for (each = tree_find(lowering->ephemeral, "staticTunnels/staticTunnel"); each;
	     each = tree_next(each))
		lower_tunnel(lowering, each);
	remove_idle_lsps(lowering);
}
