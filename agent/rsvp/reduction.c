// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/reduction.h"

#include "rsvp/object_table.h"
#include "rsvp/transmit.h"

#define ID_LIST_HEADER_BYTES 8

static struct timer_queue *timers_of(const struct neighbor *neighbor)
{
	return &neighbor->interface->router->timers;
}

void reduction_init(struct neighbor *neighbor)
{
	const uint32_t multiplier = random_next(&neighbor->interface->router->random) | 1;

	neighbor->reduction.sent.multiplier = neighbor->reduction.heard.multiplier = multiplier;
}

void reduction_stop(struct neighbor *neighbor)
{
	timer_stop(timers_of(neighbor), &neighbor->reduction.summary);
	timer_stop(timers_of(neighbor), &neighbor->reduction.ack_hold);
}

bool reduction_is_offered(const struct neighbor *neighbor)
{
	const struct interface *interface = neighbor->interface;

	/* RFC 2961 is between neighbours; a repair point and its merge point refresh in full. */
	return interface_runs_rsvp(interface) && interface->intent->reduction.enabled &&
	       !neighbor->remote;
}

bool reduction_in_use(const struct neighbor *neighbor)
{
	return neighbor->reduction.capable && reduction_is_offered(neighbor);
}

static void send_anew(struct tag *tag)
{
	tag->acknowledged = false;
	timer_start(timers_of(tag->neighbor), tag->timer, 0, tag->timer->expired);
}

static void send_all_anew(struct neighbor *neighbor)
{
	for (struct tag *tag = NULL; (tag = tag_table_next(&neighbor->reduction.sent, tag));)
		if (tag->acknowledged)
			send_anew(tag);
}

static void recall_pending(struct neighbor *neighbor)
{
	const struct tag_table *sent = &neighbor->reduction.sent;

	for (struct tag *tag = NULL; (tag = tag_table_next(sent, tag));)
		if (tag_is_pending(tag))
			send_anew(tag);
	/* In a pass of its own, as several tags may share a message. */
	for (const struct tag *tag = NULL; (tag = tag_table_next(sent, tag));)
		outbox_cancel(neighbor, tag->id);
}

void reduction_follow(struct neighbor *neighbor)
{
	struct reduction *reduction = &neighbor->reduction;
	const bool in_use = reduction_in_use(neighbor);
	const uint32_t refresh_ms = neighbor_refresh_ms(neighbor);

	if (reduction->was_in_use == in_use && reduction->refresh_ms == refresh_ms &&
	    reduction->mtu == neighbor->interface->link.mtu)
		return;
	/* What is on its way names the old interval, and would be summarised at the new. */
	if (reduction->refresh_ms && reduction->refresh_ms != refresh_ms)
		recall_pending(neighbor);
	reduction->was_in_use = in_use;
	reduction->refresh_ms = refresh_ms;
	reduction->mtu = neighbor->interface->link.mtu;
	timer_stop(timers_of(neighbor), &reduction->summary);
	send_all_anew(neighbor);
}

static size_t room_for_objects(const struct neighbor *neighbor, uint32_t max_bytes)
{
	const size_t bytes = MIN(outbox_room(neighbor), max_bytes ?: SIZE_MAX);

	return MAX(bytes, RSVP_HEADER_BYTES + RSVP_MESSAGE_ID_BYTES) - RSVP_HEADER_BYTES;
}

static void send_id_list(struct neighbor *neighbor, struct writer *list)
{
	struct writer header = writer_over(list->start, ID_LIST_HEADER_BYTES);
	struct rsvp_message message;

	if (list->length == ID_LIST_HEADER_BYTES)
		return;
	write_u16(&header, list->length);
	write_u8(&header, RSVP_CLASS_ID_LIST);
	write_u8(&header, RSVP_CTYPE_PLAIN);
	write_u32(&header, neighbor->interface->router->epoch);
	transmit_begin(&message, RSVP_SREFRESH, NULL, neighbor);
	message.opaque[message.opaque_count++] = (struct rsvp_bytes){ list->start, list->length };
	transmit(neighbor, &message);
	list->length = ID_LIST_HEADER_BYTES;
}

static void summarise(struct timer *timer)
{
	struct neighbor *neighbor = CONTAINER_OF(timer, struct neighbor, reduction.summary);
	const struct tag_table *sent = &neighbor->reduction.sent;
	struct writer list;
	size_t size;

	if (!sent->count || !reduction_in_use(neighbor))
		return;
	timer_start(timers_of(neighbor), timer, neighbor_jittered_refresh_ms(neighbor), summarise);
	if (neighbor->hello_state == HELLO_WAITING)
		return;
	size = room_for_objects(neighbor, neighbor->interface->intent->reduction.summary_max_bytes);
	list = writer_over(xcalloc(1, size), size);
	list.length = ID_LIST_HEADER_BYTES;
	for (const struct tag *tag = NULL; (tag = tag_table_next(sent, tag));) {
		if (!tag->acknowledged || tag_table_find(sent, tag->id, tag))
			continue;
		if (list.length + sizeof(tag->id) > size)
			send_id_list(neighbor, &list);
		write_u32(&list, tag->id);
	}
	send_id_list(neighbor, &list);
	free(list.start);
}

static void send_acks(struct timer *ack_hold)
{
	struct neighbor *neighbor = CONTAINER_OF(ack_hold, struct neighbor, reduction.ack_hold);
	struct reduction *reduction = &neighbor->reduction;
	struct rsvp_message message;

	timer_stop(timers_of(neighbor), ack_hold);
	transmit_begin(&message, RSVP_ACK, NULL, neighbor);
	message.opaque[message.opaque_count++] =
		(struct rsvp_bytes){ reduction->acks, reduction->acks_length };
	outbox_send_now(neighbor, &message);
	reduction->acks_length = 0;
}

static void acknowledge(struct neighbor *neighbor, uint8_t ctype, uint32_t epoch, uint32_t id)
{
	const struct intent_reduction *settings = &neighbor->interface->intent->reduction;
	struct reduction *reduction = &neighbor->reduction;
	struct writer out =
		writer_over(reduction->acks + reduction->acks_length, RSVP_MESSAGE_ID_BYTES);

	rsvp_put_message_id(&out, RSVP_CLASS_ACK, ctype, &(struct rsvp_message_id){ 0, epoch, id });
	reduction->acks_length += RSVP_MESSAGE_ID_BYTES;
	if (reduction->acks_length + RSVP_MESSAGE_ID_BYTES >
	    MIN(sizeof(reduction->acks), room_for_objects(neighbor, settings->ack_max_bytes)))
		send_acks(&reduction->ack_hold);
	else if (!timer_running(&reduction->ack_hold))
		timer_start(timers_of(neighbor), &reduction->ack_hold, settings->ack_hold_ms,
			    send_acks);
}

static void take_ack(struct neighbor *neighbor, uint32_t id)
{
	struct reduction *reduction = &neighbor->reduction;

	if (!outbox_holds(neighbor, id))
		return;
	outbox_cancel(neighbor, id);
	if (!reduction_in_use(neighbor))
		return;
	for (struct tag *tag = NULL; (tag = tag_table_find(&reduction->sent, id, tag));) {
		tag->acknowledged = true;
		timer_stop(timers_of(neighbor), tag->timer);
	}
	if (!timer_running(&reduction->summary))
		timer_start(timers_of(neighbor), &reduction->summary,
			    neighbor_jittered_refresh_ms(neighbor), summarise);
}

static void take_acks(struct neighbor *neighbor, const struct rsvp_message *message)
{
	struct rsvp_bytes rest = rsvp_objects_of(message);
	struct reader body;
	uint8_t ctype;

	while (rsvp_find_object(&rest, RSVP_CLASS_ACK, &ctype, &body)) {
		const uint32_t epoch = read_u32(&body) & RSVP_EPOCH_MASK;
		const uint32_t id = read_u32(&body);

		if (body.overrun || epoch != neighbor->interface->router->epoch)
			continue;
		if (ctype == RSVP_CTYPE_ACK)
			take_ack(neighbor, id);
		for (struct tag *tag = NULL;
		     ctype == RSVP_CTYPE_NACK &&
		     (tag = tag_table_find(&neighbor->reduction.sent, id, tag));)
			send_anew(tag);
	}
}

/* A new epoch is a new agent, which knows neither its old IDs nor ours. */
static void take_epoch(struct neighbor *neighbor, uint32_t epoch)
{
	struct reduction *reduction = &neighbor->reduction;

	if (reduction->has_epoch && reduction->epoch != epoch) {
		for (struct tag *tag = tag_table_next(&reduction->heard, NULL), *next; tag;
		     tag = next) {
			next = tag_table_next(&reduction->heard, tag);
			tag_forget_heard(tag);
		}
		send_all_anew(neighbor);
	}
	reduction->has_epoch = true;
	reduction->epoch = epoch;
}

void reduction_receive(struct neighbor *neighbor, const struct rsvp_message *message)
{
	const bool capable = message->flags & RSVP_FLAG_REFRESH_REDUCTION;

	/* Some routers leave the flag out of Hellos, which another part of them sends. */
	if (capable != neighbor->reduction.capable && (capable || message->type != RSVP_HELLO)) {
		neighbor->reduction.capable = capable;
		reduction_follow(neighbor);
	}
	if (message->present & RSVP_HAS_ACKS)
		take_acks(neighbor, message);
	if (!(message->present & RSVP_HAS_MESSAGE_ID))
		return;
	take_epoch(neighbor, message->message_id.epoch);
	if (message->message_id.flags & RSVP_MESSAGE_ID_ACK_DESIRED)
		acknowledge(neighbor, RSVP_CTYPE_ACK, message->message_id.epoch,
			    message->message_id.id);
}

static bool refresh_heard(struct neighbor *neighbor, uint32_t id)
{
	bool found = false;

	for (struct tag *tag = NULL; (tag = tag_table_find(&neighbor->reduction.heard, id, tag));) {
		if (!tag->timer)
			continue;
		timer_start(timers_of(neighbor), tag->timer, tag->lifetime_ms, tag->timer->expired);
		found = true;
	}
	return found;
}

void reduction_receive_summary(struct neighbor *neighbor, const struct rsvp_message *message)
{
	struct rsvp_bytes rest = rsvp_objects_of(message);
	struct reader body;
	uint8_t ctype;

	while (rsvp_find_object(&rest, RSVP_CLASS_ID_LIST, &ctype, &body)) {
		const uint32_t epoch = read_u32(&body) & RSVP_EPOCH_MASK;
		const bool known =
			neighbor->reduction.has_epoch && epoch == neighbor->reduction.epoch;

		while (ctype == RSVP_CTYPE_PLAIN && body.left) {
			const uint32_t id = read_u32(&body);

			if (!known || !refresh_heard(neighbor, id))
				acknowledge(neighbor, RSVP_CTYPE_NACK, epoch, id);
		}
	}
}

void tag_forget_sent(struct tag *tag)
{
	struct neighbor *neighbor = tag->neighbor;
	const uint32_t id = tag->id;

	if (!neighbor)
		return;
	tag_table_remove(&neighbor->reduction.sent, tag);
	outbox_cancel(neighbor, id);
	/* The message told of these too, and they must now be told of without this one. */
	for (tag = NULL; (tag = tag_table_find(&neighbor->reduction.sent, id, tag));)
		send_anew(tag);
}

void tag_note_sent(struct tag *tag, struct neighbor *neighbor, uint32_t id, struct timer *refresh)
{
	tag_forget_sent(tag);
	if (!id)
		return;
	*tag = (struct tag){ .neighbor = neighbor, .timer = refresh, .id = id };
	tag_table_add(&neighbor->reduction.sent, tag);
}

bool tag_is_pending(const struct tag *tag)
{
	return tag->neighbor && outbox_holds(tag->neighbor, tag->id);
}

void tag_forget_heard(struct tag *tag)
{
	if (tag->neighbor)
		tag_table_remove(&tag->neighbor->reduction.heard, tag);
}

void tag_note_heard(struct tag *tag, struct neighbor *neighbor, const struct rsvp_message *message,
		    struct timer *expiry)
{
	const uint64_t lifetime_ms = expiry ? timer_remaining_ms(timers_of(neighbor), expiry) : 0;

	tag_forget_heard(tag);
	if (!(message->present & RSVP_HAS_MESSAGE_ID))
		return;
	*tag = (struct tag){ .neighbor = neighbor,
			     .timer = expiry,
			     .id = message->message_id.id,
			     .lifetime_ms = MIN(lifetime_ms, UINT32_MAX) };
	tag_table_add(&neighbor->reduction.heard, tag);
}

bool tag_is_overtaken(const struct tag *tag, const struct interface *interface,
		      const struct rsvp_message *message)
{
	return tag->neighbor && (message->present & RSVP_HAS_MESSAGE_ID) &&
	       tag->neighbor == neighbor_of_message(interface, message) &&
	       (int32_t)(tag->id - message->message_id.id) > 0;
}
