// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl compute: the agent's own model and CSPF, run on a file with no agent. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "ctl/commands.h"
#include "ctl/output.h"
#include "ctl/record.h"
#include "model/model.h"
#include "path/cspf.h"

static const struct field columns[] = {
	{ "TUNNEL", "name", FIELD_TEXT },
	{ "METRIC", "metric", FIELD_NUMBER },
	{ "PATH", "hops", FIELD_PATH },
	{ 0 },
};

static json_t *path_hops(const struct cspf_path *path)
{
	json_t *hops = json_array();

	for (size_t i = 0; i < path->link_count; i++) {
		const struct ted_link *link = path->links[i];

		if (i == 0)
			json_array_append_new(hops,
					      json_string(ipv4_text(link->from->router_id).text));
		json_array_append_new(hops, json_string(ipv4_text(link->to->router_id).text));
	}
	return hops;
}

/* The far end of each link, which tells parallel ones apart; null where the topology has none. */
static json_t *path_addresses(const struct cspf_path *path)
{
	json_t *addresses = json_array();

	for (size_t i = 0; i < path->link_count; i++) {
		const ipv4_t address = path->links[i]->attributes.remote_address;

		json_array_append_new(addresses,
				      address ? json_string(ipv4_text(address).text) : json_null());
	}
	return addresses;
}

/* The message may have been cut short in the middle of a character, which JSON cannot hold. */
static json_t *failure(const struct intent_tunnel *tunnel, const char *message)
{
	char *text = text_printable(message);
	json_t *result = json_pack("{s:s, s:s}", "name", tunnel->name, "error", text);

	free(text);
	return result;
}

/* What the file's tunnels hold on the link with the same index in the database. */
struct planned_link {
	uint64_t advertised_kbps[TE_CLASS_COUNT];
	struct bandwidth_book book;
};

struct planner {
	struct ted *ted;
	struct planned_link *links;
	const struct te_classes *te_classes;
};

static void reserve(struct planner *planner, struct ted_link *link, struct booking booking)
{
	struct planned_link *planned = &planner->links[link - planner->ted->links];

	bandwidth_add(&planned->book, &booking);
	bandwidth_debit(&link->attributes, planned->advertised_kbps, &planned->book,
			planner->te_classes);
}

static json_t *route_tunnel(struct planner *planner, const struct intent_tunnel *tunnel)
{
	const struct cspf_request request = {
		.source = tunnel->source,
		.destination = tunnel->destination,
		.bandwidth_kbps = tunnel->bandwidth_kbps,
		.setup_priority = tunnel->setup_priority,
		.class_type = tunnel->class_type,
		.te_classes = planner->te_classes,
	};
	const struct booking booking = {
		.kbps = tunnel->bandwidth_kbps,
		.hold_priority = tunnel->hold_priority,
		.class_type = tunnel->class_type,
	};
	struct cspf_path path;
	struct error error;
	json_t *result;

	if (!tunnel->enabled)
		return failure(tunnel, "disabled: its admin-state is down");
	if (tunnel->paths->static_lsp)
		return json_pack("{s:s, s:s}", "name", tunnel->name, "static-lsp",
				 tunnel->paths->static_lsp->name);
	if (!cspf_compute(planner->ted, &request, &path, &error))
		return failure(tunnel, error.text);
	for (size_t i = 0; i < path.link_count; i++)
		reserve(planner, path.links[i], booking);
	result = json_pack("{s:s, s:o, s:I, s:o}", "name", tunnel->name, "hops", path_hops(&path),
			   "metric", (json_int_t)path.metric, "addresses", path_addresses(&path));
	free(path.links);
	return result;
}

/* A path is booked on the link of `router` whose far end is its next hop. */
static void book_static_lsp(struct planner *planner, struct ted_node *router,
			    const struct intent_static_lsp *lsp)
{
	uint64_t shares_kbps[FWD_PATHS_MAX];

	intent_static_lsp_shares(lsp, shares_kbps);
	for (size_t i = 0; i < lsp->path_count; i++) {
		const ipv4_t next_hop = ip_addr_to_ipv4(&lsp->paths[i].primary.next_hop.address);

		for (size_t j = 0; next_hop && j < router->link_count; j++)
			if (router->links[j].attributes.remote_address == next_hop)
				reserve(planner, &router->links[j],
					(struct booking){ .kbps = shares_kbps[i],
							  .hold_priority = lsp->hold_priority });
	}
}

static json_t *route_tunnels(const struct intent *intent)
{
	struct ted *ted = ted_new(&intent->topology);
	struct ted_node *router = intent->router_id ? ted_find_node(ted, intent->router_id) : NULL;
	struct planner planner = { ted, xcalloc(ted->link_count, sizeof(*planner.links)),
				   &intent->te_classes };
	json_t *results = json_array();

	for (size_t i = 0; i < ted->link_count; i++)
		memcpy(planner.links[i].advertised_kbps, ted->links[i].attributes.unreserved_kbps,
		       sizeof(planner.links[i].advertised_kbps));
	for (size_t i = 0; router && i < intent->static_lsp_count; i++)
		book_static_lsp(&planner, router, &intent->static_lsps[i]);

	for (size_t i = 0; i < intent->tunnel_count; i++)
		json_array_append_new(results, route_tunnel(&planner, &intent->tunnels[i]));
	free(planner.links);
	ted_free(ted);
	return results;
}

/* Puts each error in the place of the missing path. */
static void print_results(json_t *results)
{
	size_t routed = 0;

	for (size_t i = 0; i < json_array_size(results); i++) {
		json_t *result = json_array_get(results, i);
		json_t *error = json_object_get(result, "error");

		if (member_at(result, "static-lsp"))
			record_set_text(result, "hops", "static LSP %s",
					member_text(result, "static-lsp"));
		if (error)
			json_object_set(result, "hops", error);
		else
			routed++;
	}
	if (!json_array_size(results)) {
		puts("The file has no tunnels.");
		return;
	}
	output_table(columns, results);
	printf("\nRouted %zu of %zu.\n", routed, json_array_size(results));
}

enum exit_status command_compute(const struct invocation *invocation, struct error *error)
{
	struct model *model = model_open(invocation->yang_path, error);
	struct document *document;
	json_t *report;

	if (!model)
		return EXIT_FAILED;
	document =
		document_load_file(model, invocation->arguments[0], DOCUMENT_FOR_PLANNING, error);
	if (!document) {
		model_close(model);
		return EXIT_FAILED;
	}
	report = json_pack("{s:o}", "tunnels", route_tunnels(document_intent(document)));
	if (invocation->json)
		output_json(report);
	else
		print_results(json_object_get(report, "tunnels"));
	json_decref(report);
	document_release(document);
	model_close(model);
	return EXIT_OK;
}
