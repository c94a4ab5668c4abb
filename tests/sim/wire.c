// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Packets between simulated routers: links, IP forwarding, and a record of what was sent. */
#include <utlist.h>

#include "sim.h"

#define HOPS_MAX 64

struct sim_packet {
	struct sim_port *arrival;
	ipv4_t routed_to; /* its IP destination, if the kernel would forward it; else 0 */
	unsigned int hops;
	struct timer timer;
	struct sim_packet *prev, *next;
	size_t length;
	uint8_t bytes[];
};

static bool owns(const struct sim_router *router, ipv4_t address)
{
	for (const struct sim_port *port = router->ports; port; port = port->next)
		if (port->address == address)
			return true;
	return router->id == address;
}

struct sim_port *sim_ip_route(const struct sim_router *from, ipv4_t destination)
{
	const struct sim *sim = from->sim;
	struct sim_port **first_step = xcalloc(sim->router_count, sizeof(struct sim_port *));
	size_t *queue = xcalloc(sim->router_count, sizeof(*queue));
	struct sim_port *found = NULL;
	size_t queued = 1;

	queue[0] = from->number;
	for (size_t i = 0; i < queued && !found; i++) {
		for (struct sim_port *port = sim->routers[queue[i]].ports; port;
		     port = port->next) {
			const struct sim_router *next = port->peer->router;

			if (!port->link->carrier || next == from || first_step[next->number])
				continue;
			first_step[next->number] = i ? first_step[queue[i]] : port;
			if (sim->ip_routing ? owns(next, destination) :
					      port->peer->address == destination)
				found = first_step[next->number];
			if (sim->ip_routing)
				queue[queued++] = next->number;
		}
	}
	free(first_step);
	free(queue);
	return found;
}

static void launch(struct sim_port *arrival, const uint8_t *bytes, size_t length, ipv4_t routed_to,
		   unsigned int hops);

static void arrive(struct timer *timer)
{
	struct sim_packet *packet = CONTAINER_OF(timer, struct sim_packet, timer);
	const struct sim_port *port = packet->arrival;
	struct sim_router *router = port->router;
	const bool arrived = port->link->carrier && !port->link->silent;

	DL_DELETE(router->sim->in_flight, packet);
	/* As with the packet socket, the agent sees it whether or not the kernel forwards it. */
	if (arrived && router->core) {
		sim_enter(router);
		router_receive(router->core, port->intent.name, packet->bytes, packet->length);
		sim_leave(router);
	}
	if (arrived && packet->routed_to && !owns(router, packet->routed_to) &&
	    packet->hops < HOPS_MAX) {
		const struct sim_port *out = sim_ip_route(router, packet->routed_to);

		if (out)
			launch(out->peer, packet->bytes, packet->length, packet->routed_to,
			       packet->hops + 1);
	}
	free(packet);
}

static void launch(struct sim_port *arrival, const uint8_t *bytes, size_t length, ipv4_t routed_to,
		   unsigned int hops)
{
	struct sim *sim = arrival->router->sim;
	struct sim_packet *packet = xcalloc(1, sizeof(*packet) + length);

	packet->arrival = arrival;
	packet->routed_to = routed_to;
	packet->hops = hops;
	packet->length = length;
	memcpy(packet->bytes, bytes, length);
	DL_APPEND(sim->in_flight, packet);
	timer_start(&sim->clock, &packet->timer,
		    1 + random_between(&sim->random, 0, sim->jitter_ms), arrive);
}

static bool happens(struct sim *sim, unsigned int percent)
{
	return percent && random_between(&sim->random, 1, 100) <= percent;
}

/* Whatever a router sends must decode. */
static struct sim_message *decode(const struct outgoing_packet *packet)
{
	struct sim_message *sent = xcalloc(1, sizeof(*sent) + packet->length);
	struct error error;

	memcpy(sent->bytes, packet->bytes, packet->length);
	if (rsvp_decode(sent->bytes, packet->length, &sent->message, &error) != RSVP_DECODED)
		fatal("a router sent a bad message: %s", error.text);
	return sent;
}

static struct sim_port *arrival_of(const struct sim_router *router,
				   const struct outgoing_packet *packet)
{
	const struct sim_port *port = sim_next_hop_port(router, &packet->next_hop);
	struct sim_walk walk;

	if (!packet->tunnel_index)
		return port && port->link->carrier ? port->peer : NULL;
	walk = sim_walk(router, (struct fwd_key){ FWD_KEY_TUNNEL, packet->tunnel_index });
	return walk.delivered ? walk.arrival : NULL;
}

static void record(struct sim *sim, struct sim_message *sent, size_t from, size_t to)
{
	struct rsvp_bytes rest = rsvp_objects_of(&sent->message);
	struct error error;

	sent->from = from;
	sent->to = to;
	sent->time_ms = sim->clock.now_ms;
	DL_APPEND(sim->recorded, sent);
	/* What a Bundle holds is recorded after it, and borrows its bytes. */
	while (sent->message.type == RSVP_BUNDLE && rest.length) {
		struct sim_message *part = xcalloc(1, sizeof(*part));

		if (rsvp_decode_bundled(&sent->message, &rest, &part->message, &error) !=
		    RSVP_DECODED)
			fatal("a router sent a bad Bundle: %s", error.text);
		record(sim, part, from, to);
	}
}

bool sim_send(struct sim_router *router, const struct outgoing_packet *packet)
{
	struct sim *sim = router->sim;
	struct sim_port *arrival = arrival_of(router, packet);
	struct sim_message *sent = decode(packet);
	const ipv4_t routed_to = sent->message.router_alert ? 0 : sent->message.destination;

	sim_capture(sim, packet);
	if (arrival && !happens(sim, sim->loss_percent))
		for (int copies = 1 + happens(sim, sim->duplicate_percent); copies; copies--)
			launch(arrival, packet->bytes, packet->length, routed_to, 0);
	if (!arrival || !sim->recording) {
		free(sent);
		return true;
	}
	record(sim, sent, router->number, arrival->router->number);
	return true;
}

void sim_inject_bytes(struct sim *sim, size_t from, size_t to, const uint8_t *bytes, size_t length)
{
	launch(sim_port(sim, to, from), bytes, length, 0, 0);
	sim_run(sim, 50);
}

void sim_inject(struct sim *sim, size_t from, size_t to, const struct rsvp_message *message)
{
	uint8_t bytes[RSVP_PACKET_MAX];

	sim_inject_bytes(sim, from, to, bytes, rsvp_encode(message, bytes, sizeof(bytes)));
}

static bool is_like(const struct sim_message *sent, size_t from, size_t to, enum rsvp_type type)
{
	return sent->from == from && sent->to == to && sent->message.type == type;
}

const struct rsvp_message *sim_last(const struct sim *sim, size_t from, size_t to,
				    enum rsvp_type type)
{
	const struct rsvp_message *last = NULL;

	for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next)
		if (is_like(sent, from, to, type))
			last = &sent->message;
	if (!last)
		fatal("router %zu sent router %zu no %s", from, to, rsvp_type_name(type));
	return last;
}

size_t sim_count(const struct sim *sim, size_t from, size_t to, enum rsvp_type type)
{
	size_t count = 0;

	for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next)
		count += is_like(sent, from, to, type);
	return count;
}

void sim_forget_messages(struct sim *sim)
{
	struct sim_message *sent, *next;

	DL_FOREACH_SAFE(sim->recorded, sent, next)
		free(sent);
	sim->recorded = NULL;
}

void sim_wire_clear(struct sim *sim)
{
	struct sim_packet *packet, *next;

	DL_FOREACH_SAFE(sim->in_flight, packet, next)
		free(packet);
	sim_forget_messages(sim);
}
