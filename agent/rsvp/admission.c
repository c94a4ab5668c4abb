// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/admission.h"

#include <utlist.h>

#include "rsvp/soft_preemption.h"

/* The sub-LSPs of a P2MP LSP hold their bandwidth once: the first of the largest stands for all. */
static bool is_covered_by_sibling(const struct lsp *lsp)
{
	const struct booking *own = &lsp->downstream.holder.booking;
	bool earlier = true;

	for (const struct lsp *each = lsp->session->lsps; each; each = each->next) {
		const struct booking *theirs = &each->downstream.holder.booking;

		earlier &= each != lsp;
		if (theirs->interface == own->interface && theirs->kbps + earlier > own->kbps &&
		    lsp_are_siblings(lsp, each))
			return true;
	}
	return false;
}

static struct bandwidth_book session_usage(const struct session *session,
					   const struct interface *interface)
{
	struct bandwidth_book usage = { 0 };
	const struct lsp *lsp;

	DL_FOREACH(session->lsps, lsp) {
		const struct booking *booking = &lsp->downstream.holder.booking;

		if (booking->interface == interface && booking->shared)
			bandwidth_share(&usage, booking);
	}
	DL_FOREACH(session->lsps, lsp) {
		const struct booking *booking = &lsp->downstream.holder.booking;

		if (booking->interface == interface && !booking->shared &&
		    !(lsp_is_p2mp(lsp) && is_covered_by_sibling(lsp)))
			bandwidth_add(&usage, booking);
	}
	return usage;
}

static void set_booking(struct lsp *lsp, struct booking booking);

void admission_preempt_softly(struct lsp *lsp)
{
	struct booking emptied = lsp->downstream.holder.booking;

	emptied.kbps = 0;
	set_booking(lsp, emptied);
	soft_preemption_start(lsp);
}

static void preempt(struct lsp *lsp)
{
	if (soft_preemption_applies(lsp))
		admission_preempt_softly(lsp);
	else
		lsp_abort(lsp, RSVP_ERROR_POLICY, RSVP_POLICY_PREEMPTED);
}

/* A sub-LSP frees nothing until its siblings on the interface have gone too. */
static void give_way(struct holder *holder, const char *winner)
{
	struct lsp *lsp = CONTAINER_OF(holder, struct lsp, downstream.holder), *each, *next;

	router_report(lsp->router, LOG_LEVEL_INFO, "%s: %s on %s by %s", lsp_text(lsp).text,
		      soft_preemption_applies(lsp) ? "soft-preempted" : "preempted",
		      holder->booking.interface->name, winner);
	lsp_notify(lsp, soft_preemption_applies(lsp) ? EVENT_SOFT_PREEMPTION : EVENT_PREEMPTION,
		   winner, holder->booking.interface->name);
	DL_FOREACH_SAFE(lsp->session->lsps, each, next)
		if (each != lsp && lsp_are_siblings(lsp, each) &&
		    each->downstream.holder.booking.kbps &&
		    each->downstream.holder.booking.interface == holder->booking.interface)
			preempt(each);
	preempt(lsp);
}

/* One of the old and the new booking is empty. */
static void exchange(struct lsp *lsp, struct interface *interface, struct booking booking)
{
	const struct bandwidth_book before = session_usage(lsp->session, interface);
	struct bandwidth_book after;

	lsp->downstream.holder.preempted = give_way;
	holder_set(&lsp->downstream.holder, booking);
	after = session_usage(lsp->session, interface);
	bandwidth_exchange(&interface->pool.book, &before, &after);
	flooding_note(interface);
}

static void set_booking(struct lsp *lsp, struct booking booking)
{
	if (lsp->downstream.holder.booking.interface)
		exchange(lsp, lsp->downstream.holder.booking.interface, (struct booking){ 0 });
	if (booking.interface)
		exchange(lsp, booking.interface, booking);
}

void admission_release(struct lsp *lsp)
{
	soft_preemption_end(lsp);
	set_booking(lsp, (struct booking){ 0 });
}

/* To preempt an LSP that the winner shares with would free nothing. Its siblings would take it
 * along. */
static void shield_sharers(const struct lsp *winner, bool shielded)
{
	const struct booking *won = &winner->downstream.holder.booking;

	for (struct lsp *lsp = winner->session->lsps; lsp; lsp = lsp->next) {
		struct holder *holder = &lsp->downstream.holder;
		const bool shares = won->shared && holder->booking.shared &&
				    holder->booking.class_type == won->class_type;

		if (lsp != winner && holder->booking.interface == won->interface &&
		    (shares || lsp_are_siblings(lsp, winner)))
			holder_shield(holder, shielded);
	}
}

static bool exceeds(const struct bandwidth_book *book, const struct bandwidth_limits *limits,
		    const struct bandwidth_book *before, uint8_t priority)
{
	for (size_t i = 0; i < limits->count; i++) {
		const struct bandwidth_limit *limit = &limits->each[i];
		const uint64_t kbps = bandwidth_held_within(book, limit, priority);

		/* What needs no more than is held already stays welcome on a link that has shrunk.
		 */
		if (kbps > limit->kbps && kbps > bandwidth_held_within(before, limit, priority))
			return true;
	}
	return false;
}

bool admission_book(struct lsp *lsp, struct booking wanted, uint8_t setup_priority)
{
	/* An LSP never preempts what could preempt it back, whatever its priorities claim. */
	const uint8_t priority = MAX(setup_priority, wanted.hold_priority);
	const struct bandwidth_pool *pool = &wanted.interface->pool;
	const struct bandwidth_limits limits =
		bandwidth_limits_for(pool, wanted.class_type, priority);
	const struct bandwidth_book before = pool->book;
	const struct booking old = lsp->downstream.holder.booking;
	struct booking trial = wanted;

	trial.hold_priority = priority;
	set_booking(lsp, trial);
	if (exceeds(&pool->book, &limits, &before, priority)) {
		set_booking(lsp, old);
		flooding_note_refusal(wanted.interface);
		return false;
	}
	if (priority != wanted.hold_priority)
		set_booking(lsp, wanted);
	if (exceeds(&pool->book, &limits, &before, PRIORITY_WORST)) {
		shield_sharers(lsp, true);
		preempt_for(wanted.interface, &limits, priority, lsp_text(lsp).text);
		shield_sharers(lsp, false);
	}
	return true;
}

uint16_t admission_check_class(const struct router *router, const struct interface *outgoing,
			       const struct rsvp_message *path)
{
	const struct te_classes *mapping = &router->intent->te_classes;
	const bool stated = path->present & RSVP_HAS_SESSION_ATTRIBUTE;
	const uint8_t type = path->class_type;
	bool sets_up, holds;

	if (!(path->present & RSVP_HAS_CLASS_TYPE))
		return 0;
	if (!type)
		return RSVP_DS_TE_INVALID_CLASS_TYPE;
	if (!te_classes_have_type(mapping, type) ||
	    (outgoing && !bandwidth_carries(&outgoing->pool.constraints, type)))
		return RSVP_DS_TE_UNSUPPORTED_CLASS_TYPE;
	sets_up = te_classes_have(mapping, type,
				  stated ? path->attribute.setup_priority : PRIORITY_WORST);
	holds = te_classes_have(mapping, type,
				stated ? path->attribute.hold_priority : PRIORITY_WORST);
	if (sets_up)
		return holds ? 0 : RSVP_DS_TE_BAD_HOLD_PRIORITY;
	return holds ? RSVP_DS_TE_BAD_SETUP_PRIORITY : RSVP_DS_TE_BAD_PRIORITIES;
}

static struct booking booking_for(const struct lsp *lsp, struct interface *interface,
				  const struct stored_path *path)
{
	const struct stored_resv *resv = lsp->downstream.resv;

	return (struct booking){
		.interface = interface,
		.kbps = rsvp_rate_to_kbps(path->tspec.rate),
		.hold_priority = path->attribute.hold_priority,
		.class_type = path->class_type,
		.soft = path->attribute.flags & RSVP_SESSION_SOFT_PREEMPTION,
		.shared = resv ? resv->style == RSVP_STYLE_SHARED_EXPLICIT :
				 path->attribute.flags & RSVP_SESSION_SE_STYLE,
	};
}

bool admission_book_path(struct lsp *lsp, struct interface *interface,
			 const struct stored_path *path)
{
	/* RFC 5712 section 6.1: one that is under notice lives on, as long as it asks for no more.
	 */
	if (!admission_book(lsp, booking_for(lsp, interface, path), path->attribute.setup_priority))
		return lsp->soft_preemption &&
		       interface == lsp->downstream.holder.booking.interface &&
		       path->tspec.rate <= lsp->path->tspec.rate;
	soft_preemption_end(lsp);
	return true;
}

void admission_restore(struct lsp *lsp, struct interface *interface)
{
	set_booking(lsp, booking_for(lsp, interface, lsp->path));
}
