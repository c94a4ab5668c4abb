// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The maps and their look-ups. Most are arrays, whose look-ups the kernel turns into sums. */
#pragma once

#include <linux/bpf.h>
#include <stdbool.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "maps.h"

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define READ_ONCE(word) (*(const volatile typeof(word) *)&(word))

#define SHARED_ARRAY(value_type, count)            \
	struct {                                   \
		__uint(type, BPF_MAP_TYPE_ARRAY);  \
		__uint(map_flags, BPF_F_MMAPABLE); \
		__uint(max_entries, count);        \
		__type(key, __u32);                \
		__type(value, value_type);         \
	}

#define PER_CPU_ARRAY(value_type, count)                 \
	struct {                                         \
		__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY); \
		__uint(max_entries, count);              \
		__type(key, __u32);                      \
		__type(value, value_type);               \
	}

#define SIZED_BY_THE_AGENT 1

SHARED_ARRAY(union map_word, MAP_TABLE_SIZE) mplste_labels SEC(".maps");
SHARED_ARRAY(__u64, MAP_TABLE_SIZE) mplste_swaps SEC(".maps");
SHARED_ARRAY(union map_word, MAP_TABLE_SIZE) mplste_tunnels SEC(".maps");
SHARED_ARRAY(struct map_entry, SIZED_BY_THE_AGENT) mplste_entries SEC(".maps");
SHARED_ARRAY(struct map_next_hop, MAP_NEXT_HOP_SLOTS) mplste_hops SEC(".maps");
SHARED_ARRAY(struct map_port, MAP_PORT_SLOTS) mplste_ports SEC(".maps");
SHARED_ARRAY(struct map_settings, 1) mplste_settings SEC(".maps");
SHARED_ARRAY(struct map_traffic, SIZED_BY_THE_AGENT) mplste_traffic SEC(".maps");
PER_CPU_ARRAY(struct map_reasons, 1) mplste_reasons SEC(".maps");

/* Set by the agent as it loads the programs. */
const volatile __u32 counters_per_cpu;

#define GROUP_TRIE(value_type)                        \
	struct {                                      \
		__uint(type, BPF_MAP_TYPE_LPM_TRIE);  \
		__uint(map_flags, BPF_F_NO_PREALLOC); \
		__uint(max_entries, MAP_GROUPS_MAX);  \
		__type(key, struct map_group);        \
		__type(value, value_type);            \
	}

/* The index of the tunnel that a group enters, and the interfaces that it leaves LSPs by. */
GROUP_TRIE(__u32) mplste_groups SEC(".maps");
GROUP_TRIE(struct map_receivers) mplste_outlets SEC(".maps");

/* Each next hop's interface, by the same slot. The kernel empties a slot whose interface goes. */
struct {
	__uint(type, BPF_MAP_TYPE_DEVMAP);
	__uint(max_entries, MAP_NEXT_HOP_SLOTS);
	__type(key, __u32);
	__type(value, __u32);
} mplste_devices SEC(".maps");

/* Not a perf buffer, which Debian's kernel opens only with CAP_SYS_ADMIN. */
struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 1 << 22);
} mplste_punts SEC(".maps");

/* Where a punt is put together, being too large for the stack. */
struct punt_draft {
	struct map_punt punt;
	__u8 frame[MAP_PUNT_FRAME_MAX];
};

PER_CPU_ARRAY(struct punt_draft, 1) mplste_drafts SEC(".maps");

SHARED_ARRAY(struct map_bfd_session, MAP_BFD_SLOTS) mplste_bfd SEC(".maps");

/* Its timers run for as long as it is pinned or open. */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(max_entries, MAP_BFD_SLOTS);
	__type(key, struct map_bfd_peer);
	__type(value, struct map_bfd_watch);
} mplste_peers SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 1 << 18);
} mplste_bfd_news SEC(".maps");

/* Each kind of punt has its own, so that a loop does not stop path MTU discovery. */
enum allowance {
	ALLOWANCE_EXPIRED,
	ALLOWANCE_TOO_BIG,
	ALLOWANCE_ALERT,
	ALLOWANCE_FRAGMENTS,
	ALLOWANCE_BFD_NEWS,
	ALLOWANCE_BFD_OFFERS,
	ALLOWANCE_ECHO,
	ALLOWANCE_LSP_BFD,
	ALLOWANCE_SLOTS = 16,
};

/* For each allowance, the time in nanoseconds up to which it has been spent. */
PER_CPU_ARRAY(__u64, ALLOWANCE_SLOTS) mplste_spent SEC(".maps");

static __always_inline void *table_slot(void *map, __u32 index)
{
	return bpf_map_lookup_elem(map, &index);
}

/* Reads a label's or a tunnel's word once: the packet then sees one version of the entry. */
static __always_inline union map_word table_word(void *map, __u32 index)
{
	const union map_word *slot = table_slot(map, index);

	return (union map_word){ .word = slot ? READ_ONCE(slot->word) : 0 };
}

static __always_inline const struct map_port *table_port(__u32 ifindex)
{
#pragma nounroll
	for (__u32 probe = 0; probe < MAP_PORT_PROBES; probe++) {
		const struct map_port *port =
			table_slot(&mplste_ports, (ifindex + probe) % MAP_PORT_SLOTS);

		if (likely(port && READ_ONCE(port->ifindex) == ifindex))
			return port;
	}
	return NULL;
}

static __always_inline void count_traffic(union map_word word, __u32 bytes)
{
	struct map_traffic *traffic =
		table_slot(&mplste_traffic, map_traffic_slot(bpf_get_smp_processor_id(),
							     counters_per_cpu, word.counter));

	if (likely(traffic)) {
		traffic->packets++;
		traffic->bytes += bytes;
	}
}

static __always_inline void count_reason(__u32 offset)
{
	__u64 *reasons = table_slot(&mplste_reasons, 0);

	if (reasons)
		reasons[offset / sizeof(*reasons)]++;
}

#define COUNT(reason) count_reason(__builtin_offsetof(struct map_reasons, reason))
