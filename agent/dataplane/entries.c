// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Forwarding entries. One is written whole into a free slot and then published by a single store
 * to its key's word, so a packet sees the old entry or the new and never a mixture.
 */
#include <bpf/bpf.h>
#include <errno.h>
#include <stdlib.h>

#include "dataplane/internal.h"

#define LABEL_BYTES 4

_Static_assert(MAP_LABELS_MAX == FWD_LABELS_MAX, "a leg in the maps holds any label stack");
_Static_assert(MAP_TABLE_SIZE > LABEL_MAX, "every label has a word");
_Static_assert(MAP_TABLE_SIZE > FWD_TUNNEL_INDEX_MAX, "every tunnel has a word");

union map_word *entries_word(const struct dataplane *dataplane, struct fwd_key key)
{
	const struct object *object = &dataplane->object;

	return key.kind == FWD_KEY_LABEL ? &object->labels[key.id] : &object->tunnels[key.id];
}

static bool key_valid(struct fwd_key key)
{
	return key.id >= (key.kind == FWD_KEY_LABEL ? LABEL_FIRST_UNRESERVED : 1) &&
	       key.id < MAP_TABLE_SIZE;
}

static bool check_leg(const struct fwd_leg *leg, struct error *error)
{
	if (leg->label_count > FWD_LABELS_MAX)
		return error_set(error, "cannot push %u labels; the limit is %u", leg->label_count,
				 FWD_LABELS_MAX);
	for (size_t i = 0; i < leg->label_count; i++)
		if (leg->labels[i] > LABEL_MAX || leg->labels[i] == LABEL_IMPLICIT_NULL)
			return error_set(error, "label %u cannot be put on a packet",
					 leg->labels[i]);
	return true;
}

static bool check_entry(const struct fwd_entry *entry, struct error *error)
{
	if (!key_valid(entry->key))
		return error_set(error, "it is reserved or out of range");
	if (entry->path_count > 1)
		return error_set(error, "it has %zu paths; give it one", entry->path_count);
	if (!entry->path_count && entry->key.kind == FWD_KEY_LABEL)
		return true;
	if (!entry->path_count || !fwd_leg_present(&entry->paths->primary))
		return error_set(error, "it needs a next hop");
	return check_leg(&entry->paths->primary, error) && check_leg(&entry->paths->backup, error);
}

static bool build_leg(struct dataplane *dataplane, const struct fwd_leg *leg, struct map_leg *built,
		      struct error *error)
{
	if (!fwd_leg_present(leg))
		return true;
	built->label_count = leg->label_count;
	memcpy(built->labels, leg->labels, leg->label_count * sizeof(leg->labels[0]));
	built->next_hop = next_hops_acquire(dataplane, &leg->next_hop, error);
	return built->next_hop != 0;
}

static enum map_action action_of(const struct fwd_entry *entry)
{
	if (!entry->path_count)
		return MAP_ACTION_LOOK_BENEATH;
	if (entry->key.kind == FWD_KEY_LABEL && entry->paths->primary.label_count == 1 &&
	    entry->paths->primary.labels[0] >= LABEL_FIRST_UNRESERVED)
		return MAP_ACTION_SWAP;
	return MAP_ACTION_SEND;
}

/* Whether or not this succeeds, `built` holds references to next hops. */
static bool build_entry(struct dataplane *dataplane, const struct fwd_entry *entry,
			struct map_entry *built, struct error *error)
{
	*built = (struct map_entry){
		.action = action_of(entry),
		.incoming_interface = links_map_name(entry->incoming_interface),
	};
	return !entry->path_count ||
	       (build_leg(dataplane, &entry->paths->primary, &built->primary, error) &&
		build_leg(dataplane, &entry->paths->backup, &built->backup, error));
}

static void release_next_hops(struct dataplane *dataplane, const struct map_entry *entry)
{
	next_hops_release(dataplane, entry->primary.next_hop);
	next_hops_release(dataplane, entry->backup.next_hop);
}

static void retire_entry(struct dataplane *dataplane, uint32_t slot)
{
	release_next_hops(dataplane, &dataplane->object.entries[slot]);
	slots_retire(dataplane->slots, SLOT_ENTRY, slot);
}

/* The pools are larger than the limit on keys, so this may wait but cannot fail. */
static uint32_t take_slot(struct dataplane *dataplane, enum slot_kind kind)
{
	const uint32_t slot = slots_take(dataplane->slots, kind);

	if (!slot)
		fatal("forwarding slots have leaked");
	return slot;
}

/* Returns a counter that stands at zero, or 0. */
static uint32_t take_counter(struct dataplane *dataplane, struct error *error)
{
	const struct object *object = &dataplane->object;
	struct map_traffic *zeros;
	uint32_t slot;
	int failure;

	if (dataplane->record_count >= object->entries_max) {
		error_set(error, "all %u forwarding entries are in use; remove some LSPs",
			  object->entries_max);
		return 0;
	}
	slot = take_slot(dataplane, SLOT_COUNTER);
	zeros = xcalloc(object->cpu_count, sizeof(*zeros));
	failure = bpf_map_update_elem(object->traffic_fd, &slot, zeros, BPF_ANY);
	free(zeros);
	if (failure) {
		error_set_errno(error, failure, "cannot clear its counters");
		slots_retire(dataplane->slots, SLOT_COUNTER, slot);
		return 0;
	}
	dataplane->record_count++;
	return slot;
}

static bool install(struct dataplane *dataplane, const struct fwd_entry *entry, struct error *error)
{
	union map_word *word = entries_word(dataplane, entry->key);
	struct map_entry *pool = dataplane->object.entries;
	const union map_word old = *word;
	union map_word new = old;
	struct map_entry built;

	if (build_entry(dataplane, entry, &built, error))
		new.counter = old.entry ? old.counter : take_counter(dataplane, error);
	else
		new.counter = 0;
	if (!new.counter) {
		release_next_hops(dataplane, &built);
		return false;
	}
	dataplane->records[new.counter] = (struct record){ entry->key, RECORD_INSTALLED };

	// NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): there is no padding
	if (old.entry && memcmp(&built, &pool[old.entry], sizeof(built)) == 0) {
		release_next_hops(dataplane, &built);
		return true;
	}
	new.entry = take_slot(dataplane, SLOT_ENTRY);
	pool[new.entry] = built;
	PUBLISH(word->word, new.word);
	if (old.entry)
		retire_entry(dataplane, old.entry);
	return true;
}

bool dataplane_install(struct dataplane *dataplane, const struct fwd_entry *entry,
		       struct error *error)
{
	if (check_entry(entry, error) && install(dataplane, entry, error))
		return true;
	return error_prefix(error, "cannot install %s %u",
			    entry->key.kind == FWD_KEY_LABEL ? "label" : "tunnel index",
			    entry->key.id);
}

void dataplane_uninstall(struct dataplane *dataplane, struct fwd_key key)
{
	union map_word old;

	if (!key_valid(key))
		return;
	old = *entries_word(dataplane, key);
	if (!old.entry)
		return;
	PUBLISH(entries_word(dataplane, key)->word, 0);
	retire_entry(dataplane, old.entry);
	dataplane->records[old.counter].state = RECORD_FREE;
	dataplane->record_count--;
	slots_retire(dataplane->slots, SLOT_COUNTER, old.counter);
}

/* 0 if the leg is absent, or its interface has never been seen. */
static uint32_t leg_mtu(const struct object *object, const struct map_leg *leg)
{
	const uint32_t mtu = object->next_hops[leg->next_hop].source.mtu;
	const uint32_t overhead = leg->label_count * LABEL_BYTES;

	return mtu > overhead ? mtu - overhead : 0;
}

uint32_t dataplane_tunnel_mtu(const struct dataplane *dataplane, uint32_t tunnel_index)
{
	const struct object *object = &dataplane->object;
	const struct map_entry *entry;
	uint32_t primary, backup;

	if (tunnel_index >= MAP_TABLE_SIZE)
		return 0;
	entry = &object->entries[object->tunnels[tunnel_index].entry];
	primary = leg_mtu(object, &entry->primary);
	backup = leg_mtu(object, &entry->backup);
	return primary && backup ? MIN(primary, backup) : MAX(primary, backup);
}

static bool leg_sound(const struct map_leg *leg)
{
	return leg->next_hop < MAP_NEXT_HOP_SLOTS && leg->label_count <= MAP_LABELS_MAX;
}

/* Anyone with bpftool can write to the maps, so nothing in them is used as an index unchecked. */
static bool adopt_entry(struct dataplane *dataplane, struct fwd_key key, union map_word word)
{
	const struct object *object = &dataplane->object;
	const struct map_entry *entry;

	if (!key_valid(key) || word.entry >= object->pool_size || !word.counter ||
	    word.counter >= object->pool_size ||
	    dataplane->records[word.counter].state != RECORD_FREE)
		return false;
	entry = &object->entries[word.entry];
	if (!leg_sound(&entry->primary) || !leg_sound(&entry->backup))
		return false;
	next_hops_adopt(dataplane, entry->primary.next_hop);
	next_hops_adopt(dataplane, entry->backup.next_hop);
	slots_adopt(dataplane->slots, SLOT_ENTRY, word.entry);
	slots_adopt(dataplane->slots, SLOT_COUNTER, word.counter);
	dataplane->records[word.counter] = (struct record){ key, RECORD_ADOPTED };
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
				return error_set(error, "the maps in %s are damaged; " CLEANUP_HINT,
						 dataplane->pins.path);
		}
	}
	return true;
}

void entries_sweep(struct dataplane *dataplane)
{
	for (uint32_t slot = 1; slot < dataplane->object.pool_size; slot++)
		if (dataplane->records[slot].state == RECORD_ADOPTED)
			dataplane_uninstall(dataplane, dataplane->records[slot].key);
}
