// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Anyone with bpftool can write to the maps or detach a program. This finds out if someone has. */
#include <bpf/bpf.h>
#include <xxhash.h>

#include "dataplane/filters.h"
#include "dataplane/internal.h"

static bool leg_is_known(const struct dataplane *dataplane, const struct map_leg *leg)
{
	return leg->next_hop < MAP_NEXT_HOP_SLOTS && leg->label_count <= MAP_LABELS_MAX &&
	       (!leg->next_hop || dataplane->next_hop_in_slot[leg->next_hop]);
}

bool audit_can_read(const struct dataplane *dataplane, uint32_t slot)
{
	const struct object *object = &dataplane->object;
	size_t count = 0;

	for (; slot; slot = object->entries[slot].next_path)
		if (slot >= object->pool_size || count++ > MAP_PATHS_MAX ||
		    object->entries[slot].counter >= object->pool_size ||
		    !leg_is_known(dataplane, &object->entries[slot].primary) ||
		    !leg_is_known(dataplane, &object->entries[slot].backup))
			return false;
	return count;
}

uint64_t audit_digest(const struct dataplane *dataplane, uint32_t slot)
{
	uint64_t digest = 0;

	for (; slot; slot = dataplane->object.entries[slot].next_path)
		digest = XXH3_64bits_withSeed(&dataplane->object.entries[slot],
					      sizeof(struct map_entry), digest);
	return digest;
}

static bool fail(struct fwd_key key, const char *what, struct error *error)
{
	return error_set(error, "%s %u %s", key.kind == FWD_KEY_LABEL ? "label" : "tunnel index",
			 key.id, what);
}

static bool audit_records(const struct dataplane *dataplane, struct error *error)
{
	for (uint32_t slot = 1; slot < dataplane->object.pool_size; slot++) {
		const struct record *record = &dataplane->records[slot];
		union map_word word;

		if (record->state == RECORD_FREE)
			continue;
		word = entries_look_up(dataplane, record->key);
		if (!word.entry)
			return fail(record->key, "is missing", error);
		if (word.entry != record->entry || word.counter != slot ||
		    !audit_can_read(dataplane, word.entry) ||
		    audit_digest(dataplane, word.entry) != record->digest)
			return fail(record->key, "has been changed", error);
	}
	return true;
}

static bool audit_words(const struct dataplane *dataplane, enum fwd_key_kind kind,
			const union map_word *words, struct error *error)
{
	for (uint32_t id = 0; id < MAP_TABLE_SIZE; id++) {
		const struct fwd_key key = { kind, id };
		const struct record *record;

		if (!words[id].word)
			continue;
		record = &dataplane->records[entries_look_up(dataplane, key).counter];
		if (record->state == RECORD_FREE || record->key.kind != kind ||
		    record->key.id != id)
			return fail(key, "was not installed by the agent", error);
	}
	return true;
}

static bool audit_swaps(const struct dataplane *dataplane, struct error *error)
{
	for (uint32_t label = 0; label < MAP_TABLE_SIZE; label++) {
		const struct fwd_key key = { FWD_KEY_LABEL, label };

		if (dataplane->object.swaps[label] !=
		    entries_swap_of(dataplane, entries_look_up(dataplane, key)))
			return fail(key, "has a swap that is not its entry's", error);
	}
	return true;
}

static bool audit_next_hops(const struct dataplane *dataplane, struct error *error)
{
	for (const struct next_hop *hop = dataplane->next_hops; hop; hop = hop->hh.next) {
		const struct map_next_hop *shared = &dataplane->object.next_hops[hop->slot];
		const struct dataplane_link *link = links_find(dataplane, hop->interface.text);
		uint32_t device = 0;

		bpf_map_lookup_elem(dataplane->object.devices_fd, &hop->slot, &device);
		if (link && !shared->faults &&
		    (shared->ifindex != link->ifindex || device != link->ifindex))
			return error_set(error, "next hop %s does not lead out of %s",
					 ip_addr_text(&hop->name.address).text, link->name);
	}
	return true;
}

static bool audit_links(const struct dataplane *dataplane, struct error *error)
{
	for (const struct link *link = dataplane->links; link; link = link->hh.next) {
		const uint32_t ifindex = link->state.ifindex;

		if (link->attached && !dataplane_has_port(dataplane, ifindex))
			return error_set(error, "interface %s is missing", link->state.name);
		if (link->attached && !link->tc_reason[0] && !attach_has_xdp(dataplane, ifindex))
			return error_set(error, "interface %s has lost its XDP program",
					 link->state.name);
		if ((link->attached || ifindex == dataplane->steering_peer_ifindex) &&
		    !filters_in_place(&dataplane->pins, ifindex))
			return error_set(error, "interface %s has lost its tc filter",
					 link->state.name);
	}
	return true;
}

bool dataplane_audit(const struct dataplane *dataplane, struct error *error)
{
	return audit_records(dataplane, error) &&
	       audit_words(dataplane, FWD_KEY_LABEL, dataplane->object.labels, error) &&
	       audit_words(dataplane, FWD_KEY_TUNNEL, dataplane->object.tunnels, error) &&
	       audit_swaps(dataplane, error) && audit_next_hops(dataplane, error) &&
	       audit_links(dataplane, error);
}
