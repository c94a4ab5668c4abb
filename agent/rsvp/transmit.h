// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Putting messages on the wire, and counting them. */
#pragma once

#include "rsvp/lsp.h"

/* A message of `type` for `session`, which may be NULL, addressed hop by hop from us to `neighbor`.
 */
void transmit_begin(struct rsvp_message *message, enum rsvp_type type,
		    const struct rsvp_session *session, const struct neighbor *neighbor);
/* Adds our RSVP_HOP, with this logical interface handle. */
void transmit_set_hop(struct rsvp_message *message, const struct neighbor *neighbor,
		      uint32_t handle);
/* Carries over the objects that pass through us unread (RFC 2205 section 3.10). NULL has none. */
void transmit_set_opaque(struct rsvp_message *message, const struct rsvp_message *received);
/* Whether the message would cross the neighbour's link in one piece. */
bool transmit_fits(const struct neighbor *neighbor, const struct rsvp_message *message);

/* How much the list of sub-LSPs may take of a message that has none yet, and one leaf at least. */
size_t transmit_room_for_sub_lsps(const struct neighbor *neighbor,
				  const struct rsvp_message *message);

/* Queues it, and returns its ID for a tag. See rsvp/outbox.h. */
uint32_t transmit(struct neighbor *neighbor, const struct rsvp_message *message);
/* The same for a message that holds only while some state does. See outbox_tie(). */
void transmit_tied(struct neighbor *neighbor, const struct rsvp_message *message,
		   struct parcel **ties, uint32_t topic);
/* As transmit(), for an error in answer to a message, of which an interface sends only so many. */
uint32_t transmit_refusal(struct neighbor *neighbor, const struct rsvp_message *message);
/* Sends to the merge point of an LSP under repair. */
void transmit_through_bypass(struct lsp *lsp, const struct rsvp_message *message);
