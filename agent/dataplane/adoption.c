// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The entries that an earlier agent left: taking them over, and removing the unclaimed. */
#include "dataplane/internal.h"

static bool leg_sound(const struct map_leg *leg)
{
	return leg->next_hop < MAP_NEXT_HOP_SLOTS && leg->label_count <= MAP_LABELS_MAX;
}

/* Anyone with bpftool can write to the maps, so nothing in them is used as an index unchecked. */
static bool adopt_paths(struct dataplane *dataplane, uint32_t slot)
{
	for (size_t count = 0; slot; count++) {
		const struct map_entry *path;

		if (slot >= dataplane->object.pool_size || count > MAP_PATHS_MAX)
			return false;
		path = &dataplane->object.entries[slot];
		if (!leg_sound(&path->primary) || !leg_sound(&path->backup) ||
		    path->counter >= dataplane->object.pool_size)
			return false;
		if (path->counter)
			slots_adopt(dataplane->slots, SLOT_COUNTER, path->counter);
		next_hops_adopt(dataplane, path->primary.next_hop);
		next_hops_adopt(dataplane, path->backup.next_hop);
		slots_adopt(dataplane->slots, SLOT_ENTRY, slot);
		dataplane->place_count++;
		slot = path->next_path;
	}
	return true;
}

static bool adopt_entry(struct dataplane *dataplane, struct fwd_key key, union map_word word)
{
	if (!entries_key_valid(key) || !word.counter ||
	    word.counter >= dataplane->object.pool_size ||
	    dataplane->records[word.counter].state != RECORD_FREE ||
	    !adopt_paths(dataplane, word.entry))
		return false;
	slots_adopt(dataplane->slots, SLOT_COUNTER, word.counter);
	entries_record(dataplane, key, word, RECORD_ADOPTED);
	dataplane->record_count++;
	return true;
}

/* Only what a word leads to is adopted, so a change that was cut short leaks nothing. */
bool entries_adopt(struct dataplane *dataplane, struct error *error)
{
	for (enum fwd_key_kind kind = FWD_KEY_LABEL; kind <= FWD_KEY_TUNNEL; kind++) {
		for (uint32_t id = 0; id < MAP_TABLE_SIZE; id++) {
			const struct fwd_key key = { kind, id };
			const union map_word word = *entries_word(dataplane, key);

			if (word.entry && !adopt_entry(dataplane, key, word))
				return object_unusable(&dataplane->object, "they are damaged",
						       error);
			if (kind == FWD_KEY_LABEL && (word.entry || dataplane->object.swaps[id]))
				PUBLISH(dataplane->object.swaps[id],
					entries_swap_of(dataplane, word));
		}
	}
	return true;
}

void dataplane_for_each_adopted(const struct dataplane *dataplane,
				void (*visit)(void *context, struct fwd_key key), void *context)
{
	for (uint32_t slot = 1; slot < dataplane->object.pool_size; slot++)
		if (dataplane->records[slot].state == RECORD_ADOPTED)
			visit(context, dataplane->records[slot].key);
}

void entries_sweep(struct dataplane *dataplane)
{
	for (uint32_t slot = 1; slot < dataplane->object.pool_size; slot++)
		if (dataplane->records[slot].state == RECORD_ADOPTED)
			dataplane_uninstall(dataplane, dataplane->records[slot].key);
}
