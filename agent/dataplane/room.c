// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Whether a change would fit. Slots that wait out a grace period count as free, since taking one
 * waits for it. What an install frees does not: it may come last.
 */
#include <stdlib.h>

#include "dataplane/internal.h"

struct wanted_hop {
	const struct fwd_next_hop *name;
	UT_hash_handle hh;
};

static size_t places_needed(const struct dataplane *dataplane, const struct fwd_change *change)
{
	bool *removed = xcalloc(dataplane->object.pool_size, sizeof(*removed));
	size_t needed = dataplane->place_count;

	for (size_t i = 0; i < change->removed_count; i++) {
		const union map_word word = entries_look_up(dataplane, change->removed[i]);

		if (!removed[word.counter])
			needed -= entries_places(dataplane, word.entry);
		removed[word.counter] = true;
	}
	for (size_t i = 0; i < change->installed_count; i++) {
		const union map_word word = entries_look_up(dataplane, change->installed[i].key);
		const size_t held =
			removed[word.counter] ? 0 : entries_places(dataplane, word.entry);
		const size_t wanted = entries_places_for(&change->installed[i]);

		needed += wanted > held ? wanted - held : 0;
	}
	free(removed);
	return needed;
}

static void want_hop(const struct dataplane *dataplane, const struct fwd_leg *leg,
		     struct arena *arena, struct wanted_hop **wanted)
{
	struct wanted_hop *hop;

	if (!fwd_leg_present(leg) || next_hops_find(dataplane, &leg->next_hop))
		return;
	HASH_FIND(hh, *wanted, &leg->next_hop, sizeof(leg->next_hop), hop);
	if (hop)
		return;
	hop = arena_array(arena, 1, sizeof(*hop));
	hop->name = &leg->next_hop;
	HASH_ADD_KEYPTR(hh, *wanted, hop->name, sizeof(*hop->name), hop);
}

static size_t next_hops_needed(const struct dataplane *dataplane, const struct fwd_change *change)
{
	struct wanted_hop *wanted = NULL;
	struct arena arena = { 0 };
	size_t needed;

	for (size_t i = 0; i < change->installed_count; i++) {
		const struct fwd_entry *entry = &change->installed[i];

		for (size_t path = 0; path < entry->path_count; path++) {
			want_hop(dataplane, &entry->paths[path].primary, &arena, &wanted);
			want_hop(dataplane, &entry->paths[path].backup, &arena, &wanted);
		}
	}
	needed = HASH_COUNT(dataplane->next_hops) + HASH_COUNT(wanted);
	HASH_CLEAR(hh, wanted);
	arena_free(&arena);
	return needed;
}

bool dataplane_has_room(const struct dataplane *dataplane, const struct fwd_change *change,
			struct error *error)
{
	size_t needed = places_needed(dataplane, change);

	if (needed > dataplane->object.entries_max)
		return error_set(error,
				 "this needs %zu forwarding entries, and there is room for %u; "
				 "remove some LSPs or paths",
				 needed, dataplane->object.entries_max);
	needed = next_hops_needed(dataplane, change);
	if (needed >= MAP_NEXT_HOP_SLOTS)
		return error_set(error,
				 "this needs %zu next hops, the old with the new, and there is "
				 "room for %u; use fewer, or remove the old ones first",
				 needed, MAP_NEXT_HOP_SLOTS - 1);
	return true;
}
