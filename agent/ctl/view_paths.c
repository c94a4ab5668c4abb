// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The part of show tunnels that is about a tunnel's several paths. */
#include <stdio.h>

#include "ctl/view.h"

static const struct mapping protection_mappings[] = {
	{ "path-state", .source = "state" },
	{ .member = "active-path" },
	{ .member = "command" },
	{ .member = "frozen" },
	{ .member = "last-switch-reason" },
	{ "last-switch-age-s", .source = "last-switch-age" },
	{ "revert-in-s", .source = "revert-in" },
	{ 0 },
};

static const struct mapping path_mappings[] = {
	{ .member = "name" },
	{ .member = "role" },
	{ .member = "active" },
	{ .member = "reason" },
	{ .member = "static-lsp" },
	{ .member = "lsp-id" },
	{ "hops", .source = "routers" },
	{ "metric", .wide = true },
	{ 0 },
};

static const struct field path_columns[] = {
	{ "PATH", "name", FIELD_TEXT },
	{ "ROLE", "role", FIELD_TEXT },
	{ "STATE", "state", FIELD_TEXT },
	{ "ACTIVE", "active", FIELD_TEXT },
	{ "LSP ID", "lsp-id", FIELD_NUMBER },
	{ "METRIC", "metric", FIELD_NUMBER },
	{ "STATIC LSP", "static-lsp", FIELD_TEXT },
	{ "ROUTE", "hops", FIELD_PATH },
	{ "REASON", "reason", FIELD_TEXT },
	{ 0 },
};

static const struct field trial_columns[] = {
	{ "COMPUTE-ONLY", "name", FIELD_TEXT },
	{ "METRIC", "metric", FIELD_NUMBER },
	{ "ROUTE", "hops", FIELD_PATH },
	{ "REASON", "reason", FIELD_TEXT },
	{ 0 },
};

static void add_trials(json_t *record, const json_t *entries)
{
	json_t *trials;

	if (!entries)
		return;
	trials = json_array();
	for (size_t i = 0; i < json_array_size(entries); i++) {
		json_t *trial = json_object();

		record_map(trial, json_array_get(entries, i), path_mappings);
		json_array_append_new(trials, trial);
	}
	json_object_set_new(record, "compute-only", trials);
}

void paths_add(json_t *record, const json_t *state)
{
	const json_t *protection = member_at(state, "path-protection");
	const json_t *entries = member_at(protection, "path");
	json_t *paths;

	add_trials(record, member_at(state, "trial"));
	if (!protection)
		return;
	record_map(record, protection, protection_mappings);
	paths = json_array();
	for (size_t i = 0; i < json_array_size(entries); i++) {
		const json_t *entry = json_array_get(entries, i);
		json_t *path =
			json_pack("{s:s}", "state", member_flag(entry, "up") ? "up" : "down");

		record_map(path, entry, path_mappings);
		json_array_append_new(paths, path);
	}
	json_object_set_new(record, "paths", paths);
}

void paths_describe(json_t *record)
{
	const char *command = member_text(record, "command");

	if (member_at(record, "revert-in-s"))
		record_set_text(record, "path-state", "%s, %lld s left",
				member_text(record, "path-state"),
				member_number(record, "revert-in-s"));
	if (member_flag(record, "frozen"))
		record_set_text(record, "command", "%s%sfreeze", command, *command ? ", " : "");
	if (member_at(record, "last-switch-reason"))
		record_set_text(record, "last-switch", "%s, %lld s ago",
				member_text(record, "last-switch-reason"),
				member_number(record, "last-switch-age-s"));
}

static void print_table(const struct field *columns, const json_t *paths)
{
	if (!paths)
		return;
	putchar('\n');
	output_table(columns, paths);
}

void paths_print(const json_t *record)
{
	print_table(path_columns, member_at(record, "paths"));
	print_table(trial_columns, member_at(record, "compute-only"));
}
