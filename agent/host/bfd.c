// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/bfd.h"

#include <stdlib.h>

#include "host/bfd_peers.h"

/* So that strangers cannot take the places of the sessions that we need. */
#define PASSIVE_SESSIONS_MAX 256
/* A session says AdminDown for this much longer than its peer could take to miss it. */
#define FAREWELL_MS 1000
#define RETRY_MS 1000

struct held {
	struct fwd_next_hop next_hop;
	struct fwd_next_hop peer; /* the same, on its interface; zeroed if it is not a neighbour */
	size_t holders;
	enum liveness reported;
	bool refused; /* it has no session, and the log says why */
	UT_hash_handle hh;
};

struct port {
	char name[INTERFACE_NAME_SIZE];
	struct bfd_settings settings;
	UT_hash_handle hh;
};

struct bfd {
	struct kernel *kernel;
	struct route_lookup *routes;
	bfd_observer *observer;
	void *context;
	bool configured;
	uint32_t restart_ms;
	struct port *ports; /* those with BFD */
	struct held *held;
	struct bfd_peers peers;
	struct timer soon;
	struct timer later;
};

static void reconcile(struct bfd *bfd);

static void on_soon(struct timer *timer)
{
	reconcile(CONTAINER_OF(timer, struct bfd, soon));
}

static void on_later(struct timer *timer)
{
	reconcile(CONTAINER_OF(timer, struct bfd, later));
}

static void reconcile_soon(struct bfd *bfd)
{
	if (!timer_running(&bfd->soon))
		loop_start_timer(bfd->kernel->loop, &bfd->soon, 0, on_soon);
}

static void reconcile_later(struct bfd *bfd)
{
	if (!timer_running(&bfd->later))
		loop_start_timer(bfd->kernel->loop, &bfd->later, RETRY_MS, on_later);
}

static const struct port *find_port(const struct bfd *bfd, const char *name)
{
	const struct port *port;

	HASH_FIND_STR(bfd->ports, name, port);
	return port;
}

static struct held *find_held(const struct bfd *bfd, const struct fwd_next_hop *next_hop)
{
	struct held *held;

	HASH_FIND(hh, bfd->held, next_hop, sizeof(*next_hop), held);
	return held;
}

static void locate(const struct bfd *bfd, struct held *held)
{
	const struct ip_addr *address = &held->next_hop.address;

	held->peer = held->next_hop;
	if (!held->next_hop.interface[0] &&
	    (!route_lookup_find(bfd->routes, address, &held->peer) ||
	     !ip_addr_equal(&held->peer.address, address)))
		held->peer = (struct fwd_next_hop){ 0 };
}

/* Which sessions exist. */

static void want(struct bfd *bfd, struct held *held)
{
	const struct link *link = link_table_find(bfd->kernel->links, held->peer.interface);
	const struct port *port = find_port(bfd, held->peer.interface);
	struct bfd_peer *peer = bfd_peers_find(&bfd->peers, &held->peer);
	struct error error;

	if (!link || !port)
		return;
	if (!peer) {
		const struct bfd_endpoints endpoints = { .peer = held->peer,
							 .ifindex = link->ifindex };

		peer = bfd_peers_add(&bfd->peers, endpoints, &port->settings, NULL, &error);
	}
	if (peer) {
		peer->wanted = true;
		peer->inherited = false;
	} else {
		if (!held->refused)
			log_warning("no BFD with %s on %s: %s",
				    ip_addr_text(&held->peer.address).text, port->name, error.text);
		reconcile_later(bfd);
	}
	held->refused = !peer;
}

static void disable(struct bfd *bfd, struct bfd_peer *peer)
{
	struct bfd_settings settings = peer->settings;

	peer->leave_at_ms = loop_now_ms() + FAREWELL_MS +
			    (uint64_t)settings.multiplier * settings.interval_us / 1000;
	settings.enabled = false;
	bfd_peer_configure(&bfd->peers, peer, &settings);
}

static bool peer_is_interested(const struct bfd_peer *peer)
{
	return peer->seen.remote.my_discriminator && peer->seen.remote.state != BFD_ADMIN_DOWN;
}

/*
 * A session that we no longer need says AdminDown, which ends it at a peer that is passive. A peer
 * that is still there afterwards needs it, so we become the passive one.
 */
static void settle(struct bfd *bfd, struct bfd_peer *peer)
{
	const struct port *port = find_port(bfd, peer->endpoints.peer.interface);
	const bool needed = port && (peer->wanted || peer->inherited);

	if (!needed && peer->settings.enabled && (!port || !peer->settings.passive))
		disable(bfd, peer);
	if (!needed && !peer->settings.enabled && loop_now_ms() < peer->leave_at_ms) {
		reconcile_later(bfd);
	} else if (needed || (port && peer_is_interested(peer))) {
		struct bfd_settings settings = port->settings;

		settings.passive = !needed;
		bfd_peer_configure(&bfd->peers, peer, &settings);
		dataplane_bfd_answer_for(bfd->peers.dataplane, peer->slot, bfd->restart_ms);
	} else {
		bfd_peers_remove(&bfd->peers, peer);
	}
}

static void consider_offer(struct bfd *bfd, struct bfd_news *offer)
{
	const struct link *link =
		link_table_find_index(bfd->kernel->links, offer->endpoints.ifindex);
	const struct port *port = link ? find_port(bfd, link->state.name) : NULL;
	struct fwd_next_hop *name = &offer->endpoints.peer;
	struct bfd_settings settings;
	size_t passive_count = 0;
	struct error error;

	if (!port)
		return;
	memcpy(name->interface, port->name, strlen(port->name));
	for (const struct bfd_peer *peer = bfd->peers.table; peer; peer = peer->hh.next)
		passive_count += peer->settings.passive;
	if (passive_count >= PASSIVE_SESSIONS_MAX || bfd_peers_find(&bfd->peers, name))
		return;
	settings = port->settings;
	settings.passive = true;
	if (bfd_peers_add(&bfd->peers, offer->endpoints, &settings, &offer->packet, &error))
		reconcile_soon(bfd);
	else
		log_debug("not answering BFD from %s on %s: %s", ip_addr_text(&name->address).text,
			  port->name, error.text);
}

static void update_sessions(struct bfd *bfd)
{
	struct bfd_peer *peer, *next_peer;
	struct held *held, *next_held;

	HASH_ITER(hh, bfd->peers.table, peer, next_peer) {
		const struct link *link =
			link_table_find(bfd->kernel->links, peer->endpoints.peer.interface);

		peer->wanted = false;
		if (link && link->ifindex == peer->endpoints.ifindex)
			bfd_peer_refresh(&bfd->peers, peer);
		else
			bfd_peers_remove(&bfd->peers, peer);
	}
	HASH_ITER(hh, bfd->held, held, next_held) {
		if (held->holders) {
			want(bfd, held);
			continue;
		}
		/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
		HASH_DELETE(hh, bfd->held, held);
		free(held);
	}
	HASH_ITER(hh, bfd->peers.table, peer, next_peer)
		settle(bfd, peer);
}

static enum liveness liveness_of_held(const struct bfd *bfd, const struct held *held)
{
	return bfd_peer_liveness(bfd_peers_find(&bfd->peers, &held->peer));
}

static void reconcile(struct bfd *bfd)
{
	if (!bfd->configured)
		return;
	update_sessions(bfd);
	/* The observer may hold and release, neither of which takes anything out of the table. */
	for (struct held *held = bfd->held; held; held = held->hh.next) {
		const enum liveness liveness = liveness_of_held(bfd, held);

		if (held->reported == liveness)
			continue;
		held->reported = liveness;
		bfd->observer(bfd->context, &held->next_hop, liveness);
	}
}

/* Offers alone cause no more work than their own, as anyone on a link can send them. */
static void on_change(void *context)
{
	struct bfd *bfd = context;
	struct bfd_news offer;

	if (bfd_runner_take_change(bfd->peers.runner))
		reconcile(bfd);
	while (bfd_runner_take_offer(bfd->peers.runner, &offer))
		consider_offer(bfd, &offer);
}

/* What the node says. */

enum liveness bfd_hold(struct bfd *bfd, const struct fwd_next_hop *next_hop)
{
	struct held *held = find_held(bfd, next_hop);

	if (!held) {
		held = xcalloc(1, sizeof(*held));
		held->next_hop = *next_hop;
		locate(bfd, held);
		held->reported = liveness_of_held(bfd, held);
		HASH_ADD(hh, bfd->held, next_hop, sizeof(*next_hop), held);
		reconcile_soon(bfd);
	}
	held->holders++;
	return held->reported;
}

void bfd_release(struct bfd *bfd, const struct fwd_next_hop *next_hop)
{
	/* In a while, since a next hop is often taken up again at once. */
	if (!--find_held(bfd, next_hop)->holders)
		reconcile_later(bfd);
}

void bfd_follow_routes(struct bfd *bfd)
{
	for (struct held *held = bfd->held; held; held = held->hh.next)
		locate(bfd, held);
	reconcile_soon(bfd);
}

void bfd_configure(struct bfd *bfd, const struct intent *intent)
{
	HASH_FREE_ALL(bfd->ports);
	for (size_t i = 0; i < intent->interface_count; i++) {
		const struct intent_interface *interface = &intent->interfaces[i];
		struct port *port;

		if (!interface->bfd_interval_ms)
			continue;
		port = xcalloc(1, sizeof(*port));
		memcpy(port->name, interface->name, sizeof(port->name));
		port->settings.interval_us = interface->bfd_interval_ms * 1000;
		port->settings.multiplier = interface->bfd_multiplier;
		port->settings.enabled = true;
		HASH_ADD_STR(bfd->ports, name, port);
	}
	bfd->restart_ms = intent->restart.restart_ms;
	bfd->configured = true;
	update_sessions(bfd);
	reconcile_soon(bfd);
}

void bfd_sweep(struct bfd *bfd)
{
	for (struct bfd_peer *peer = bfd->peers.table; peer; peer = peer->hh.next)
		peer->inherited = false;
	reconcile_soon(bfd);
}

void bfd_status(const struct bfd *bfd, struct status *status)
{
	bfd_peers_status(&bfd->peers, status);
}

struct bfd *bfd_open(struct kernel *kernel, struct route_lookup *routes,
		     struct dataplane *dataplane, bfd_observer *observer, void *context,
		     struct error *error)
{
	struct bfd *bfd = xcalloc(1, sizeof(*bfd));

	bfd->kernel = kernel;
	bfd->routes = routes;
	bfd->observer = observer;
	bfd->context = context;
	bfd->peers.dataplane = dataplane;
	bfd->peers.runner = bfd_runner_new(kernel->loop, dataplane, on_change, bfd, error);
	if (!bfd->peers.runner) {
		free(bfd);
		return NULL;
	}
	bfd_peers_adopt(&bfd->peers);
	return bfd;
}

void bfd_shutdown(struct bfd *bfd)
{
	struct bfd_peer *peer, *next;

	bfd->configured = false;
	HASH_ITER(hh, bfd->peers.table, peer, next) {
		disable(bfd, peer);
		bfd_peers_remove(&bfd->peers, peer);
	}
}

void bfd_close(struct bfd *bfd)
{
	if (!bfd)
		return;
	loop_stop_timer(bfd->kernel->loop, &bfd->soon);
	loop_stop_timer(bfd->kernel->loop, &bfd->later);
	bfd_runner_free(bfd->peers.runner);
	HASH_FREE_ALL(bfd->peers.table);
	HASH_FREE_ALL(bfd->held);
	HASH_FREE_ALL(bfd->ports);
	free(bfd);
}
