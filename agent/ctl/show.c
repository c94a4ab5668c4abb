// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl show: fetches a view's sections, picks out NAME, and prints them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ctl/drawing.h"
#include "ctl/words.h"

static const struct topic {
	const char *name;
	const struct view *view;
} topics[] = {
	{ "tunnels", &view_tunnels },	      { "lsps", &view_lsps },
	{ "forwarding", &view_forwarding },   { "interfaces", &view_interfaces },
	{ "neighbors", &view_neighbors },     { "topology", &view_topology },
	{ "counters", &view_counters },	      { "bfd", &view_bfd },
	{ "routes", &view_routes },	      { "igp", &view_igp },
	{ "performance", &view_performance },
};

static void add_entry(const struct section *section, json_t *records, const json_t *entry)
{
	json_t *record;

	if (section->expand) {
		section->expand(records, entry);
		return;
	}
	record = json_object();
	if (section->mappings)
		record_map(record, entry, section->mappings);
	if (section->complete)
		section->complete(record, entry);
	json_array_append_new(records, record);
}

static bool fetch_section(const struct client *client, const struct section *section,
			  json_t *report, struct error *error)
{
	const char *fields = section->fields ?: section->within;
	char *path =
		fields ? xasprintf("%s?fields=%s", section->path, fields) : xstrdup(section->path);
	json_t *list;
	const enum client_result result = member_fetch(client, path, &list, error);
	json_t *records = json_array();

	if (json_is_object(list))
		add_entry(section, records, list);
	for (size_t i = 0; i < json_array_size(list); i++) {
		const json_t *outer = json_array_get(list, i);
		const json_t *inner = section->within ? member_at(outer, section->within) : outer;

		if (json_is_object(inner))
			add_entry(section, records, inner);
		for (size_t j = 0; j < json_array_size(inner); j++)
			add_entry(section, records, json_array_get(inner, j));
	}
	json_object_set_new(report, section->member, records);
	json_decref(list);
	free(path);
	/* RESTCONF has no empty lists: one without entries is not found. */
	return result == CLIENT_OK || result == CLIENT_NOT_FOUND;
}

static bool value_is(const json_t *value, const char *name)
{
	char number[24];

	if (json_is_string(value))
		return strcmp(json_string_value(value), name) == 0;
	snprintf(number, sizeof(number), "%lld", json_integer_value(value));
	return json_is_integer(value) && strcmp(number, name) == 0;
}

static bool has_name(const struct section *section, const json_t *record, const char *name)
{
	for (size_t i = 0; i < NAME_MEMBERS_MAX && section->name_members[i]; i++)
		if (value_is(json_object_get(record, section->name_members[i]), name))
			return true;
	return false;
}

/* Returns whether any record is left. */
static bool keep_named(const struct view *view, json_t *report, const char *name)
{
	bool found = false;

	for (size_t i = 0; i < SECTIONS_MAX && view->sections[i]; i++) {
		const struct section *section = view->sections[i];
		const json_t *records = json_object_get(report, section->member);
		json_t *kept;

		if (!records)
			continue;
		kept = json_array();

		for (size_t j = 0; j < json_array_size(records); j++)
			if (has_name(section, json_array_get(records, j), name))
				json_array_append(kept, json_array_get(records, j));
		found |= json_array_size(kept) > 0;
		json_object_set_new(report, section->member, kept);
	}
	return found;
}

/* A reason is too long for a column, so it goes under the table. */
static void print_reasons(const json_t *records)
{
	const char *gap = "\n";

	for (size_t i = 0; i < json_array_size(records); i++) {
		const json_t *record = json_array_get(records, i);

		if (!json_object_get(record, "reason"))
			continue;
		fputs(gap, stdout);
		gap = "";
		output_line("%s: %s", member_text(record, "name"), member_text(record, "reason"));
	}
}

static void print_table(const struct section *section, const json_t *records)
{
	json_t *rows = json_array();

	for (size_t i = 0; i < json_array_size(records); i++) {
		json_t *record = json_array_get(records, i);

		if (section->describe)
			section->describe(record);
		if (section->rows)
			section->rows(rows, record);
		else
			json_array_append(rows, record);
	}
	output_table(section->columns, rows);
	json_decref(rows);
}

static void print_report(const struct topic *topic, const json_t *report)
{
	bool printed = false;

	for (size_t i = 0; i < SECTIONS_MAX && topic->view->sections[i]; i++) {
		const struct section *section = topic->view->sections[i];
		const json_t *records = json_object_get(report, section->member);

		if (!json_array_size(records))
			continue;
		if (printed)
			putchar('\n');
		print_table(section, records);
		print_reasons(records);
		printed = true;
	}
	if (!printed)
		printf("No %s.\n", topic->name);
}

static bool gather(const struct client *client, const struct topic *topic, const char *name,
		   json_t *report, struct error *error)
{
	const struct view *view = topic->view;

	for (size_t i = 0; i < SECTIONS_MAX && view->sections[i]; i++)
		if (!fetch_section(client, view->sections[i], report, error))
			return false;
	if (view->join)
		view->join(report);
	if (name && !keep_named(view, report, name))
		return error_set(error,
				 "nothing is named \"%s\" there; see " PROGRAM_NAME " show %s",
				 name, topic->name);
	return true;
}

static enum exit_status draw(const struct invocation *invocation, const struct topic *topic,
			     struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	json_t *report;
	bool drawn;

	if (topic->view != &view_topology || invocation->arguments[1]) {
		error_set(error, "only the whole topology can be drawn");
		return EXIT_USAGE;
	}
	report = json_object();
	drawn = gather(&client, topic, NULL, report, error) &&
		gather(&client, &(struct topic){ "tunnels", &view_tunnels }, NULL, report, error) &&
		drawing_print(report, invocation->picture, error);
	json_decref(report);
	return drawn ? EXIT_OK : EXIT_FAILED;
}

enum exit_status command_show(const struct invocation *invocation, struct error *error)
{
	const struct topic *topic = WORD_FIND(topics, "table", invocation->arguments[0], error);
	const struct client client = { .run_dir = invocation->run_dir };
	const char *name = invocation->arguments[1];
	json_t *report;
	bool gathered;

	if (!topic)
		return EXIT_USAGE;
	if (invocation->picture)
		return draw(invocation, topic, error);
	if (name && topic->view->show_one)
		return topic->view->show_one(&client, name, invocation->json, error) ? EXIT_OK :
										       EXIT_FAILED;

	report = json_object();
	gathered = gather(&client, topic, name, report, error);
	if (gathered && invocation->json)
		output_json(report);
	else if (gathered)
		print_report(topic, report);
	json_decref(report);
	return gathered ? EXIT_OK : EXIT_FAILED;
}
