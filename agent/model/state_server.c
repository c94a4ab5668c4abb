// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the management server says of itself. It is long, so it is given only when asked for. */
#include <string.h>

#include "base/version.h"
#include "model/model.h"
#include "model/state.h"

static bool is_asked_for(const struct report *report)
{
	return report->selection->target || report->selection->field_count ||
	       report->selection->with_server;
}

/* These are files of this host, from which no client can fetch a module. */
static void remove_locations(struct lyd_node *first)
{
	for (struct lyd_node *node = first, *next; node; node = next) {
		next = node->next;
		if (strncmp(lyd_get_value(node) ?: "", "file:", strlen("file:")) == 0)
			lyd_free_tree(node);
		else
			remove_locations(lyd_child(node));
	}
}

void report_library(struct report *report)
{
	static const char *const datastores[] = { "ietf-datastores:running",
						  "ietf-datastores:candidate" };
	const struct ly_ctx *context = report->selection->context;
	struct lyd_node *library;

	if (!is_asked_for(report) || tree_find_top(report->tree, "ietf-yang-library:yang-library"))
		return;
	if (ly_ctx_get_yanglib_data(context, &library, "%s", MPLSTED_VERSION))
		fatal("cannot describe the YANG modules: %s", ly_errmsg(context));
	remove_locations(library);
	for (size_t i = 0; i < ARRAY_SIZE(datastores); i++)
		tree_set(tree_add_named(tree_find_top(library, "ietf-yang-library:yang-library"),
					"datastore", datastores[i]),
			 "schema", "complete");
	lyd_insert_sibling(report->tree, library, &report->tree);
}

void report_restconf(struct report *report)
{
	static const char *const capabilities[] = {
		"urn:ietf:params:restconf:capability:defaults:1.0?basic-mode=explicit",
		"urn:ietf:params:restconf:capability:depth:1.0",
		"urn:ietf:params:restconf:capability:fields:1.0",
		"urn:ietf:params:restconf:capability:filter:1.0",
	};
	struct lyd_node *state, *stream;

	if (!is_asked_for(report))
		return;
	state = report_top(report, "ietf-restconf-monitoring:restconf-state");
	for (size_t i = 0; i < ARRAY_SIZE(capabilities); i++)
		tree_set(state, "capabilities/capability", capabilities[i]);
	stream = tree_add_named(state, "streams/stream", "NETCONF");
	tree_set(stream, "description", "All notifications.");
	tree_set_bool(stream, "replay-support", false);
	tree_set(tree_add_named(stream, "access", "json"), "location",
		 "http://localhost" MODEL_STREAM_PATH);
}

void report_schemas(struct report *report)
{
	const struct lys_module *module;

	for (uint32_t i = 0; is_asked_for(report) &&
			     (module = ly_ctx_get_module_iter(report->selection->context, &i));) {
		struct lyd_node *entry = tree_add_keyed(
			report_top(report, "ietf-netconf-monitoring:netconf-state"),
			"schemas/schema",
			(const char *[TREE_KEYS_MAX]){ module->name, module->revision ?: "",
						       "ietf-netconf-monitoring:yang" });

		tree_set(entry, "namespace", module->ns);
		tree_set(entry, "location", "NETCONF");
	}
}
