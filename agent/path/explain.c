// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Why there is no path. Every link out of the part of the network that the search reached was
 * refused. Those that lead towards the destination are the cut to widen, so they are counted by
 * reason; those that lead to dead ends would only mislead.
 */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "path/constraints.h"

#define OBSTACLES_MAX 8

/* The links of the cut that are refused for one reason. */
struct obstacle {
	char state[160]; /* as in "2 are <state>"; empty for the lack of bandwidth */
	size_t link_count;
};

struct cut {
	struct obstacle obstacles[OBSTACLES_MAX];
	size_t obstacle_count;
	size_t link_count;
	uint64_t best_kbps; /* among the links that lack bandwidth */
};

/* Of each node, whether any links join it to the destination outside the reached part. */
static bool *find_far_side(const struct ted *ted, const bool *reached, ipv4_t destination)
{
	bool *far = xcalloc(ted->node_count, sizeof(*far));
	size_t *queue = xcalloc(ted->node_count, sizeof(*queue));
	size_t count = 1;

	queue[0] = (size_t)(ted_find_node(ted, destination) - ted->nodes);
	far[queue[0]] = true;
	for (size_t done = 0; done < count; done++) {
		const struct ted_node *node = &ted->nodes[queue[done]];

		for (size_t i = 0; i < node->link_count; i++) {
			size_t next = (size_t)(node->links[i].to - ted->nodes);

			if (!reached[next] && !far[next]) {
				far[next] = true;
				queue[count++] = next;
			}
		}
	}
	free(queue);
	return far;
}

/* Reasons beyond the last place go unnamed; their links still count in the total. */
static void count_obstacle(struct cut *cut, const char *state)
{
	struct obstacle added = { .link_count = 1 };

	snprintf(added.state, sizeof(added.state), "%s", state);
	cut->link_count++;
	for (size_t i = 0; i < cut->obstacle_count; i++) {
		if (strcmp(cut->obstacles[i].state, added.state) == 0) {
			cut->obstacles[i].link_count++;
			return;
		}
	}
	if (cut->obstacle_count < OBSTACLES_MAX)
		cut->obstacles[cut->obstacle_count++] = added;
}

static void count_link(struct cut *cut, const struct ted_link *link,
		       const struct cspf_request *request)
{
	uint64_t available_kbps;

	switch (cspf_judge_link(link, request)) {
	case CSPF_DOWN:
		count_obstacle(cut, "down");
		break;
	case CSPF_ONE_WAY:
		count_obstacle(cut, "listed in one direction only");
		break;
	case CSPF_EXCLUDED:
		count_obstacle(cut, request->excluded(link, request->context));
		break;
	case CSPF_TOO_THIN:
		available_kbps = cspf_available_kbps(link, request);
		cut->best_kbps = MAX(cut->best_kbps, available_kbps);
		count_obstacle(cut, "");
		break;
	case CSPF_USABLE:
		break;
	}
}

/* The commonest first. */
static int compare_obstacles(const void *left, const void *right)
{
	const struct obstacle *a = left, *b = right;

	if (a->link_count != b->link_count)
		return a->link_count > b->link_count ? -1 : 1;
	return strcmp(a->state, b->state);
}

static void survey_cut(struct cut *cut, const struct ted *ted, const struct cspf_request *request,
		       const bool *reached)
{
	bool *far = find_far_side(ted, reached, request->destination);

	for (const struct ted_link *link = ted->links; link < ted->links + ted->link_count;
	     link++) {
		if (reached[link->from - ted->nodes] && far[link->to - ted->nodes])
			count_link(cut, link, request);
	}
	free(far);
	qsort(cut->obstacles, cut->obstacle_count, sizeof(cut->obstacles[0]), compare_obstacles);
}

PRINTF_LIKE(2) static void append(struct error *error, const char *format, ...)
{
	size_t length = strlen(error->text);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(error->text + length, sizeof(error->text) - length, format, arguments);
	va_end(arguments);
}

static void append_subject(struct error *error, const struct cut *cut, size_t reached_count,
			   ipv4_t source)
{
	if (cut->link_count == 1)
		append(error, "the only link ");
	else
		append(error, "%zu of %zu links ", cut->obstacles[0].link_count, cut->link_count);
	if (reached_count > 1)
		append(error, "onward from the %zu routers within reach of ", reached_count);
	else
		append(error, "from ");
	append(error, "%s", ipv4_text(source).text);
}

static void append_predicate(struct error *error, const struct cut *cut,
			     const struct obstacle *obstacle, const struct cspf_request *request)
{
	bool one = obstacle->link_count == 1;

	if (obstacle->state[0]) {
		append(error, " %s %s", one ? "is" : "are", obstacle->state);
		return;
	}
	append(error, " %s %s", one ? "lacks" : "lack",
	       bandwidth_text(request->bandwidth_kbps).text);
	if (request->class_type)
		append(error, " of class-type %u", request->class_type);
	append(error, " at priority %u (%s has %s)", request->setup_priority, one ? "it" : "best",
	       bandwidth_text(cut->best_kbps).text);
}

void cspf_explain(const struct ted *ted, const struct cspf_request *request, const bool *reached,
		  struct error *error)
{
	struct cut cut = { 0 };
	size_t reached_count = 0;

	survey_cut(&cut, ted, request, reached);
	if (!cut.link_count) {
		error_set(error, "no path: no links in the topology lead from %s to %s",
			  ipv4_text(request->source).text, ipv4_text(request->destination).text);
		return;
	}
	for (size_t i = 0; i < ted->node_count; i++)
		reached_count += reached[i];
	error_set(error, "no path: ");
	append_subject(error, &cut, reached_count, request->source);
	for (size_t i = 0; i < cut.obstacle_count; i++) {
		if (i)
			append(error, "; %zu", cut.obstacles[i].link_count);
		append_predicate(error, &cut, &cut.obstacles[i], request);
	}
}
