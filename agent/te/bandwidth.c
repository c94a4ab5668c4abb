// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/bandwidth.h"

#define LAST_CLASS_TYPE (CLASS_TYPE_COUNT - 1)

void bandwidth_add(struct bandwidth_book *book, const struct booking *booking)
{
	for (size_t priority = booking->hold_priority; priority < PRIORITY_COUNT; priority++)
		book->held_kbps[booking->class_type][priority] += booking->kbps;
}

void bandwidth_subtract(struct bandwidth_book *book, const struct booking *booking)
{
	for (size_t priority = booking->hold_priority; priority < PRIORITY_COUNT; priority++)
		book->held_kbps[booking->class_type][priority] -= booking->kbps;
}

void bandwidth_share(struct bandwidth_book *book, const struct booking *booking)
{
	uint64_t *held_kbps = book->held_kbps[booking->class_type];

	for (size_t priority = booking->hold_priority; priority < PRIORITY_COUNT; priority++)
		held_kbps[priority] = MAX(held_kbps[priority], booking->kbps);
}

void bandwidth_exchange(struct bandwidth_book *book, const struct bandwidth_book *before,
			const struct bandwidth_book *after)
{
	for (size_t type = 0; type < CLASS_TYPE_COUNT; type++)
		for (size_t priority = 0; priority < PRIORITY_COUNT; priority++)
			book->held_kbps[type][priority] += after->held_kbps[type][priority] -
							   before->held_kbps[type][priority];
}

uint64_t bandwidth_held_within(const struct bandwidth_book *book,
			       const struct bandwidth_limit *limit, uint8_t priority)
{
	uint64_t kbps = 0;

	for (size_t type = limit->first; type <= limit->last; type++)
		kbps += book->held_kbps[type][priority];
	return kbps;
}

uint64_t bandwidth_held(const struct bandwidth_book *book, uint8_t priority)
{
	return bandwidth_held_within(book, &(struct bandwidth_limit){ .last = LAST_CLASS_TYPE },
				     priority);
}

static uint64_t less(uint64_t kbps, uint64_t taken_kbps)
{
	return kbps == BANDWIDTH_UNLIMITED ? kbps : kbps - MIN(taken_kbps, kbps);
}

bool bandwidth_carries(const struct bandwidth_constraints *constraints, uint8_t class_type)
{
	return constraints->model == BANDWIDTH_ONE_POOL || class_type < constraints->count;
}

static void add_limit(struct bandwidth_limits *limits, uint8_t first, uint8_t last, uint64_t kbps)
{
	limits->each[limits->count++] = (struct bandwidth_limit){ first, last, kbps };
}

struct bandwidth_limits bandwidth_limits_for(const struct bandwidth_pool *pool, uint8_t class_type,
					     uint8_t priority)
{
	const struct bandwidth_constraints *constraints = &pool->constraints;
	struct bandwidth_limits limits = { 0 };
	uint64_t all_kbps = pool->reservable_kbps;

	if (!bandwidth_carries(constraints, class_type)) {
		add_limit(&limits, class_type, class_type, 0);
	} else if (constraints->model == BANDWIDTH_RDM) {
		for (int doll = class_type; doll >= 0; doll--)
			add_limit(&limits, (uint8_t)doll, LAST_CLASS_TYPE, constraints->kbps[doll]);
	} else if (constraints->model == BANDWIDTH_MAM) {
		add_limit(&limits, class_type, class_type, constraints->kbps[class_type]);
	} else if (constraints->model == BANDWIDTH_MAR &&
		   pool->book.held_kbps[class_type][priority] >= constraints->kbps[class_type]) {
		/* RFC 4126 has it both ways at equality. Section 2's keeps a BC of 0 meaningful. */
		all_kbps = less(all_kbps, all_kbps * constraints->threshold_percent / 100);
	}
	add_limit(&limits, 0, LAST_CLASS_TYPE, all_kbps);
	return limits;
}

uint64_t bandwidth_left(const struct bandwidth_pool *pool, uint8_t class_type, uint8_t priority)
{
	const struct bandwidth_limits limits = bandwidth_limits_for(pool, class_type, priority);
	uint64_t least_kbps = BANDWIDTH_UNLIMITED;

	for (size_t i = 0; i < limits.count; i++) {
		const struct bandwidth_limit *limit = &limits.each[i];
		const uint64_t kbps =
			less(limit->kbps, bandwidth_held_within(&pool->book, limit, priority));

		least_kbps = MIN(least_kbps, kbps);
	}
	return least_kbps;
}

void bandwidth_unreserved(const struct bandwidth_pool *pool, const struct te_classes *mapping,
			  uint64_t unreserved_kbps[TE_CLASS_COUNT])
{
	for (uint8_t i = 0; i < TE_CLASS_COUNT; i++) {
		const struct te_class *class = &mapping->classes[i];

		if (!mapping->mapped)
			unreserved_kbps[i] = bandwidth_left(pool, 0, i);
		else if (class->used)
			unreserved_kbps[i] =
				bandwidth_left(pool, class->class_type, class->priority);
		else
			unreserved_kbps[i] = 0;
	}
}

static uint64_t held_in_class(const struct bandwidth_book *book, const struct te_classes *mapping,
			      uint8_t index)
{
	const struct te_class *class = &mapping->classes[index];

	return class->used ? book->held_kbps[class->class_type][class->priority] :
			     bandwidth_held(book, index);
}

void bandwidth_restore(uint64_t advertised_kbps[TE_CLASS_COUNT], const struct bandwidth_book *ours,
		       const struct te_classes *mapping)
{
	for (uint8_t i = 0; i < TE_CLASS_COUNT; i++)
		if (advertised_kbps[i] != BANDWIDTH_UNLIMITED)
			advertised_kbps[i] += held_in_class(ours, mapping, i);
}

void bandwidth_debit(struct topology_link *link, const uint64_t advertised_kbps[TE_CLASS_COUNT],
		     const struct bandwidth_book *ours, const struct te_classes *mapping)
{
	for (uint8_t i = 0; i < TE_CLASS_COUNT; i++) {
		const struct te_class *class = &mapping->classes[i];
		const uint64_t all_kbps = bandwidth_held(ours, class->used ? class->priority : i);
		const uint64_t in_class_kbps =
			less(advertised_kbps[i], held_in_class(ours, mapping, i));
		const uint64_t on_link_kbps = less(link->reservable_kbps, all_kbps);

		link->unreserved_kbps[i] = MIN(in_class_kbps, on_link_kbps);
	}
}
