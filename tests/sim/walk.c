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

bool sim_leg_is_alive(const struct sim_router *router, const struct fwd_leg *leg)
{
	const struct sim_port *port = sim_next_hop_port(router, &leg->next_hop);

	return port && port->link->carrier && !port->link->bfd_down;
}

static bool forward(struct packet *packet, const struct fwd_path *path)
{
	const struct fwd_leg *leg =
		sim_leg_is_alive(packet->at, &path->primary) ? &path->primary : &path->backup;
	const struct sim_port *port = sim_next_hop_port(packet->at, &leg->next_hop);

	if (!sim_leg_is_alive(packet->at, leg) || port->link->silent ||
	    packet->depth + leg->label_count > STACK_MAX)
		return false;
	for (size_t i = leg->label_count; i > 0; i--)
		packet->stack[packet->depth++] = leg->labels[i - 1];
	packet->walk.arrival = port->peer;
	packet->walk.delay_ms += port->delay_ms;
	packet->walk.loss_percent = MAX(packet->walk.loss_percent, port->loss_percent);
	visit(packet, port->peer->router);
	return true;
}

struct sim_entry *sim_entry(const struct sim_router *router, struct fwd_key key)
{
	struct sim_entry *entry;

	HASH_FIND(hh, router->entries, &key, sizeof(key), entry);
	return entry;
}

static bool apply(struct packet *packet, struct fwd_key key)
{
	const struct sim_entry *entry;

	if (key.kind == FWD_KEY_LABEL &&
	    (key.id == LABEL_IPV4_EXPLICIT_NULL || key.id == LABEL_IPV6_EXPLICIT_NULL))
		return true;
	if (key.kind == FWD_KEY_LABEL && key.id == LABEL_ENTROPY_INDICATOR)
		return packet->depth-- > 0;
	entry = sim_entry(packet->at, key);
	if (!entry || !entry->entry.path_count)
		return entry != NULL;
	if (entry->entry.paths->tunnel_index)
		return apply(packet,
			     (struct fwd_key){ FWD_KEY_TUNNEL, entry->entry.paths->tunnel_index });
	return forward(packet, entry->entry.paths);
}

static struct sim_walk go_on(struct packet *packet, bool forwarded)
{
	for (size_t hops = 1; forwarded && packet->depth && hops < HOPS_MAX; hops++)
		forwarded = apply(
			packet, (struct fwd_key){ FWD_KEY_LABEL, packet->stack[--packet->depth] });
	packet->walk.delivered = forwarded && !packet->depth;
	if (!packet->walk.delivered)
		note(packet, forwarded ? "loop" : "lost");
	return packet->walk;
}

struct sim_walk sim_walk(const struct sim_router *router, struct fwd_key key)
{
	struct packet packet = { 0 };

	visit(&packet, router);
	return go_on(&packet, apply(&packet, key));
}

struct sim_walk sim_walk_leg(const struct sim_router *router, const struct fwd_leg *leg)
{
	struct packet packet = { 0 };

	visit(&packet, router);
	return go_on(&packet, forward(&packet, &(struct fwd_path){ .primary = *leg }));
}

static void spread(struct packet packet, struct fwd_key key, size_t hops, struct sim_spread *out);

// NOLINTNEXTLINE(misc-no-recursion): bounded by HOPS_MAX
static void spread_on(struct packet *packet, const struct sim_router *from, bool forwarded,
		      size_t hops, struct sim_spread *out)
{
	struct fwd_key key = { .kind = FWD_KEY_LABEL };

	out->copies += packet->at != from;
	if (!forwarded || !packet->depth || hops == HOPS_MAX) {
		out->lost++;
		return;
	}
	key.id = packet->stack[--packet->depth];
	spread(*packet, key, hops + 1, out);
}

// NOLINTNEXTLINE(misc-no-recursion): likewise
static void spread(struct packet packet, struct fwd_key key, size_t hops, struct sim_spread *out)
{
	const struct sim_router *here = packet.at;
	const struct sim_entry *entry = sim_entry(here, key);

	if (!entry || !entry->entry.replicates) {
		spread_on(&packet, here, apply(&packet, key), hops, out);
		return;
	}
	out->received[here->number] += entry->entry.delivers;
	for (size_t i = 0; i < entry->entry.path_count; i++) {
		struct packet copy = packet;

		spread_on(&copy, here, forward(&copy, &entry->entry.paths[i]), hops, out);
	}
}

struct sim_spread sim_spread(const struct sim_router *router, struct fwd_key key)
{
	struct sim_spread out = { 0 };

	spread((struct packet){ .at = router }, key, 0, &out);
	return out;
}

const struct fwd_entry *sim_routed(const struct sim *sim, size_t router, const char *prefix)
{
	const struct sim_router *at = &sim->routers[router];

	for (const struct sim_route *route = at->routes; route; route = route->hh.next)
		if (strcmp(ip_prefix_text(&route->steering.prefix).text, prefix) == 0)
			return &sim_entry(at,
					  (struct fwd_key){ FWD_KEY_TUNNEL, route->tunnel_index })
					->entry;
	return NULL;
}

uint64_t sim_counted(const struct sim *sim, const struct sim_counter *counter)
{
	return counter->bytes + counter->kbps * (sim->clock.now_ms - counter->since_ms) / 8;
}

void sim_set_rate(const struct sim *sim, struct sim_counter *counter, uint64_t kbps)
{
	*counter = (struct sim_counter){ kbps, sim->clock.now_ms, sim_counted(sim, counter) };
}
