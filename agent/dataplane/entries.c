// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Forwarding entries. One is written whole into free slots, a path to each, and then published by a
 * single store to its key's word, so a packet sees the old entry or the new and never a mixture.
 */
#include <bpf/bpf.h>
#include <errno.h>
#include <stdlib.h>

#include "dataplane/internal.h"

#define LABEL_BYTES 4

_Static_assert(MAP_LABELS_MAX == FWD_LABELS_MAX, "a leg in the maps holds any label stack");
_Static_assert(MAP_PATHS_MAX == FWD_PATHS_MAX, "the programs reach every path");
_Static_assert(MAP_TABLE_SIZE > LABEL_MAX, "every label has a word");
_Static_assert(MAP_TABLE_SIZE > FWD_TUNNEL_INDEX_MAX, "every tunnel has a word");

union map_word *entries_word(const struct dataplane *dataplane, struct fwd_key key)
{
	const struct object *object = &dataplane->object;

	return key.kind == FWD_KEY_LABEL ? &object->labels[key.id] : &object->tunnels[key.id];
}

bool entries_key_valid(struct fwd_key key)
{
	return key.id >= (key.kind == FWD_KEY_LABEL ? LABEL_FIRST_UNRESERVED : 1) &&
	       key.id < MAP_TABLE_SIZE;
}

union map_word entries_look_up(const struct dataplane *dataplane, struct fwd_key key)
{
	const union map_word word =
		entries_key_valid(key) ? *entries_word(dataplane, key) : (union map_word){ 0 };

	return MAX(word.entry, word.counter) < dataplane->object.pool_size ? word :
									     (union map_word){ 0 };
}

uint64_t entries_swap_of(const struct dataplane *dataplane, union map_word word)
{
	const struct map_entry *entry = &dataplane->object.entries[word.entry];
	const struct map_leg *leg = &entry->primary;
	const bool plain = word.entry && entry->action == MAP_ACTION_SEND && !entry->next_path &&
			   !entry->incoming_interface.words[0] && leg->label_count == 1 &&
			   leg->labels[0] >= LABEL_FIRST_UNRESERVED;

	return plain ? map_swap(leg->labels[0], leg->next_hop, word.counter) : 0;
}

/* A swap is absent while its word changes, so an agent that dies here leaves the two agreeing. */
static void publish(struct dataplane *dataplane, struct fwd_key key, union map_word word)
{
	if (key.kind == FWD_KEY_LABEL)
		PUBLISH(dataplane->object.swaps[key.id], 0);
	PUBLISH(entries_word(dataplane, key)->word, word.word);
	if (key.kind == FWD_KEY_LABEL)
		PUBLISH(dataplane->object.swaps[key.id], entries_swap_of(dataplane, word));
}

size_t entries_places(const struct dataplane *dataplane, uint32_t slot)
{
	size_t count = 0;

	for (; slot; slot = dataplane->object.entries[slot].next_path)
		count++;
	return count;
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
	if (!entries_key_valid(entry->key))
		return error_set(error, "it is reserved or out of range");
	if (entry->path_count > FWD_PATHS_MAX)
		return error_set(error, "it has %zu paths; the limit is %u", entry->path_count,
				 FWD_PATHS_MAX);
	if (!entry->path_count && entry->key.kind != FWD_KEY_LABEL)
		return error_set(error, "it needs a next hop");
	for (size_t i = 0; i < entry->path_count; i++) {
		const struct fwd_path *path = &entry->paths[i];

		if (!path->tunnel_index != !entry->paths->tunnel_index)
			return error_set(error, "only some of its paths are tunnels");
		if (!path->tunnel_index && !fwd_leg_present(&path->primary))
			return error_set(error, "it needs a next hop");
		if (entry->replicates && path->tunnel_index)
			return error_set(error, "a branch cannot be a tunnel");
		if (entry->path_count > 1 && !entry->replicates &&
		    (!path->weight || path->weight > UINT16_MAX))
			return error_set(error, "weight %u is not from 1 to %u", path->weight,
					 UINT16_MAX);
		if (!check_leg(&path->primary, error) || !check_leg(&path->backup, error))
			return false;
	}
	return true;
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
	if (entry->replicates)
		return entry->delivers ? MAP_ACTION_REPLICATE_AND_DELIVER : MAP_ACTION_REPLICATE;
	if (!entry->path_count)
		return MAP_ACTION_LOOK_BENEATH;
	if (entry->paths->tunnel_index)
		return MAP_ACTION_ENTER;
	return MAP_ACTION_SEND;
}

static uint32_t room_within(const struct fwd_leg *leg, uint32_t more_labels)
{
	const uint32_t overhead = (leg->label_count + more_labels) * LABEL_BYTES;

	return leg->path_mtu > overhead ? leg->path_mtu - overhead : 0;
}

/* The lesser of two MTUs, of which 0 is no limit. */
static uint32_t narrower(uint32_t a, uint32_t b)
{
	return a && b ? MIN(a, b) : a | b;
}

/* A backup of ours does not keep a router further on from pushing a bypass label. */
static uint32_t path_mtu_of(const struct fwd_path *path)
{
	return narrower(room_within(&path->primary, fwd_leg_present(&path->backup)),
			room_within(&path->backup, 0));
}

/* An entry's paths, not yet in slots or linked. They hold references to their next hops. */
struct draft {
	struct map_entry paths[FWD_PATHS_MAX + 1];
	size_t count;
};

/* Whether or not this succeeds, the draft must be published or discarded. */
static bool build_draft(struct dataplane *dataplane, const struct fwd_entry *entry,
			struct draft *draft, struct error *error)
{
	draft->count = entries_places_for(entry);
	memset(draft->paths, 0, draft->count * sizeof(draft->paths[0]));
	draft->paths->action = action_of(entry);
	draft->paths->incoming_interface = links_map_name(entry->incoming_interface);
	for (size_t i = 0; i < entry->path_count; i++) {
		const struct fwd_path *path = &entry->paths[i];
		struct map_entry *built = &draft->paths[i + entry->replicates];

		built->weight = path->weight;
		built->path_mtu = path_mtu_of(path);
		built->tunnel = path->tunnel_index;
		built->classes = path->classes;
		draft->paths->total_weight += path->weight;
		if (!build_leg(dataplane, &path->primary, &built->primary, error) ||
		    !build_leg(dataplane, &path->backup, &built->backup, error))
			return false;
	}
	return true;
}

static void release_next_hops(struct dataplane *dataplane, const struct map_entry *path)
{
	next_hops_release(dataplane, path->primary.next_hop);
	next_hops_release(dataplane, path->backup.next_hop);
}

static void discard_draft(struct dataplane *dataplane, const struct draft *draft)
{
	for (size_t i = 0; i < draft->count; i++)
		release_next_hops(dataplane, &draft->paths[i]);
}

static bool draft_equals(const struct dataplane *dataplane, const struct draft *draft,
			 uint32_t slot)
{
	for (size_t i = 0; i < draft->count; i++) {
		struct map_entry path = dataplane->object.entries[slot];
		const uint32_t next = path.next_path;

		path.next_path = path.counter = 0;
		// NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): there is no padding
		if (!slot || memcmp(&path, &draft->paths[i], sizeof(path)) != 0)
			return false;
		slot = next;
	}
	return !slot;
}

static bool draft_has_counter(const struct draft *draft, uint32_t counter)
{
	for (size_t i = 0; draft && i < draft->count; i++)
		if (draft->paths[i].counter == counter)
			return true;
	return false;
}

/* `successor`, which may be NULL, keeps the counters of the branches that it has too. */
static void retire_entry(struct dataplane *dataplane, uint32_t slot, const struct draft *successor)
{
	while (slot) {
		const struct map_entry *path = &dataplane->object.entries[slot];

		release_next_hops(dataplane, path);
		if (path->counter && !draft_has_counter(successor, path->counter))
			slots_retire(dataplane->slots, SLOT_COUNTER, path->counter);
		slots_retire(dataplane->slots, SLOT_ENTRY, slot);
		dataplane->place_count--;
		slot = path->next_path;
	}
}

/* The pools exceed the limit by more than any entry, so this may wait but cannot fail. */
static uint32_t take_slot(struct dataplane *dataplane, enum slot_kind kind)
{
	const uint32_t slot = slots_take(dataplane->slots, kind);

	if (!slot)
		fatal("forwarding slots have leaked");
	return slot;
}

/* Returns the slot of the first path. */
static uint32_t store_draft(struct dataplane *dataplane, const struct draft *draft)
{
	uint32_t next = 0;

	for (size_t i = draft->count; i-- > 0;) {
		const uint32_t slot = take_slot(dataplane, SLOT_ENTRY);

		dataplane->object.entries[slot] = draft->paths[i];
		dataplane->object.entries[slot].next_path = next;
		dataplane->place_count++;
		next = slot;
	}
	return next;
}

/* Returns a counter that stands at zero. */
static uint32_t take_counter(struct dataplane *dataplane)
{
	const uint32_t slot = take_slot(dataplane, SLOT_COUNTER);

	for (size_t cpu = 0; cpu < dataplane->object.cpu_count; cpu++)
		*object_traffic(&dataplane->object, cpu, slot) = (struct map_traffic){ 0 };
	return slot;
}

static void count_branches(struct dataplane *dataplane, struct draft *draft, uint32_t old_slot)
{
	const struct map_entry *entries = dataplane->object.entries;

	for (struct map_entry *path = draft->paths + 1; path < draft->paths + draft->count;
	     path++) {
		for (uint32_t slot = old_slot; slot && !path->counter;
		     slot = entries[slot].next_path)
			if (entries[slot].branch == path->branch &&
			    !draft_has_counter(draft, entries[slot].counter))
				path->counter = entries[slot].counter;
		path->counter = path->counter ?: take_counter(dataplane);
	}
}

void entries_record(struct dataplane *dataplane, struct fwd_key key, union map_word word,
		    enum record_state state)
{
	dataplane->records[word.counter] =
		(struct record){ key, state, word.entry, audit_digest(dataplane, word.entry) };
}

static bool install(struct dataplane *dataplane, const struct fwd_entry *entry, struct error *error)
{
	const uint32_t entries_max = dataplane->object.entries_max;
	const union map_word old = *entries_word(dataplane, entry->key);
	union map_word new = { 0 };
	struct draft draft;

	if (dataplane->place_count - entries_places(dataplane, old.entry) +
		    entries_places_for(entry) >
	    entries_max)
		return error_set(error, "all %u forwarding entries are in use; remove some LSPs",
				 entries_max);
	if (!build_draft(dataplane, entry, &draft, error)) {
		discard_draft(dataplane, &draft);
		return false;
	}
	dataplane->record_count += !old.entry;
	if (draft_equals(dataplane, &draft, old.entry)) {
		entries_record(dataplane, entry->key, old, RECORD_INSTALLED);
		discard_draft(dataplane, &draft);
		return true;
	}
	if (entry->replicates)
		count_branches(dataplane, &draft, old.entry);
	new.counter = old.entry ? old.counter : take_counter(dataplane);
	new.entry = store_draft(dataplane, &draft);
	publish(dataplane, entry->key, new);
	entries_record(dataplane, entry->key, new, RECORD_INSTALLED);
	retire_entry(dataplane, old.entry, &draft);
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
	const union map_word old = entries_look_up(dataplane, key);
	if (!old.entry)
		return;
	publish(dataplane, key, (union map_word){ 0 });
	retire_entry(dataplane, old.entry, NULL);
	dataplane->records[old.counter].state = RECORD_FREE;
	dataplane->record_count--;
	slots_retire(dataplane->slots, SLOT_COUNTER, old.counter);
}

/* Lowers `mtu`, 0 while unknown, unless the leg is absent or its interface has never been seen. */
static uint32_t fit_leg(const struct object *object, const struct map_leg *leg, uint32_t mtu)
{
	const struct map_next_hop *hop = &object->next_hops[leg->next_hop];
	const uint32_t limit = leg->label_count ? hop->source.mtu : hop->ip_mtu;
	const uint32_t overhead = leg->label_count * LABEL_BYTES;

	return limit > overhead && (!mtu || limit - overhead < mtu) ? limit - overhead : mtu;
}

uint32_t entries_of_member(const struct dataplane *dataplane, const struct map_entry *path)
{
	const uint32_t slot =
		entries_look_up(dataplane, (struct fwd_key){ FWD_KEY_TUNNEL, path->tunnel }).entry;

	return dataplane->object.entries[slot].action == MAP_ACTION_ENTER ? 0 : slot;
}

static uint32_t paths_mtu(const struct dataplane *dataplane, uint32_t slot)
{
	const struct object *object = &dataplane->object;
	uint32_t mtu = 0;

	for (; slot; slot = object->entries[slot].next_path) {
		const struct map_entry *path = &object->entries[slot];
		const uint32_t member_mtu =
			paths_mtu(dataplane, entries_of_member(dataplane, path));

		mtu = fit_leg(object, &path->primary, mtu);
		mtu = fit_leg(object, &path->backup, mtu);
		mtu = narrower(narrower(mtu, path->path_mtu), member_mtu);
	}
	return mtu;
}

uint32_t dataplane_tunnel_mtu(const struct dataplane *dataplane, uint32_t tunnel_index)
{
	return paths_mtu(
		dataplane,
		entries_look_up(dataplane, (struct fwd_key){ FWD_KEY_TUNNEL, tunnel_index }).entry);
}
