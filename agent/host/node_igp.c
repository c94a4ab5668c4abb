// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Keeping a node in touch with the IGP that its intent names. */
#include "host/node_parts.h"

/* How long a restarted agent keeps the earlier one's shortcuts, which only a topology can renew. */
#define SHORTCUT_HOLD_MS (UINT64_C(10) * 60 * 1000)

static void on_lesson(void *context)
{
	struct node *node = context;
	struct lesson *lesson = igp_take_lesson(node->igp);

	if (!lesson)
		return;
	/* The shortcuts need a moment more, to be computed. */
	node->lesson_awaited_until_ms = MIN(node->lesson_awaited_until_ms, loop_now_ms() + 500);
	node_advance(node);
	router_learn(node->router, &lesson->topology);
	lesson_free(lesson);
}

void node_close_igp(struct node *node)
{
	loop_unwatch(node->igp_watch);
	igp_close(node->igp);
	node->igp_watch = NULL;
	node->igp = NULL;
}

void node_tell_adjacencies(const struct node *node)
{
	struct adjacency_list list;

	if (!node->igp)
		return;
	list.each = adjacencies_list(node->adjacencies, &list.count);
	igp_set_adjacencies(node->igp, list);
}

void node_open_igp(struct node *node, const struct intent *intent)
{
	struct error error;

	if (intent->igp.protocol == IGP_NONE ||
	    (node->igp && igp_follows(node->igp, &intent->igp, intent->router_id)))
		return;
	node_close_igp(node);
	node->igp = igp_open(&intent->igp, intent->router_id, node->options->run_dir, &error);
	if (node->igp)
		node->igp_watch = loop_watch(node->kernel->loop, igp_fd(node->igp),
					     LOOP_PRIORITY_NORMAL, on_lesson, node, &error);
	if (!node->igp_watch) {
		log_error("%s", error.text);
		node_close_igp(node);
	} else if (!node->configured) {
		for (size_t i = 0; i < intent->tunnel_count; i++)
			if (intent->tunnels[i].shortcut.ipv4 || intent->tunnels[i].shortcut.ipv6)
				node->lesson_awaited_until_ms = loop_now_ms() + SHORTCUT_HOLD_MS;
		igp_await_lesson(node->igp);
		on_lesson(node);
	} else {
		router_obey(node->router, &(struct order){ .kind = ORDER_FLOOD }, &error);
		node_tell_adjacencies(node);
	}
}
