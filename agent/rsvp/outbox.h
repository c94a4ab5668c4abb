// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What is on its way to one neighbour, and how fast it may go.
 *
 * Messages wait here encoded. To a neighbour that offers refresh reduction they leave with a
 * MESSAGE_ID, a window's worth at a time, in Bundles if there is a backlog, and are sent again with
 * back-off until acknowledged (RFC 2961, RFC 8370 section 4). To any other they leave once, at a
 * set rate. Hellos and Acks do not wait.
 */
#pragma once

#include "base/allowance.h"
#include "base/timer.h"
#include "rsvp/message.h"

struct neighbor;

struct outbox {
	struct parcel *parcels; /* by ID: all that wait to leave or to be acknowledged */
	struct parcel *queue;
	size_t bytes; /* of memory, in all the parcels */
	uint32_t queued;
	uint32_t in_window; /* sent once, and neither acknowledged nor overdue */
	struct allowance allowance;
	struct timer drain;
};

/* Queues a message, for a tunnel if `tunnel_index` is set. Returns its ID, or 0 if it cannot. */
uint32_t outbox_put(struct neighbor *neighbor, const struct rsvp_message *message,
		    uint32_t tunnel_index);
void outbox_send_now(struct neighbor *neighbor, const struct rsvp_message *message);
uint32_t outbox_count(const struct neighbor *neighbor);
bool outbox_holds(const struct neighbor *neighbor, uint32_t id);
/* It has been acknowledged, or is no longer true. An unknown ID is ignored. */
void outbox_cancel(struct neighbor *neighbor, uint32_t id);

/*
 * A message that tells of some state must not outlast it: when it is at last heard, there may be
 * new state of the same name. Such a message is tied to a list in that state, which starts as NULL.
 */
#define OUTBOX_ANY_TOPIC 0
/* An unknown ID is ignored. */
void outbox_tie(struct neighbor *neighbor, uint32_t id, struct parcel **ties, uint32_t topic);
/* Cancels those that were tied with this topic, or all. */
void outbox_withdraw(struct parcel **ties, uint32_t topic);

/* Sends all that is queued, however much, and forgets the rest. */
void outbox_flush(struct neighbor *neighbor);

/* The most that a message may have, after its IP header, to cross the link in one piece. */
size_t outbox_room(const struct neighbor *neighbor);
