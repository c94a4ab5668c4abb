// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Refresh reduction (RFC 2961): acknowledgements, and summary refresh.
 *
 * Once a neighbour has acknowledged a Path or Resv, that state's refresh timer stops, and the
 * message's ID goes in the neighbour's Srefresh instead. A NACK, a restart of the neighbour or its
 * withdrawing the offer starts the timer again. So the state machines know nothing of summaries:
 * they send when their timers say, and leave a tag on what they sent and on what they heard.
 */
#pragma once

#include "rsvp/message.h"
#include "rsvp/tag.h"

struct interface;

#define REDUCTION_ACKS_MAX 32

struct reduction {
	bool capable; /* its last message said so */
	bool has_epoch;
	uint32_t epoch;
	struct tag_table sent;
	struct tag_table heard;
	struct timer summary;

	uint8_t acks[REDUCTION_ACKS_MAX * RSVP_MESSAGE_ID_BYTES]; /* whole objects, NACKs too */
	size_t acks_length;
	struct timer ack_hold;

	/* What the acknowledged messages were built with. */
	bool was_in_use;
	uint32_t refresh_ms;
	uint32_t mtu;
};

void reduction_init(struct neighbor *neighbor);
void reduction_stop(struct neighbor *neighbor);
bool reduction_is_offered(const struct neighbor *neighbor);
bool reduction_in_use(const struct neighbor *neighbor);
/* Has all state sent anew if a change of settings has made what was sent untrue. */
void reduction_follow(struct neighbor *neighbor);

/* Takes in what any message may carry for this module, before the message itself is handled. */
void reduction_receive(struct neighbor *neighbor, const struct rsvp_message *message);
void reduction_receive_summary(struct neighbor *neighbor, const struct rsvp_message *message);

/* Ties `refresh` to a message just queued. An `id` of 0, for none, only forgets. */
void tag_note_sent(struct tag *tag, struct neighbor *neighbor, uint32_t id, struct timer *refresh);
/* What was sent is no longer true: it is withdrawn if it can be, and will not be summarised. */
void tag_forget_sent(struct tag *tag);
/* The message is still on its way, so there is no point in repeating it. */
bool tag_is_pending(const struct tag *tag);

/* Ties `expiry`, just started, to a message received. NULL notes only that the message came. */
void tag_note_heard(struct tag *tag, struct neighbor *neighbor, const struct rsvp_message *message,
		    struct timer *expiry);
void tag_forget_heard(struct tag *tag);
/* A later message about the same state has overtaken this one (RFC 2961 section 4.5). */
bool tag_is_overtaken(const struct tag *tag, const struct interface *interface,
		      const struct rsvp_message *message);
