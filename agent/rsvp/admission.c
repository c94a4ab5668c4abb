// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/admission.h"

#include <utlist.h>

static struct bandwidth_book session_usage(const struct session *session,
					   const struct interface *interface)
{
	struct bandwidth_book usage = { 0 };
	const struct lsp *lsp;

	DL_FOREACH(session->lsps, lsp) {
		const struct booking *booking = &lsp->downstream.booking;

		if (booking->interface == interface && booking->shared)
			bandwidth_share(&usage, booking->kbps, booking->hold_priority);
	}
	DL_FOREACH(session->lsps, lsp) {
		const struct booking *booking = &lsp->downstream.booking;

		if (booking->interface == interface && !booking->shared)
			bandwidth_add(&usage, booking->kbps, booking->hold_priority);
	}
	return usage;
}

/* One of the old and the new booking is empty. */
static void exchange(struct lsp *lsp, struct interface *interface, struct booking booking)
{
	const struct bandwidth_book before = session_usage(lsp->session, interface);
	struct bandwidth_book after;

	lsp->downstream.booking = booking;
	after = session_usage(lsp->session, interface);
	bandwidth_exchange(&interface->book, &before, &after);
}

void admission_release(struct lsp *lsp)
{
	if (lsp->downstream.booking.interface)
		exchange(lsp, lsp->downstream.booking.interface, (struct booking){ 0 });
}

static void set_booking(struct lsp *lsp, struct booking booking)
{
	admission_release(lsp);
	if (booking.interface)
		exchange(lsp, booking.interface, booking);
}

/* The least important first. Among those, the smallest that is enough, or else the largest. */
static bool is_better_victim(const struct booking *a, const struct booking *b, uint64_t excess_kbps)
{
	if (a->hold_priority != b->hold_priority)
		return a->hold_priority > b->hold_priority;
	if (a->kbps >= excess_kbps && b->kbps >= excess_kbps)
		return a->kbps < b->kbps;
	return a->kbps > b->kbps;
}

static struct lsp *choose_victim(const struct lsp *winner, uint8_t setup_priority,
				 uint64_t excess_kbps)
{
	const struct interface *interface = winner->downstream.booking.interface;
	struct lsp *victim = NULL;
	struct lsp *lsp;

	for (const struct neighbor *each = interface->neighbors; each; each = each->hh.next) {
		DL_FOREACH2(each->downstream_of, lsp, downstream.next) {
			const struct booking *booking = &lsp->downstream.booking;

			if (lsp == winner || booking->interface != interface || !booking->kbps ||
			    booking->hold_priority <= setup_priority ||
			    (lsp->session == winner->session && booking->shared))
				continue;
			if (!victim ||
			    is_better_victim(booking, &victim->downstream.booking, excess_kbps))
				victim = lsp;
		}
	}
	return victim;
}

static void preempt_for(struct lsp *winner, uint8_t setup_priority, uint64_t limit_kbps)
{
	const struct interface *interface = winner->downstream.booking.interface;
	const uint64_t *total_kbps = &interface->book.held_kbps[PRIORITY_WORST];

	while (*total_kbps > limit_kbps) {
		struct lsp *victim =
			choose_victim(winner, setup_priority, *total_kbps - limit_kbps);

		if (!victim)
			return;
		router_report(winner->router, LOG_LEVEL_INFO, "%s: preempted on %s by %s",
			      lsp_text(victim).text, interface->name, lsp_text(winner).text);
		lsp_abort(victim, RSVP_ERROR_POLICY, RSVP_POLICY_PREEMPTED);
	}
}

bool admission_book(struct lsp *lsp, struct booking wanted, uint8_t setup_priority)
{
	const struct interface *interface = wanted.interface;
	const struct bandwidth_book before = interface->book;
	const struct booking old = lsp->downstream.booking;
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
	if (fits && interface->book.held_kbps[PRIORITY_WORST] > before.held_kbps[PRIORITY_WORST])
		preempt_for(lsp, setup_priority, interface->reservable_kbps);
	return fits;
}

bool admission_book_path(struct lsp *lsp, struct interface *interface,
			 const struct stored_path *path)
{
	/* Beyond any link, and small enough that no sum of bookings can wrap. */
	const uint64_t ceiling_kbps = UINT64_C(1) << 42;
	const struct stored_resv *resv = lsp->downstream.resv;
	const struct booking wanted = {
		.interface = interface,
		.kbps = MIN(rsvp_rate_to_kbps(path->tspec.rate), ceiling_kbps),
		.hold_priority = path->attribute.hold_priority,
		.shared = resv ? resv->style == RSVP_STYLE_SHARED_EXPLICIT :
				 path->attribute.flags & RSVP_SESSION_SE_STYLE,
	};

	return admission_book(lsp, wanted, path->attribute.setup_priority);
}
