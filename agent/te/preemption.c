// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/preemption.h"

#include <utlist.h>

#include "te/interface.h"

struct victims {
	struct holder **holders;
	size_t count;
	uint64_t kbps;
};

void holder_set(struct holder *holder, struct booking booking)
{
	const struct booking *old = &holder->booking;

	if (old->interface)
		DL_DELETE(old->interface->holders[old->hold_priority], holder);
	holder->booking = booking;
	if (booking.interface)
		DL_PREPEND(booking.interface->holders[booking.hold_priority], holder);
}

static bool can_yield(const struct holder *holder, const struct holder *winner)
{
	const bool shares = holder->booking.shared && winner->booking.shared &&
			    holder->sharers == winner->sharers;

	return holder != winner && holder->booking.kbps && !shares;
}

static int largest_first(const void *a, const void *b)
{
	const uint64_t left = (*(struct holder *const *)a)->booking.kbps;
	const uint64_t right = (*(struct holder *const *)b)->booking.kbps;

	return (left < right) - (left > right);
}

/* The largest until one more is enough, and then the smallest that is. */
static void choose_among(struct victims *victims, struct holder *list, const struct holder *winner,
			 uint64_t excess_kbps)
{
	struct holder **candidates, *holder;
	size_t count;

	DL_COUNT(list, holder, count);
	victims->holders = xreallocarray(victims->holders, victims->count + count, sizeof(holder));
	candidates = victims->holders + victims->count;
	count = 0;
	DL_FOREACH(list, holder)
		if (can_yield(holder, winner))
			candidates[count++] = holder;
	qsort(candidates, count, sizeof(holder), largest_first);

	for (size_t i = 0; i < count && victims->kbps < excess_kbps; i++) {
		size_t pick = i;

		while (pick + 1 < count &&
		       victims->kbps + candidates[pick + 1]->booking.kbps >= excess_kbps)
			pick++;
		candidates[i] = candidates[pick];
		victims->kbps += candidates[i]->booking.kbps;
		victims->count++;
	}
}

static bool preempt_some(const struct holder *winner, uint8_t setup_priority, uint64_t excess_kbps,
			 const char *name)
{
	struct holder *const *lists = winner->booking.interface->holders;
	struct victims victims = { 0 };

	for (uint8_t priority = PRIORITY_WORST;
	     priority > setup_priority && victims.kbps < excess_kbps; priority--)
		choose_among(&victims, lists[priority], winner, excess_kbps);
	/* A large victim of a better priority can make some of the earlier ones needless. */
	for (size_t i = victims.count; i > 0; i--) {
		struct holder *victim = victims.holders[i - 1];

		if (victims.kbps - victim->booking.kbps >= excess_kbps)
			victims.kbps -= victim->booking.kbps;
		else
			victim->preempted(victim, name);
	}
	free(victims.holders);
	return victims.count > 0;
}

void preempt_for(const struct holder *winner, uint8_t setup_priority, const char *name)
{
	const struct interface *interface = winner->booking.interface;
	const uint64_t *total_kbps = &interface->book.held_kbps[PRIORITY_WORST];

	/* A victim that shared its bandwidth frees less than it booked, so it can take more rounds.
	 */
	while (*total_kbps > interface->reservable_kbps &&
	       preempt_some(winner, setup_priority, *total_kbps - interface->reservable_kbps, name))
		;
}
