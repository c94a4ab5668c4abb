// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The layout of the maps: all that the programs and the agent share.
 *
 *   mplste_labels[label]  -+-> mplste_entries[entry] -> mplste_hops, mplste_devices[next_hop]
 *   mplste_tunnels[index] -+                          -> mplste_entries[next_path] -> ...
 *                          |                          -> mplste_tunnels[tunnel] -> ...
 *                          +-> mplste_traffic[counter]
 *   mplste_swaps[label] -> mplste_hops, mplste_devices[next_hop], mplste_traffic[counter]
 *   mplste_groups[group] -> mplste_tunnels[index]        mplste_outlets[group] -> mplste_ports
 *   mplste_peers[interface, address] -> mplste_bfd[session] -> mplste_hops[next_hop]
 *
 * Nothing is locked. Whatever changes under a packet is one aligned word, read and written whole.
 * The rest is written before the word that leads to it, and not again until a grace period after
 * that word has gone. Slot 0 of each pool is never used, so that zero means none.
 */
#pragma once

#include <linux/bpf.h>
#include <linux/types.h>

/* Raise this with any change that would make an agent misread the maps of the one before. */
#define MAP_LAYOUT_VERSION 7

#define MAP_TABLE_SIZE (1 << 20)
#define MAP_LABELS_MAX 8
#define MAP_PATHS_MAX 64
#define MAP_DSCP_COUNT 64
#define MAP_NEXT_HOP_SLOTS 16384
#define MAP_NAME_SIZE 16

/* A port is in one of the MAP_PORT_PROBES slots from its ifindex on, modulo MAP_PORT_SLOTS. */
#define MAP_PORT_SLOTS 4096
#define MAP_PORT_PROBES 16

/* The first three bytes of a tunnel's MAC address; the other three are its index. */
#define MAP_STEERING_PREFIX 0x024d54

union map_station {
	struct {
		__u8 mac[6];
		__u16 mtu; /* in a next hop's source only: for labelled packets */
	};
	__u64 word;
};

enum map_ttl_model {
	MAP_TTL_UNIFORM,
	MAP_TTL_PIPE,
};

struct map_settings {
	__u32 layout_version; /* first, in every version */
	__u32 entries_max;
	__u32 steering_ifindex;
	enum map_ttl_model ttl_model;
	__u32 hash_seed; /* random, so that routers in a row do not all divide flows alike */
	__u32 spare_word;
	union map_station relay_mark; /* random; see frame_relay() */
	__u8 traffic_class[MAP_DSCP_COUNT];
	__u32 spare[8];
};

/* The counter is named here so that it outlives the entry, and is fetched alongside it. */
union map_word {
	struct {
		__u32 entry;
		__u32 counter;
	};
	__u64 word;
};

/*
 * A label whose entry is a plain swap has all of that in a second word, or else 0 there. With many
 * labels in use, reading the entry would cost more than all the rest of forwarding.
 */
static inline __u64 map_swap(__u32 label, __u32 next_hop, __u32 counter)
{
	return (__u64)label << 44 | (__u64)counter << 16 | next_hop;
}

static inline __u32 map_swap_label(__u64 swap)
{
	return swap >> 44;
}

static inline __u32 map_swap_counter(__u64 swap)
{
	return swap >> 16 & 0xfffffff;
}

static inline __u32 map_swap_next_hop(__u64 swap)
{
	return swap & (MAP_NEXT_HOP_SLOTS - 1);
}

struct map_leg {
	__u32 next_hop; /* 0 in a leg that is absent */
	__u32 label_count;
	__u32 labels[MAP_LABELS_MAX]; /* outermost first */
};

union map_name {
	char text[MAP_NAME_SIZE]; /* padded with zeros */
	__u64 words[2];
};

enum map_action {
	MAP_ACTION_SEND,
	MAP_ACTION_LOOK_BENEATH,
	MAP_ACTION_ENTER, /* each path has no legs, and names a tunnel whose action is to send */
	/* The first path has no legs, and each of the others is a branch. These two come last. */
	MAP_ACTION_REPLICATE,
	MAP_ACTION_REPLICATE_AND_DELIVER,
};

/*
 * One path of an entry; the first also speaks for the whole. Two cache lines, of which the second
 * is read only to repair or to choose among paths.
 */
struct map_entry {
	enum map_action action;
	__u32 next_path;		   /* another slot of this pool, or 0 in the last */
	union map_name incoming_interface; /* empty for any */
	struct map_leg primary;
	struct map_leg backup;
	__u32 weight;
	__u32 total_weight;
	__u32 path_mtu; /* the longest IP packet that a tunnel's far links carry; 0 for no limit */
	__u32 tunnel;
	union {
		__u32 classes; /* a bit for each traffic class that `tunnel` is for */
		__u32 branch;  /* the agent's name for it, by which it keeps its counter */
	};
	__u32 counter; /* a branch's own */
};

#define MAP_GROUPS_MAX 8192
#define MAP_RECEIVERS_MAX 64

/* A prefix of multicast groups. The length counts the bits of the family too. */
struct map_group {
	__u32 length;
	__u32 family;
	__be32 address[4];
};

struct map_receivers {
	__u32 ifindexes[MAP_RECEIVERS_MAX]; /* up to a 0 */
};

/* Which program forwards what arrives on an interface. Only one in XDP mode is sent to from XDP. */
enum map_mode {
	MAP_MODE_TC,
	MAP_MODE_XDP,
};

/* Bits of a next hop's liveness word. Each is changed atomically. */
enum map_fault {
	MAP_FAULT_NO_CARRIER = 1 << 0,
	MAP_FAULT_UNRESOLVED = 1 << 1,
	MAP_FAULT_BFD = 1 << 2, /* the only one that the programs set; the agent clears it */
	MAP_FAULT_CARRIER_LOST = 1 << 3, /* the carrier thread's early word of NO_CARRIER */
};

/* One cache line. */
struct map_next_hop {
	__u32 faults;		       /* the liveness word: 0 while alive */
	__u32 ifindex;		       /* 0 while there is no such interface */
	union map_station destination; /* the last one known; 0 if there never was one */
	union map_station source;
	enum map_mode mode; /* of its interface */
	__u16 ip_mtu;

	/* Its name, for people and for the next agent. */
	__u16 family;
	__u8 address[16];
	union map_name interface; /* empty if the routing table chooses */
};

/* An interface that takes labelled and tunnel-bound traffic. */
struct map_port {
	__u32 ifindex; /* 0 in a free slot */
	enum map_mode mode;
	union map_station station;
	union map_name name;
};

struct map_traffic {
	__u64 packets;
	__u64 bytes; /* of Ethernet frames as they reach the entry */
};

/*
 * Each CPU has a run of counters to itself. The kernel's own per-CPU array keeps a pointer for each
 * key, which with many labels in use is one more cache miss.
 */
static inline __u32 map_traffic_slot(__u32 cpu, __u32 counters_per_cpu, __u32 counter)
{
	return cpu * counters_per_cpu + counter;
}

/* The longest frame that is punted. */
#define MAP_PUNT_FRAME_MAX 16384

enum map_punt_reason {
	MAP_PUNT_TTL_EXPIRED,
	MAP_PUNT_TOO_BIG,
	MAP_PUNT_ROUTER_ALERT,
	MAP_PUNT_PROBE, /* LSP ping or BFD that has come as far as it can */
};

/* What the agent reads from mplste_punts. The frame follows, as it came. */
struct map_punt {
	enum map_punt_reason reason;
	__u32 ifindex;
	__u32 key; /* a label; a tunnel's index if `offset` is just past the Ethernet header */
	__u32 length;
	__u32 offset;	   /* of what stays beneath the leg's labels */
	__u32 exposed_ttl; /* the most that the header there may keep */
	__u32 mtu;
	__u32 label_count;
	__u32 shims[MAP_LABELS_MAX];

	/* The next hop goes by name, as its slot may be another's by the time this is read. */
	__u32 family; /* 0 if there is no leg */
	__u8 address[16];
	char interface[MAP_NAME_SIZE];
};

enum map_fate {
	MAP_FATE_FORWARDED,
	MAP_FATE_SENT,	  /* the frame before, as it left */
	MAP_FATE_RELAYED, /* to tc, which copies it or sends it on */
	MAP_FATE_POPPED,  /* and passed to the kernel */
	MAP_FATE_TAKEN,	  /* dropped, punted or consumed */
};

/* What a capture reads from tap_frames. It ends with the bytes that were copied. */
struct map_tapped {
	__u64 time_ns; /* monotonic */
	__u32 ifindex; /* where it came in */
	enum map_fate fate;
	__u32 reason; /* for one that was taken: the place in map_reasons, from 1 */
	__u16 length;
	__u16 copied;
	__u8 frame[4096];
};

#define MAP_BFD_SLOTS 1024
#define MAP_BFD_PACKET_WORDS 6
/* The one that names the session's interface, and the one that is routed there. */
#define MAP_BFD_NEXT_HOPS 2

/* A Control packet as it is on the wire (RFC 5880, 4.1). */
union map_bfd_packet {
	struct {
		__u8 version_diagnostic;
		__u8 flags; /* the state is in the top two bits */
		__u8 multiplier;
		__u8 length;
		__be32 my_discriminator;
		__be32 your_discriminator;
		__be32 desired_tx_us;
		__be32 required_rx_us;
		__be32 required_echo_rx_us;
	};
	__u32 words[MAP_BFD_PACKET_WORDS];
};

struct map_bfd_peer {
	__u32 ifindex;
	__u32 family;
	__be32 address[4];
};

/* Kept apart from its session, because a map with timers cannot be mapped into memory. */
struct map_bfd_watch {
	struct bpf_timer timer;
	__u32 session;
	__u32 spare;
};

/* Only the agent makes it MAP_BFD_UP, and the programs change it only from that. */
enum map_bfd_verdict {
	MAP_BFD_NONE, /* never up, or shut down on purpose */
	MAP_BFD_UP,
	MAP_BFD_EXPIRED,
	MAP_BFD_PEER_DOWN,
};

/* Times are on the monotonic clock. */
struct map_bfd_session {
	enum map_bfd_verdict verdict;

	/* Written by the agent. */
	__u32 next_hops[MAP_BFD_NEXT_HOPS];
	__u32 rx_in_force_us;
	union map_bfd_packet own; /* what it sends */
	__u64 silent_from_ns;	  /* when its next packet is overdue */
	__u64 answer_for_ns;
	__u64 answer_gap_ns;

	/* Written by the programs. */
	union map_bfd_packet heard; /* the last that they passed on as news */
	__u64 heard_ns;
	__u64 answered_ns;

	/* For people and for the next agent. */
	struct map_bfd_peer peer;
	union map_name interface;
	__be32 local[4];
	__u16 local_family; /* 0 if the kernel chooses the address */
	__u16 source_port;
	__u32 tx_in_force_us;
	__u64 up_since_us;
	__u32 flaps;
	__u16 in_use;
	__u16 passive;
	__u32 spare[18];
};

/* What the agent reads from mplste_bfd_news. */
struct map_bfd_news {
	__u32 session; /* 0 if there is none */
	struct map_bfd_peer peer;
	__be32 local[4];
	union map_bfd_packet packet;
	__be16 source_port;
	__u16 spare;
};

/* Why packets were not simply forwarded. docs/data-plane.md explains each. */
struct map_reasons {
	__u64 passed_not_for_us;
	__u64 passed_other_protocol;
	__u64 passed_unknown_label;
	__u64 passed_popped;
	__u64 passed_not_tunnel_bound;
	__u64 passed_ip_options;
	__u64 passed_ip_malformed;
	__u64 passed_ttl_expiring;
	__u64 passed_too_big;
	__u64 passed_coalesced;
	__u64 punted_ttl_expired;
	__u64 punted_too_big;
	__u64 punted_router_alert;
	__u64 dropped_router_alert;
	__u64 dropped_misplaced_label;
	__u64 dropped_truncated;
	__u64 dropped_ttl_expired;
	__u64 dropped_too_big;
	__u64 dropped_too_many_pops;
	__u64 dropped_wrong_interface;
	__u64 dropped_not_ip;
	__u64 dropped_unknown_tunnel;
	__u64 dropped_stray;
	__u64 dropped_unresolved;
	__u64 dropped_no_headroom;
	__u64 dropped_bad_entry;
	__u64 sent_to_dead_next_hop;
	__u64 passed_other_bfd;
	__u64 bfd_received;
	__u64 bfd_answered;
	__u64 sent_to_receivers;
	__u64 dropped_no_group;
	__u64 dropped_copy;
	__u64 punted_probe;
	__u64 dropped_probe;
	__u64 spare[29];
};

_Static_assert(sizeof(struct map_entry) == 128, "an entry is two cache lines");
_Static_assert(__builtin_offsetof(struct map_entry, backup) == 64, "the backup is the second");
_Static_assert(sizeof(struct map_next_hop) == 64, "a next hop is one cache line");
_Static_assert(sizeof(struct map_bfd_session) == 256, "new fields come out of the spare ones");
_Static_assert(sizeof(struct map_reasons) == 512, "new reasons come out of the spare ones");
