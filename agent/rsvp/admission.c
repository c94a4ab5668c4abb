// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/admission.h"

#include <utlist.h>

static struct bandwidth_book session_usage(const struct session *session,
					   const struct interface *interface)
{
	struct bandwidth_book usage = { 0 };
	const struct lsp *lsp;

	DL_FOREACH(session->lsps, lsp) {
		const struct booking *booking = &lsp->downstream.holder.booking;

		if (booking->interface == interface && booking->shared)
			bandwidth_share(&usage, booking->kbps, booking->hold_priority);
	}
	DL_FOREACH(session->lsps, lsp) {
		const struct booking *booking = &lsp->downstream.holder.booking;

		if (booking->interface == interface && !booking->shared)
			bandwidth_add(&usage, booking->kbps, booking->hold_priority);
	}
	return usage;
}

static void give_way(struct holder *holder, const char *winner)
{
	struct lsp *lsp = CONTAINER_OF(holder, struct lsp, downstream.holder);

	router_report(lsp->router, LOG_LEVEL_INFO, "%s: preempted on %s by %s", lsp_text(lsp).text,
		      holder->booking.interface->name, winner);
	lsp_abort(lsp, RSVP_ERROR_POLICY, RSVP_POLICY_PREEMPTED);
}

/* One of the old and the new booking is empty. */
static void exchange(struct lsp *lsp, struct interface *interface, struct booking booking)
{
	const struct bandwidth_book before = session_usage(lsp->session, interface);
	struct bandwidth_book after;

	lsp->downstream.holder.sharers = lsp->session;
	lsp->downstream.holder.preempted = give_way;
	holder_set(&lsp->downstream.holder, booking);
	after = session_usage(lsp->session, interface);
	bandwidth_exchange(&interface->book, &before, &after);
}

void admission_release(struct lsp *lsp)
{
	if (lsp->downstream.holder.booking.interface)
		exchange(lsp, lsp->downstream.holder.booking.interface, (struct booking){ 0 });
}

static void set_booking(struct lsp *lsp, struct booking booking)
{
	admission_release(lsp);
	if (booking.interface)
		exchange(lsp, booking.interface, booking);
}

bool admission_book(struct lsp *lsp, struct booking wanted, uint8_t setup_priority)
{
	const struct interface *interface = wanted.interface;
	const struct bandwidth_book before = interface->book;
	const struct booking old = lsp->downstream.holder.booking;
	struct booking trial = wanted;
	bool fits;

	/* An LSP never preempts what could preempt it back, whatever its priorities claim. */
	setup_priority = MAX(setup_priority, wanted.hold_priority);
	trial.hold_priority = setup_priority;
	set_booking(lsp, trial);
	/* What needs no more than is held already stays welcome on a link that has shrunk. */
	fits = interface->book.held_kbps[setup_priority] <=
	       MAX(interface->reservable_kbps, before.held_kbps[setup_priority]);
	set_booking(lsp, fits ? wanted : old);
	if (fits && interface->book.held_kbps[PRIORITY_WORST] >
			    MAX(interface->reservable_kbps, before.held_kbps[PRIORITY_WORST]))
		preempt_for(&lsp->downstream.holder, setup_priority, lsp_text(lsp).text);
	return fits;
}

static struct booking booking_for(const struct lsp *lsp, struct interface *interface,
				  const struct stored_path *path)
{
	const struct stored_resv *resv = lsp->downstream.resv;

	return (struct booking){
		.interface = interface,
		.kbps = rsvp_rate_to_kbps(path->tspec.rate),
		.hold_priority = path->attribute.hold_priority,
		.shared = resv ? resv->style == RSVP_STYLE_SHARED_EXPLICIT :
				 path->attribute.flags & RSVP_SESSION_SE_STYLE,
	};
}

bool admission_book_path(struct lsp *lsp, struct interface *interface,
			 const struct stored_path *path)
{
	return admission_book(lsp, booking_for(lsp, interface, path),
			      path->attribute.setup_priority);
}

void admission_restore(struct lsp *lsp, struct interface *interface)
{
	set_booking(lsp, booking_for(lsp, interface, lsp->path));
}
