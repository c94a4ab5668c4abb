// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Sending Path and PathTear downstream: to the next hop, through the bypass, or both. */
#include <math.h>

#include "rsvp/adspec.h"
#include "rsvp/record.h"
#include "rsvp/signal.h"
#include "rsvp/transmit.h"

#define FIRST_RETRANSMISSION_MS 500
#define DOUBLINGS_MAX 16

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
	message->destination = lsp->session->key.endpoint;
	message->router_alert = true;
	message->send_ttl = lsp->path->ttl;
	message->sender = lsp->sender;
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

static void send_to_next_hop(struct lsp *lsp, enum rsvp_type type, const struct rsvp_message *cause)
{
	struct downstream *downstream = &lsp->downstream;
	struct outgoing_path out;
	uint32_t id;

	begin(&out, lsp, type);
	finish(&out, lsp, cause);
	if (type == RSVP_PATH && lsp->downstream.recovering && lsp->downstream.resv) {
		out.message.present |= RSVP_HAS_RECOVERY_LABEL;
		out.message.recovery_label = lsp->downstream.resv->label;
	}
	drop_record_if_too_large(lsp, &out.message);
	id = transmit(downstream->neighbor, &out.message);
	/* Under repair the timer must go on running, for the Path through the bypass. */
	if (type == RSVP_PATH && lsp->repair.state == REPAIR_NONE)
		tag_note_sent(&downstream->sent, downstream->neighbor, id,
			      &downstream->path_refresh);
	free(out.room);
}

static void send_to_merge_point(struct lsp *lsp, enum rsvp_type type,
				const struct rsvp_message *cause)
{
	struct outgoing_path out;

	begin(&out, lsp, type);
	out.unused = repair_rewrite_path(lsp, &out.message, out.unused);
	finish(&out, lsp, cause);
	transmit_through_bypass(lsp, &out.message);
	free(out.room);
}

/* Until it is answered a Path is repeated sooner, so that one lost packet costs little time. */
static uint64_t next_path_ms(struct lsp *lsp)
{
	struct downstream *downstream = &lsp->downstream;
	const uint64_t refresh_ms = neighbor_jittered_refresh_ms(downstream->neighbor);
	const uint64_t backed_off_ms = (uint64_t)FIRST_RETRANSMISSION_MS << downstream->unanswered;

	if (downstream->resv && !downstream->recovering && !repair_awaits_answer(lsp))
		return refresh_ms;
	downstream->unanswered = MIN(downstream->unanswered + 1, DOUBLINGS_MAX);
	return MIN(refresh_ms, backed_off_ms);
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
	if (lsp->repair.state != REPAIR_NONE)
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
	send_to_merge_point(lsp, RSVP_PATH_TEAR, NULL);
}

void path_tear_send(struct lsp *lsp, const struct rsvp_message *cause)
{
	send_to_next_hop(lsp, RSVP_PATH_TEAR, cause);
	if (lsp->repair.state != REPAIR_NONE)
		send_to_merge_point(lsp, RSVP_PATH_TEAR, cause);
}
