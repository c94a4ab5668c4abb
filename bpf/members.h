// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Entries whose paths name tunnels: shared prefixes and binding labels. A flow draws a lot for each
 * tunnel, by its index, so a tunnel that joins or leaves moves no flow between the others.
 */
#pragma once

#include "paths.h"

/* Added to a lot, each of these loses to any lot with less added. */
#define LOT_OTHER_CLASS (1ULL << 40)
#define LOT_NOT_DEFAULT (1ULL << 41)
#define LOT_DEAD (1ULL << 42)

/* One with several paths of its own is taken to have one that lives. */
static __always_inline bool member_alive(__u32 tunnel)
{
	const struct map_entry *path =
		table_slot(&mplste_entries, table_word(&mplste_tunnels, tunnel).entry);

	return path && (path->next_path || leg_alive(&path->primary) || leg_alive(&path->backup));
}

__noinline __u64 member_draw_lot(__u32 slot, __u32 hash, __u32 traffic_class)
{
	const struct map_entry *member = table_slot(&mplste_entries, slot);
	__u64 lot;

	if (!member)
		return LOT_NONE;
	lot = (negative_log2(hash_finish(hash_add(hash, member->tunnel))) << 16) / member->weight;
	if (!(member->classes >> (traffic_class & 7) & 1))
		lot += member->classes & 1 ? LOT_OTHER_CLASS : LOT_NOT_DEFAULT;
	return member_alive(member->tunnel) ? lot : lot + LOT_DEAD;
}

/* The index of the tunnel for a flow, among those of the entry in `slot`. */
__noinline __u32 members_choose(__u32 slot, __u32 hash, __u32 traffic_class)
{
	__u64 lowest = LOT_NONE;
	__u32 winner = 0;

#pragma nounroll
	for (__u32 i = 0; i < MAP_PATHS_MAX; i++) {
		const struct map_entry *member = table_slot(&mplste_entries, slot);
		const __u64 lot = member_draw_lot(slot, hash, traffic_class);

		if (!member)
			break;
		if (lot < lowest) {
			lowest = lot;
			winner = member->tunnel;
		}
		slot = member->next_path;
		if (!slot)
			break;
		barrier_var(i); /* or clang merges the two tests, and the verifier sees no bound */
	}
	return winner;
}
