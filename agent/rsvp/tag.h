// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Tags tie state to the message that last told of it (RFC 2961), so that an acknowledgement or an
 * Srefresh, which carry only message IDs, can find that state's timer.
 *
 * One Resv can tell of several LSPs, so several tags may have the same ID; uthash has no such
 * table.
 */
#pragma once

#include "base/timer.h"

struct tag_table {
	struct tag **buckets;
	uint32_t bucket_bits;
	uint32_t count;
	uint32_t multiplier; /* odd and secret, as a neighbour chooses its IDs */
};

/* A zeroed tag is in no table. */
struct tag {
	struct neighbor *neighbor; /* whose table it is in, or NULL */
	struct tag *next, **link;
	struct timer *timer; /* that refreshes the state, or that expires it */
	uint32_t id;
	union {
		bool acknowledged;    /* for a message of ours */
		uint32_t lifetime_ms; /* for one of theirs */
	};
};

void tag_table_add(struct tag_table *table, struct tag *tag);
void tag_table_remove(struct tag_table *table, struct tag *tag);
/* The tags with this ID in turn, from NULL to NULL. */
struct tag *tag_table_find(const struct tag_table *table, uint32_t id, const struct tag *after);
/* All its tags in turn, likewise. */
struct tag *tag_table_next(const struct tag_table *table, const struct tag *after);
