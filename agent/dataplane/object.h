// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The loaded BPF object: its programs, and its maps, pinned and mapped into our memory. */
#pragma once

#include "bpf/maps.h"
#include "dataplane/pins.h"

struct object {
	struct mplsted_bpf *skeleton;
	bool unusable; /* there are earlier maps, and it is their fault that loading failed */
	bool adopted;
	uint32_t entries_max;
	uint32_t pool_size; /* of entries and of counters: more, as retired slots must wait */

	int xdp_program_fd;
	int tc_program_fd;
	int steering_program_fd;
	int adjacency_program_fd;
	int devices_fd;
	int reasons_fd;
	int groups_fd;
	int outlets_fd;
	int punts_fd;
	int bfd_peers_fd;
	int bfd_news_fd;
	size_t cpu_count; /* how many values a per-CPU map has for each key */

	struct map_settings *settings;
	union map_word *labels;
	__u64 *swaps;
	union map_word *tunnels;
	struct map_entry *entries;
	struct map_traffic *traffic;
	struct map_next_hop *next_hops;
	struct map_port *ports;
	struct map_bfd_session *bfd_sessions;
};

/* Adopts the maps in `pins`, or else makes new ones. Close the zeroed `object` even on failure. */
bool object_load(struct object *object, const struct pins *pins, uint32_t entries_max,
		 struct error *error);
/* Loads only the program that captures, on the maps in `pins`. Only the skeleton is of use then. */
bool object_load_capture(struct object *object, const struct pins *pins, struct error *error);
/* Pins new maps. On failure, none is pinned. */
bool object_pin(const struct object *object, const struct pins *pins, struct error *error);
void object_close(struct object *object);

/* One CPU's share of a counter. Packets change it at any time. */
static inline volatile struct map_traffic *object_traffic(const struct object *object, size_t cpu,
							  uint32_t counter)
{
	return &object->traffic[map_traffic_slot(cpu, object->pool_size, counter)];
}

/* Fails, and marks the earlier maps as the cause. */
static inline bool object_unusable(struct object *object, const char *why, struct error *error)
{
	object->unusable = true;
	return error_set(error, "%s", why);
}

/* Stores a word that packets read. Whoever sees it also sees all that was written before it. */
#define PUBLISH(word, value) __atomic_store_n(&(word), value, __ATOMIC_RELEASE)
