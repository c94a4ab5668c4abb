// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* show forwarding: the entries that the data plane holds, and their next hops. */
#include <stdlib.h>
#include <string.h>

#include "ctl/view.h"

static const struct mapping entry_mappings[] = {
	{ .member = "kind" },
	{ .member = "id" },
	{ "in-interface", .source = "incoming-interface" },
	{ .member = "usable" },
	{ .member = "on-backup" },
	{ "paths", .source = "path" },
	{ "packets", .wide = true },
	{ "bytes", .wide = true },
	{ 0 },
};

static const struct field entry_columns[] = {
	{ "ENTRY", "key", FIELD_TEXT },	    { "FROM", "in-interface", FIELD_TEXT },
	{ "USING", "using", FIELD_TEXT },   { "PACKETS", "packets", FIELD_NUMBER },
	{ "BYTES", "bytes", FIELD_BYTES },  { "PRIMARY", "primary", FIELD_TEXT },
	{ "BACKUP", "backup", FIELD_TEXT }, { 0 },
};

/* "swap 17/100004 to 10.0.12.2 on eth1", the outermost label first. */
static json_t *leg_text(const json_t *leg, bool pops)
{
	const json_t *labels = member_at(leg, "labels");
	const size_t count = json_array_size(labels);
	char *action = xstrdup(pops ? (count ? "swap" : "pop") : (count ? "push" : "unlabelled"));
	json_t *text;

	for (size_t i = 0; i < count; i++) {
		char *longer = xasprintf("%s%c%lld", action, i ? '/' : ' ',
					 json_integer_value(json_array_get(labels, i)));

		free(action);
		action = longer;
	}
	text = json_sprintf("%s to %s on %s", action, member_text(leg, "next-hop"),
			    member_text(leg, "interface"));
	free(action);
	return text;
}

static void describe_legs(json_t *record, const char *role)
{
	const bool pops = strcmp(member_text(record, "kind"), "label") == 0;
	const json_t *paths = member_at(record, "paths");
	json_t *texts = json_array();

	for (size_t i = 0; i < json_array_size(paths); i++) {
		const json_t *leg = member_at(json_array_get(paths, i), role);

		if (member_at(leg, "next-hop"))
			json_array_append_new(texts, leg_text(leg, pops));
	}
	json_object_set_new(record, role, texts);
}

static void describe_entry(json_t *record)
{
	const char *leg = member_flag(record, "on-backup") ? "backup" : "primary";

	record_set_text(record, "key", "%s %lld", member_text(record, "kind"),
			member_number(record, "id"));
	record_set_text(record, "using", "%s", member_flag(record, "usable") ? leg : "nothing");
	describe_legs(record, "primary");
	describe_legs(record, "backup");
	if (!member_at(record, "paths"))
		record_set_text(record, "primary", "pop and look up");
}

static const struct section entries = {
	.member = "entries",
	.path = "mplsted:state/forwarding/entry",
	.mappings = entry_mappings,
	.name_members = { "id" },
	.describe = describe_entry,
	.columns = entry_columns,
};

static const struct mapping next_hop_mappings[] = {
	{ .member = "address" }, { .member = "interface" }, { .member = "resolved" },
	{ .member = "alive" },	 { .member = "mac" },	    { 0 },
};

static const struct field next_hop_columns[] = {
	{ "NEXT HOP", "address", FIELD_TEXT }, { "INTERFACE", "interface", FIELD_TEXT },
	{ "ALIVE", "alive", FIELD_TEXT },      { "RESOLVED", "resolved", FIELD_TEXT },
	{ "MAC", "mac", FIELD_TEXT },	       { 0 },
};

static const struct section next_hops = {
	.member = "next-hops",
	.path = "mplsted:state/next-hops/next-hop",
	.mappings = next_hop_mappings,
	.name_members = { "address", "interface" },
	.columns = next_hop_columns,
};

const struct view view_forwarding = { .sections = { &entries, &next_hops } };
