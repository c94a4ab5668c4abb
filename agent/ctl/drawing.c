// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/drawing.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/mpls.h"

/* More than these would hide the network. */
#define BYPASSES_DRAWN_MAX 12
static const char *const colours[] = { "#0072b2", "#d55e00", "#009e73", "#cc79a7",
				       "#7b3294", "#56b4e9", "#8c510a", "#000000" };

#define BYPASS_COLOUR "#7f7f7f"
#define FONT "fontname=\"Helvetica\""

/* Labels are HTML-like, in which nothing but these has a meaning. */
static void write_text(FILE *out, const char *text)
{
	char *printable = text_printable(text);

	for (const char *at = printable; *at; at++)
		if (strchr("<>&\"\\[]", *at))
			fprintf(out, *at == '\\' ? "&#%d;&#8203;" : "&#%d;", *at);
		else
			fputc(*at, out);
	free(printable);
}

static void write_node(FILE *out, const json_t *node)
{
	const char *id = member_text(node, "router-id");

	fprintf(out, "  \"%s\" [label=<", id);
	if (*member_text(node, "name") && strcmp(member_text(node, "name"), id) != 0) {
		fputs("<b>", out);
		write_text(out, member_text(node, "name"));
		fputs("</b><br/>", out);
	}
	fprintf(out, "<font point-size=\"9\">%s</font>>];\n", id);
}

/* Negative if there is no limit. */
static double fill_percent(const json_t *link)
{
	const json_t *unreserved =
		json_array_get(member_at(link, "unreserved-kbps"), PRIORITY_WORST);
	const double whole = (double)member_number(link, "reservable-kbps");

	if (whole <= 0)
		return -1;
	return 100 *
	       (unreserved ? MAX(0, whole - json_number_value(unreserved)) :
			     (double)member_number(link, "reserved-kbps")) /
	       whole;
}

static char *key_of(const json_t *link, bool reversed)
{
	return xasprintf("%s %s %s %s", member_text(link, reversed ? "to" : "from"),
			 member_text(link, reversed ? "from" : "to"),
			 member_text(link, reversed ? "remote-address" : "local-address"),
			 member_text(link, reversed ? "local-address" : "remote-address"));
}

static bool is_down(const json_t *link)
{
	return strcmp(member_text(link, "state"), "down") == 0;
}

/* One line for both directions, with the fill of the fuller. `back` may be NULL. */
static void write_link(FILE *out, const json_t *link, const json_t *back)
{
	const double fill = MAX(fill_percent(link), fill_percent(back));

	fprintf(out, "  \"%s\" -> \"%s\" [dir=none, ", member_text(link, "from"),
		member_text(link, "to"));
	if (is_down(link) || is_down(back))
		fputs("style=dotted, penwidth=2, color=\"#d7191c\", label=\"down\"];\n", out);
	else if (fill < 0)
		fputs("penwidth=3, color=\"#d9d9d9\"];\n", out);
	else
		fprintf(out, "penwidth=%.1f, color=\"%s\", label=\"%.0f%%\"];\n",
			3 + MIN(fill, 100) / 12,
			fill >= 90 ? "#f4a6a0" :
			fill >= 70 ? "#fddc9a" :
				     "#d9d9d9",
			fill);
}

static void write_links(FILE *out, const json_t *links)
{
	json_t *by_key = json_object();

	for (size_t i = 0; i < 2 * json_array_size(links); i++) {
		json_t *link = json_array_get(links, i % json_array_size(links));
		char *key = key_of(link, false), *back = key_of(link, true);

		/* The first round lists them, and the second draws those that are still listed. */
		if (i < json_array_size(links)) {
			json_object_set(by_key, key, link);
		} else if (json_object_get(by_key, key)) {
			write_link(out, link, json_object_get(by_key, back));
			json_object_del(by_key, back);
		}
		free(key);
		free(back);
	}
	json_decref(by_key);
}

/* `drawn` has the steps that the same tunnel has taken already. */
static void write_path(FILE *out, const json_t *hops, const char *colour, const char *style,
		       json_t *drawn)
{
	for (size_t i = 1; i < json_array_size(hops); i++) {
		char *step = xasprintf("\"%s\" -> \"%s\"",
				       json_string_value(json_array_get(hops, i - 1)),
				       json_string_value(json_array_get(hops, i)));

		if (!json_object_get(drawn, step))
			fprintf(out,
				"  %s [color=\"%s\", style=%s, penwidth=1.6, arrowsize=0.7];\n",
				step, colour, style);
		json_object_set_new(drawn, step, json_true());
		free(step);
	}
}

static void write_tunnel(FILE *out, const json_t *tunnel, const char *colour, const char *style)
{
	const json_t *leaves = member_at(tunnel, "leaves"), *paths = member_at(tunnel, "paths");
	json_t *drawn = json_object();

	write_path(out, member_at(tunnel, "hops"), colour, style, drawn);
	for (size_t i = 0; i < json_array_size(leaves); i++)
		write_path(out, member_at(json_array_get(leaves, i), "hops"), colour, style, drawn);
	for (size_t i = 0; i < json_array_size(paths); i++)
		write_path(out, member_at(json_array_get(paths, i), "hops"), colour, "dotted",
			   drawn);
	json_decref(drawn);
}

static void write_tunnels(FILE *out, const json_t *report)
{
	const json_t *bypasses = member_at(report, "bypasses");
	json_t *tunnels = json_array();

	json_array_extend(tunnels, member_at(report, "tunnels"));
	json_array_extend(tunnels, member_at(report, "p2mp-tunnels"));
	for (size_t i = 0; i < MIN(json_array_size(tunnels), ARRAY_SIZE(colours)); i++)
		write_tunnel(out, json_array_get(tunnels, i), colours[i], "solid");
	for (size_t i = 0; i < MIN(json_array_size(bypasses), BYPASSES_DRAWN_MAX); i++)
		write_tunnel(out, json_array_get(bypasses, i), BYPASS_COLOUR, "dashed");
	fputs("  label=<", out);
	for (size_t i = 0; i < MIN(json_array_size(tunnels), ARRAY_SIZE(colours)); i++) {
		fprintf(out, "<font color=\"%s\"><b>", colours[i]);
		write_text(out, member_text(json_array_get(tunnels, i), "name"));
		fputs("</b></font>   ", out);
	}
	if (json_array_size(tunnels) > ARRAY_SIZE(colours))
		fprintf(out, "and %zu more, not drawn",
			json_array_size(tunnels) - ARRAY_SIZE(colours));
	fputs(" <br/>dotted: secondary path; dashed: bypass; %: reserved, in the fuller "
	      "direction>;\n",
	      out);
	json_decref(tunnels);
}

static void write_graph(FILE *out, const json_t *report)
{
	const json_t *nodes = member_at(report, "nodes");

	fputs("digraph network {\n"
	      "  graph [layout=neato, overlap=scale, splines=true, bgcolor=white, pad=0.2, "
	      "fontsize=11, " FONT "];\n"
	      "  node [shape=circle, style=filled, fillcolor=\"#f7f7f7\", margin=0.02, " FONT "];\n"
	      "  edge [len=2.4, fontsize=11, " FONT "];\n",
	      out);
	for (size_t i = 0; i < json_array_size(nodes); i++)
		write_node(out, json_array_get(nodes, i));
	write_links(out, member_at(report, "links"));
	write_tunnels(out, report);
	fputs("}\n", out);
}

static bool run_graphviz(int input, struct error *error)
{
	posix_spawn_file_actions_t actions;
	int failure, status = 0;
	pid_t child;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
	failure = posix_spawnp(&child, "dot", &actions, NULL, (char *[]){ "dot", "-Tsvg", NULL },
			       environ);
	posix_spawn_file_actions_destroy(&actions);
	if (failure)
		return error_set_errno(error, failure,
				       "--svg needs dot, from the package graphviz");
	return (waitpid(child, &status, 0) == child && status == 0) ||
	       error_set(error, "dot could not draw the network");
}

bool drawing_print(const json_t *report, enum picture picture, struct error *error)
{
	FILE *out = picture == PICTURE_DOT ? stdout :
					     fdopen(memfd_create("network.dot", MFD_CLOEXEC), "w");
	bool drawn;

	if (!out)
		return error_set_errno(error, errno, "cannot make a file for dot");
	write_graph(out, report);
	if (picture == PICTURE_DOT)
		return true;
	rewind(out);
	drawn = run_graphviz(fileno(out), error);
	fclose(out);
	return drawn;
}
