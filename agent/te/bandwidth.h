// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Bandwidth held on a link, by class-type and holding priority, and the limits that it is held to
 * (RFC 3209 section 4.7.3, RFC 4124).
 *
 * Every bandwidth constraints model comes down to a few limits, each on the sum over a range of
 * class-types. Admission, preemption and path computation see only those.
 */
#pragma once

#include "path/te_class.h"
#include "path/topology.h"

enum bandwidth_model {
	BANDWIDTH_ONE_POOL,
	BANDWIDTH_RDM, /* RFC 4127 */
	BANDWIDTH_MAM, /* RFC 4125 */
	BANDWIDTH_MAR, /* RFC 4126 */
};

struct bandwidth_constraints {
	enum bandwidth_model model;
	uint8_t count; /* with a model, class-types from this one on are not carried */
	uint64_t kbps[CLASS_TYPE_COUNT];
	uint8_t threshold_percent; /* MAR's RBW_THRES, of the reservable bandwidth */
};

/* Element p of a row is what is held at priority p or better, so the last is the total. */
struct bandwidth_book {
	uint64_t held_kbps[CLASS_TYPE_COUNT][PRIORITY_COUNT];
};

struct bandwidth_pool {
	uint64_t reservable_kbps; /* may be BANDWIDTH_UNLIMITED */
	struct bandwidth_constraints constraints;
	struct bandwidth_book book;
};

/* What an LSP holds on its outgoing interface. */
struct booking {
	struct interface *interface; /* NULL while it holds nothing */
	uint64_t kbps;
	uint8_t hold_priority;
	uint8_t class_type;
	bool shared;
	bool soft; /* it has asked for soft preemption */
};

/* The class-types from `first` to `last` may hold `kbps` between them. */
struct bandwidth_limit {
	uint8_t first;
	uint8_t last;
	uint64_t kbps;
};

/* Narrowest first. */
struct bandwidth_limits {
	struct bandwidth_limit each[CLASS_TYPE_COUNT + 1];
	size_t count;
};

void bandwidth_add(struct bandwidth_book *book, const struct booking *booking);
void bandwidth_subtract(struct bandwidth_book *book, const struct booking *booking);
/* Adds a holder that shares with all of its class-type in the book, so the largest is enough. */
void bandwidth_share(struct bandwidth_book *book, const struct booking *booking);
/* Replaces one part of a book, which was `before`, with `after`. */
void bandwidth_exchange(struct bandwidth_book *book, const struct bandwidth_book *before,
			const struct bandwidth_book *after);
/* What is held at `priority` or better: by all class-types, or by those that `limit` covers. */
uint64_t bandwidth_held(const struct bandwidth_book *book, uint8_t priority);
uint64_t bandwidth_held_within(const struct bandwidth_book *book,
			       const struct bandwidth_limit *limit, uint8_t priority);

bool bandwidth_carries(const struct bandwidth_constraints *constraints, uint8_t class_type);
/* The limits on a request that is not in the book yet, and may preempt all worse than `priority`.
 */
struct bandwidth_limits bandwidth_limits_for(const struct bandwidth_pool *pool, uint8_t class_type,
					     uint8_t priority);
/* The most that such a request can have. */
uint64_t bandwidth_left(const struct bandwidth_pool *pool, uint8_t class_type, uint8_t priority);
/* That for each TE-class, as an IGP would carry it. The default mapping gives class-type 0's. */
void bandwidth_unreserved(const struct bandwidth_pool *pool, const struct te_classes *mapping,
			  uint64_t unreserved_kbps[TE_CLASS_COUNT]);
/*
 * Takes `ours` from what another router's link has advertised. Its model is not known, so only what
 * holds in all of them counts: a class-type uses up its own bandwidth, and all use up the link's.
 */
void bandwidth_debit(struct topology_link *link, const uint64_t advertised_kbps[TE_CLASS_COUNT],
		     const struct bandwidth_book *ours, const struct te_classes *mapping);
/* The reverse, for an advertisement that is known to count `ours`. Debit the result. */
void bandwidth_restore(uint64_t advertised_kbps[TE_CLASS_COUNT], const struct bandwidth_book *ours,
		       const struct te_classes *mapping);
