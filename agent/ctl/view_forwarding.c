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
	{ .member = "replicates" },
	{ .member = "delivers" },
	{ "paths", .source = "path" },
	{ "packets", .wide = true },
	{ "bytes", .wide = true },
	{ 0 },
};

static const struct field entry_columns[] = {
	{ "ENTRY", "key", FIELD_TEXT },
	{ "FROM", "in-interface", FIELD_TEXT },
	{ "USING", "using", FIELD_TEXT },
	{ "PACKETS", "packets", FIELD_NUMBER },
	{ "BYTES", "bytes", FIELD_BYTES },
	{ "WEIGHT", "weight", FIELD_NUMBER },
	{ "PRIMARY", "primary", FIELD_TEXT },
	{ "BACKUP", "backup", FIELD_TEXT },
	{ 0 },
};

char *label_stack_text(const json_t *labels)
{
	char *text = xstrdup("");

	for (size_t i = 0; i < json_array_size(labels); i++) {
		char *longer = xasprintf("%s%s%lld", text, i ? "/" : "",
					 json_integer_value(json_array_get(labels, i)));

		free(text);
		text = longer;
	}
	return text;
}

char *next_hop_text(const json_t *record, const char *interface_member)
{
	const char *interface = member_text(record, interface_member);

	return xasprintf("%s%s%s", member_text(record, "next-hop"), *interface ? " on " : "",
			 interface);
}

/* "swap 17/100004 to 10.0.12.2 on eth1" */
static void describe_leg(json_t *row, const char *role, const json_t *leg, bool pops)
{
	char *labels = label_stack_text(member_at(leg, "labels"));
	char *next_hop = next_hop_text(leg, "interface");
	const char *action = *labels ? (pops ? "swap " : "push ") : (pops ? "pop" : "unlabelled");

	if (leg)
		record_set_text(row, role, "%s%s to %s", action, labels, next_hop);
	free(next_hop);
	free(labels);
}

/* "tunnel 3 for class 0/5" */
static void describe_member(json_t *row, const json_t *path)
{
	const json_t *classes = member_at(path, "traffic-classes");
	const bool all = json_array_size(classes) == 8;
	char *list = label_stack_text(all ? NULL : classes);

	json_object_del(row, "using");
	record_set_text(row, "primary", "tunnel %lld%s%s", member_number(path, "tunnel"),
			all ? "" : " for class ", list);
	free(list);
}

static void describe_path(json_t *row, const json_t *path, bool pops)
{
	const char *fallback = member_flag(path, "backup/alive") ? "backup" : "nothing";

	record_set_text(row, "using", "%s",
			member_flag(path, "primary/alive") ? "primary" : fallback);
	if (member_at(path, "weight"))
		json_object_set(row, "weight", member_at(path, "weight"));
	if (member_at(path, "tunnel"))
		describe_member(row, path);
	describe_leg(row, "primary", member_at(path, "primary"), pops);
	describe_leg(row, "backup", member_at(path, "backup"), pops);
}

static const struct mapping traffic[] = { { "packets", .wide = true },
					  { "bytes", .wide = true },
					  { 0 } };

static void unquote_branch_counters(json_t *record, const json_t *entry)
{
	const json_t *paths = member_at(record, "paths");

	for (size_t i = 0; i < json_array_size(paths); i++)
		record_map(json_array_get(paths, i), json_array_get(paths, i), traffic);
}

/* A row for the entry, and one for each of its branches. */
static void replicating_rows(json_t *rows, const json_t *record, bool pops)
{
	const json_t *paths = member_at(record, "paths");
	json_t *row = json_deep_copy(record);

	record_set_text(row, "key", "%s %lld", member_text(record, "kind"),
			member_number(record, "id"));
	record_set_text(row, "primary", "%s",
			!member_flag(record, "delivers") ? "replicate" :
			paths				 ? "deliver and replicate" :
							   "deliver");
	json_array_append_new(rows, row);
	for (size_t i = 0; i < json_array_size(paths); i++) {
		row = json_pack("{s:s}", "key", "  branch");
		record_map(row, json_array_get(paths, i), traffic);
		describe_path(row, json_array_get(paths, i), pops);
		json_array_append_new(rows, row);
	}
}

/* A row for each path. The entry's own columns are on the first. */
static void entry_rows(json_t *rows, const json_t *record)
{
	const bool pops = strcmp(member_text(record, "kind"), "label") == 0;
	const json_t *paths = member_at(record, "paths");

	if (member_flag(record, "replicates")) {
		replicating_rows(rows, record, pops);
		return;
	}
	for (size_t i = 0; i < MAX(json_array_size(paths), 1); i++) {
		json_t *row = i ? json_object() : json_deep_copy(record);

		record_set_text(row, "key", "%s %lld", member_text(record, "kind"),
				member_number(record, "id"));
		if (paths) {
			describe_path(row, json_array_get(paths, i), pops);
		} else {
			record_set_text(row, "using", "primary");
			record_set_text(row, "primary", "pop and look up");
		}
		json_array_append_new(rows, row);
	}
}

static const struct section entries = {
	.member = "entries",
	.path = "mplsted:state/forwarding/entry",
	.mappings = entry_mappings,
	.complete = unquote_branch_counters,
	.name_members = { "id" },
	.rows = entry_rows,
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
