// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "igp/feed.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Whatever its summary says, in case that hides a change. */
#define REREAD_MS 30000
/* A daemon that has restarted knows little at first. We keep what we had until it catches up. */
#define RELEARN_MS 60000

void lesson_free(struct lesson *lesson)
{
	if (lesson)
		arena_free(&lesson->arena);
	free(lesson);
}

static const struct database_format *format_of(const struct intent_igp *settings)
{
	return settings->protocol == IGP_OSPF ? &ospf_format : &isis_format;
}

/* An instance of ospfd has its number in its socket's name, and after "show ip ospf". */
static char *run(struct feed *feed, const struct intent_igp *settings, const char *command,
		 struct error *error)
{
	const char *rest = strstr(command, " database");
	char numbered[128];

	if (settings->protocol != IGP_OSPF || !settings->instance)
		return vty_run(&feed->vty, command, error);
	snprintf(numbered, sizeof(numbered), "%.*s %u%s", (int)(rest - command), command,
		 settings->instance, rest);
	return vty_run(&feed->vty, numbered, error);
}

static bool connect_feed(struct feed *feed, const struct intent_igp *settings, uint64_t now_ms,
			 struct error *error)
{
	char daemon[sizeof(feed->vty.daemon)];

	if (settings->protocol == IGP_OSPF && settings->instance)
		snprintf(daemon, sizeof(daemon), "ospfd-%u", settings->instance);
	else
		snprintf(daemon, sizeof(daemon), "%s", format_of(settings)->daemon);
	feed->digest = 0;
	feed->connected_ms = now_ms;
	feed->relearning = true;
	return vty_open(&feed->vty, settings->directory, daemon, error);
}

static struct lesson *read_lesson(struct feed *feed, const struct intent_igp *settings,
				  struct error *error)
{
	const struct database_format *format = format_of(settings);
	char *outputs[DATABASE_COMMANDS_MAX] = { 0 };
	struct lesson *lesson = NULL;
	struct graph graph = { 0 };
	bool complete = true;

	for (size_t i = 0; complete && i < DATABASE_COMMANDS_MAX && format->commands[i]; i++) {
		outputs[i] = run(feed, settings, format->commands[i], error);
		complete = outputs[i] != NULL;
	}
	if (complete) {
		lesson = xcalloc(1, sizeof(*lesson));
		format->read(&graph, settings, outputs);
		memcpy(lesson->areas, graph.areas, sizeof(graph.areas));
		lesson->area_count = graph.area_count;
		lesson->topology = graph_finish(&graph, &lesson->arena);
	}
	for (size_t i = 0; i < DATABASE_COMMANDS_MAX; i++)
		free(outputs[i]);
	return lesson;
}

static size_t count_te_links(const struct topology *topology)
{
	size_t count = 0;

	for (size_t i = 0; i < topology->link_count; i++)
		count += !topology->links[i].plain;
	return count;
}

static bool read_digest(struct feed *feed, const struct intent_igp *settings, uint64_t *digest,
			struct error *error)
{
	char *summary = run(feed, settings, format_of(settings)->summary, error);

	*digest = summary ? database_digest(summary) : 0;
	free(summary);
	return summary != NULL;
}

bool feed_poll(struct feed *feed, const struct intent_igp *settings, uint64_t now_ms,
	       struct lesson **lesson, struct error *error)
{
	uint64_t before, after;

	*lesson = NULL;
	if ((feed->vty.fd < 0 && !connect_feed(feed, settings, now_ms, error)) ||
	    !read_digest(feed, settings, &before, error))
		return false;
	if (before == feed->digest && now_ms - feed->read_ms < REREAD_MS)
		return true;
	*lesson = read_lesson(feed, settings, error);
	if (!*lesson)
		return false;
	/* If it changed while it was read, the next poll reads it again. */
	feed->digest = read_digest(feed, settings, &after, error) && after == before ? before : 0;
	feed->read_ms = now_ms;
	feed->relearning &= count_te_links(&(*lesson)->topology) < feed->link_count &&
			    now_ms - feed->connected_ms < RELEARN_MS;
	if (!feed->relearning) {
		feed->link_count = count_te_links(&(*lesson)->topology);
		return true;
	}
	lesson_free(*lesson);
	*lesson = NULL;
	return true;
}
