// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Receiving a Resv: the label and the reservation for each LSP that it lists. */
#include "rsvp/admission.h"
#include "rsvp/graceful.h"
#include "rsvp/label.h"
#include "rsvp/record.h"
#include "rsvp/signal.h"

static void expire(struct timer *expiry)
{
	struct lsp *lsp = CONTAINER_OF(expiry, struct lsp, downstream.expiry);
	const uint64_t reprieve_ms = graceful_reprieve_ms(lsp->downstream.neighbor);

	if (reprieve_ms && repair_relies_on_next_router(lsp)) {
		timer_start(&lsp->router->timers, expiry, reprieve_ms, expire);
		return;
	}

	router_complain(lsp->router, "%s: no Resv from %s in time", lsp_text(lsp).text,
			ipv4_text(lsp->downstream.neighbor->address).text);
	lsp_lose_resv(lsp);
}

static void renew(struct lsp *lsp, uint32_t refresh_ms)
{
	struct downstream *downstream = &lsp->downstream;

	downstream->refresh_ms = refresh_ms;
	timer_start(&lsp->router->timers, &downstream->expiry,
		    neighbor_lifetime_ms(downstream->neighbor, refresh_ms), expire);
}

/*
 * The Path has booked the sender's rate, and no more than that is ever reserved (RFC 2205 section
 * 2.2). What only the Resv can settle is whether the booking is shared.
 */
static bool confirm_booking(struct lsp *lsp, uint32_t style)
{
	struct booking booking = lsp->downstream.holder.booking;

	if (booking.shared == (style == RSVP_STYLE_SHARED_EXPLICIT))
		return true;
	booking.shared = !booking.shared;
	return admission_book(lsp, booking, lsp->path->attribute.setup_priority);
}

/* The code is 0 if the flow is acceptable. */
static struct rsvp_error check_flow(struct lsp *lsp, const struct rsvp_message *message,
				    const struct rsvp_flow *flow)
{
	if (!(flow->present & RSVP_HAS_LABEL) || !label_can_be_signalled(flow->label))
		return (struct rsvp_error){ .code = RSVP_ERROR_ROUTING,
					    .value = RSVP_ROUTING_UNACCEPTABLE_LABEL };
	if (!confirm_booking(lsp, message->style))
		return (struct rsvp_error){ .code = RSVP_ERROR_ADMISSION,
					    .value = RSVP_ADMISSION_NO_BANDWIDTH };
	return (struct rsvp_error){ 0 };
}

void resv_store(struct lsp *lsp, const struct rsvp_message *message, const struct rsvp_flow *flow)
{
	struct downstream *downstream = &lsp->downstream;

	if (!downstream->resv || !stored_resv_matches(downstream->resv, message, flow)) {
		const bool was_repaired = downstream->resv && record_repair_point(lsp);

		free(downstream->resv);
		downstream->resv = stored_resv_new(message, flow);
		if (was_repaired && !record_repair_point(lsp))
			path_err_withdraw(lsp, RSVP_ERROR_NOTIFY, RSVP_NOTIFY_LOCALLY_REPAIRED);
		record_learn_next_router(lsp);
		lsp_update_soon(lsp);
	}
	downstream->recovering = downstream->inherited = downstream->style_refused = false;
	renew(lsp, message->refresh_ms);
	if (lsp->repair.state == REPAIR_NONE)
		tag_note_heard(&downstream->heard, downstream->neighbor, message,
			       &downstream->expiry);
	path_answered(lsp);
}

void resv_bequeath(const struct lsp *lsp)
{
	struct rsvp_message resv = { 0 };
	struct error ignored;

	for (struct lsp *heir = lsp->session->lsps; heir && lsp_is_up(lsp); heir = heir->next) {
		if (lsp_is_up(heir) || !lsp_are_siblings(lsp, heir) ||
		    heir->sender.leaf != lsp->sender.leaf ||
		    heir->downstream.neighbor != lsp->downstream.neighbor)
			continue;
		if (lsp->downstream.resv && !heir->downstream.resv) {
			stored_resv_fill(lsp->downstream.resv, &heir->sender, &resv);
			heir->downstream.resv = stored_resv_new(&resv, resv.flows);
			heir->downstream.inherited = true;
			renew(heir, lsp->downstream.refresh_ms);
		}
		/* The update tries again, and knows what to do about a failure. */
		label_bind(heir, &ignored);
		lsp_update_soon(heir);
	}
}

/* RFC 2205 section 3.1.8: what it had stays while it asks for more, if the label still holds. */
static void keep_in_place(struct lsp *lsp, const struct rsvp_message *refused,
			  const struct rsvp_flow *flow)
{
	lsp->downstream.style_refused = true;
	if (flow->label == lsp->downstream.resv->label)
		renew(lsp, refused->refresh_ms);
}

static bool receive_flow(struct interface *interface, const struct rsvp_message *message,
			 const struct rsvp_flow *flow)
{
	const struct session *session = session_find(interface->router, &message->session);
	struct lsp *lsp = session_find_downstream(interface, message, &flow->filter);
	struct rsvp_error error = { .code = session ? RSVP_ERROR_NO_SENDER : RSVP_ERROR_NO_PATH };

	/* RFC 3473 section 9.5.2: its Path may be yet to come. */
	if (lsp ? record_shows_loop(lsp->router, flow->record_route) :
		  graceful_is_recovering(interface->router))
		return false;
	if (lsp && tag_is_overtaken(&lsp->downstream.heard, interface, message))
		return false;
	if (lsp)
		error = check_flow(lsp, message, flow);
	if (error.code) {
		if (lsp && lsp->downstream.resv)
			error.flags = RSVP_ERROR_FLAG_IN_PLACE;
		if (error.flags && error.code == RSVP_ERROR_ADMISSION)
			keep_in_place(lsp, message, flow);
		resv_err_reply(interface, message, flow, error);
		return false;
	}
	resv_conf_request(lsp, message, flow);
	if (repair_take_resv(lsp, flow))
		resv_store(lsp, message, flow);
	return true;
}

bool resv_receive(struct interface *interface, const struct rsvp_message *message)
{
	bool handled = false;

	if (message->style != RSVP_STYLE_FIXED_FILTER &&
	    message->style != RSVP_STYLE_SHARED_EXPLICIT) {
		resv_err_reply(interface, message, NULL,
			       (struct rsvp_error){ .code = RSVP_ERROR_UNKNOWN_STYLE });
		return false;
	}
	for (size_t i = 0; i < message->flow_count; i++)
		handled |= receive_flow(interface, message, &message->flows[i]);
	return handled;
}
