// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* OSPFv2: router and network LSAs give the graph (RFC 2328), and TE LSAs the rest (RFC 3630). */
#include <string.h>

#include "igp/database.h"

#define MAX_AGE_S 3600

/* Where we are in the output of one command. */
struct reading {
	struct graph *graph;
	const struct intent_igp *settings;
	struct lines lines;
	bool area_is_wanted;
	bool counts; /* the LSA is in such an area, and has not been flushed */
	ipv4_t id;
	ipv4_t origin;
};

/* Moves to the next line of the body of an LSA that counts. */
static bool next_line(struct reading *reading)
{
	struct lines *lines = &reading->lines;
	const char *value;

	while (lines_next(lines)) {
		const char *area = strstr(lines->text, "(Area ");

		if (area) {
			const ipv4_t number = lines_address(area + strlen("(Area "));

			reading->area_is_wanted =
				!reading->settings->has_area || reading->settings->area == number;
			if (reading->area_is_wanted)
				graph_add_area(reading->graph, number);
		} else if ((value = lines_after(lines, "LS age:"))) {
			reading->counts =
				reading->area_is_wanted && lines_number(value) < MAX_AGE_S;
			reading->origin = 0;
		} else if ((value = lines_after(lines, "Link State ID:"))) {
			reading->id = lines_address(value);
		} else if ((value = lines_after(lines, "Advertising Router:"))) {
			reading->origin = lines_address(value);
		} else if (reading->counts && reading->origin) {
			return true;
		}
	}
	return false;
}

static struct ip_prefix subnet(ipv4_t address, unsigned int length)
{
	return (struct ip_prefix){ ip_addr_from_ipv4(address), MIN(length, 32) };
}

static ipv4_t address_after_colon(const char *text)
{
	const char *colon = strstr(text, ": ");

	return colon ? lines_address(colon + 2) : 0;
}

struct router_link {
	enum {
		LINK_OTHER,
		LINK_TO_ROUTER,
		LINK_TO_SEGMENT,
		LINK_TO_STUB
	} kind;
	ipv4_t id;
	ipv4_t data;
};

static void add_router_link(struct graph *graph, struct graph_vertex *router,
			    const struct router_link *link, uint32_t metric)
{
	struct graph_edge *edge;

	if (link->kind == LINK_TO_STUB) {
		graph_add_prefix(router, subnet(link->id, __builtin_popcount(link->data)), metric);
	} else if (link->kind != LINK_OTHER) {
		edge = graph_add_edge(graph, router,
				      graph_vertex(graph, link->id, link->kind == LINK_TO_SEGMENT),
				      metric);
		/* An unnumbered link has an interface's index here. */
		edge->link.local_address = link->data >> 24 ? link->data : 0;
	}
}

static void read_routers(struct reading *reading)
{
	const struct lines *lines = &reading->lines;
	struct router_link link = { 0 };
	const char *value;

	while (next_line(reading)) {
		struct graph_vertex *router = graph_vertex(reading->graph, reading->origin, false);

		router->present = true;
		router->node.router_id = reading->origin;
		if ((value = lines_after(lines, "Link connected to:")))
			link.kind = strstr(value, "point-to-point") ? LINK_TO_ROUTER :
				    strstr(value, "Transit")	    ? LINK_TO_SEGMENT :
				    strstr(value, "Stub")	    ? LINK_TO_STUB :
								      LINK_OTHER;
		else if ((value = lines_after(lines, "(Link ID)")))
			link.id = address_after_colon(value);
		else if ((value = lines_after(lines, "(Link Data)")))
			link.data = address_after_colon(value);
		else if ((value = lines_after(lines, "TOS 0 Metric:")))
			add_router_link(reading->graph, router, &link, lines_number(value));
	}
}

static void read_networks(struct reading *reading)
{
	const char *value;

	while (next_line(reading)) {
		struct graph_vertex *segment = graph_vertex(reading->graph, reading->id, true);

		if ((value = lines_after(&reading->lines, "Network Mask: /")))
			graph_add_prefix(segment, subnet(reading->id, lines_number(value)), 0);
		else if ((value = lines_after(&reading->lines, "Attached Router:")))
			graph_attach(segment, lines_address(value));
	}
}

/*
 * A Link TLV describes the adjacency with its local address, or else one without an address to its
 * Link ID. One that outlives its adjacency describes nothing.
 */
static struct graph_edge *find_edge(const struct graph_vertex *router, ipv4_t link_id,
				    ipv4_t local_address)
{
	struct graph_edge *unnumbered = NULL;

	for (size_t i = 0; i < router->edge_count; i++) {
		struct graph_edge *edge = router->edges[i];
		const bool leads_there = edge->to->key == link_id;

		if (edge->link.local_address == local_address && (leads_there || edge->to->segment))
			return edge;
		if (!unnumbered && !edge->link.local_address && edge->link.plain && leads_there)
			unnumbered = edge;
	}
	return unnumbered;
}

static void read_te(struct reading *reading)
{
	const struct lines *lines = &reading->lines;
	struct graph_edge *edge = NULL;
	bool remote = false;
	ipv4_t link_id = 0;
	const char *value;

	while (next_line(reading)) {
		struct graph_vertex *router = graph_vertex(reading->graph, reading->origin, false);

		if ((value = lines_after(lines, "Router-Address:"))) {
			router->node.router_id = lines_address(value) ?: reading->origin;
		} else if (lines_after(lines, "Link:") || lines_after(lines, "Opaque-Type")) {
			edge = NULL;
			link_id = 0;
		} else if ((value = lines_after(lines, "Link-ID:"))) {
			link_id = lines_address(value);
			edge = find_edge(router, link_id, 0);
		} else if (strstr(lines->text, " Interface IP Address(es):")) {
			remote = lines_after(lines, "Remote");
		} else if ((value = lines_after(lines, "#0:")) && !remote) {
			edge = link_id ? find_edge(router, link_id, lines_address(value)) : NULL;
		} else if (edge && value) {
			edge->link.remote_address = lines_address(value);
		} else if (edge) {
			graph_read_attribute(edge, lines);
		}
	}
}

static void read_database(struct graph *graph, const struct intent_igp *settings,
			  char *const outputs[DATABASE_COMMANDS_MAX])
{
	static void (*const readers[])(struct reading *) = { read_routers, read_networks, read_te };

	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		readers[i](&(struct reading){ graph, settings, .lines.next = outputs[i] });
}

const struct database_format ospf_format = {
	.daemon = "ospfd",
	.summary = "show ip ospf database",
	.commands = { "show ip ospf database router", "show ip ospf database network",
		      "show ip ospf database opaque-area" },
	.read = read_database,
};
