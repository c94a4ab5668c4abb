// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/outbox.h"

#include <netinet/ip.h>
#include <utlist.h>

#include "rsvp/envelope.h"
#include "rsvp/return_path.h"

#define WINDOW 128
#define TRANSMISSIONS_MAX 7 /* RFC 8370 appendix A */
#define BUNDLING_BACKLOG 8
/* Room for a few messages for each LSP that an interface may have. */
#define OUTBOX_BYTES_MAX ((size_t)128 << 20)
/* A peer can have us pass errors on at will, and they must not crowd out state. */
#define ERRORS_BYTES_MAX (OUTBOX_BYTES_MAX / 2)

struct parcel {
	uint32_t id;
	uint32_t tunnel_index;
	struct neighbor *neighbor;
	uint8_t type;
	uint8_t transmissions;
	bool queued;
	bool in_window;
	uint16_t length;
	struct timer overdue;
	struct parcel *prev, *next;
	struct parcel **ties; /* the list that it is tied to, or NULL */
	struct parcel *tie_prev, *tie_next;
	uint32_t topic;
	UT_hash_handle hh;
	uint8_t packet[];
};

static timer_handler drain;

static struct router *router_of(const struct neighbor *neighbor)
{
	return neighbor->interface->router;
}

static void drain_soon(struct neighbor *neighbor)
{
	if (neighbor->outbox.queue && !timer_running(&neighbor->outbox.drain))
		timer_start(&router_of(neighbor)->timers, &neighbor->outbox.drain, 0, drain);
}

static void dequeue(struct outbox *outbox, struct parcel *parcel)
{
	DL_DELETE(outbox->queue, parcel);
	outbox->queued--;
	parcel->queued = false;
}

static void leave_window(struct outbox *outbox, struct parcel *parcel)
{
	outbox->in_window -= parcel->in_window;
	parcel->in_window = false;
}

static void destroy(struct parcel *parcel)
{
	struct neighbor *neighbor = parcel->neighbor;

	if (parcel->queued)
		dequeue(&neighbor->outbox, parcel);
	leave_window(&neighbor->outbox, parcel);
	if (parcel->ties)
		DL_DELETE2(*parcel->ties, parcel, tie_prev, tie_next);
	timer_stop(&router_of(neighbor)->timers, &parcel->overdue);
	HASH_DEL(neighbor->outbox.parcels, parcel);
	neighbor->outbox.bytes -= sizeof(*parcel) + parcel->length;
	free(parcel);
}

static void send_again(struct timer *overdue)
{
	struct parcel *parcel = CONTAINER_OF(overdue, struct parcel, overdue);
	struct neighbor *neighbor = parcel->neighbor;

	leave_window(&neighbor->outbox, parcel);
	if (parcel->transmissions >= TRANSMISSIONS_MAX || !reduction_in_use(neighbor)) {
		destroy(parcel);
	} else {
		RSVP_COUNT(neighbor->interface, retransmitted);
		DL_PREPEND(neighbor->outbox.queue, parcel);
		neighbor->outbox.queued++;
		parcel->queued = true;
	}
	drain_soon(neighbor);
}

static bool is_reliable(const struct parcel *parcel)
{
	const struct neighbor *neighbor = parcel->neighbor;

	return !parcel->tunnel_index && reduction_in_use(neighbor) &&
	       (parcel->type != RSVP_SREFRESH ||
		neighbor->interface->intent->reduction.reliable_summary);
}

static void note_sent(struct parcel *parcel)
{
	struct neighbor *neighbor = parcel->neighbor;
	const struct intent_reduction *settings;
	uint64_t wait_ms;

	if (!is_reliable(parcel)) {
		destroy(parcel);
		return;
	}
	settings = &neighbor->interface->intent->reduction;
	wait_ms = settings->retransmit_ms;
	for (unsigned int i = 0; i < parcel->transmissions; i++)
		wait_ms += wait_ms * settings->increment;
	dequeue(&neighbor->outbox, parcel);
	/* Only the first wait holds a place, or a peer that acknowledges nothing would starve. */
	parcel->in_window = parcel->transmissions++ == 0;
	neighbor->outbox.in_window += parcel->in_window;
	timer_start(&router_of(neighbor)->timers, &parcel->overdue, wait_ms, send_again);
}

static void launch(struct neighbor *neighbor, size_t length, uint32_t tunnel_index)
{
	struct router *router = router_of(neighbor);
	struct outgoing_packet packet = { router->packet, length, tunnel_index,
					  neighbor_next_hop(neighbor) };

	/* With no other way to it, a remote neighbour may yet be on an unnumbered link. */
	if (!tunnel_index && !(neighbor->remote && return_path_find(neighbor, &packet.next_hop)) &&
	    !neighbor->interface->link.up)
		return;
	if (length && router->host.send(router->host.context, &packet))
		RSVP_COUNT(neighbor->interface, packets_sent);
	else
		RSVP_COUNT(neighbor->interface, send_errors);
}

static struct rsvp_bytes packet_of(const struct parcel *parcel)
{
	return (struct rsvp_bytes){ parcel->packet, parcel->length };
}

static void send_alone(struct parcel *parcel)
{
	struct neighbor *neighbor = parcel->neighbor;

	RSVP_COUNT(neighbor->interface, sent[parcel->type]);
	launch(neighbor,
	       envelope_wrap(neighbor, packet_of(parcel), is_reliable(parcel) ? parcel->id : 0),
	       parcel->tunnel_index);
	note_sent(parcel);
}

/* False, with nothing sent, unless the first message in the queue fits in a Bundle. */
static bool send_bundle(struct neighbor *neighbor)
{
	struct outbox *outbox = &neighbor->outbox;
	const size_t start = envelope_begin_bundle(neighbor);
	size_t length = start;

	while (outbox->queue && is_reliable(outbox->queue) &&
	       (outbox->queue->transmissions || outbox->in_window < WINDOW)) {
		struct parcel *parcel = outbox->queue;
		const size_t longer =
			envelope_add_to_bundle(neighbor, length, packet_of(parcel), parcel->id);

		if (!longer)
			break;
		length = longer;
		RSVP_COUNT(neighbor->interface, sent[parcel->type]);
		note_sent(parcel);
	}
	if (length == start)
		return false;
	RSVP_COUNT(neighbor->interface, sent[RSVP_BUNDLE]);
	launch(neighbor, envelope_end_bundle(neighbor, length), 0);
	return true;
}

static void send_next(struct neighbor *neighbor)
{
	const struct outbox *outbox = &neighbor->outbox;

	/* NOLINTBEGIN(clang-analyzer-unix.Malloc): a freed parcel has left the queue */
	if (outbox->queued < BUNDLING_BACKLOG || !is_reliable(outbox->queue) ||
	    !send_bundle(neighbor))
		send_alone(outbox->queue);
	/* NOLINTEND(clang-analyzer-unix.Malloc) */
}

static void drain(struct timer *timer)
{
	struct neighbor *neighbor = CONTAINER_OF(timer, struct neighbor, outbox.drain);
	struct outbox *outbox = &neighbor->outbox;
	struct timer_queue *timers = &router_of(neighbor)->timers;
	const uint32_t rate = neighbor_settings(neighbor).send_rate;

	while (outbox->queue) {
		if (!is_reliable(outbox->queue) || outbox->queue->transmissions) {
			if (!allowance_take(&outbox->allowance, rate, MAX(rate / 100, 2),
					    timers->now_ms)) {
				timer_start(timers, timer, MAX(1000 / rate, 1), drain);
				return;
			}
		} else if (outbox->in_window >= WINDOW) {
			return;
		}
		send_next(neighbor);
	}
}

static uint32_t next_id(struct router *router)
{
	/* 0 stands for none, here though not on the wire. */
	return ++router->message_id ?: ++router->message_id;
}

uint32_t outbox_put(struct neighbor *neighbor, const struct rsvp_message *message,
		    uint32_t tunnel_index)
{
	struct router *router = router_of(neighbor);
	struct outbox *outbox = &neighbor->outbox;
	const size_t length = rsvp_encode(message, router->packet, RSVP_PACKET_MAX);
	const bool is_error = message->type == RSVP_PATH_ERR || message->type == RSVP_RESV_ERR;
	struct parcel *parcel;

	if (!length) {
		RSVP_COUNT(neighbor->interface, send_errors);
		return 0;
	}
	if (outbox->bytes >= (is_error ? ERRORS_BYTES_MAX : OUTBOX_BYTES_MAX)) {
		RSVP_COUNT(neighbor->interface, send_dropped);
		return 0;
	}
	parcel = xcalloc(1, sizeof(*parcel) + length);
	*parcel = (struct parcel){ .id = next_id(router),
				   .tunnel_index = tunnel_index,
				   .neighbor = neighbor,
				   .type = message->type,
				   .queued = true,
				   .length = length };
	memcpy(parcel->packet, router->packet, length);
	HASH_ADD(hh, outbox->parcels, id, sizeof(parcel->id), parcel);
	DL_APPEND(outbox->queue, parcel);
	outbox->bytes += sizeof(*parcel) + length;
	outbox->queued++;
	drain_soon(neighbor);
	return parcel->id;
}

void outbox_send_now(struct neighbor *neighbor, const struct rsvp_message *message)
{
	const size_t length = rsvp_encode(message, router_of(neighbor)->packet, RSVP_PACKET_MAX);
	uint8_t *packet = xmemdup(router_of(neighbor)->packet, length);

	RSVP_COUNT(neighbor->interface, sent[message->type]);
	launch(neighbor,
	       length ? envelope_wrap(neighbor, (struct rsvp_bytes){ packet, length }, 0) : 0, 0);
	free(packet);
}

static struct parcel *find(const struct neighbor *neighbor, uint32_t id)
{
	struct parcel *parcel;

	HASH_FIND(hh, neighbor->outbox.parcels, &id, sizeof(id), parcel);
	return parcel;
}

uint32_t outbox_count(const struct neighbor *neighbor)
{
	return HASH_COUNT(neighbor->outbox.parcels);
}

bool outbox_holds(const struct neighbor *neighbor, uint32_t id)
{
	return find(neighbor, id) != NULL;
}

void outbox_cancel(struct neighbor *neighbor, uint32_t id)
{
	struct parcel *parcel = find(neighbor, id);

	if (!parcel)
		return;
	destroy(parcel);
	drain_soon(neighbor);
}

void outbox_tie(struct neighbor *neighbor, uint32_t id, struct parcel **ties, uint32_t topic)
{
	struct parcel *parcel = find(neighbor, id);

	if (!parcel)
		return;
	parcel->ties = ties;
	parcel->topic = topic;
	DL_APPEND2(*ties, parcel, tie_prev, tie_next);
}

void outbox_withdraw(struct parcel **ties, uint32_t topic)
{
	struct parcel *parcel, *next;

	DL_FOREACH_SAFE2(*ties, parcel, next, tie_next)
		if (topic == OUTBOX_ANY_TOPIC || topic == parcel->topic)
			outbox_cancel(parcel->neighbor, parcel->id);
}

void outbox_flush(struct neighbor *neighbor)
{
	struct parcel *parcel, *next;

	while (neighbor->outbox.queue)
		send_next(neighbor);
	HASH_ITER(hh, neighbor->outbox.parcels, parcel, next)
		destroy(parcel);
	timer_stop(&router_of(neighbor)->timers, &neighbor->outbox.drain);
}

size_t outbox_room(const struct neighbor *neighbor)
{
	const size_t mtu = MIN(neighbor->interface->link.mtu ?: RSVP_PACKET_MAX, RSVP_PACKET_MAX);

	return mtu - MIN(mtu, sizeof(struct iphdr) + envelope_overhead(neighbor));
}
