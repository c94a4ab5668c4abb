// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/bfd_peers.h"

#include <stdlib.h>

#include "host/bfd_socket.h"
#include "host/sockets.h"

struct bfd_peer *bfd_peers_find(const struct bfd_peers *peers, const struct fwd_next_hop *name)
{
	struct bfd_peer *peer;

	HASH_FIND(hh, peers->table, name, sizeof(*name), peer);
	return peer;
}

static struct bfd_peer *start(struct bfd_peers *peers, uint32_t slot,
			      const struct bfd_endpoints *endpoints, int fd,
			      const struct bfd_session *session)
{
	struct bfd_peer *peer = xcalloc(1, sizeof(*peer));

	peer->endpoints = *endpoints;
	peer->slot = slot;
	peer->seen = *session;
	peer->settings = (struct bfd_settings){
		.interval_us = session->interval_us,
		.multiplier = session->multiplier,
		.passive = session->passive,
		.enabled = session->state != BFD_ADMIN_DOWN,
	};
	HASH_ADD(hh, peers->table, endpoints.peer, sizeof(endpoints->peer), peer);
	bfd_runner_start(peers->runner, slot, endpoints, fd, session);
	return peer;
}

void bfd_peers_adopt(struct bfd_peers *peers)
{
	for (uint32_t slot = 1; slot < DATAPLANE_BFD_SLOTS; slot++) {
		struct bfd_endpoints endpoints;
		struct bfd_session session;
		struct error error;
		int fd;

		if (!dataplane_bfd_adopt(peers->dataplane, slot, &endpoints, &session))
			continue;
		fd = bfd_socket_open(&endpoints, &error);
		if (fd >= 0) {
			start(peers, slot, &endpoints, fd, &session)->inherited = !session.passive;
			continue;
		}
		log_warning("cannot carry on BFD with %s on %s: %s",
			    ip_addr_text(&endpoints.peer.address).text, endpoints.peer.interface,
			    error.text);
		dataplane_bfd_remove(peers->dataplane, slot);
	}
}

/* Hard to guess, as it is all that tells the peer's packets from a forger's on the same link. */
static uint32_t new_discriminator(const struct bfd_peers *peers)
{
	for (;;) {
		const uint32_t discriminator = arc4random();
		const struct bfd_peer *peer = peers->table;

		while (peer && peer->seen.discriminator != discriminator)
			peer = peer->hh.next;
		if (discriminator && !peer)
			return discriminator;
	}
}

struct bfd_peer *bfd_peers_add(struct bfd_peers *peers, struct bfd_endpoints endpoints,
			       const struct bfd_settings *settings, const struct bfd_packet *first,
			       struct error *error)
{
	struct bfd_session session = bfd_session_new(new_discriminator(peers),
						     settings->interval_us, settings->multiplier);
	uint32_t slot;
	int fd;

	session.passive = settings->passive;
	if (first)
		bfd_session_receive(&session, first, bfd_now_us());
	endpoints.source_port = (uint16_t)arc4random();
	fd = bfd_socket_open(&endpoints, error);
	if (fd < 0)
		return NULL;
	slot = dataplane_bfd_add(peers->dataplane, &endpoints, &session, error);
	if (slot)
		return start(peers, slot, &endpoints, fd, &session);
	socket_close(fd);
	return NULL;
}

void bfd_peers_remove(struct bfd_peers *peers, struct bfd_peer *peer)
{
	bfd_runner_stop(peers->runner, peer->slot);
	dataplane_bfd_remove(peers->dataplane, peer->slot);
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_DELETE(hh, peers->table, peer);
	free(peer);
}

static void log_change(const struct bfd_peer *peer, const struct bfd_session *now)
{
	const struct addr_text address = ip_addr_text(&peer->endpoints.peer.address);
	const char *interface = peer->endpoints.peer.interface;
	const bool left_up = now->flaps != peer->seen.flaps;

	if (left_up && now->failed)
		log_warning("BFD with %s on %s is down: %s", address.text, interface,
			    now->diagnostic == BFD_DIAGNOSTIC_NEIGHBOR_DOWN ?
				    "the peer says so" :
				    "the peer has fallen silent");
	else if (left_up && now->state == BFD_UP)
		log_warning("BFD with %s on %s was down for a moment", address.text, interface);
	else if (left_up)
		log_info("BFD with %s on %s has been shut down %s", address.text, interface,
			 now->state == BFD_ADMIN_DOWN ? "here" : "by the peer");
	else if (now->state == BFD_UP && peer->seen.state != BFD_UP)
		log_info("BFD with %s on %s is up", address.text, interface);
}

void bfd_peer_refresh(const struct bfd_peers *peers, struct bfd_peer *peer)
{
	const struct bfd_session now = bfd_runner_session(peers->runner, peer->slot);

	dataplane_bfd_mark_next_hops(peers->dataplane, peer->slot);
	log_change(peer, &now);
	peer->seen = now;
}

void bfd_peer_configure(const struct bfd_peers *peers, struct bfd_peer *peer,
			const struct bfd_settings *settings)
{
	const struct bfd_settings *old = &peer->settings;

	if (old->interval_us == settings->interval_us && old->multiplier == settings->multiplier &&
	    old->passive == settings->passive && old->enabled == settings->enabled)
		return;
	peer->settings = *settings;
	bfd_runner_configure(peers->runner, peer->slot, settings);
	bfd_peer_refresh(peers, peer);
}

enum liveness bfd_peer_liveness(const struct bfd_peer *peer)
{
	if (peer && peer->seen.state == BFD_UP)
		return LIVENESS_UP;
	return peer && peer->seen.failed ? LIVENESS_DOWN : LIVENESS_UNKNOWN;
}

void bfd_peers_status(const struct bfd_peers *peers, struct status *status)
{
	status->bfd_sessions = arena_array(&status->arena, HASH_COUNT(peers->table),
					   sizeof(*status->bfd_sessions));
	for (const struct bfd_peer *peer = peers->table; peer; peer = peer->hh.next) {
		const struct bfd_session session = bfd_runner_session(peers->runner, peer->slot);
		const uint64_t up_us =
			session.state == BFD_UP ? bfd_now_us() - session.up_since_us : 0;

		status->bfd_sessions[status->bfd_session_count++] = (struct status_bfd_session){
			.peer = peer->endpoints.peer,
			.passive = session.passive,
			.state = session.state,
			.remote_state = session.remote.state,
			.diagnostic = session.diagnostic,
			.remote_diagnostic = session.remote.diagnostic,
			.discriminator = session.discriminator,
			.remote_discriminator = session.remote.my_discriminator,
			.multiplier = session.multiplier,
			.remote_multiplier = session.remote.multiplier,
			.transmit_interval_us = bfd_session_transmit_interval_us(&session),
			.receive_interval_us = bfd_session_receive_interval_us(&session),
			.detection_time_us = bfd_session_detection_time_us(&session),
			.uptime_s = up_us / 1000000,
			.flaps = session.flaps,
		};
	}
}
