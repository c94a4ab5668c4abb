// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/bfd.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>

#include "dataplane/internal.h"

#define MICROSECOND_NS 1000ULL
#define MILLISECOND_NS 1000000ULL
/* Sequentially consistent: we and the programs each write one word and then read the other's. */
#define LOAD(word) __atomic_load_n(&(word), __ATOMIC_SEQ_CST)
#define STORE(word, value) __atomic_store_n(&(word), value, __ATOMIC_SEQ_CST)

_Static_assert(DATAPLANE_BFD_SLOTS == MAP_BFD_SLOTS, "the host sizes its tables by this");
_Static_assert(BFD_PACKET_SIZE == sizeof(union map_bfd_packet), "the maps hold whole packets");

static struct map_bfd_session *in_map(const struct dataplane *dataplane, uint32_t slot)
{
	return &dataplane->object.bfd_sessions[slot];
}

static struct ip_addr address_from_map(uint32_t family, const __be32 words[4])
{
	struct ip_addr address = { .family = family };

	memcpy(address.bytes, words, sizeof(address.bytes));
	return address;
}

static bool decode(const union map_bfd_packet *shared, struct bfd_packet *packet)
{
	union map_bfd_packet copy = *shared;

	/* What lay beyond these bytes has not been kept. */
	copy.length = sizeof(copy);
	return bfd_packet_decode((const uint8_t *)&copy, sizeof(copy), packet);
}

static bool is_failure(enum map_bfd_verdict verdict)
{
	return verdict == MAP_BFD_EXPIRED || verdict == MAP_BFD_PEER_DOWN;
}

/* Next hops. */

void dataplane_bfd_mark_next_hops(struct dataplane *dataplane, uint32_t slot)
{
	const struct map_bfd_session *shared = in_map(dataplane, slot);
	enum map_bfd_verdict verdict;

	/* A program may mark them just before we clear the mark. */
	do {
		verdict = LOAD(shared->verdict);
		for (size_t i = 0; i < MAP_BFD_NEXT_HOPS; i++)
			if (shared->next_hops[i])
				next_hops_set_fault(
					&dataplane->object.next_hops[shared->next_hops[i]],
					MAP_FAULT_BFD, is_failure(verdict));
	} while (verdict != LOAD(shared->verdict));
}

static void bind_next_hop(struct dataplane *dataplane, struct map_bfd_session *shared, size_t which,
			  const struct next_hop *hop)
{
	const uint32_t old = shared->next_hops[which];

	STORE(shared->next_hops[which], hop ? hop->slot : 0);
	if (old && old != shared->next_hops[which] && old < MAP_NEXT_HOP_SLOTS)
		next_hops_set_fault(&dataplane->object.next_hops[old], MAP_FAULT_BFD, false);
}

static struct fwd_next_hop peer_of(const struct map_bfd_session *shared)
{
	struct fwd_next_hop peer = { .address = address_from_map(shared->peer.family,
								 shared->peer.address) };

	memcpy(peer.interface, shared->interface.text, INTERFACE_NAME_SIZE - 1);
	return peer;
}

static void bind_next_hops(struct dataplane *dataplane, uint32_t slot)
{
	struct map_bfd_session *shared = in_map(dataplane, slot);
	const struct fwd_next_hop named = peer_of(shared), bare = { .address = named.address };
	const struct next_hop *routed = next_hops_find(dataplane, &bare);

	if (routed && dataplane->object.next_hops[routed->slot].ifindex != shared->peer.ifindex)
		routed = NULL;
	bind_next_hop(dataplane, shared, 0, next_hops_find(dataplane, &named));
	bind_next_hop(dataplane, shared, 1, routed);
	dataplane_bfd_mark_next_hops(dataplane, slot);
}

void bfd_follow_next_hop(struct dataplane *dataplane, const struct ip_addr *address)
{
	for (uint32_t slot = 1; slot < MAP_BFD_SLOTS; slot++) {
		const struct map_bfd_session *shared = in_map(dataplane, slot);

		if (shared->in_use &&
		    memcmp(shared->peer.address, address->bytes, sizeof(address->bytes)) == 0)
			bind_next_hops(dataplane, slot);
	}
	/* If it has moved between two sessions, the one that it left may have had the last word. */
	for (uint32_t slot = 1; slot < MAP_BFD_SLOTS; slot++)
		if (in_map(dataplane, slot)->in_use && in_map(dataplane, slot)->next_hops[1])
			dataplane_bfd_mark_next_hops(dataplane, slot);
}

/* A session's state. */

static bool stored_as_up(const struct map_bfd_session *shared)
{
	struct bfd_packet own;

	return decode(&shared->own, &own) && own.state == BFD_UP;
}

void dataplane_bfd_load(const struct dataplane *dataplane, uint32_t slot,
			struct bfd_session *session)
{
	const struct map_bfd_session *shared = in_map(dataplane, slot);
	const enum map_bfd_verdict verdict = LOAD(shared->verdict);
	const uint64_t heard_us = LOAD(shared->heard_ns) / MICROSECOND_NS;

	session->heard_us = MAX(session->heard_us, heard_us);
	if (session->state != BFD_UP || verdict == MAP_BFD_UP || !stored_as_up(shared))
		return;
	if (verdict == MAP_BFD_EXPIRED)
		bfd_session_expire(session);
	else
		bfd_session_peer_down(session, verdict == MAP_BFD_NONE);
}

/* From when we say that a session is up until we say otherwise, the verdict is the programs'. */
static void store_verdict(struct map_bfd_session *shared, const struct bfd_session *session)
{
	if (session->failed)
		STORE(shared->verdict, session->diagnostic == BFD_DIAGNOSTIC_NEIGHBOR_DOWN ?
					       MAP_BFD_PEER_DOWN :
					       MAP_BFD_EXPIRED);
	else if (session->state != BFD_UP)
		STORE(shared->verdict, MAP_BFD_NONE);
	else if (!stored_as_up(shared))
		STORE(shared->verdict, MAP_BFD_UP);
}

void dataplane_bfd_store(struct dataplane *dataplane, uint32_t slot,
			 const struct bfd_session *session)
{
	const uint64_t interval_ns = bfd_session_transmit_interval_us(session) * MICROSECOND_NS;
	const struct bfd_packet packet = bfd_session_packet(session);
	struct map_bfd_session *shared = in_map(dataplane, slot);
	union map_bfd_packet own;

	PUBLISH(shared->rx_in_force_us, session->in_force.rx_us);
	PUBLISH(shared->answer_gap_ns, interval_ns / 2);
	PUBLISH(shared->silent_from_ns,
		interval_ns ? session->sent_us * MICROSECOND_NS + interval_ns : BFD_NEVER);
	store_verdict(shared, session);
	bfd_packet_encode(&packet, (uint8_t *)&own);
	/* The state is in the first word, and must not be seen before what goes with it. */
	for (size_t i = MAP_BFD_PACKET_WORDS; i-- > 0;)
		PUBLISH(shared->own.words[i], own.words[i]);
	shared->tx_in_force_us = session->in_force.tx_us;
	shared->up_since_us = session->up_since_us;
	shared->flaps = session->flaps;
	shared->passive = session->passive;
}

void dataplane_bfd_answer_for(struct dataplane *dataplane, uint32_t slot, uint32_t duration_ms)
{
	PUBLISH(in_map(dataplane, slot)->answer_for_ns, duration_ms * MILLISECOND_NS);
}

/* Adding and removing. */

/* A watch that is there already keeps its running timer. */
static bool watch(const struct dataplane *dataplane, uint32_t slot)
{
	const struct map_bfd_watch value = { .session = slot };

	return !bpf_map_update_elem(dataplane->object.bfd_peers_fd, &in_map(dataplane, slot)->peer,
				    &value, BPF_NOEXIST) ||
	       errno == EEXIST;
}

/* Slots are taken in turn, so that none is used again while a packet may still be reading it. */
static uint32_t free_slot(struct dataplane *dataplane)
{
	for (uint32_t tried = 1; tried < MAP_BFD_SLOTS; tried++) {
		dataplane->bfd_last_slot = dataplane->bfd_last_slot % (MAP_BFD_SLOTS - 1) + 1;
		if (!in_map(dataplane, dataplane->bfd_last_slot)->in_use)
			return dataplane->bfd_last_slot;
	}
	return 0;
}

uint32_t dataplane_bfd_add(struct dataplane *dataplane, const struct bfd_endpoints *endpoints,
			   const struct bfd_session *session, struct error *error)
{
	const uint32_t slot = free_slot(dataplane);
	struct map_bfd_session *shared = in_map(dataplane, slot);

	if (!slot) {
		error_set(error, "the limit is %u sessions", MAP_BFD_SLOTS - 1);
		return 0;
	}
	*shared = (struct map_bfd_session){
		.peer = { .ifindex = endpoints->ifindex, .family = endpoints->peer.address.family },
		.interface = links_map_name(endpoints->peer.interface),
		.local_family = endpoints->local.family,
		.source_port = endpoints->source_port,
	};
	memcpy(shared->peer.address, endpoints->peer.address.bytes, sizeof(shared->peer.address));
	memcpy(shared->local, endpoints->local.bytes, sizeof(shared->local));
	dataplane_bfd_store(dataplane, slot, session);
	PUBLISH(shared->in_use, true);
	bind_next_hops(dataplane, slot);
	if (watch(dataplane, slot))
		return slot;
	error_set_errno(error, errno, "cannot add it to the BPF maps");
	dataplane_bfd_remove(dataplane, slot);
	return 0;
}

void dataplane_bfd_remove(struct dataplane *dataplane, uint32_t slot)
{
	struct map_bfd_session *shared = in_map(dataplane, slot);

	STORE(shared->verdict, MAP_BFD_NONE);
	bpf_map_delete_elem(dataplane->object.bfd_peers_fd, &shared->peer);
	dataplane_bfd_mark_next_hops(dataplane, slot);
	PUBLISH(shared->in_use, false);
}

static struct bfd_session recover(const struct map_bfd_session *shared,
				  const struct bfd_packet *own)
{
	struct bfd_session session =
		bfd_session_new(own->my_discriminator, own->required_rx_us, own->multiplier);
	struct bfd_packet heard;

	session.passive = shared->passive;
	session.state = own->state;
	session.diagnostic = own->diagnostic;
	session.failed = own->state != BFD_UP && is_failure(LOAD(shared->verdict));
	session.flaps = shared->flaps;
	session.up_since_us = shared->up_since_us;
	session.advertised = (struct bfd_intervals){ own->desired_tx_us, own->required_rx_us };
	session.in_force = (struct bfd_intervals){ shared->tx_in_force_us, shared->rx_in_force_us };
	session.polling = own->poll;
	if (decode(&shared->heard, &heard))
		session.remote = heard;
	return session;
}

bool dataplane_bfd_adopt(struct dataplane *dataplane, uint32_t slot,
			 struct bfd_endpoints *endpoints, struct bfd_session *session)
{
	const struct map_bfd_session *shared = in_map(dataplane, slot);
	struct bfd_packet own;

	if (!shared->in_use)
		return false;
	if (!decode(&shared->own, &own) || !shared->tx_in_force_us || !watch(dataplane, slot)) {
		dataplane_bfd_remove(dataplane, slot);
		return false;
	}
	*endpoints = (struct bfd_endpoints){
		.peer = peer_of(shared),
		.ifindex = shared->peer.ifindex,
		.local = address_from_map(shared->local_family, shared->local),
		.source_port = shared->source_port,
	};
	*session = recover(shared, &own);
	dataplane_bfd_load(dataplane, slot, session);
	return true;
}

/* News. */

static int take_news(void *context, void *bytes, size_t length)
{
	const struct dataplane *dataplane = context;
	const struct map_bfd_news *shared = bytes;
	struct bfd_news news = { 0 };

	if (!dataplane->bfd_take || length < sizeof(*shared) || shared->session >= MAP_BFD_SLOTS ||
	    !decode(&shared->packet, &news.packet))
		return 0;
	news.slot = shared->session;
	news.endpoints.ifindex = shared->peer.ifindex;
	news.endpoints.peer.address = address_from_map(shared->peer.family, shared->peer.address);
	news.endpoints.local = address_from_map(shared->peer.family, shared->local);
	dataplane->bfd_take(dataplane->bfd_take_context, &news);
	return 0;
}

int dataplane_bfd_fd(const struct dataplane *dataplane)
{
	return ring_buffer__epoll_fd(dataplane->bfd_news);
}

void dataplane_bfd_drain(struct dataplane *dataplane, bfd_news_handler *take, void *context)
{
	dataplane->bfd_take = take;
	dataplane->bfd_take_context = context;
	ring_buffer__consume(dataplane->bfd_news);
}

bool bfd_maps_open(struct dataplane *dataplane, struct error *error)
{
	dataplane->bfd_news =
		ring_buffer__new(dataplane->object.bfd_news_fd, take_news, dataplane, NULL);
	if (!dataplane->bfd_news)
		return error_set_errno(error, errno, "cannot open the channel for BFD packets");
	/* What no agent has read is stale, and each session holds the last of it. */
	dataplane_bfd_drain(dataplane, NULL, NULL);
	for (uint32_t slot = 1; slot < MAP_BFD_SLOTS; slot++)
		if (in_map(dataplane, slot)->in_use)
			bind_next_hops(dataplane, slot);
	return true;
}

void bfd_maps_close(struct dataplane *dataplane)
{
	ring_buffer__free(dataplane->bfd_news);
}
