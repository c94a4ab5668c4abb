// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl compute: the agent's own model and CSPF, run on a file with no agent. */
#include <stdio.h>
#include <stdlib.h>

#include "ctl/commands.h"
#include "ctl/drawing.h"
#include "ctl/failure.h"
#include "ctl/output.h"
#include "ctl/planner.h"
#include "ctl/view.h"
#include "model/model.h"

static const struct field tunnel_columns[] = {
	{ "TUNNEL", "name", FIELD_TEXT },
	{ "METRIC", "metric", FIELD_NUMBER },
	{ "MOVED", "moved", FIELD_TEXT },
	{ "PATH", "hops", FIELD_PATH },
	{ 0 },
};

static const struct field link_columns[] = {
	{ "FROM", "from", FIELD_TEXT },
	{ "TO", "to", FIELD_TEXT },
	{ "LOCAL", "local-address", FIELD_TEXT },
	{ "LSPS", "lsps", FIELD_NUMBER },
	{ "RESERVED", "reserved-kbps", FIELD_BANDWIDTH },
	{ "RESERVABLE", "reservable-kbps", FIELD_BANDWIDTH },
	{ "USED", "used", FIELD_NUMBER },
	{ 0 },
};

static json_t *plan(const struct intent *intent, const struct topology *topology)
{
	struct planner *planner = planner_new(intent, topology);
	json_t *report = json_pack("{s:o}", "tunnels", planner_route_tunnels(planner));

	if (intent->p2mp_count)
		json_object_set_new(report, "p2mp-tunnels", planner_route_trees(planner));
	json_object_set_new(report, "links", planner_links(planner));
	planner_free(planner);
	return report;
}

static void mark_moved(const json_t *records, const json_t *usual)
{
	for (size_t i = 0; i < json_array_size(records); i++) {
		json_t *record = json_array_get(records, i);
		const json_t *before = json_array_get(usual, i);
		const json_t *links = member_at(record, "addresses");
		const bool same =
			json_equal(member_at(record, "hops"), member_at(before, "hops")) &&
			(!links || json_equal(links, member_at(before, "addresses")));

		if (member_at(record, "hops"))
			json_object_set_new(record, "moved", json_boolean(!same));
	}
}

static json_t *plan_with_failures(const struct intent *intent, const struct invocation *invocation,
				  struct error *error)
{
	struct arena arena = { 0 };
	struct topology topology = topology_copy(&arena, &intent->topology, 0);
	json_t *report = NULL;
	bool good = true;

	for (size_t i = 0; good && i < invocation->failure_count; i++)
		good = failure_suppose(intent, invocation->failures[i], &topology, error);
	if (good)
		report = plan(intent, &topology);
	if (good && invocation->failure_count) {
		json_t *usual = plan(intent, &intent->topology);

		mark_moved(member_at(report, "tunnels"), member_at(usual, "tunnels"));
		json_decref(usual);
	}
	arena_free(&arena);
	return report;
}

/* Puts an error in the place of the missing path. */
static void add_row(json_t *rows, json_t *record)
{
	if (member_at(record, "static-lsp"))
		record_set_text(record, "hops", "static LSP %s", member_text(record, "static-lsp"));
	if (member_at(record, "error"))
		json_object_set(record, "hops", member_at(record, "error"));
	if (member_flag(record, "compute-only"))
		record_set_text(record, "name", "%s (compute-only)", member_text(record, "name"));
	json_array_append(rows, record);
}

static void print_tunnels(const json_t *records)
{
	json_t *rows = json_array();
	size_t routed = 0;

	for (size_t i = 0; i < json_array_size(records); i++) {
		json_t *record = json_array_get(records, i);
		const json_t *paths = member_at(record, "paths");

		routed += !member_at(record, "error");
		add_row(rows, record);
		for (size_t k = 0; k < json_array_size(paths); k++) {
			json_t *path = json_array_get(paths, k);

			record_set_text(path, "name", "  %s", member_text(path, "name"));
			add_row(rows, path);
		}
	}
	output_table(tunnel_columns, rows);
	printf("\nRouted %zu of %zu.\n", routed, json_array_size(records));
	json_decref(rows);
}

static int compare_fullest_first(const void *left, const void *right, void *records)
{
	const size_t a = *(const size_t *)left, b = *(const size_t *)right;
	const double one =
		json_real_value(member_at(json_array_get(records, a), "utilisation-percent"));
	const double other =
		json_real_value(member_at(json_array_get(records, b), "utilisation-percent"));

	return (one < other) - (one > other) ?: (a > b) - (a < b);
}

static void print_links(json_t *records)
{
	const size_t count = json_array_size(records);
	size_t *order = xcalloc(count, sizeof(*order));
	json_t *rows = json_array();

	for (size_t i = 0; i < count; i++)
		order[i] = i;
	qsort_r(order, count, sizeof(*order), compare_fullest_first, records);
	for (size_t i = 0; i < count; i++) {
		json_t *record = json_array_get(records, order[i]);
		const json_t *percent = member_at(record, "utilisation-percent");

		if (percent)
			record_set_text(record, "used", "%.1f%%", json_real_value(percent));
		if (member_number(record, "lsps"))
			json_array_append(rows, record);
	}
	if (json_array_size(rows)) {
		putchar('\n');
		output_table(link_columns, rows);
	}
	json_decref(rows);
	free(order);
}

static void print_report(const json_t *report)
{
	const json_t *trees = member_at(report, "p2mp-tunnels");
	bool printed = json_array_size(member_at(report, "tunnels"));

	if (printed)
		print_tunnels(member_at(report, "tunnels"));
	for (size_t i = 0; i < json_array_size(trees); i++) {
		if (printed)
			putchar('\n');
		output_line("P2MP tunnel %s", member_text(json_array_get(trees, i), "name"));
		p2mp_draw(member_at(json_array_get(trees, i), "leaves"));
		printed = true;
	}
	if (!printed)
		puts("The file has no tunnels.");
	print_links(member_at(report, "links"));
}

static json_t *nodes_of(const struct topology *topology)
{
	json_t *nodes = json_array();

	for (size_t i = 0; i < topology->node_count; i++)
		json_array_append_new(nodes, json_pack("{s:s, s:s*}", "router-id",
						       ipv4_text(topology->nodes[i].router_id).text,
						       "name", topology->nodes[i].name));
	return nodes;
}

enum exit_status command_compute(const struct invocation *invocation, struct error *error)
{
	struct model *model = model_open(invocation->yang_path, error);
	struct document *document;
	json_t *report = NULL;
	bool printed = true;

	if (!model)
		return EXIT_FAILED;
	document =
		document_load_file(model, invocation->arguments[0], DOCUMENT_FOR_PLANNING, error);
	if (document)
		report = plan_with_failures(document_intent(document), invocation, error);
	if (report && invocation->picture)
		json_object_set_new(report, "nodes",
				    nodes_of(&document_intent(document)->topology));
	document_release(document);
	model_close(model);
	if (!report)
		return EXIT_FAILED;
	if (invocation->picture)
		printed = drawing_print(report, invocation->picture, error);
	else if (invocation->json)
		output_json(report);
	else
		print_report(report);
	json_decref(report);
	return printed ? EXIT_OK : EXIT_FAILED;
}
