// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* show lsps: signalled LSPs in every role, and static ones. */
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
	{ "in-interface", .source = "mplsted:state/in-interface" },
	{ "previous-hop", .source = "ietf-te-device:upstream-info/phop" },
	{ "in-label", .source = "mplsted:state/in-label" },
	{ "out-interface", .source = "ietf-te-device:downstream-info/outgoing-interface" },
	{ "next-hop", .source = "ietf-te-device:downstream-info/nhop" },
	{ "out-label", .source = "mplsted:state/out-label" },
	{ "protection", .source = "mplsted:state/protection" },
	{ "unprotected-reason", .source = "mplsted:state/unprotected-reason" },
	{ "bypass", .source = "ietf-rsvp-te-mpls:backup-info/backup-tunnel-name" },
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

static void describe_lsp(json_t *record)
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
	.describe = describe_lsp,
	.columns = lsp_columns,
};

static const struct mapping static_mappings[] = {
	{ .member = "name" },
	{ "installed", .source = "state/mplsted:installed" },
	{ "reason", .source = "state/mplsted:reason" },
	{ "prefix", .source = "config/in-segment/ip-prefix" },
	{ "in-label", .source = "config/in-segment/incoming-label" },
	{ "in-interface", .source = "config/in-segment/incoming-interface" },
	{ "operation", .source = "config/operation" },
	{ "out-label", .source = "config/outgoing-label" },
	{ "out-interface", .source = "config/outgoing-interface" },
	{ "next-hop", .source = "config/next-hop" },
	{ "packets", "state/mplsted:packets", .wide = true },
	{ "bytes", "state/mplsted:bytes", .wide = true },
	{ 0 },
};

static const struct field static_columns[] = {
	{ "STATIC LSP", "name", FIELD_TEXT },	  { "INSTALLED", "installed", FIELD_TEXT },
	{ "PREFIX", "prefix", FIELD_TEXT },	  { "IN", "in-label", FIELD_LABEL },
	{ "OPERATION", "operation", FIELD_TEXT }, { "OUT", "out-label", FIELD_LABEL },
	{ "VIA", "out-interface", FIELD_TEXT },	  { "NEXT HOP", "next-hop", FIELD_TEXT },
	{ "PACKETS", "packets", FIELD_NUMBER },	  { 0 },
};

static const struct section static_lsps = {
	.member = "static-lsps",
	.path = "ietf-routing:routing/ietf-mpls:mpls/ietf-mpls-static:static-lsps/static-lsp",
	.mappings = static_mappings,
	.name_members = { "name" },
	.columns = static_columns,
};

const struct view view_lsps = { .sections = { &lsps, &static_lsps } };
