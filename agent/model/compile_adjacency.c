// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A tunnel that is a forwarding adjacency. */
#include <stdlib.h>
#include <string.h>

#include "model/compile.h"

static bool read_interface(struct compiler *compiler, const struct lyd_node *node,
			   const struct intent_tunnel *tunnel, char interface[INTERFACE_NAME_SIZE])
{
	const char *given = tree_text(node, "interface");
	const char *name = given ?: tunnel->name;

	for (size_t i = 0; name[i] && strlen(name) < INTERFACE_NAME_SIZE; i++)
		interface[i] = (char)(!given && strchr("/: ", name[i]) ? '-' : name[i]);
	/* The name is also given to FRR, as a word of a command. */
	if (!*interface || *interface == '.' ||
	    strncmp(interface, "mplste", strlen("mplste")) == 0 ||
	    interface[strspn(interface,
			     "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.")])
		return source_fail(
			compiler->source, node,
			"\"%.80s\" cannot name its adjacency; set interface to at most %d "
			"letters, digits and -_. that do not start with mplste",
			name, INTERFACE_NAME_SIZE - 1);
	return !index_find(&compiler->interfaces, interface) ||
	       source_fail(compiler->source, node,
			   "%s is an MPLS interface, and cannot be its adjacency too", interface);
}

static bool claim(struct compiler *compiler, const struct lyd_node *node,
		  const struct intent_tunnel *tunnel, const char *what, const char *value)
{
	char *key = xasprintf("%x adjacency %s %s", tunnel->source, what, value);
	const struct intent_tunnel *other = index_claim(&compiler->claims, key, tunnel);

	free(key);
	return !other || source_fail(compiler->source, node,
				     "tunnel \"%.80s\" is the adjacency with %s %s already",
				     other->name, what, value);
}

bool compile_adjacency(struct compiler *compiler, const struct lyd_node *node,
		       struct intent_tunnel *tunnel)
{
	struct intent_adjacency *adjacency;

	if (!node)
		return true;
	tunnel->adjacency = adjacency =
		arena_array(&compiler->intent->arena, 1, sizeof(*adjacency));
	adjacency->absolute = tree_find(node, "absolute-metric") != NULL;
	adjacency->metric = (int32_t)strtol(tree_text(node, "absolute-metric")	       ?:
						    tree_text(node, "relative-metric") ?:
											 "0",
					    NULL, 10);
	adjacency->hold_ms = (uint32_t)tree_number(node, "hold-time");
	/* The IGP routes over it by itself. */
	tunnel->shortcut = (struct intent_shortcut){ 0 };
	return read_interface(compiler, node, tunnel, adjacency->interface) &&
	       claim(compiler, node, tunnel, "interface", adjacency->interface) &&
	       claim(compiler, node, tunnel, "destination", ipv4_text(tunnel->destination).text);
}
