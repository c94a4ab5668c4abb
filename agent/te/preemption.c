// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/preemption.h"

#include "te/interface.h"

static size_t first_rank_of(uint8_t priority)
{
	return 2 * (size_t)(PRIORITY_WORST - priority);
}

void holder_shield(struct holder *holder, bool shielded)
{
	const struct booking *booking = &holder->booking;
	const size_t rank = first_rank_of(booking->hold_priority) + booking->soft;
	struct holders *holders = &booking->interface->preemption.ranks[rank][booking->class_type];

	if (!booking->kbps)
		return;
	if (shielded)
		holders_remove(holders, holder);
	else
		holders_add(holders, holder);
}

void holder_set(struct holder *holder, struct booking booking)
{
	if (holder->booking.interface) {
		holder_shield(holder, true);
		holder->booking.interface->preemption.holder_count--;
	}
	holder->booking = booking;
	if (booking.interface) {
		holder_shield(holder, false);
		booking.interface->preemption.holder_count++;
	}
}

/* Of two that are enough the smaller is better, and else the larger. */
static bool fits_better(const struct holder *a, const struct holder *b, uint64_t kbps)
{
	if (a->booking.kbps >= kbps && b->booking.kbps >= kbps)
		return a->booking.kbps < b->booking.kbps;
	return a->booking.kbps > b->booking.kbps;
}

/*
 * The victim is of the first rank that, with all before it, holds enough: that rank has to lose
 * one, and the more it frees the fewer must follow.
 */
static struct holder *choose(const struct preemption *preemption,
			     const struct bandwidth_limit *limit, uint8_t setup_priority,
			     uint64_t excess_kbps)
{
	struct holder *victim = NULL;
	uint64_t sum_kbps = 0;

	for (size_t rank = 0; rank < first_rank_of(setup_priority) && sum_kbps < excess_kbps;
	     rank++) {
		struct holder *best = NULL;

		for (size_t type = limit->first; type <= limit->last; type++) {
			const struct holders *holders = &preemption->ranks[rank][type];
			struct holder *fit = holders_best_fit(holders, excess_kbps);

			sum_kbps += holders->kbps;
			if (fit && (!best || fits_better(fit, best, excess_kbps)))
				best = fit;
		}
		victim = best ?: victim;
	}
	return victim;
}

/* The book is read again each time, as a victim that shared its bandwidth frees less than it has.
 */
static bool preempt_one(struct interface *interface, const struct bandwidth_limit *limit,
			uint8_t setup_priority, const char *winner)
{
	const uint64_t held_kbps =
		bandwidth_held_within(&interface->pool.book, limit, PRIORITY_WORST);
	struct holder *victim;

	if (held_kbps <= limit->kbps)
		return false;
	victim = choose(&interface->preemption, limit, setup_priority, held_kbps - limit->kbps);
	if (victim)
		victim->preempted(victim, winner);
	return victim != NULL;
}

void preempt_for(struct interface *interface, const struct bandwidth_limits *limits,
		 uint8_t setup_priority, const char *winner)
{
	for (size_t i = 0; i < limits->count; i++)
		while (preempt_one(interface, &limits->each[i], setup_priority, winner))
			;
}
