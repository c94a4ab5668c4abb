// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* P2MP tunnels and their trees, in show tunnels; and sub-LSPs, in show lsps. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ctl/view.h"

static const struct mapping tunnel_mappings[] = {
	{ .member = "name" },
	{ .member = "groups" },
	{ "reason", .source = "state/reason" },
	{ "source", .source = "state/source" },
	{ "tunnel-id", .source = "state/tunnel-id" },
	{ "lsp-id", .source = "state/lsp-id" },
	{ "index", .source = "state/index" },
	{ "bandwidth-kbps", "state/bandwidth", .wide = true },
	{ "uptime-s", .source = "state/uptime" },
	{ "path-changes", .source = "state/path-changes" },
	{ "leaves-up", .source = "state/leaves-up" },
	{ "packets", "state/packets", .wide = true },
	{ "bytes", "state/bytes", .wide = true },
	{ 0 },
};

static const struct mapping leaf_mappings[] = {
	{ .member = "address" },
	{ .member = "up" },
	{ .member = "reason" },
	{ "hops", .source = "path" },
	{ "metric", .wide = true },
	{ .member = "out-interface" },
	{ .member = "out-label" },
	{ .member = "protection" },
	{ .member = "unprotected-reason" },
	{ 0 },
};

static const struct field tunnel_columns[] = {
	{ "P2MP TUNNEL", "name", FIELD_TEXT },
	{ "STATE", "state", FIELD_TEXT },
	{ "LEAVES", "reached", FIELD_TEXT },
	{ "UPTIME", "uptime-s", FIELD_DURATION },
	{ "BANDWIDTH", "bandwidth-kbps", FIELD_BANDWIDTH },
	{ "GROUPS", "groups", FIELD_TEXT },
	{ 0 },
};

static const struct field detail_fields[] = {
	{ "P2MP tunnel", "name", FIELD_TEXT },
	{ "State", "state", FIELD_TEXT },
	{ "Reason", "reason", FIELD_TEXT },
	{ "Leaves", "reached", FIELD_TEXT },
	{ "Uptime", "uptime-s", FIELD_DURATION },
	{ "Tunnel ID", "tunnel-id", FIELD_NUMBER },
	{ "LSP ID", "lsp-id", FIELD_NUMBER },
	{ "Bandwidth", "bandwidth-kbps", FIELD_BANDWIDTH },
	{ "Groups", "groups", FIELD_TEXT },
	{ "Tree changes", "path-changes", FIELD_NUMBER },
	{ "Packets", "packets", FIELD_NUMBER },
	{ "Bytes", "bytes", FIELD_BYTES },
	{ 0 },
};

static void complete_tunnel(json_t *record, const json_t *entry)
{
	const json_t *state = member_at(entry, "state"), *listed = member_at(state, "leaf");
	const bool partial = member_flag(state, "up") &&
			     member_number(state, "leaves-up") < member_number(state, "leaves");
	json_t *leaves = json_array();

	record_set_text(record, "state", "%s", partial ? "partial" : tunnel_state_word(state));
	for (size_t i = 0; i < json_array_size(listed); i++) {
		json_t *leaf = json_object();

		record_map(leaf, json_array_get(listed, i), leaf_mappings);
		json_array_append_new(leaves, leaf);
	}
	json_object_set_new(record, "leaves", leaves);
}

json_t *p2mp_record(const json_t *entry)
{
	json_t *record = json_object();

	record_map(record, entry, tunnel_mappings);
	complete_tunnel(record, entry);
	return record;
}

static void describe_tunnel(json_t *record)
{
	record_set_text(record, "reached", "%lld of %zu", member_number(record, "leaves-up"),
			json_array_size(member_at(record, "leaves")));
}

const struct section section_p2mp_tunnels = {
	.member = "p2mp-tunnels",
	.path = PATH_P2MP_TUNNELS,
	.mappings = tunnel_mappings,
	.complete = complete_tunnel,
	.describe = describe_tunnel,
	.columns = tunnel_columns,
};

/* A node has "branches", which are nodes by router ID; and "leaf" and "first", which are leaves. */
static json_t *grow_tree(const json_t *leaves)
{
	json_t *top = json_pack("{s:{}}", "branches");

	for (size_t i = 0; i < json_array_size(leaves); i++) {
		json_t *leaf = json_array_get(leaves, i), *node = top;
		const json_t *hops = member_at(leaf, "hops");

		for (size_t k = 0; k < json_array_size(hops); k++) {
			const char *router = json_string_value(json_array_get(hops, k));
			json_t *branches = json_object_get(node, "branches");

			if (!json_object_get(branches, router))
				json_object_set_new(
					branches, router,
					json_pack("{s:{}, s:O}", "branches", "first", leaf));
			node = json_object_get(branches, router);
		}
		if (hops)
			json_object_set(node, "leaf", leaf);
	}
	return top;
}

/* What is known of a node: that it is a leaf, and of the root's neighbours how they are reached. */
static void draw_node(const char *lead, const char *router, const json_t *node, size_t depth)
{
	const json_t *leaf = member_at(node, "leaf"), *first = member_at(node, "first");
	const char *protection = member_text(first, "protection");
	const bool protected = *protection && strcmp(protection, "none") != 0;
	char *way =
		depth == 1 && member_at(first, "out-interface") ?
			xasprintf("  (%s, label %lld%s%s)", member_text(first, "out-interface"),
				  member_number(first, "out-label"),
				  protected ? ", protection " : "", protected ? protection : "") :
			xstrdup("");

	output_line("%s%s%s%s%s%s", lead, router,
		    !leaf					  ? "" :
		    json_object_size(member_at(node, "branches")) ? "  bud" :
								    "  leaf",
		    way, member_at(leaf, "reason") ? "  " : "", member_text(leaf, "reason"));
	free(way);
}

static void draw_branches(const char *indent, const json_t *node, size_t depth)
{
	json_t *branches = member_at(node, "branches"), *branch;
	size_t left = json_object_size(branches);
	const char *router;

	json_object_foreach(branches, router, branch)
	{
		const bool last = --left == 0;
		char *lead = xasprintf("%s%s", indent, !depth ? "" : last ? "└─ " : "├─ ");
		char *deeper = xasprintf("%s%s", indent, !depth ? "" : last ? "   " : "│  ");

		draw_node(lead, router, branch, depth);
		draw_branches(deeper, branch, depth + 1);
		free(lead);
		free(deeper);
	}
}

void p2mp_draw(const json_t *leaves)
{
	json_t *tree = grow_tree(leaves);

	draw_branches("", tree, 0);
	json_decref(tree);
	for (size_t i = 0; i < json_array_size(leaves); i++) {
		const json_t *leaf = json_array_get(leaves, i),
			     *why = member_at(leaf, "reason") ?: member_at(leaf, "error");

		if (!member_at(leaf, "hops") && why)
			output_line("%s is not reached: %s", member_text(leaf, "address"),
				    json_string_value(why));
	}
}

void p2mp_print(json_t *record)
{
	describe_tunnel(record);
	output_record(detail_fields, record);
	putchar('\n');
	p2mp_draw(member_at(record, "leaves"));
}

static const struct mapping sub_lsp_mappings[] = {
	{ .member = "name" },
	{ .member = "role" },
	{ .member = "up" },
	{ .member = "source" },
	{ .member = "leaf" },
	{ .member = "p2mp-id" },
	{ .member = "tunnel-id" },
	{ .member = "lsp-id" },
	{ .member = "sub-group-originator" },
	{ .member = "sub-group-id" },
	{ "bandwidth-kbps", "bandwidth", .wide = true },
	{ .member = "in-interface" },
	{ .member = "previous-hop" },
	{ .member = "in-label" },
	{ .member = "out-interface" },
	{ .member = "next-hop" },
	{ .member = "out-label" },
	{ .member = "recorded-route" },
	{ .member = "protection" },
	{ .member = "unprotected-reason" },
	{ "age-s", .source = "age" },
	{ 0 },
};

static const struct field sub_lsp_columns[] = {
	{ "SUB-LSP", "name", FIELD_TEXT },
	{ "FROM", "source", FIELD_TEXT },
	{ "LEAF", "leaf", FIELD_TEXT },
	{ "ID", "id", FIELD_TEXT },
	{ "ROLE", "role", FIELD_TEXT },
	{ "UP", "up", FIELD_TEXT },
	{ "IN", "in-label", FIELD_LABEL },
	{ "OUT", "out-label", FIELD_LABEL },
	{ "VIA", "out-interface", FIELD_TEXT },
	{ "PROTECTION", "protection", FIELD_TEXT },
	{ 0 },
};

const struct section section_sub_lsps = {
	.member = "sub-lsps",
	.path = "mplsted:state/sub-lsps/sub-lsp",
	.mappings = sub_lsp_mappings,
	.name_members = { "name" },
	.describe = lsp_describe,
	.columns = sub_lsp_columns,
};
