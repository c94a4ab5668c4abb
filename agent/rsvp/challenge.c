// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/challenge.h"

#include <netinet/ip.h>

#include "rsvp/envelope.h"
#include "rsvp/integrity.h"
#include "rsvp/return_path.h"
#include "rsvp/transmit.h"
#include "te/bypass.h"

#define RESPONSES_PER_SECOND 100

static uint32_t bypass_index_to(const struct bypass *bypasses, ipv4_t router_id)
{
	for (const struct bypass *each = bypasses; each; each = each->hh.next)
		if (each->merge_point == router_id && bypass_leg(each))
			return each->tunnel->ingress.index;
	return 0;
}

/* A peer that is not on our subnets is a neighbour by its router ID, or an end of a bypass. */
static struct outgoing_packet way_to(const struct neighbor *peer)
{
	const struct router *router = peer->interface->router;
	const ipv4_t router_id = network_router_id(router, peer->address) ?: peer->address;
	struct outgoing_packet way = { .next_hop = neighbor_next_hop(peer) };

	if (!peer->remote)
		return way;
	for (const struct neighbor *each = peer->interface->neighbors; each; each = each->hh.next)
		if (!each->remote && neighbor_router_id(each) == router_id)
			return (struct outgoing_packet){ .next_hop = neighbor_next_hop(each) };
	way.tunnel_index = bypass_index_to(router->bypasses, router_id) ?:
				   bypass_index_to(router->configured_bypasses, router_id);
	if (!way.tunnel_index)
		return_path_find(peer, &way.next_hop);
	return way;
}

/* It is in no table, and serves only for addressing. */
static struct neighbor stand_in(struct interface *interface, ipv4_t address)
{
	return (struct neighbor){ .address = address,
				  .interface = interface,
				  .remote = !interface_reaches(interface, address) };
}

/* `key` is NULL to leave it unsigned. */
static void send_now(const struct neighbor *peer, struct rsvp_message *message,
		     struct rsvp_challenge challenge, const struct key *key)
{
	const size_t start = sizeof(struct iphdr);
	struct router *router = peer->interface->router;
	struct outgoing_packet packet = way_to(peer);
	size_t length;

	message->flags = reduction_is_offered(peer) ? RSVP_FLAG_REFRESH_REDUCTION : 0;
	message->present = RSVP_HAS_CHALLENGE;
	message->challenge = challenge;
	length = rsvp_encode(message, router->packet, RSVP_PACKET_MAX) - start;
	if (key)
		length = integrity_sign_with(router, key, router->packet + start, length,
					     RSVP_PACKET_MAX - start);
	packet.bytes = router->packet;
	packet.length = envelope_finish_ip_header(router->packet, start + length);
	RSVP_COUNT(peer->interface, sent[message->type]);
	if (length && router->host.send(router->host.context, &packet))
		RSVP_COUNT(peer->interface, packets_sent);
	else
		RSVP_COUNT(peer->interface, send_errors);
}

void challenge_send(struct interface *interface, ipv4_t address, struct rsvp_challenge challenge)
{
	const struct neighbor peer = stand_in(interface, address);
	struct rsvp_message message;

	transmit_begin(&message, RSVP_CHALLENGE, NULL, &peer);
	send_now(&peer, &message, challenge, NULL);
}

bool challenge_answer(struct interface *interface, const struct rsvp_message *message)
{
	const struct key_chain *chain = interface_keys(interface);
	const struct key *key = key_chain_find(chain, message->challenge.key_id);
	const int64_t now_s = router_wall_clock_s(interface->router);
	const struct neighbor peer = stand_in(interface, message->source);
	struct rsvp_message response;

	if (!key || !(key_sends_at(key, now_s) || key == key_chain_sender(chain, now_s)))
		return false;
	if (!allowance_take(&interface->responses, RESPONSES_PER_SECOND, RESPONSES_PER_SECOND,
			    router_now_ms(interface->router))) {
		RSVP_COUNT(interface, send_dropped);
		return true;
	}
	transmit_begin(&response, RSVP_RESPONSE, NULL, &peer);
	response.source = message->destination; /* which is how the challenger knows us */
	send_now(&peer, &response, message->challenge, key);
	return true;
}
