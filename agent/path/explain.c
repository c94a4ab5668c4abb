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

#include "path/judge.h"

#define OBSTACLES_MAX 8

/* As in "2 are <text>". It is empty for the lack of bandwidth. */
struct state {
	char text[160];
};

/* The links of the cut that are refused for one reason. */
struct obstacle {
	struct state state;
	size_t link_count;
};

struct cut {
	struct obstacle obstacles[OBSTACLES_MAX];
	size_t obstacle_count;
	size_t link_count;
	uint64_t best_kbps; /* among the links that lack bandwidth */
};

/* Of each node, whether any links join it to the destination outside the reached part. */
static bool *find_far_side(const struct ted *ted, const bool *reached,
			   const struct ted_node *destination)
{
	bool *far = xcalloc(ted->node_count, sizeof(*far));
	size_t *queue = xcalloc(ted->node_count, sizeof(*queue));
	size_t count = 1;

	queue[0] = (size_t)(destination - ted->nodes);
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
static void count_obstacle(struct cut *cut, struct state state)
{
	const struct obstacle added = { state, 1 };

	cut->link_count++;
	for (size_t i = 0; i < cut->obstacle_count; i++) {
		if (strcmp(cut->obstacles[i].state.text, state.text) == 0) {
			cut->obstacles[i].link_count++;
			return;
		}
	}
	if (cut->obstacle_count < OBSTACLES_MAX)
		cut->obstacles[cut->obstacle_count++] = added;
}

PRINTF_LIKE(1) static struct state state_of(const char *format, ...)
{
	struct state state;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(state.text, sizeof(state.text), format, arguments);
	va_end(arguments);
	return state;
}

/* Names the groups of `wanted` that the link has, or those that it lacks. */
static struct state affinity_state(const char *words, const struct constraints *constraints,
				   const struct groups *wanted, const struct ted_link *link,
				   bool had)
{
	struct state state = state_of("%s", words);
	const char *gap = " ";

	for (unsigned int group = 0; group < GROUP_COUNT; group++) {
		const char *name =
			constraints->group_names ? constraints->group_names[group] : NULL;

		if (!groups_have(wanted, group) ||
		    groups_have(&link->attributes.groups, group) != had)
			continue;
		state = name ? state_of("%s%s\"%s\"", state.text, gap, name) :
			       state_of("%s%sbit %u", state.text, gap, group);
		gap = ", ";
	}
	return state;
}

static struct state srlg_state(const struct constraints *constraints, const struct ted_link *link)
{
	const uint32_t *srlg = constraints->excluded_srlgs.values;

	while (!srlgs_meet(link->attributes.srlgs, (struct srlgs){ srlg, 1 }))
		srlg++;
	return state_of("in excluded SRLG %u", *srlg);
}

static struct state constraint_state(const struct constraints *constraints,
				     const struct ted_link *link, enum verdict verdict)
{
	const struct affinities *affinities = &constraints->affinities;

	switch (verdict) {
	case VERDICT_EXCLUDE_ANY:
		return affinity_state("excluded by affinity", constraints, &affinities->exclude_any,
				      link, true);
	case VERDICT_INCLUDE_ANY:
		return affinity_state("in none of the affinities", constraints,
				      &affinities->include_any, link, false);
	case VERDICT_INCLUDE_ALL:
		return affinity_state("without the required affinity", constraints,
				      &affinities->include_all, link, false);
	case VERDICT_SRLG:
		return srlg_state(constraints, link);
	case VERDICT_EXCLUDED_HOP:
		return state_of("at an excluded hop");
	default:
		return state_of("of unknown %s", metrics_unknown(link) &
								 constraints_metrics(constraints) &
								 METRICS_OF_DELAY ?
							 "delay" :
							 "loss");
	}
}

static struct state link_state(const struct cspf_request *request, const struct ted_link *link,
			       enum verdict verdict)
{
	switch (verdict) {
	case VERDICT_REMERGE:
		return state_of("a second way to a router of the tree");
	case VERDICT_DOWN:
		return state_of("down");
	case VERDICT_ONE_WAY:
		return state_of("listed in one direction only");
	case VERDICT_PLAIN:
		return state_of("not advertised for TE at both ends");
	case VERDICT_OVERLOADED:
		return state_of("toward an overloaded router");
	case VERDICT_SHARED_RISK:
		return state_of("%s", risk_text(risks_find(&request->avoided, link)));
	case VERDICT_EXCLUDED:
		return state_of("%s", request->excluded(link, request->context));
	case VERDICT_TOO_THIN:
		return (struct state){ "" };
	default:
		return constraint_state(request->constraints, link, verdict);
	}
}

static void count_link(struct cut *cut, const struct judge *judge, const struct ted_link *link)
{
	const enum verdict verdict = judge_link(judge, link);

	if (verdict == VERDICT_TOO_THIN) {
		const uint64_t available_kbps = judge_available_kbps(link, judge->request);

		cut->best_kbps = MAX(cut->best_kbps, available_kbps);
	}
	if (verdict != VERDICT_USABLE)
		count_obstacle(cut, link_state(judge->request, link, verdict));
}

/* The commonest first. */
static int compare_obstacles(const void *left, const void *right)
{
	const struct obstacle *a = left, *b = right;

	if (a->link_count != b->link_count)
		return a->link_count > b->link_count ? -1 : 1;
	return strcmp(a->state.text, b->state.text);
}

static void survey_cut(struct cut *cut, const struct judge *judge, const bool *reached)
{
	const struct ted *ted = judge->ted;
	bool *far = find_far_side(ted, reached, judge->destination);

	for (size_t i = 0; i < ted->link_count; i++) {
		const struct ted_link *link = &ted->links[i];

		if (reached[link->from - ted->nodes] && far[link->to - ted->nodes])
			count_link(cut, judge, link);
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

	if (obstacle->state.text[0]) {
		append(error, " %s %s", one ? "is" : "are", obstacle->state.text);
		return;
	}
	append(error, " %s %s", one ? "lacks" : "lack",
	       bandwidth_text(request->bandwidth_kbps).text);
	if (request->class_type)
		append(error, " of class-type %u", request->class_type);
	append(error, " at priority %u (%s has %s)", request->setup_priority, one ? "it" : "best",
	       bandwidth_text(cut->best_kbps).text);
}

struct error cspf_explain_link(const struct judge *judge, const struct ted_link *link)
{
	struct cut cut = { 0 };
	struct error words = { "" };

	count_link(&cut, judge, link);
	append_predicate(&words, &cut, cut.obstacles, judge->request);
	memmove(words.text, words.text + 1, strlen(words.text));
	return words;
}

void cspf_explain(const struct judge *judge, const bool *reached, struct error *error)
{
	const struct cspf_request *request = judge->request;
	const ipv4_t source = judge->source->router_id;
	struct cut cut = { 0 };
	size_t reached_count = 0;

	survey_cut(&cut, judge, reached);
	if (!cut.link_count) {
		error_set(error, "no path: no links in the topology lead from %s to %s",
			  ipv4_text(source).text, ipv4_text(judge->destination->router_id).text);
		return;
	}
	for (size_t i = 0; i < judge->ted->node_count; i++)
		reached_count += reached[i];
	error_set(error, "no path: ");
	append_subject(error, &cut, reached_count, source);
	for (size_t i = 0; i < cut.obstacle_count; i++) {
		if (i)
			append(error, "; %zu", cut.obstacles[i].link_count);
		append_predicate(error, &cut, &cut.obstacles[i], request);
	}
}
