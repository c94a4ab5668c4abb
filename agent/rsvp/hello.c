// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/hello.h"

#include "rsvp/graceful.h"
#include "rsvp/signal.h"
#include "rsvp/transmit.h"
#include "te/memory.h"

/* How long a session that we only answer outlives its last request. */
#define PASSIVE_LIFETIME_MS 300000
#define SESSIONS_MAX 4096

/* No padding. */
struct hello_key {
	char interface[INTERFACE_NAME_SIZE]; /* empty between router IDs */
	ipv4_t peer;
};

struct hello {
	struct hello_key key;
	struct router *router;
	enum hello_state state;
	uint32_t own_instance;
	uint32_t peer_instance; /* 0 until one is heard, and again once it is lost */
	bool unheard;		/* since it fell silent */
	bool preserved;		/* our forwarding is older than our instance */
	bool restart_known;	/* it has sent back the instance that we took as we started */
	bool peer_restarts;	/* gracefully: it sends RESTART_CAP */
	struct rsvp_restart peer_restart;
	uint64_t heard_ms;
	uint64_t remembered;
	struct timer tick;
	struct timer silence;
	UT_hash_handle hh;
};

static bool covers(const struct hello *hello, const struct neighbor *neighbor)
{
	if (neighbor->remote)
		return false;
	if (!hello->key.interface[0])
		return neighbor_router_id(neighbor) == hello->key.peer;
	return neighbor->address == hello->key.peer &&
	       strcmp(neighbor->interface->name, hello->key.interface) == 0;
}

/* The session's neighbours in turn, from NULL to NULL. */
static struct neighbor *next_neighbor(const struct hello *hello, struct neighbor *neighbor)
{
	struct interface *interface = neighbor ? neighbor->interface : hello->router->interfaces;

	for (neighbor = neighbor  ? neighbor->hh.next :
			interface ? interface->neighbors :
				    NULL;
	     interface;) {
		for (; neighbor; neighbor = neighbor->hh.next)
			if (covers(hello, neighbor))
				return neighbor;
		interface = interface->hh.next;
		neighbor = interface ? interface->neighbors : NULL;
	}
	return NULL;
}

/* The key of the neighbour's active session; its peer is 0 if it should have none. */
static struct hello_key key_for(const struct neighbor *neighbor)
{
	const struct interface *interface = neighbor->interface;
	const enum hello_mode mode =
		interface_runs_rsvp(interface) ? interface->intent->hellos : HELLO_OFF;
	struct hello_key key = { 0 };

	if (!neighbor->watched || (mode != HELLO_NODE && mode != HELLO_LINK))
		return key;
	key.peer = mode == HELLO_NODE ? neighbor_router_id(neighbor) : 0;
	if (key.peer)
		return key;
	memcpy(key.interface, interface->name, sizeof(key.interface));
	key.peer = neighbor->address;
	return key;
}

static bool is_active_for(const struct hello *hello, const struct neighbor *neighbor)
{
	const struct hello_key key = key_for(neighbor);

	return memcmp(&key, &hello->key, sizeof(key)) == 0;
}

/* A neighbour for which the session is active, by a link that works if there is one; or NULL. */
static struct neighbor *carrier_of(const struct hello *hello)
{
	struct neighbor *found = NULL;

	for (struct neighbor *each = NULL; (each = next_neighbor(hello, each));)
		if (is_active_for(hello, each) &&
		    (!found || (!found->up && each->interface->link.up)))
			found = each;
	return found;
}

static void remember(struct hello *hello, bool exists)
{
	struct record record;

	record_begin(&record, RECORD_HELLO, &hello->key, sizeof(hello->key));
	if (exists && hello->peer_instance) {
		write_u32(&record.value, hello->own_instance);
		write_u32(&record.value, hello->peer_instance);
		write_u8(&record.value, hello->peer_restarts);
	}
	record_commit(hello->router, &record, &hello->remembered);
}

static void set_state(struct hello *hello, enum hello_state state)
{
	hello->state = state;
	for (struct neighbor *each = NULL; (each = next_neighbor(hello, each));)
		if (is_active_for(hello, each) || !key_for(each).peer)
			neighbor_set_hello_state(each, state);
}

static void change_instance(struct hello *hello)
{
	hello->own_instance = random_between(&hello->router->random, 1, UINT32_MAX);
}

static void send_hello(const struct hello *hello, struct neighbor *via, bool is_ack)
{
	struct router *router = hello->router;
	struct rsvp_message message = {
		.source = hello->key.interface[0] ? neighbor_local_address(via) :
						    router->intent->router_id,
		.destination = hello->key.peer,
		.type = RSVP_HELLO,
		/* A point of local repair may run a session with its merge point, several hops
		   away. */
		.send_ttl = via->remote ? UINT8_MAX : 1,
		.present = RSVP_HAS_HELLO,
		/* RFC 3473 section 9.3, but only until it speaks: it may be waiting for us too. */
		.hello = { is_ack, hello->own_instance, hello->unheard ? 0 : hello->peer_instance },
	};

	graceful_advertise(router, hello->preserved, &message);
	outbox_send_now(via, &message);
}

static void lose(struct timer *silence)
{
	struct hello *hello = CONTAINER_OF(silence, struct hello, silence);

	router_report_on(hello->router, SUBJECT(NEIGHBOR, ipv4_text(hello->key.peer).text),
			 LOG_LEVEL_WARNING, "neighbour %s is lost: no valid Hello",
			 ipv4_text(hello->key.peer).text);
	change_instance(hello);
	hello->peer_instance = 0;
	hello->preserved = false;
	remember(hello, true);
	set_state(hello, HELLO_LOST);
}

static void fall_silent(struct timer *silence)
{
	struct hello *hello = CONTAINER_OF(silence, struct hello, silence);
	const uint32_t wait_ms = hello->peer_restart.restart_ms;

	if (!carrier_of(hello))
		return;
	if (!hello->peer_restarts || !hello->router->intent->restart.graceful) {
		lose(silence);
		return;
	}
	router_report_on(hello->router, SUBJECT(NEIGHBOR, ipv4_text(hello->key.peer).text),
			 LOG_LEVEL_WARNING,
			 "neighbour %s is silent; keeping its LSPs while it may be restarting",
			 ipv4_text(hello->key.peer).text);
	timer_start(&hello->router->timers, silence, MIN(wait_ms, GRACEFUL_HELP_MAX_MS), lose);
	hello->unheard = true;
	set_state(hello, HELLO_WAITING);
}

static void destroy(struct hello *hello)
{
	timer_stop(&hello->router->timers, &hello->tick);
	timer_stop(&hello->router->timers, &hello->silence);
	remember(hello, false);
	HASH_DEL(hello->router->hellos, hello);
	free(hello);
}

static void tick(struct timer *timer)
{
	struct hello *hello = CONTAINER_OF(timer, struct hello, tick);
	struct timer_queue *timers = &hello->router->timers;
	struct neighbor *via = carrier_of(hello);

	if (via) {
		send_hello(hello, via, false);
		timer_start(timers, timer, via->interface->intent->hello_interval_ms, tick);
		return;
	}
	timer_stop(timers, &hello->silence);
	if (hello->state != HELLO_UP)
		set_state(hello, HELLO_NONE);
	if (hello->peer_instance && timers->now_ms < hello->heard_ms + PASSIVE_LIFETIME_MS) {
		timer_start(timers, timer, hello->heard_ms + PASSIVE_LIFETIME_MS - timers->now_ms,
			    tick);
		return;
	}
	set_state(hello, HELLO_NONE);
	destroy(hello);
}

static struct hello *hello_get(struct router *router, const struct hello_key *key)
{
	struct hello *hello;

	HASH_FIND(hh, router->hellos, key, sizeof(*key), hello);
	if (hello)
		return hello;
	hello = xcalloc(1, sizeof(*hello));
	hello->key = *key;
	hello->router = router;
	hello->preserved = graceful_is_recovering(router);
	change_instance(hello);
	HASH_ADD(hh, router->hellos, key, sizeof(*key), hello);
	timer_start(&router->timers, &hello->tick, 0, tick);
	return hello;
}

void hello_follow(struct neighbor *neighbor)
{
	struct router *router = neighbor->interface->router;
	const struct hello_key key = key_for(neighbor);
	struct hello *hello = key.peer ? hello_get(router, &key) : NULL;

	if (hello && timer_remaining_ms(&router->timers, &hello->tick) >
			     neighbor->interface->intent->hello_interval_ms)
		timer_start(&router->timers, &hello->tick, 0, tick);
}

static void note_restart(struct hello *hello, const struct rsvp_message *message)
{
	const bool graceful = graceful_can_help(hello->router, message);

	router_report_on(hello->router, SUBJECT(NEIGHBOR, ipv4_text(hello->key.peer).text),
			 LOG_LEVEL_WARNING, "neighbour %s has restarted%s",
			 ipv4_text(hello->key.peer).text,
			 graceful ? "; helping it to recover" : "");
	for (struct neighbor *each = NULL; (each = next_neighbor(hello, each));) {
		each->restart_count++;
		each->restarted_ms = router_now_ms(hello->router);
		if (graceful)
			graceful_help(each, message);
	}
	if (!graceful)
		set_state(hello, HELLO_LOST);
	timer_start(&hello->router->timers, &hello->tick, 0, tick);
}

/* RFC 3473 section 9.5.3: a helper counts only the Paths that come after it knew of the restart. */
static void note_echo(struct hello *hello)
{
	if (hello->restart_known)
		return;
	hello->restart_known = true;
	if (!hello->preserved || !hello->peer_restarts || !hello->router->intent->restart.graceful)
		return;
	for (struct neighbor *each = NULL; (each = next_neighbor(hello, each));)
		for (struct lsp *lsp = each->downstream_of; lsp; lsp = lsp->downstream.next)
			path_send_soon(lsp);
}

/* A peer is alive only if it hears us too, which it shows by sending our instance back. */
static void hear(struct hello *hello, const struct rsvp_message *message)
{
	const struct neighbor *via = carrier_of(hello);
	const struct intent_interface *settings = via ? via->interface->intent : NULL;

	if (hello->peer_instance && hello->peer_instance != message->hello.source_instance)
		note_restart(hello, message);
	hello->peer_instance = message->hello.source_instance;
	hello->peer_restarts = message->present & RSVP_HAS_RESTART;
	hello->peer_restart = message->restart;
	hello->unheard = false;
	hello->heard_ms = router_now_ms(hello->router);
	remember(hello, true);
	if (message->hello.destination_instance == hello->own_instance)
		note_echo(hello);
	else if (settings)
		return;
	set_state(hello, HELLO_UP);
	if (settings)
		timer_start(&hello->router->timers, &hello->silence,
			    (uint64_t)settings->hello_interval_ms *
				    (2 * settings->hello_misses + 1) / 2,
			    fall_silent);
}

/* The router that a Hello between router IDs came from, which the topology may not know. */
static struct neighbor *sender_of(struct interface *interface, const struct rsvp_message *message)
{
	struct neighbor *unknown = NULL;
	size_t unknown_count = 0;

	for (struct neighbor *each = interface->neighbors; each; each = each->hh.next) {
		if (neighbor_router_id(each) == message->source && !each->remote)
			return each;
		if (each->watched && !neighbor_router_id(each)) {
			unknown = each;
			unknown_count++;
		}
	}
	if (unknown_count != 1 || message->ip_ttl != message->send_ttl)
		return neighbor_get_previous(interface, message->source);
	neighbor_learn_router_id(unknown, message->source);
	return unknown;
}

/* RFC 3209 section 5.3. A new instance is not among these: hear() takes that for a restart. */
static bool shows_loss(const struct hello *hello, const struct rsvp_hello *received)
{
	if (hello->state != HELLO_UP || !carrier_of(hello))
		return false;
	return !received->source_instance ||
	       (received->is_ack && received->source_instance == hello->peer_instance &&
		received->destination_instance &&
		received->destination_instance != hello->own_instance);
}

bool hello_receive(struct interface *interface, const struct rsvp_message *message)
{
	struct router *router = interface->router;
	const bool on_link = interface_reaches(interface, message->source) &&
			     interface_has_address(interface, message->destination);
	struct hello_key key = { .peer = message->source };
	struct neighbor *sender;
	struct hello *hello;

	if (on_link)
		memcpy(key.interface, interface->name, sizeof(key.interface));
	HASH_FIND(hh, router->hellos, &key, sizeof(key), hello);
	if (interface->intent->hellos == HELLO_OFF)
		return false;
	if (hello && shows_loss(hello, &message->hello)) {
		timer_stop(&router->timers, &hello->silence);
		fall_silent(&hello->silence);
		return true;
	}
	if (!message->hello.source_instance ||
	    (!hello && (message->hello.is_ack || HASH_COUNT(router->hellos) >= SESSIONS_MAX)))
		return false;
	sender = on_link ? neighbor_get(interface, message->source) : sender_of(interface, message);
	hello = hello_get(router, &key);
	hear(hello, message);
	if (!message->hello.is_ack)
		send_hello(hello, sender, true);
	else if (hello->state == HELLO_WAITING ||
		 message->hello.destination_instance != hello->own_instance)
		return false;
	return true;
}

void hello_status(const struct neighbor *neighbor, struct status_neighbor *out)
{
	const struct router *router = neighbor->interface->router;

	out->restart_age_s = (router_now_ms(router) - neighbor->restarted_ms) / 1000;
	out->help_max_ms = GRACEFUL_HELP_MAX_MS;
	for (const struct hello *hello = router->hellos; hello; hello = hello->hh.next) {
		if (!covers(hello, neighbor))
			continue;
		if (timer_running(&hello->silence))
			out->hello_left_s =
				(timer_remaining_ms(&router->timers, &hello->silence) + 999) / 1000;
		if (!hello->peer_restarts)
			continue;
		out->restarts_gracefully = true;
		out->restart_ms = hello->peer_restart.restart_ms;
		out->recovery_ms = hello->peer_restart.recovery_ms;
	}
}

void hello_remember_all(struct router *router)
{
	for (struct hello *hello = router->hellos; hello; hello = hello->hh.next)
		remember(hello, true);
}

/*
 * We have lost nothing, so a peer that would take a new instance for a failure gets the old one.
 * A peer that can help is told of the restart, and makes good whatever our records missed.
 */
static void recall(struct router *router, struct reader key_bytes, struct reader value)
{
	const uint32_t own_instance = read_u32(&value);
	const uint32_t peer_instance = read_u32(&value);
	const bool peer_restarts = read_u8(&value);
	struct hello_key key;
	struct hello *hello;

	if (value.overrun || key_bytes.left != sizeof(key) || !own_instance)
		return;
	memcpy(&key, key_bytes.next, sizeof(key));
	key.interface[sizeof(key.interface) - 1] = '\0';
	hello = hello_get(router, &key);
	if (!peer_restarts || !router->intent->restart.graceful)
		hello->own_instance = own_instance;
	hello->peer_instance = peer_instance;
	hello->preserved = true;
	hello->heard_ms = router_now_ms(router);
}

void hello_recall_all(struct router *router)
{
	memory_for_each(router, RECORD_HELLO, recall);
}

void hello_clear(struct router *router)
{
	struct hello *hello, *next;

	HASH_ITER(hh, router->hellos, hello, next) {
		set_state(hello, HELLO_NONE);
		destroy(hello);
	}
}
