// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Sending Path and PathTear downstream: to the next hop, through the bypass, or both. */
#include <math.h>

#include "rsvp/adspec.h"
#include "rsvp/record.h"
#include "rsvp/signal.h"
#include "rsvp/sub_group.h"
#include "rsvp/transmit.h"

#define FIRST_RETRANSMISSION_MS 500
#define DOUBLINGS_MAX 16
#define RECOVERY_TRIES 3

/* A message, with the room that the objects we rewrite are in. */
struct outgoing_path {
	struct rsvp_message message;
	uint8_t *room;
	uint8_t *unused;
};

static void add_hop_to_adspec(struct outgoing_path *out, const struct interface *interface)
{
	struct rsvp_bytes *adspec = &out->message.adspec;
	const uint64_t kbps = interface->link.speed_kbps ?: interface->pool.reservable_kbps;
	const uint32_t labelled_mtu = interface->labelled_mtu;
	uint8_t *copy = out->unused;

	out->unused = rsvp_bytes_put(copy, *adspec);
	adspec->data = copy;
	rsvp_adspec_add_hop(copy, adspec->length,
			    MIN(interface->link.mtu ?: UINT32_MAX, labelled_mtu ?: UINT32_MAX),
			    kbps == BANDWIDTH_UNLIMITED ? INFINITY : rsvp_rate_from_kbps(kbps));
}

static void begin(struct outgoing_path *out, const struct lsp *lsp, enum rsvp_type type)
{
	const struct neighbor *neighbor = lsp->downstream.neighbor;
	struct rsvp_message *message = &out->message;

	out->room =
		xcalloc(1, lsp->path->adspec.length + lsp->path->record_route.length +
				   lsp->downstream.explicit_route.length + 2 * RECORD_HOP_BYTES);
	out->unused = out->room;
	transmit_begin(message, type, &lsp->session->key, neighbor);
	transmit_set_hop(message, neighbor, 0);
	stored_path_fill(lsp->path, message);
	message->source = lsp->sender.address;
	message->destination = rsvp_tail(&lsp->session->key, &lsp->sender);
	message->router_alert = true;
	message->send_ttl = lsp->path->ttl;
	message->sender = lsp_downstream_sender(lsp);
	message->refresh_ms = neighbor_refresh_ms(neighbor);
	message->explicit_route = lsp->downstream.explicit_route;
	message->present &= ~RSVP_HAS_EXPLICIT_ROUTE;
	message->present |= RSVP_HAS_SENDER | RSVP_HAS_TIME_VALUES |
			    (message->explicit_route.length ? RSVP_HAS_EXPLICIT_ROUTE : 0);
	if (message->present & RSVP_HAS_ADSPEC)
		add_hop_to_adspec(out, neighbor->interface);
}

static void finish(struct outgoing_path *out, const struct lsp *lsp,
		   const struct rsvp_message *cause)
{
	struct rsvp_message *message = &out->message;

	if (message->type == RSVP_PATH_TEAR) {
		/* Some routers ignore a tear without the whole sender descriptor. */
		message->present &= RSVP_HAS_SESSION | RSVP_HAS_HOP | RSVP_HAS_SENDER |
				    RSVP_HAS_TSPEC | RSVP_HAS_ADSPEC;
		transmit_set_opaque(message, cause);
	} else if (lsp->record_dropped) {
		message->present &= ~RSVP_HAS_RECORD_ROUTE;
	} else if (message->present & RSVP_HAS_RECORD_ROUTE) {
		message->record_route = record_for_path(out->unused, lsp, message->hop.address);
	}
}

/* RFC 3209 section 4.4.3. */
static void drop_record_if_too_large(struct lsp *lsp, struct rsvp_message *message)
{
	const struct rsvp_error notice = {
		.node = lsp->router->intent->router_id,
		.code = RSVP_ERROR_NOTIFY,
		.value = RSVP_NOTIFY_RRO_TOO_LARGE,
	};

	if (!(message->present & RSVP_HAS_RECORD_ROUTE) ||
	    transmit_fits(lsp->downstream.neighbor, message))
		return;
	message->present &= ~RSVP_HAS_RECORD_ROUTE;
	lsp->record_dropped = lsp->role == LSP_ROLE_HEAD;
	path_err_raise(lsp, &notice, false);
}

/* Lists as many of the group in `message` as `room` holds, and returns how many. */
static size_t list_members(struct rsvp_message *message, const struct sub_group *group,
			   bool repaired, size_t room, struct arena *arena)
{
	struct rsvp_sub_lsp *each = arena_array(arena, group->count, sizeof(*each));
	struct writer list = writer_over(arena_array(arena, room, 1), room);
	size_t count;

	for (size_t i = 0; i < group->count; i++) {
		const struct lsp *lsp = group->members[i];

		each[i] = (struct rsvp_sub_lsp){ lsp->sender.leaf, lsp->downstream.explicit_route };
		if (repaired)
			each[i].route = repair_route(
				lsp,
				arena_array(arena, each[i].route.length + RSVP_SUBOBJECT_BYTES, 1));
	}
	count = rsvp_sub_lsps_write(&list, RSVP_CLASS_SECONDARY_EXPLICIT_ROUTE, each,
				    MIN(group->count, SUB_GROUP_MEMBERS_MAX));
	message->sub_lsps = (struct rsvp_bytes){ list.start, list.length };
	return count;
}

static timer_handler refresh;
static uint64_t next_path_ms(struct lsp *lsp);

/* The others that a Path spoke for need not send their own, unless they must go elsewhere too. */
static void note_sent(const struct sub_group *group, const struct lsp *sender, uint32_t id)
{
	for (size_t i = 0; i < group->count; i++) {
		struct lsp *lsp = group->members[i];
		struct downstream *downstream = &lsp->downstream;

		/* Under repair the timer must go on running, for the Path through the bypass. */
		if (lsp->repair.state == REPAIR_NONE)
			tag_note_sent(&downstream->sent, downstream->neighbor, id,
				      &downstream->path_refresh);
		if (lsp->repair.state == sender->repair.state && group->count > 1)
			timer_start(&lsp->router->timers, &downstream->path_refresh,
				    next_path_ms(lsp), refresh);
	}
}

/* RFC 3473 section 9.5.3. The members share a label, but some may have none yet. */
static void add_recovery_label(struct rsvp_message *path, const struct sub_group *group)
{
	for (size_t i = 0; i < group->count; i++) {
		const struct downstream *downstream = &group->members[i]->downstream;

		if (downstream->recovering && downstream->resv) {
			path->present |= RSVP_HAS_RECOVERY_LABEL;
			path->recovery_label = downstream->resv->label;
			return;
		}
	}
}

// NOLINTNEXTLINE(misc-no-recursion): once for each split
static void send_to_next_hop(struct lsp *lsp, enum rsvp_type type, const struct rsvp_message *cause)
{
	struct downstream *downstream = &lsp->downstream;
	struct sub_group group = { &lsp, 1 };
	struct arena arena = { 0 };
	struct outgoing_path out;
	uint32_t id;

	if (lsp_is_p2mp(lsp) && type == RSVP_PATH)
		group = sub_group_of(lsp, false, &arena);
	begin(&out, group.members[0], type);
	finish(&out, group.members[0], cause);
	drop_record_if_too_large(group.members[0], &out.message);
	if (group.count > 1) {
		const size_t room = transmit_room_for_sub_lsps(downstream->neighbor, &out.message);
		const size_t listed = list_members(&out.message, &group, false, room, &arena);

		for (size_t i = 0; i < group.count; i++)
			if (group.members[i]->repair.state == REPAIR_NONE)
				tag_forget_sent(&group.members[i]->downstream.sent);
		/* Those that move are announced before they are left out here. */
		if (listed < group.count) {
			sub_group_split(&group, listed);
			send_to_next_hop(group.members[listed], RSVP_PATH, NULL);
		}
	}
	/* The margins above allow for it, so that a neighbour's restart splits nothing. */
	if (type == RSVP_PATH)
		add_recovery_label(&out.message, &group);
	id = transmit(downstream->neighbor, &out.message);
	if (type == RSVP_PATH)
		note_sent(&group, lsp, id);
	free(out.room);
	arena_free(&arena);
}

static void send_to_merge_point(struct lsp *lsp, enum rsvp_type type,
				const struct rsvp_message *cause)
{
	struct sub_group group = { &lsp, 1 };
	struct arena arena = { 0 };
	struct outgoing_path out;

	if (lsp_is_p2mp(lsp) && type == RSVP_PATH)
		group = sub_group_of(lsp, true, &arena);
	begin(&out, group.members[0], type);
	out.unused = repair_rewrite_path(group.members[0], &out.message, out.unused);
	finish(&out, group.members[0], cause);
	if (group.count > 1)
		list_members(&out.message, &group, true, RSVP_PACKET_MAX / 2, &arena);
	transmit_through_bypass(lsp, &out.message);
	/* This one was for them all. */
	for (size_t i = 0; i < group.count; i++)
		if (group.members[i] != lsp && group.members[i]->repair.state == lsp->repair.state)
			timer_start(&lsp->router->timers,
				    &group.members[i]->downstream.path_refresh,
				    next_path_ms(group.members[i]), refresh);
	free(out.room);
	arena_free(&arena);
}

/* RFC 4875 section 7.2.1: while others of its sub-group stay, a Path without it is its tear. */
static bool leaves_by_omission(struct lsp *lsp, bool repaired)
{
	struct arena arena = { 0 };
	const struct sub_group group =
		lsp_is_p2mp(lsp) ? sub_group_of(lsp, repaired, &arena) : (struct sub_group){ 0 };

	if (group.count > 1)
		path_send_soon(group.members[group.members[0] == lsp]);
	arena_free(&arena);
	return group.count > 1;
}

/* Until it is answered a Path is repeated sooner, so that one lost packet costs little time. */
static uint64_t next_path_ms(struct lsp *lsp)
{
	struct downstream *downstream = &lsp->downstream;
	const uint64_t refresh_ms = neighbor_jittered_refresh_ms(downstream->neighbor);
	const uint64_t backed_off_ms = (uint64_t)FIRST_RETRANSMISSION_MS << downstream->unanswered;

	if (downstream->resv && !downstream->recovering && !downstream->inherited &&
	    !repair_awaits_answer(lsp))
		return refresh_ms;
	downstream->unanswered = MIN(downstream->unanswered + 1, DOUBLINGS_MAX);
	return MIN(refresh_ms, backed_off_ms);
}

/*
 * A merge point that has restarted would take the Path through the bypass for a new LSP's, so the
 * one with its RECOVERY_LABEL gets a few tries first.
 */
static bool recovery_goes_first(const struct downstream *downstream)
{
	return downstream->recovering && downstream->neighbor->up &&
	       downstream->unanswered <= RECOVERY_TRIES;
}

static void refresh(struct timer *timer)
{
	struct lsp *lsp = CONTAINER_OF(timer, struct lsp, downstream.path_refresh);

	timer_start(&lsp->router->timers, timer, next_path_ms(lsp), refresh);
	if (tag_is_pending(&lsp->downstream.sent))
		return;
	if (lsp->repair.state != REPAIR_ACTIVE &&
	    lsp->downstream.neighbor->hello_state != HELLO_WAITING)
		send_to_next_hop(lsp, RSVP_PATH, NULL);
	if (lsp->repair.state != REPAIR_NONE && !recovery_goes_first(&lsp->downstream))
		send_to_merge_point(lsp, RSVP_PATH, NULL);
}

void path_send_soon(struct lsp *lsp)
{
	tag_forget_sent(&lsp->downstream.sent);
	lsp->downstream.unanswered = 0;
	timer_start(&lsp->router->timers, &lsp->downstream.path_refresh, 0, refresh);
}

void path_answered(struct lsp *lsp)
{
	if (!lsp->downstream.unanswered || repair_awaits_answer(lsp))
		return;
	lsp->downstream.unanswered = 0;
	/* It is being summarised, or is just about to be sent anew. */
	if (!timer_remaining_ms(&lsp->router->timers, &lsp->downstream.path_refresh))
		return;
	timer_start(&lsp->router->timers, &lsp->downstream.path_refresh, next_path_ms(lsp),
		    refresh);
}

void path_tear_send_backup(struct lsp *lsp)
{
	tag_forget_sent(&lsp->downstream.sent);
	if (!leaves_by_omission(lsp, true))
		send_to_merge_point(lsp, RSVP_PATH_TEAR, NULL);
}

void path_tear_send(struct lsp *lsp, const struct rsvp_message *cause)
{
	if (!leaves_by_omission(lsp, false))
		send_to_next_hop(lsp, RSVP_PATH_TEAR, cause);
	if (lsp->repair.state != REPAIR_NONE && !leaves_by_omission(lsp, true))
		send_to_merge_point(lsp, RSVP_PATH_TEAR, cause);
}
