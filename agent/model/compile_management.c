// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Who may manage the router, and how. */
#include <string.h>

#include "model/compile.h"

#define BLANKS " \t\r\n"

/* The second word of a line of authorized_keys. */
static const char *key_of(struct arena *arena, const char *line)
{
	line += strspn(line, BLANKS);
	line += strcspn(line, BLANKS);
	line += strspn(line, BLANKS);
	return memcpy(arena_array(arena, strcspn(line, BLANKS) + 1, 1), line,
		      strcspn(line, BLANKS));
}

static struct intent_user read_user(struct arena *arena, const struct lyd_node *entry)
{
	const struct lyd_node *line = tree_find(entry, "public-key");
	const char **keys = arena_array(arena, tree_count(line), sizeof(*keys));
	struct intent_user user = { arena_text(arena, tree_key(entry)),
				    tree_is(entry, "access", "read-write"), .keys = keys };

	for (; line; line = tree_next(line))
		keys[user.key_count++] = key_of(arena, lyd_get_value(line));
	return user;
}

static struct intent_listener read_listener(const struct lyd_node *node)
{
	struct intent_listener listener = { .port = (uint16_t)tree_number(node, "port") };

	if (node)
		ip_addr_parse(tree_text(node, "address"), &listener.address);
	return listener;
}

void compile_management(struct intent *intent, const struct lyd_node *node)
{
	const struct lyd_node *user = tree_find(node, "netconf/user");
	const struct lyd_node *client = tree_find(node, "client");
	struct intent_management *result = &intent->management;
	struct arena *arena = &intent->arena;

	result->metrics = read_listener(tree_find(node, "metrics"));
	result->netconf = read_listener(tree_find(node, "netconf"));
	result->host_key = arena_text(arena, tree_text(node, "netconf/host-key"));
	result->users = arena_array(arena, tree_count(user), sizeof(*result->users));
	for (; user; user = tree_next(user))
		result->users[result->user_count++] = read_user(arena, user);
	result->clients = arena_array(arena, tree_count(client), sizeof(*result->clients));
	for (; client; client = tree_next(client))
		result->clients[result->client_count++] =
			(struct intent_client){ arena_text(arena, tree_key(client)),
						(uint32_t)tree_number(client, "priority") };
}
