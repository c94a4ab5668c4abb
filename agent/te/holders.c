// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/holders.h"

static bool precedes(const struct holder *a, const struct holder *b)
{
	if (a->booking.kbps != b->booking.kbps)
		return a->booking.kbps < b->booking.kbps;
	return a->serial > b->serial;
}

/* Stands in for a random number: the heavier of two holders is nearer the root. */
static uint64_t weight(const struct holder *holder)
{
	const uint64_t golden_ratio = UINT64_C(0x9e3779b97f4a7c15);
	const uint64_t mixed = holder->serial * golden_ratio;

	return (mixed ^ mixed >> 32) * golden_ratio;
}

static struct holder **toward(struct holder *from, const struct holder *holder)
{
	return precedes(holder, from) ? &from->before : &from->after;
}

void holders_add(struct holders *holders, struct holder *holder)
{
	struct holder **place = &holders->root, **before = &holder->before,
		      **after = &holder->after;
	struct holder *rest;

	holders->kbps += holder->booking.kbps;
	holder->serial = ++holders->serial;
	while (*place && weight(*place) > weight(holder))
		place = toward(*place, holder);
	rest = *place;
	*place = holder;
	/* What hung there is split between its two sides. */
	while (rest) {
		if (precedes(rest, holder)) {
			*before = rest;
			before = &rest->after;
			rest = rest->after;
		} else {
			*after = rest;
			after = &rest->before;
			rest = rest->before;
		}
	}
	*before = *after = NULL;
}

void holders_remove(struct holders *holders, struct holder *holder)
{
	struct holder **place = &holders->root, *before = holder->before, *after = holder->after;

	holders->kbps -= holder->booking.kbps;
	while (*place != holder)
		place = toward(*place, holder);
	/* Its two sides are merged in its place. */
	while (before && after) {
		if (weight(before) > weight(after)) {
			*place = before;
			place = &before->after;
			before = before->after;
		} else {
			*place = after;
			place = &after->before;
			after = after->before;
		}
	}
	*place = before ?: after;
}

struct holder *holders_best_fit(const struct holders *holders, uint64_t kbps)
{
	struct holder *enough = NULL, *last = NULL;

	for (struct holder *each = holders->root; each;) {
		last = each;
		if (each->booking.kbps >= kbps) {
			enough = each;
			each = each->before;
		} else {
			each = each->after;
		}
	}
	return enough ?: last;
}
