// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/transmit.h"

#include "rsvp/return_path.h"
#include "te/bypass.h"

#define HOP_BY_HOP_TTL 255

void transmit_begin(struct rsvp_message *message, enum rsvp_type type,
		    const struct rsvp_session *session, const struct neighbor *neighbor)
{
	*message = (struct rsvp_message){
		.source = neighbor_local_address(neighbor),
		.destination = neighbor->address,
		.type = type,
		.send_ttl = HOP_BY_HOP_TTL,
		.present = RSVP_HAS_SESSION,
		.session = *session,
	};
}

void transmit_set_hop(struct rsvp_message *message, const struct neighbor *neighbor,
		      uint32_t handle)
{
	message->present |= RSVP_HAS_HOP;
	message->hop = (struct rsvp_hop){ neighbor_local_address(neighbor), handle };
}

void transmit_set_opaque(struct rsvp_message *message, const struct rsvp_message *received)
{
	message->opaque_count = received ? received->opaque_count : 0;
	for (size_t i = 0; i < message->opaque_count; i++)
		message->opaque[i] = received->opaque[i];
}

bool transmit_fits(const struct neighbor *neighbor, const struct rsvp_message *message)
{
	const uint32_t mtu = neighbor->interface->link.mtu ?: RSVP_PACKET_MAX;
	return rsvp_encode(message, neighbor->interface->router->packet,
			   MIN(mtu, RSVP_PACKET_MAX)) > 0;
}

static void count(struct rsvp_counters *counters, enum rsvp_type type, bool sent)
{
	counters->sent[type] += sent;
	counters->packets_sent += sent;
	counters->send_errors += !sent;
}

static void send_packet(struct interface *interface, const struct rsvp_message *message,
			struct outgoing_packet *way)
{
	struct router *router = interface->router;
	struct outgoing_packet packet = *way;
	bool sent;

	packet.bytes = router->packet;
	packet.length = rsvp_encode(message, router->packet, RSVP_PACKET_MAX);
	sent = packet.length && router->host.send(router->host.context, &packet);
	count(&router->counters, message->type, sent);
	count(&interface->counters, message->type, sent);
}

void transmit(const struct neighbor *neighbor, const struct rsvp_message *message)
{
	struct outgoing_packet way = { .next_hop = neighbor_next_hop(neighbor) };

	/* With no other way to it, a remote neighbour may yet be next to us on an unnumbered link.
	 */
	if ((neighbor->remote && return_path_find(neighbor, &way.next_hop)) ||
	    neighbor->interface->link.up)
		send_packet(neighbor->interface, message, &way);
}

void transmit_through_bypass(const struct lsp *lsp, const struct rsvp_message *message)
{
	const struct bypass *bypass = lsp->repair.bypass;
	const struct fwd_leg *leg = bypass_leg(bypass);
	struct interface *interface =
		leg ? interface_find(lsp->router, leg->next_hop.interface) : NULL;

	if (leg)
		send_packet(
			interface ?: lsp->downstream.neighbor->interface, message,
			&(struct outgoing_packet){ .tunnel_index = bypass->tunnel->ingress.index });
}
