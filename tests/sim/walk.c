// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The simulated data plane: follows one packet through the installed forwarding entries. */
#include <stdio.h>

#include "sim.h"

#define HOPS_MAX 64
#define STACK_MAX 32

struct packet {
	uint32_t stack[STACK_MAX]; /* the top is last */
	size_t depth;
	const struct sim_router *at;
	struct sim_walk walk;
};

static void note(struct packet *packet, const char *word)
{
	char *text = packet->walk.text;
	const size_t used = strlen(text);

	snprintf(text + used, sizeof(packet->walk.text) - used, "%s%s", used ? " " : "", word);
}

static void visit(struct packet *packet, const struct sim_router *router)
{
	char number[24];

	snprintf(number, sizeof(number), "%zu", router->number);
	note(packet, number);
	packet->at = router;
}

static bool is_alive(const struct sim_router *router, const struct fwd_leg *leg)
{
	const struct sim_port *port = sim_next_hop_port(router, &leg->next_hop);

	return port && port->link->carrier && !port->link->bfd_down;
}

static bool forward(struct packet *packet, const struct fwd_path *path)
{
	const struct fwd_leg *leg =
		is_alive(packet->at, &path->primary) ? &path->primary : &path->backup;
	const struct sim_port *port = sim_next_hop_port(packet->at, &leg->next_hop);

	if (!is_alive(packet->at, leg) || port->link->silent ||
	    packet->depth + leg->label_count > STACK_MAX)
		return false;
	for (size_t i = leg->label_count; i > 0; i--)
		packet->stack[packet->depth++] = leg->labels[i - 1];
	packet->walk.arrival = port->peer;
	visit(packet, port->peer->router);
	return true;
}

static bool apply(struct packet *packet, struct fwd_key key)
{
	const struct sim_entry *entry;

	if (key.kind == FWD_KEY_LABEL &&
	    (key.id == LABEL_IPV4_EXPLICIT_NULL || key.id == LABEL_IPV6_EXPLICIT_NULL))
		return true;
	if (key.kind == FWD_KEY_LABEL && key.id == LABEL_ENTROPY_INDICATOR)
		return packet->depth-- > 0;
	HASH_FIND(hh, packet->at->entries, &key, sizeof(key), entry);
	return entry && (!entry->entry.path_count || forward(packet, &entry->entry.paths[0]));
}

struct sim_walk sim_walk(const struct sim_router *router, struct fwd_key key)
{
	struct packet packet = { 0 };

	visit(&packet, router);
	for (size_t hops = 0; hops < HOPS_MAX; hops++) {
		if (!apply(&packet, key)) {
			note(&packet, "lost");
			return packet.walk;
		}
		if (!packet.depth) {
			packet.walk.delivered = true;
			return packet.walk;
		}
		key = (struct fwd_key){ FWD_KEY_LABEL, packet.stack[--packet.depth] };
	}
	note(&packet, "loop");
	return packet.walk;
}
