// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* show lsps: signalled LSPs in every role, and static ones. */
#include <stdlib.h>
#include <string.h>

#include "ctl/view.h"

static const struct mapping lsp_mappings[] = {
	{ "name", .source = "ietf-rsvp-te:lsp-signaled-name" },
	{ .member = "source" },
	{ .member = "destination" },
	{ .member = "tunnel-id" },
	{ .member = "lsp-id" },
	{ "bandwidth-kbps", "mplsted:state/bandwidth", .wide = true },
	{ "setup-priority", .source = "mplsted:state/setup-priority" },
	{ "hold-priority", .source = "mplsted:state/hold-priority" },
	{ "class-type", .source = "mplsted:state/class-type" },
	{ "soft-preempted", .source = "mplsted:state/soft-preempted" },
	{ "in-interface", .source = "mplsted:state/in-interface" },
	{ "previous-hop", .source = "ietf-te-device:upstream-info/phop" },
	{ "in-label", .source = "mplsted:state/in-label" },
	{ "out-interface", .source = "ietf-te-device:downstream-info/outgoing-interface" },
	{ "next-hop", .source = "ietf-te-device:downstream-info/nhop" },
	{ "out-label", .source = "mplsted:state/out-label" },
	{ "protection", .source = "mplsted:state/protection" },
	{ "unprotected-reason", .source = "mplsted:state/unprotected-reason" },
	{ "bypass", .source = "ietf-rsvp-te-mpls:backup-info/backup-tunnel-name" },
	{ "path-mtu", .source = "mplsted:state/path-mtu" },
	{ "attributes", .source = "ietf-rsvp-te:lsp-attribute" },
	{ "collected-srlgs", .source = "mplsted:state/collected-srlgs" },
	{ "age-s", .source = "mplsted:state/age" },
	{ "packets", "mplsted:state/packets", .wide = true },
	{ "bytes", "mplsted:state/bytes", .wide = true },
	{ 0 },
};

static const struct field lsp_columns[] = {
	{ "LSP", "name", FIELD_TEXT },		{ "FROM", "source", FIELD_TEXT },
	{ "TO", "destination", FIELD_TEXT },	{ "ID", "id", FIELD_TEXT },
	{ "ROLE", "role", FIELD_TEXT },		{ "STATE", "state", FIELD_TEXT },
	{ "IN", "in-label", FIELD_LABEL },	{ "OUT", "out-label", FIELD_LABEL },
	{ "VIA", "out-interface", FIELD_TEXT }, { "PROTECTION", "protection", FIELD_TEXT },
	{ "PACKETS", "packets", FIELD_NUMBER }, { 0 },
};

static const char *role_word(const char *origin)
{
	if (strcmp(origin, "transit") == 0)
		return "transit";
	return strcmp(origin, "egress") == 0 ? "tail" : "head";
}

static void complete_lsp(json_t *record, const json_t *entry)
{
	const char *state = member_text(entry, "operational-state");

	record_set_text(record, "role", "%s", role_word(member_text(entry, "origin-type")));
	record_set_text(record, "state", "%s",
			strcmp(state, "ietf-te-types:lsp-state-up") == 0 ? "up" : "setting-up");
}

void lsp_describe(json_t *record)
{
	record_set_text(record, "id", "%lld/%lld", member_number(record, "tunnel-id"),
			member_number(record, "lsp-id"));
	if (json_object_get(record, "unprotected-reason"))
		record_set_text(record, "reason", "%s", member_text(record, "unprotected-reason"));
}

static const struct section lsps = {
	.member = "lsps",
	.path = PATH_LSPS,
	.mappings = lsp_mappings,
	.complete = complete_lsp,
	.name_members = { "name" },
	.describe = lsp_describe,
	.columns = lsp_columns,
};

static const struct mapping static_mappings[] = {
	{ .member = "name" },
	{ "installed", .source = "state/mplsted:installed" },
	{ "reason", .source = "state/mplsted:reason" },
	{ "prefix", .source = "config/in-segment/ip-prefix" },
	{ "tunnel", .source = "config/in-segment/tunnel" },
	{ "in-label", .source = "config/in-segment/incoming-label" },
	{ "in-interface", .source = "config/in-segment/incoming-interface" },
	{ "operation", .source = "config/operation" },
	{ "out-label", .source = "config/outgoing-label" },
	{ "out-interface", .source = "config/outgoing-interface" },
	{ "next-hop", .source = "config/next-hop" },
	{ "forwarding", .source = "state/mplsted:forwarding" },
	{ "bandwidth-kbps", "state/mplsted:booked-bandwidth", .wide = true },
	{ "packets", "state/mplsted:packets", .wide = true },
	{ "bytes", "state/mplsted:bytes", .wide = true },
	{ 0 },
};

static const struct mapping path_mappings[] = {
	{ "index", .source = "path-index" },
	{ .member = "role" },
	{ .member = "loadshare" },
	{ "backup-index", .source = "backup-path-index" },
	{ "out-labels", .source = "outgoing-labels" },
	{ "out-interface", .source = "outgoing-interface" },
	{ .member = "next-hop" },
	{ "alive", .source = "mplsted:alive" },
	{ "active", .source = "mplsted:active" },
	{ 0 },
};

static const struct field static_columns[] = {
	{ "STATIC LSP", "name", FIELD_TEXT },
	{ "INSTALLED", "installed", FIELD_TEXT },
	{ "PREFIX", "prefix", FIELD_TEXT },
	{ "TUNNEL", "tunnel", FIELD_TEXT },
	{ "IN", "in-label", FIELD_LABEL },
	{ "FROM", "in-interface", FIELD_TEXT },
	{ "OPERATION", "operation", FIELD_TEXT },
	{ "PATH", "path", FIELD_TEXT },
	{ "SHARE", "loadshare", FIELD_NUMBER },
	{ "OUT", "out-label", FIELD_LABEL },
	{ "VIA", "out-interface", FIELD_TEXT },
	{ "NEXT HOP", "next-hop", FIELD_TEXT },
	{ "BANDWIDTH", "bandwidth-kbps", FIELD_BANDWIDTH },
	{ "PACKETS", "packets", FIELD_NUMBER },
	{ 0 },
};

/* The paths that are installed, or those that would be. */
static void complete_static(json_t *record, const json_t *entry)
{
	const json_t *listed = member_at(entry, "state/paths") ?: member_at(entry, "config/paths");
	json_t *paths;

	if (!listed)
		return;
	paths = json_array();
	for (size_t i = 0; i < json_array_size(listed); i++) {
		json_t *path = json_object();

		record_map(path, json_array_get(listed, i), path_mappings);
		json_array_append_new(paths, path);
	}
	json_object_set_new(record, "paths", paths);
}

static void describe_static(json_t *record)
{
	if (!member_number(record, "bandwidth-kbps"))
		json_object_del(record, "bandwidth-kbps");
	if (member_flag(record, "installed") && !member_flag(record, "forwarding"))
		record_set_text(record, "reason", "no next hop is alive");
}

static void describe_static_path(json_t *row, json_t *path)
{
	const char *idle = member_flag(path, "alive") ? "standby" : "down";
	char *labels = label_stack_text(member_at(path, "out-labels"));

	json_object_update(row, path);
	record_set_text(row, "path", "%lld %s", member_number(path, "index"),
			member_flag(path, "active") ? "active" : idle);
	if (*labels)
		record_set_text(row, "out-label", "%s", labels);
	free(labels);
}

/* A row for each path. The LSP's own columns are on the first. */
static void static_rows(json_t *rows, const json_t *record)
{
	const json_t *paths = member_at(record, "paths");

	for (size_t i = 0; i < MAX(json_array_size(paths), 1); i++) {
		json_t *row = i ? json_pack("{s:O}", "name", member_at(record, "name")) :
				  json_deep_copy(record);

		if (paths)
			describe_static_path(row, json_array_get(paths, i));
		json_array_append_new(rows, row);
	}
}

static const struct section static_lsps = {
	.member = "static-lsps",
	.path = "ietf-routing:routing/ietf-mpls:mpls/ietf-mpls-static:static-lsps/static-lsp",
	.mappings = static_mappings,
	.name_members = { "name" },
	.complete = complete_static,
	.describe = describe_static,
	.rows = static_rows,
	.columns = static_columns,
};

static const struct mapping pair_mappings[] = {
	{ .member = "name" },
	{ "forward-lsp", .source = "config/forward-lsp" },
	{ "reverse-lsp", .source = "config/reverse-lsp" },
	{ "forwarding", .source = "state/mplsted:forwarding" },
	{ 0 },
};

static const struct field pair_columns[] = {
	{ "PAIR", "name", FIELD_TEXT },
	{ "FORWARDING", "forwarding", FIELD_TEXT },
	{ "FORWARD", "forward-lsp", FIELD_TEXT },
	{ "REVERSE", "reverse-lsp", FIELD_TEXT },
	{ 0 },
};

static const struct section pairs = {
	.member = "static-pairs",
	.path = "ietf-routing:routing/ietf-mpls:mpls/ietf-mpls-static-extended:bidir-static-lsps"
		"/bidir-static-lsp",
	.mappings = pair_mappings,
	.name_members = { "name" },
	.columns = pair_columns,
};

const struct view view_lsps = { .sections = { &lsps, &section_sub_lsps, &static_lsps, &pairs } };
