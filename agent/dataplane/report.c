// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The data plane's status, read back from the maps: what packets meet, not what was asked for. */
#include <bpf/bpf.h>
#include <errno.h>
#include <stdlib.h>

#include "dataplane/internal.h"

#define REASON(name, field)                               \
	{                                                 \
		name, offsetof(struct map_reasons, field) \
	}

static const struct {
	const char *name;
	size_t offset;
} reasons[] = {
	REASON("passed-not-for-us", passed_not_for_us),
	REASON("passed-other-protocol", passed_other_protocol),
	REASON("passed-unknown-label", passed_unknown_label),
	REASON("passed-popped", passed_popped),
	REASON("passed-not-tunnel-bound", passed_not_tunnel_bound),
	REASON("passed-ip-options", passed_ip_options),
	REASON("passed-ip-malformed", passed_ip_malformed),
	REASON("passed-ttl-expiring", passed_ttl_expiring),
	REASON("passed-too-big", passed_too_big),
	REASON("passed-coalesced", passed_coalesced),
	REASON("punted-ttl-expired", punted_ttl_expired),
	REASON("punted-too-big", punted_too_big),
	REASON("punted-router-alert", punted_router_alert),
	REASON("dropped-router-alert", dropped_router_alert),
	REASON("dropped-misplaced-label", dropped_misplaced_label),
	REASON("dropped-truncated", dropped_truncated),
	REASON("dropped-ttl-expired", dropped_ttl_expired),
	REASON("dropped-too-big", dropped_too_big),
	REASON("dropped-too-many-pops", dropped_too_many_pops),
	REASON("dropped-wrong-interface", dropped_wrong_interface),
	REASON("dropped-not-ip", dropped_not_ip),
	REASON("dropped-unknown-tunnel", dropped_unknown_tunnel),
	REASON("dropped-stray", dropped_stray),
	REASON("dropped-unresolved", dropped_unresolved),
	REASON("dropped-no-headroom", dropped_no_headroom),
	REASON("dropped-bad-entry", dropped_bad_entry),
	REASON("sent-to-dead-next-hop", sent_to_dead_next_hop),
	REASON("passed-other-bfd", passed_other_bfd),
	REASON("bfd-received", bfd_received),
	REASON("bfd-answered", bfd_answered),
	REASON("sent-to-receivers", sent_to_receivers),
	REASON("dropped-no-group", dropped_no_group),
	REASON("dropped-copy", dropped_copy),
	REASON("punted-probe", punted_probe),
	REASON("dropped-probe", dropped_probe),
};

_Static_assert(ARRAY_SIZE(reasons) * sizeof(__u64) == offsetof(struct map_reasons, spare),
	       "every reason has a name");

const char *report_reason_name(size_t place)
{
	return place < ARRAY_SIZE(reasons) ? reasons[place].name : "dropped";
}

static void report_reasons(const struct dataplane *dataplane, struct status *status)
{
	const struct object *object = &dataplane->object;
	struct status_counter *counters =
		arena_array(&status->arena, ARRAY_SIZE(reasons) + 1, sizeof(*counters));
	struct map_reasons *per_cpu = xcalloc(object->cpu_count, sizeof(*per_cpu));
	const uint32_t key = 0;

	if (bpf_map_lookup_elem(object->reasons_fd, &key, per_cpu))
		fatal("cannot read the data plane's counters: %s", strerror(errno));
	for (size_t i = 0; i < ARRAY_SIZE(reasons); i++) {
		counters[i].name = reasons[i].name;
		for (size_t cpu = 0; cpu < object->cpu_count; cpu++)
			counters[i].packets +=
				*(__u64 *)((char *)&per_cpu[cpu] + reasons[i].offset);
	}
	free(per_cpu);
	counters[ARRAY_SIZE(reasons)] =
		(struct status_counter){ "dropped-unreadable-punt", dataplane->unreadable_punts };
	status->forwarding.counters = counters;
	status->forwarding.counter_count = ARRAY_SIZE(reasons) + 1;
}

static struct status_traffic read_counter(const struct object *object, uint32_t slot)
{
	struct status_traffic sum = { 0 };

	for (size_t cpu = 0; slot && cpu < object->cpu_count; cpu++) {
		sum.packets += object_traffic(object, cpu, slot)->packets;
		sum.bytes += object_traffic(object, cpu, slot)->bytes;
	}
	return sum;
}

static bool leg_is_alive(const struct dataplane *dataplane, const struct map_leg *shared)
{
	return shared->next_hop && !dataplane->object.next_hops[shared->next_hop].faults;
}

static bool has_live_leg(const struct dataplane *dataplane, uint32_t slot)
{
	if (!audit_can_read(dataplane, slot))
		return false;
	for (; slot; slot = dataplane->object.entries[slot].next_path)
		if (leg_is_alive(dataplane, &dataplane->object.entries[slot].primary) ||
		    leg_is_alive(dataplane, &dataplane->object.entries[slot].backup))
			return true;
	return false;
}

/* Returns whether the leg is present and alive. */
static bool report_leg(const struct dataplane *dataplane, const struct map_leg *shared,
		       struct fwd_leg *leg)
{
	if (!shared->next_hop)
		return false;
	leg->next_hop = dataplane->next_hop_in_slot[shared->next_hop]->name;
	leg->label_count = shared->label_count;
	memcpy(leg->labels, shared->labels, sizeof(leg->labels));
	return leg_is_alive(dataplane, shared);
}

static void report_entry(const struct dataplane *dataplane, struct fwd_key key, struct arena *arena,
			 struct status_entry *report)
{
	const uint32_t first = entries_look_up(dataplane, key).entry;
	const struct map_entry *shared = &dataplane->object.entries[first];
	struct status_traffic *branches = NULL;
	struct fwd_path *paths;

	report->entry.key = key;
	if (!audit_can_read(dataplane, first))
		return;
	memcpy(report->entry.incoming_interface, shared->incoming_interface.text,
	       INTERFACE_NAME_SIZE - 1);
	if (shared->action == MAP_ACTION_LOOK_BENEATH) {
		report->usable = true;
		return;
	}
	report->entry.path_count = entries_places(dataplane, first);
	if (shared->action >= MAP_ACTION_REPLICATE) {
		report->entry.replicates = true;
		report->entry.delivers = report->usable =
			shared->action == MAP_ACTION_REPLICATE_AND_DELIVER;
		report->branches = branches =
			arena_array(arena, --report->entry.path_count, sizeof(*branches));
		shared = &dataplane->object.entries[shared->next_path];
	}
	paths = arena_array(arena, report->entry.path_count, sizeof(*paths));
	report->entry.paths = paths;
	for (size_t i = 0; i < report->entry.path_count; i++) {
		const bool primary_alive =
			report_leg(dataplane, &shared->primary, &paths[i].primary);
		const bool backup_alive = report_leg(dataplane, &shared->backup, &paths[i].backup);

		if (branches)
			branches[i] = read_counter(&dataplane->object, shared->counter);
		paths[i].weight = shared->weight;
		paths[i].tunnel_index = shared->tunnel;
		paths[i].classes = shared->classes;
		report->usable |= primary_alive || backup_alive ||
				  has_live_leg(dataplane, entries_of_member(dataplane, shared));
		report->on_backup |= !primary_alive && backup_alive;
		shared = &dataplane->object.entries[shared->next_path];
	}
}

bool dataplane_look_up(const struct dataplane *dataplane, struct fwd_key key,
		       struct fwd_entry *entry, struct fwd_path paths[FWD_PATHS_MAX])
{
	const struct map_entry *entries = dataplane->object.entries;
	uint32_t slot = entries_look_up(dataplane, key).entry;

	if (!audit_can_read(dataplane, slot))
		return false;
	*entry = (struct fwd_entry){
		key,
		.paths = paths,
		.replicates = entries[slot].action >= MAP_ACTION_REPLICATE,
		.delivers = entries[slot].action == MAP_ACTION_REPLICATE_AND_DELIVER,
	};
	memcpy(entry->incoming_interface, entries[slot].incoming_interface.text,
	       INTERFACE_NAME_SIZE - 1);
	if (entry->replicates || entries[slot].action == MAP_ACTION_LOOK_BENEATH)
		slot = entries[slot].next_path;
	for (; slot && entry->path_count < FWD_PATHS_MAX; slot = entries[slot].next_path) {
		const struct map_entry *shared = &entries[slot];
		const bool repaired = !leg_is_alive(dataplane, &shared->primary) &&
				      leg_is_alive(dataplane, &shared->backup);

		paths[entry->path_count] = (struct fwd_path){ .tunnel_index = shared->tunnel };
		report_leg(dataplane, repaired ? &shared->backup : &shared->primary,
			   &paths[entry->path_count++].primary);
	}
	return true;
}

static int compare_entries(const void *first, const void *second)
{
	const struct fwd_key *a = &((const struct status_entry *)first)->entry.key;
	const struct fwd_key *b = &((const struct status_entry *)second)->entry.key;

	if (a->kind != b->kind)
		return a->kind < b->kind ? -1 : 1;
	return (a->id > b->id) - (a->id < b->id);
}

static void begin_entries(struct status *status, size_t count)
{
	status->forwarding.entries =
		arena_array(&status->arena, count, sizeof(struct status_entry));
}

static void add_entry(const struct dataplane *dataplane, struct status *status, uint32_t slot)
{
	struct status_entry *entry = &status->forwarding.entries[status->forwarding.entry_count++];
	const struct status_traffic traffic = read_counter(&dataplane->object, slot);

	report_entry(dataplane, dataplane->records[slot].key, &status->arena, entry);
	entry->packets = traffic.packets;
	entry->bytes = traffic.bytes;
}

static void report_all_entries(const struct dataplane *dataplane, struct status *status)
{
	begin_entries(status, dataplane->record_count);
	for (uint32_t slot = 1; status->forwarding.entry_count < dataplane->record_count; slot++)
		if (dataplane->records[slot].state != RECORD_FREE)
			add_entry(dataplane, status, slot);
}

static void add_entry_if_any(const struct dataplane *dataplane, struct status *status,
			     struct fwd_key key)
{
	const uint32_t slot = entries_look_up(dataplane, key).counter;

	if (slot)
		add_entry(dataplane, status, slot);
}

/* Those of the tunnels and LSPs in `status`, and those that its scope names. */
static void report_needed_entries(const struct dataplane *dataplane, struct status *status)
{
	begin_entries(status, status->tunnel_count + status->p2mp_count + status->lsp_count + 2);
	for (size_t i = 0; i < status->tunnel_count; i++)
		add_entry_if_any(dataplane, status,
				 (struct fwd_key){ FWD_KEY_TUNNEL, status->tunnels[i].index });
	for (size_t i = 0; i < status->p2mp_count; i++)
		add_entry_if_any(dataplane, status,
				 (struct fwd_key){ FWD_KEY_TUNNEL, status->p2mp_tunnels[i].index });
	for (size_t i = 0; i < status->lsp_count; i++)
		add_entry_if_any(dataplane, status,
				 (struct fwd_key){ FWD_KEY_LABEL, status->lsps[i].in_label });
	if (status->scope.entry_id) {
		add_entry_if_any(dataplane, status,
				 (struct fwd_key){ FWD_KEY_TUNNEL, status->scope.entry_id });
		add_entry_if_any(dataplane, status,
				 (struct fwd_key){ FWD_KEY_LABEL, status->scope.entry_id });
	}
}

static bool tunnel_is_usable(const struct dataplane *dataplane, uint32_t index)
{
	return has_live_leg(
		dataplane,
		entries_look_up(dataplane, (struct fwd_key){ FWD_KEY_TUNNEL, index }).entry);
}

uint64_t dataplane_bytes(const struct dataplane *dataplane, struct fwd_key key)
{
	return read_counter(&dataplane->object, entries_look_up(dataplane, key).counter).bytes;
}

static void report_totals(const struct dataplane *dataplane, struct status_totals *totals)
{
	totals->entries = dataplane->record_count;
	for (size_t i = 0; i < totals->tunnels_up; i++)
		totals->tunnels_forwarding += tunnel_is_usable(dataplane, totals->up_indexes[i]);
}

static void report_next_hops(const struct dataplane *dataplane, struct status *status)
{
	struct status_forwarding *forwarding = &status->forwarding;

	forwarding->next_hops = arena_array(&status->arena, HASH_COUNT(dataplane->next_hops),
					    sizeof(struct status_next_hop));
	for (const struct next_hop *hop = dataplane->next_hops; hop; hop = hop->hh.next) {
		const struct map_next_hop *shared = &dataplane->object.next_hops[hop->slot];
		struct status_next_hop *report =
			&forwarding->next_hops[forwarding->next_hop_count++];

		report->next_hop = hop->name;
		report->resolved = !(shared->faults & MAP_FAULT_UNRESOLVED);
		report->alive = !shared->faults;
		memcpy(report->mac, shared->destination.mac, MAC_SIZE);
	}
}

static void report_attachments(const struct dataplane *dataplane, struct status *status)
{
	struct status_forwarding *forwarding = &status->forwarding;

	forwarding->attachments = arena_array(&status->arena, HASH_COUNT(dataplane->links),
					      sizeof(struct status_attachment));
	for (const struct link *link = dataplane->links; link; link = link->hh.next)
		if (link->attached)
			forwarding->attachments[forwarding->attachment_count++] =
				(struct status_attachment){
					.interface = arena_text(&status->arena, link->state.name),
					.displaced =
						strcmp(link->tc_reason, TC_REASON_DISPLACED) == 0,
					.mode = link->tc_reason[0] ? "tc" : "xdp",
					.reason = link->tc_reason[0] ? arena_text(&status->arena,
										  link->tc_reason) :
								       NULL,
				};
}

void dataplane_status(struct dataplane *dataplane, struct status *status)
{
	status->forwarding =
		(struct status_forwarding){ .entries_max = dataplane->object.entries_max };
	if (status_wants(status, STATUS_ENTRIES))
		report_all_entries(dataplane, status);
	else
		report_needed_entries(dataplane, status);
	qsort(status->forwarding.entries, status->forwarding.entry_count,
	      sizeof(struct status_entry), compare_entries);
	report_totals(dataplane, &status->totals);
	report_next_hops(dataplane, status);
	report_attachments(dataplane, status);
	report_reasons(dataplane, status);
}
