// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/transmit.h"

#include <netinet/ip.h>

#include "rsvp/sub_lsp_list.h"
#include "te/bypass.h"

#define HOP_BY_HOP_TTL 255
#define REFUSALS_PER_SECOND 1000
/* For what a repair adds to a Path. */
#define SUB_LSPS_MARGIN_BYTES 32

void transmit_begin(struct rsvp_message *message, enum rsvp_type type,
		    const struct rsvp_session *session, const struct neighbor *neighbor)
{
	*message = (struct rsvp_message){
		.source = neighbor_local_address(neighbor),
		.destination = neighbor->address,
		.type = type,
		.send_ttl = HOP_BY_HOP_TTL,
	};
	if (!session)
		return;
	message->present = RSVP_HAS_SESSION;
	message->session = *session;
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
	return rsvp_encode(message, neighbor->interface->router->packet,
			   sizeof(struct iphdr) + outbox_room(neighbor)) > 0;
}

size_t transmit_room_for_sub_lsps(const struct neighbor *neighbor,
				  const struct rsvp_message *message)
{
	const size_t room = sizeof(struct iphdr) + outbox_room(neighbor);
	const size_t used =
		SUB_LSPS_MARGIN_BYTES +
		rsvp_encode(message, neighbor->interface->router->packet, RSVP_PACKET_MAX);

	return RSVP_SUB_LSP_BYTES + room - MIN(room, used);
}

uint32_t transmit(struct neighbor *neighbor, const struct rsvp_message *message)
{
	return outbox_put(neighbor, message, 0);
}

void transmit_tied(struct neighbor *neighbor, const struct rsvp_message *message,
		   struct parcel **ties, uint32_t topic)
{
	outbox_tie(neighbor, transmit(neighbor, message), ties, topic);
}

uint32_t transmit_refusal(struct neighbor *neighbor, const struct rsvp_message *message)
{
	struct interface *interface = neighbor->interface;

	if (allowance_take(&interface->refusals, REFUSALS_PER_SECOND, REFUSALS_PER_SECOND,
			   router_now_ms(interface->router)))
		return transmit(neighbor, message);
	RSVP_COUNT(interface, send_dropped);
	return 0;
}

void transmit_through_bypass(struct lsp *lsp, const struct rsvp_message *message)
{
	const struct bypass *bypass = lsp->repair.bypass;
	const struct fwd_leg *leg = bypass_leg(bypass);
	struct interface *interface =
		leg ? interface_find(lsp->router, leg->next_hop.interface) : NULL;
	struct neighbor *merge_point;
	uint32_t id;

	if (!leg)
		return;
	merge_point = neighbor_get_previous(interface ?: lsp->downstream.neighbor->interface,
					    bypass->merge_point);
	id = outbox_put(merge_point, message, bypass->tunnel->ingress.index);
	if (message->type == RSVP_PATH)
		tag_note_sent(&lsp->downstream.sent, merge_point, id,
			      &lsp->downstream.path_refresh);
}
