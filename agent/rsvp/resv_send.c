// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Sending Resv and ResvTear upstream. A shared-explicit reservation is one reservation, so its
 * Resv lists every LSP of the session that comes from the same neighbour (RFC 3209 section 4.6.4).
 */
#include "rsvp/adspec.h"
#include "rsvp/graceful.h"
#include "rsvp/record.h"
#include "rsvp/signal.h"
#include "rsvp/sub_group.h"
#include "rsvp/transmit.h"

static timer_handler refresh;

static bool can_reserve(const struct lsp *lsp)
{
	return lsp_is_up(lsp) && (lsp->role == LSP_ROLE_TAIL || lsp->downstream.resv);
}

static uint32_t style_of(const struct lsp *lsp)
{
	if (lsp->downstream.resv)
		return lsp->downstream.resv->style;
	return lsp->path->attribute.flags & RSVP_SESSION_SE_STYLE ? RSVP_STYLE_SHARED_EXPLICIT :
								    RSVP_STYLE_FIXED_FILTER;
}

/* A tail asks for what the sender offers, in packets that fit the path (RFC 2210 section 2.3.2). */
struct rsvp_traffic resv_flowspec(const struct lsp *lsp)
{
	struct rsvp_traffic flowspec = lsp->path->tspec;
	struct rsvp_adspec adspec;

	if (lsp->downstream.resv && lsp->downstream.resv->flowspec.service)
		return lsp->downstream.resv->flowspec;
	if (flowspec.service != RSVP_SERVICE_NULL)
		flowspec.service = RSVP_SERVICE_CONTROLLED_LOAD;
	if (rsvp_adspec_read(lsp->path->adspec, &adspec) && adspec.mtu)
		flowspec.max_packet_bytes =
			MIN(flowspec.max_packet_bytes ?: adspec.mtu, adspec.mtu);
	return flowspec;
}

static void begin(struct rsvp_message *message, enum rsvp_type type,
		  const struct upstream *upstream)
{
	transmit_begin(message, type, &upstream->lsp->session->key, upstream->neighbor);
	transmit_set_hop(message, upstream->neighbor, upstream->handle);
	message->present |= RSVP_HAS_STYLE;
	message->style = style_of(upstream->lsp);
}

/* The first FLOWSPEC stands for all that share it: the highest rate, in packets that fit all. */
static void merge_flowspec(struct rsvp_traffic *first, const struct rsvp_traffic *other)
{
	const uint32_t fitting = MIN(first->max_packet_bytes ?: other->max_packet_bytes,
				     other->max_packet_bytes ?: first->max_packet_bytes);

	if (other->rate > first->rate)
		*first = *other;
	first->max_packet_bytes = fitting;
}

/* RFC 6790 section 5.3. The data plane always takes entropy labels, and a tail says so. */
static struct rsvp_bytes attributes_of(const struct lsp *lsp, struct arena *arena)
{
	if (lsp->downstream.resv)
		return lsp->downstream.resv->lsp_attributes;
	if (lsp_is_p2mp(lsp))
		return (struct rsvp_bytes){ 0 };
	return rsvp_attributes_of(RSVP_ATTRIBUTE_ENTROPY_LABEL,
				  arena_array(arena, 1, sizeof(struct rsvp_attributes_room)));
}

static struct rsvp_flow *add_flow(struct rsvp_message *message, const struct upstream *upstream)
{
	struct rsvp_flow *flow = &message->flows[message->flow_count++];

	flow->present = RSVP_HAS_FLOWSPEC;
	flow->filter = upstream->sender;
	flow->flowspec = resv_flowspec(upstream->lsp);
	merge_flowspec(&message->flows[0].flowspec, &flow->flowspec);
	return flow;
}

static void add_opaque(struct rsvp_message *message, struct rsvp_bytes objects)
{
	for (size_t i = 0; i < message->opaque_count; i++)
		if (rsvp_bytes_equal(message->opaque[i], objects))
			return;
	if (objects.length && message->opaque_count < RSVP_OPAQUE_MAX)
		message->opaque[message->opaque_count++] = objects;
}

/* Empty unless one is wanted. */
static struct rsvp_bytes record_of(const struct upstream *upstream, struct arena *arena)
{
	const struct stored_resv *resv = upstream->lsp->downstream.resv;
	const size_t room = RECORD_HOP_BYTES + (resv ? resv->record_route.length : 0);

	if (!record_wanted_in_resv(upstream->lsp))
		return (struct rsvp_bytes){ 0 };
	return record_for_resv(arena_array(arena, 1, room), upstream);
}

static void add_reservation(struct rsvp_message *message, struct upstream *upstream,
			    struct arena *arena)
{
	const struct lsp *lsp = upstream->lsp;
	const struct stored_resv *resv = lsp->downstream.resv;
	struct rsvp_flow *flow = add_flow(message, upstream);

	flow->present |= RSVP_HAS_LABEL;
	flow->label = lsp->in_label;
	flow->lsp_attributes = attributes_of(lsp, arena);
	if (flow->lsp_attributes.length)
		flow->present |= RSVP_HAS_LSP_ATTRIBUTES;
	if (lsp->confirm_to) {
		message->present |= RSVP_HAS_CONFIRM;
		message->confirm = lsp->confirm_to;
		upstream->lsp->confirm_to = 0;
	}
	flow->record_route = record_of(upstream, arena);
	if (flow->record_route.length)
		flow->present |= RSVP_HAS_RECORD_ROUTE;
	if (resv)
		add_opaque(message, resv->opaque);
	tag_forget_sent(&upstream->sent);
}

static bool shares_resv(const struct upstream *a, const struct upstream *b)
{
	return a == b || (a->neighbor == b->neighbor && !b->lost && !b->recovering &&
			  can_reserve(b->lsp) && style_of(a->lsp) == RSVP_STYLE_SHARED_EXPLICIT &&
			  style_of(b->lsp) == RSVP_STYLE_SHARED_EXPLICIT);
}

/* RFC 3209 section 4.4.3. */
static void drop_records_if_too_large(struct rsvp_message *message, const struct neighbor *neighbor)
{
	const struct session *session =
		session_find(neighbor->interface->router, &message->session);

	if (transmit_fits(neighbor, message))
		return;
	for (size_t i = 0; i < message->flow_count; i++) {
		struct rsvp_flow *flow = &message->flows[i];

		if (flow->present & RSVP_HAS_RECORD_ROUTE)
			resv_err_record_dropped(session_find_upstream(session, &flow->filter)->lsp);
		flow->present &= ~RSVP_HAS_RECORD_ROUTE;
	}
}

static void refresh_later(struct upstream *upstream)
{
	timer_start(&upstream->lsp->router->timers, &upstream->resv_refresh,
		    neighbor_jittered_refresh_ms(upstream->neighbor), refresh);
}

static void begin_resv(struct rsvp_message *message, const struct upstream *upstream)
{
	begin(message, RSVP_RESV, upstream);
	message->present |= RSVP_HAS_TIME_VALUES;
	message->refresh_ms = neighbor_refresh_ms(upstream->neighbor);
}

static void send_for(struct upstream *const *listed, size_t count,
		     const struct rsvp_message *message)
{
	struct neighbor *neighbor = listed[0]->neighbor;
	const uint32_t id = transmit(neighbor, message);

	for (size_t i = 0; i < count; i++) {
		listed[i]->reserved = true;
		tag_note_sent(&listed[i]->sent, neighbor, id, &listed[i]->resv_refresh);
		refresh_later(listed[i]);
	}
}

static bool shares_sub_group(const struct upstream *a, const struct upstream *b)
{
	return a->neighbor == b->neighbor && a->sender.address == b->sender.address &&
	       sub_group_equal(&a->sender, &b->sender) && a->lsp->in_label == b->lsp->in_label &&
	       !b->lost && !b->recovering && can_reserve(b->lsp);
}

/* One Resv for as many of `members` as it holds. Returns how many. */
static size_t send_sub_lsps(struct upstream *const *members, const struct rsvp_sub_lsp *sub_lsps,
			    size_t count, struct arena *arena)
{
	struct rsvp_message message;
	struct writer list;
	size_t room;

	begin_resv(&message, members[0]);
	add_reservation(&message, members[0], arena);
	drop_records_if_too_large(&message, members[0]->neighbor);
	room = transmit_room_for_sub_lsps(members[0]->neighbor, &message);
	list = writer_over(arena_array(arena, room, 1), room);
	count = rsvp_sub_lsps_write(&list, RSVP_CLASS_SECONDARY_RECORD_ROUTE, sub_lsps,
				    MIN(count, SUB_GROUP_MEMBERS_MAX));
	message.flows->sub_lsps = (struct rsvp_bytes){ list.start, list.length };
	for (size_t i = 1; i < count; i++) {
		const struct rsvp_traffic flowspec = resv_flowspec(members[i]->lsp);

		merge_flowspec(&message.flows->flowspec, &flowspec);
	}
	send_for(members, count, &message);
	return count;
}

/* RFC 4875 section 6.2: a sub-group's leaves share a Resv, or several if they outgrow the MTU. */
static void send_sub_group(const struct upstream *upstream)
{
	struct rsvp_sub_lsp *sub_lsps = NULL;
	struct upstream **members = NULL;
	struct arena arena = { 0 };
	size_t count = 0;

	for (const struct lsp *lsp = upstream->lsp->session->lsps; lsp; lsp = lsp->next) {
		for (struct upstream *each = lsp->upstreams; each; each = each->next) {
			if (!shares_sub_group(upstream, each))
				continue;
			tag_forget_sent(&each->sent);
			members = array_grow(members, count, sizeof(each));
			sub_lsps = array_grow(sub_lsps, count, sizeof(*sub_lsps));
			sub_lsps[count] =
				(struct rsvp_sub_lsp){ each->sender.leaf, record_of(each, &arena) };
			members[count++] = each;
		}
	}
	for (size_t done = 0; done < count;)
		done += send_sub_lsps(members + done, sub_lsps + done, count - done, &arena);
	free(members);
	free(sub_lsps);
	arena_free(&arena);
}

static void send_session(const struct upstream *upstream)
{
	struct upstream *listed[RSVP_FLOWS_MAX] = { 0 };
	struct rsvp_message message;
	struct arena arena = { 0 };
	size_t others_left = RSVP_FLOWS_MAX - 1;

	begin_resv(&message, upstream);
	for (struct lsp *lsp = upstream->lsp->session->lsps; lsp; lsp = lsp->next) {
		for (struct upstream *each = lsp->upstreams; each; each = each->next) {
			if (!shares_resv(upstream, each) || (each != upstream && !others_left))
				continue;
			others_left -= each != upstream;
			listed[message.flow_count] = each;
			add_reservation(&message, each, &arena);
		}
	}
	drop_records_if_too_large(&message, upstream->neighbor);
	if (listed[0])
		send_for(listed, message.flow_count, &message);
	arena_free(&arena);
}

static void refresh(struct timer *timer)
{
	struct upstream *upstream = CONTAINER_OF(timer, struct upstream, resv_refresh);

	/* The end of a wait for a restarting neighbour starts the refreshes again. */
	if (upstream->lost || !can_reserve(upstream->lsp) ||
	    upstream->neighbor->hello_state == HELLO_WAITING || graceful_remind(upstream, refresh))
		return;
	if (tag_is_pending(&upstream->sent))
		refresh_later(upstream);
	else if (lsp_is_p2mp(upstream->lsp))
		send_sub_group(upstream);
	else
		send_session(upstream);
}

void resv_send_soon_to(struct upstream *upstream)
{
	tag_forget_sent(&upstream->sent);
	timer_start(&upstream->lsp->router->timers, &upstream->resv_refresh, 0, refresh);
}

void resv_send_soon(struct lsp *lsp)
{
	for (struct upstream *each = lsp->upstreams; each; each = each->next)
		resv_send_soon_to(each);
}

void resv_tear_send(struct lsp *lsp, const struct rsvp_message *cause)
{
	struct rsvp_message message;

	for (struct upstream *each = lsp->upstreams; each; each = each->next) {
		if (!each->reserved)
			continue;
		each->reserved = false;
		tag_forget_sent(&each->sent);
		begin(&message, RSVP_RESV_TEAR, each);
		add_flow(&message, each);
		transmit_set_opaque(&message, cause);
		transmit(each->neighbor, &message);
	}
}
