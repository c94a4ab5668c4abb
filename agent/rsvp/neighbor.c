// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/neighbor.h"

#include <utlist.h>

#include "rsvp/hello.h"
#include "rsvp/signal.h"
#include "te/liveness.h"

#define IDLE_MS 5000

static void destroy(struct neighbor *neighbor)
{
	const struct fwd_next_hop next_hop = neighbor_next_hop(neighbor);

	outbox_flush(neighbor);
	reduction_stop(neighbor);
	if (neighbor->watched)
		liveness_unwatch(neighbor->interface->router, &next_hop);
	timer_stop(&neighbor->interface->router->timers, &neighbor->idle);
	HASH_DEL(neighbor->interface->neighbors, neighbor);
	free(neighbor);
}

static void forget_if_idle(struct timer *idle)
{
	struct neighbor *neighbor = CONTAINER_OF(idle, struct neighbor, idle);
	struct interface *interface = neighbor->interface;

	if (neighbor->downstream_of || neighbor->upstream_of || neighbor->adjacent)
		return;
	if (neighbor->outbox.parcels || neighbor->reduction.sent.count ||
	    neighbor->reduction.heard.count) {
		neighbor_release(neighbor);
		return;
	}
	destroy(neighbor);
	interface_collect(interface);
}

void neighbor_release(struct neighbor *neighbor)
{
	if (!neighbor->downstream_of && !neighbor->upstream_of)
		timer_start(&neighbor->interface->router->timers, &neighbor->idle, IDLE_MS,
			    forget_if_idle);
}

struct neighbor *neighbor_find(const struct interface *interface, ipv4_t address)
{
	struct neighbor *neighbor;

	HASH_FIND(hh, interface->neighbors, &address, sizeof(address), neighbor);
	return neighbor;
}

struct neighbor *neighbor_of_message(const struct interface *interface,
				     const struct rsvp_message *message)
{
	const ipv4_t address = rsvp_generator(message);
	struct neighbor *neighbor = neighbor_find(interface, address);

	if (neighbor || interface_reaches(interface, address) ||
	    (message->present & RSVP_HAS_HOP) || !address)
		return neighbor;
	for (neighbor = interface->neighbors; neighbor && neighbor_router_id(neighbor) != address;)
		neighbor = neighbor->hh.next;
	return neighbor;
}

struct neighbor *neighbor_get(struct interface *interface, ipv4_t address)
{
	struct neighbor *neighbor = neighbor_find(interface, address);

	if (neighbor)
		return neighbor;
	neighbor = xcalloc(1, sizeof(*neighbor));
	neighbor->address = address;
	neighbor->interface = interface;
	neighbor->up = interface_can_signal(interface);
	neighbor->refresh_ms = neighbor_refresh_ms(neighbor);
	reduction_init(neighbor);
	HASH_ADD(hh, interface->neighbors, address, sizeof(address), neighbor);
	neighbor_release(neighbor);
	return neighbor;
}

struct neighbor *neighbor_get_previous(struct interface *interface, ipv4_t address)
{
	struct neighbor *neighbor = neighbor_get(interface, address);

	neighbor->remote = !neighbor->downstream_of && !interface_reaches(interface, address);
	return neighbor;
}

static void reassess(struct neighbor *neighbor)
{
	struct router *router = neighbor->interface->router;
	const struct fwd_next_hop next_hop = neighbor_next_hop(neighbor);
	const enum liveness liveness = liveness_of(router, &next_hop);
	const bool up = interface_can_signal(neighbor->interface) && liveness != LIVENESS_DOWN &&
			neighbor->hello_state != HELLO_LOST;
	const bool doubtful =
		up && neighbor->hello_state == HELLO_WAITING && liveness != LIVENESS_UP;
	struct upstream *upstream;
	struct lsp *lsp;

	if (neighbor->up == up && neighbor->doubtful == doubtful)
		return;
	if (neighbor->up != up && !neighbor->remote)
		router_notify(router, (struct event){ up ? EVENT_NEIGHBOR_UP : EVENT_NEIGHBOR_DOWN,
						      .interface = neighbor->interface->name,
						      .source = neighbor->address });
	neighbor->up = up;
	neighbor->doubtful = doubtful;
	router_rebuild_soon(router);
	DL_FOREACH2(neighbor->downstream_of, lsp, downstream.next)
		lsp_next_hop_changed(lsp);
	DL_FOREACH2(neighbor->upstream_of, upstream, neighbor_next)
		upstream_neighbor_changed(upstream);
}

void neighbor_set_hello_state(struct neighbor *neighbor, enum hello_state state)
{
	const bool back = neighbor->hello_state == HELLO_WAITING &&
			  (state == HELLO_UP || state == HELLO_NONE);
	struct upstream *upstream;
	struct lsp *lsp;

	neighbor->hello_state = state;
	reassess(neighbor);
	if (!back)
		return;
	/* RFC 3473 section 9.4. */
	DL_FOREACH2(neighbor->downstream_of, lsp, downstream.next)
		path_send_soon(lsp);
	DL_FOREACH2(neighbor->upstream_of, upstream, neighbor_next)
		resv_send_soon_to(upstream);
}

ipv4_t neighbor_router_id(const struct neighbor *neighbor)
{
	return network_router_id(neighbor->interface->router, neighbor->address) ?:
		       neighbor->learned_router_id;
}

void neighbor_learn_router_id(struct neighbor *neighbor, ipv4_t router_id)
{
	if (neighbor->learned_router_id == router_id)
		return;
	neighbor->learned_router_id = router_id;
	hello_follow(neighbor);
}

void neighbor_watch(struct neighbor *neighbor)
{
	const struct fwd_next_hop next_hop = neighbor_next_hop(neighbor);

	if (neighbor->watched || neighbor->remote)
		return;
	neighbor->watched = true;
	liveness_watch(neighbor->interface->router, &next_hop);
	hello_follow(neighbor);
	reassess(neighbor);
}

void neighbor_follow_network(struct router *router)
{
	const struct network *network = &router->network;

	for (struct interface *interface = router->interfaces; interface;
	     interface = interface->hh.next) {
		for (struct neighbor *each = interface->neighbors; each; each = each->hh.next) {
			each->adjacent = false;
			neighbor_release(each);
		}
	}
	for (size_t i = 0; i < network->ted->link_count; i++) {
		const ipv4_t address = network->ted->links[i].attributes.remote_address;
		struct neighbor *neighbor;

		if (!network->notes[i].interface || !address)
			continue;
		neighbor = neighbor_get(network->notes[i].interface, address);
		neighbor->adjacent = true;
		neighbor_watch(neighbor);
	}
}

/* RFC 2205 section 3.7: a longer interval must not let state time out by the shorter one. */
static void follow_refresh_interval(struct neighbor *neighbor)
{
	const uint64_t now_ms = router_now_ms(neighbor->interface->router);
	const uint32_t refresh_ms = neighbor_refresh_ms(neighbor);

	if (refresh_ms == neighbor->refresh_ms)
		return;
	if (now_ms >= neighbor->former_refresh_until_ms ||
	    neighbor->refresh_ms < neighbor->former_refresh_ms)
		neighbor->former_refresh_ms = neighbor->refresh_ms;
	neighbor->former_refresh_until_ms =
		now_ms + neighbor_lifetime_ms(neighbor, neighbor->former_refresh_ms);
	neighbor->refresh_ms = refresh_ms;
}

void neighbor_follow_interface(struct interface *interface)
{
	for (struct neighbor *each = interface->neighbors; each; each = each->hh.next) {
		hello_follow(each);
		follow_refresh_interval(each);
		reduction_follow(each);
		reassess(each);
	}
}

void neighbor_flush_all(struct router *router)
{
	for (struct interface *interface = router->interfaces; interface;
	     interface = interface->hh.next)
		for (struct neighbor *each = interface->neighbors; each; each = each->hh.next)
			outbox_flush(each);
}

void neighbor_clear(struct interface *interface)
{
	struct neighbor *neighbor, *next;

	HASH_ITER(hh, interface->neighbors, neighbor, next)
		destroy(neighbor);
}

ipv4_t neighbor_local_address(const struct neighbor *neighbor)
{
	if (neighbor->remote)
		return neighbor->interface->router->intent->router_id;
	return interface_address_toward(neighbor->interface, neighbor->address);
}

struct fwd_next_hop neighbor_next_hop(const struct neighbor *neighbor)
{
	struct fwd_next_hop next_hop = { .address = ip_addr_from_ipv4(neighbor->address) };

	memcpy(next_hop.interface, neighbor->interface->name, sizeof(next_hop.interface));
	return next_hop;
}

/* An LSP under repair outlives the configuration of the interface that it has left. */
struct intent_interface neighbor_settings(const struct neighbor *neighbor)
{
	const struct interface *interface = neighbor->interface;

	return interface->intent ? *interface->intent : intent_default_interface(interface->name);
}

uint32_t neighbor_refresh_ms(const struct neighbor *neighbor)
{
	return neighbor_settings(neighbor).refresh_interval_ms;
}

uint64_t neighbor_jittered_refresh_ms(const struct neighbor *neighbor)
{
	uint64_t interval_ms = neighbor_refresh_ms(neighbor);

	if (router_now_ms(neighbor->interface->router) < neighbor->former_refresh_until_ms)
		interval_ms = MIN(interval_ms, neighbor->former_refresh_ms);
	return random_between(&neighbor->interface->router->random, interval_ms / 2,
			      interval_ms * 3 / 2);
}

uint64_t neighbor_lifetime_ms(const struct neighbor *neighbor, uint32_t refresh_ms)
{
	const uint64_t interval_ms = refresh_ms ?: neighbor_refresh_ms(neighbor);

	/* (K + 0.5) * 1.5 * R */
	return (2 * (uint64_t)neighbor_settings(neighbor).refresh_misses + 1) * 3 * interval_ms / 4;
}
