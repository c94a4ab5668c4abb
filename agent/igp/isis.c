// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * IS-IS with wide metrics (RFC 5305, RFC 5308).
 *
 * isisd heads each LSP with the first 14 bytes of its router's host name, but names neighbours by
 * system ID. Names need not be unique. LSPs come in the order of their system IDs, so the routers
 * of one name are told apart by that order.
 */
#include <stdlib.h>
#include <string.h>

#include "igp/database.h"

#define SYSTEM_ID_LENGTH 14    /* as in 0000.0000.0001 */
#define LSP_ID_SUFFIX_LENGTH 6 /* as in .00-00 */
#define METRIC_UNUSABLE 0xffffff

struct host {
	uint64_t system_id;
	char name[SYSTEM_ID_LENGTH + 1];
	bool own;
};

struct reading {
	struct graph *graph;
	const struct intent_igp *settings;
	struct lines lines;
	struct host *hosts; /* by system ID */
	size_t host_count;

	bool area_is_wanted;
	bool level_is_wanted;
	uint64_t last_lsp_id;
	struct graph_vertex *vertex; /* NULL while the LSP does not count */
	struct graph_edge *edge;
};

/* Reads `digits` hexadecimal digits, whatever dots and dashes lie among them. */
static bool read_id(const char *text, size_t digits, uint64_t *id)
{
	static const char hex[] = "0123456789abcdef";

	for (*id = 0; digits && *text; text++) {
		const char *digit = strchr(hex, *text);

		if (!digit && *text != '.' && *text != '-')
			return false;
		if (digit) {
			*id = *id << 4 | (uint64_t)(digit - hex);
			digits--;
		}
	}
	return !digits;
}

static int compare_hosts(const void *left, const void *right)
{
	const struct host *a = left, *b = right;

	return (a->system_id > b->system_id) - (a->system_id < b->system_id);
}

/* `name` is zeroed. FRR pads names with spaces, and they may have some of their own. */
static void copy_name(char *name, const char *text, size_t length)
{
	while (length && text[length - 1] == ' ')
		length--;
	memcpy(name, text, length);
}

/* Each line has a level or a star, a system ID and a name. */
static void read_hosts(struct reading *reading, const char *output)
{
	struct lines lines = { .next = output };

	while (lines_next(&lines)) {
		const char *id = lines.text + strspn(lines.text, "0123*");
		struct host host = { .own = lines.text[0] == '*' };

		id += strspn(id, " ");
		if (strlen(id) <= SYSTEM_ID_LENGTH || !read_id(id, 12, &host.system_id))
			continue;
		id += SYSTEM_ID_LENGTH + strspn(id + SYSTEM_ID_LENGTH, " ");
		copy_name(host.name, id, strnlen(id, SYSTEM_ID_LENGTH));
		reading->hosts = array_grow(reading->hosts, reading->host_count, sizeof(host));
		reading->hosts[reading->host_count++] = host;
	}
	if (reading->hosts)
		qsort(reading->hosts, reading->host_count, sizeof(struct host), compare_hosts);
}

/* The first router of that name whose LSP would follow the last one read. */
static bool identify(const struct reading *reading, const char *name, uint64_t suffix, bool own,
		     uint64_t *lsp_id)
{
	for (size_t i = 0; i < reading->host_count; i++) {
		const struct host *host = &reading->hosts[i];

		*lsp_id = host->system_id << 16 | suffix;
		if (*lsp_id > reading->last_lsp_id && host->own == own &&
		    strcmp(host->name, name) == 0)
			return true;
	}
	if (strlen(name) != SYSTEM_ID_LENGTH || !read_id(name, 12, lsp_id))
		return false;
	*lsp_id = *lsp_id << 16 | suffix;
	return true;
}

/* A system ID and the number of a pseudonode, or 0. */
static struct graph_vertex *vertex_of(struct graph *graph, uint64_t node_id)
{
	return graph_vertex(graph, node_id, node_id & 0xff);
}

/* Where ".00-00" starts in an LSP's first line, or NULL. The name before it may have spaces. */
static const char *find_suffix(const char *line, uint64_t *suffix)
{
	const char *dot = strrchr(line, '.');

	return dot && dot > line && strlen(dot) > LSP_ID_SUFFIX_LENGTH && strstr(dot, " 0x") &&
			       read_id(dot, 4, suffix) ?
		       dot :
		       NULL;
}

/* As "r1.00-00  *  130  0x00000002  0xcf81  1127  0/0/0". A purged one's age is in brackets. */
static void begin_lsp(struct reading *reading)
{
	const char *start = reading->lines.text;
	char name[SYSTEM_ID_LENGTH + 1] = "";
	uint64_t suffix, lsp_id;
	const char *line = find_suffix(start, &suffix);

	reading->vertex = NULL;
	if (!line || line - start > SYSTEM_ID_LENGTH)
		return;
	copy_name(name, start, line - start);
	if (!identify(reading, name, suffix, strchr(line, '*'), &lsp_id))
		return;
	reading->last_lsp_id = lsp_id;
	if (!reading->level_is_wanted || strchr(line, '('))
		return;
	reading->vertex = vertex_of(reading->graph, lsp_id >> 8);
	if (lsp_id & 0xff)
		return;
	reading->vertex->present = true;
	reading->vertex->node.overloaded |= line[strlen(line) - 1] == '1';
}

static uint32_t metric_in(const char *text)
{
	const char *metric = strstr(text, "(Metric: ");

	return metric ? lines_number(metric + strlen("(Metric: ")) : METRIC_UNUSABLE;
}

/* A link at both levels is there twice, and is one link. */
static bool has_edge_from_other_level(const struct reading *reading, const struct graph_vertex *to)
{
	for (size_t i = 0; i < reading->vertex->edge_count; i++)
		if (reading->vertex->edges[i]->to == to &&
		    reading->vertex->edges[i]->is_from_before)
			return true;
	return false;
}

static void read_neighbor(struct reading *reading, const char *value)
{
	struct graph_vertex *to;
	uint64_t node_id;

	if (!read_id(value, 14, &node_id) || metric_in(value) >= METRIC_UNUSABLE)
		return;
	to = vertex_of(reading->graph, node_id);
	if (reading->vertex->segment)
		graph_attach(reading->vertex, node_id);
	else if (!has_edge_from_other_level(reading, to))
		reading->edge =
			graph_add_edge(reading->graph, reading->vertex, to, metric_in(value));
}

static void read_prefix(struct graph_vertex *vertex, const char *value)
{
	char word[sizeof(struct addr_text)];
	struct ip_prefix prefix;

	if (lines_word(value, word, sizeof(word)) && ip_prefix_parse(word, &prefix))
		graph_add_prefix(vertex, prefix, metric_in(value));
}

static void read_tlv(struct reading *reading)
{
	const struct lines *lines = &reading->lines;
	struct topology_node *node = &reading->vertex->node;
	const char *value;

	reading->edge = NULL;
	if ((value = lines_after(lines, "Extended Reachability:")))
		read_neighbor(reading, value);
	else if ((value = lines_after(lines, "Extended IP Reachability:")) ||
		 (value = lines_after(lines, "IPv6 Reachability:")))
		read_prefix(reading->vertex, value);
	else if ((value = lines_after(lines, "TE Router ID:")))
		node->router_id = lines_address(value);
	else if ((value = lines_after(lines, "IPv4 Interface Address:")))
		node->router_id = node->router_id ?: lines_address(value);
	else if ((value = lines_after(lines, "Hostname:")))
		node->name = arena_text(&reading->graph->arena, value);
}

static void read_sub_tlv(struct graph_edge *edge, const struct lines *lines)
{
	const char *value;

	if ((value = lines_after(lines, "Local Interface IP Address(es):")))
		edge->link.local_address = lines_address(value);
	else if ((value = lines_after(lines, "Remote Interface IP Address(es):")))
		edge->link.remote_address = lines_address(value);
	else
		graph_read_attribute(edge, lines);
}

static void begin_level(struct reading *reading, uint32_t level)
{
	const struct intent_igp *settings = reading->settings;

	reading->vertex = NULL;
	reading->last_lsp_id = 0;
	reading->level_is_wanted =
		reading->area_is_wanted && (!settings->has_area || settings->area == level);
	if (reading->level_is_wanted)
		graph_add_area(reading->graph, level);
	for (struct graph_vertex *each = reading->graph->vertices; each; each = each->hh.next)
		for (size_t i = 0; i < each->edge_count; i++)
			each->edges[i]->is_from_before = true;
}

static void read_database(struct graph *graph, const struct intent_igp *settings,
			  char *const outputs[DATABASE_COMMANDS_MAX])
{
	struct reading reading = { graph, settings, .lines.next = outputs[1] };
	const struct lines *lines = &reading.lines;
	const char *value;

	read_hosts(&reading, outputs[0]);
	while (lines_next(&reading.lines)) {
		if (lines->indent > 2 && reading.vertex && reading.edge)
			read_sub_tlv(reading.edge, lines);
		else if (lines->indent == 2 && reading.vertex)
			read_tlv(&reading);
		else if (lines->indent || !lines->text[0])
			continue;
		else if ((value = lines_after(lines, "Area ")))
			reading.area_is_wanted =
				!settings->instance || settings->instance == lines_number(value);
		else if ((value = lines_after(lines, "IS-IS Level-")))
			begin_level(&reading, lines_number(value));
		else
			begin_lsp(&reading);
	}
	free(reading.hosts);
}

const struct database_format isis_format = {
	.daemon = "isisd",
	.summary = "show isis database",
	.commands = { "show isis hostname", "show isis database detail" },
	.read = read_database,
};
