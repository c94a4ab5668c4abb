// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Weighted ECMP. A flow's hash picks a path by weight, whatever is alive. Only if that path is
 * dead, backup and all, does the flow draw lots among the living, in a way that gives the same
 * winner for as long as the winner lives. So no failure moves a flow that it does not touch.
 *
 * The functions that are not static are verified once, instead of for each way of reaching them.
 */
#pragma once

#include "plan.h"

static __always_inline __u32 hash_add(__u32 hash, __u32 word)
{
	hash = (hash ^ word) * 0x9e3779b1; /* 2^32 divided by the golden ratio, and odd */
	return hash ^ hash >> 15;
}

/* Two more rounds carry the last word's bits everywhere. */
static __always_inline __u32 hash_finish(__u32 hash)
{
	return hash_add(hash_add(hash, 0), 0);
}

static __always_inline bool has_ports(__u8 protocol)
{
	return protocol == IPPROTO_TCP || protocol == IPPROTO_UDP || protocol == IPPROTO_SCTP ||
	       protocol == IPPROTO_UDPLITE || protocol == IPPROTO_DCCP;
}

static __always_inline __u32 hash_ports(const struct frame *frame, __u32 offset, __u32 hash)
{
	const __u32 *ports = frame_at(frame, offset, sizeof(*ports));

	return ports ? hash_add(hash, *ports) : hash;
}

/* Only a packet's first fragment has its ports, so no fragment is hashed on them. */
static __always_inline __u32 hash_ip(const struct frame *frame, __u32 offset, __u32 hash)
{
	const struct iphdr *ipv4 = frame_at(frame, offset, sizeof(*ipv4));
	const struct ipv6hdr *ipv6;

	if (ipv4 && ip_version(ipv4) == 4) {
		hash = hash_add(hash_add(hash_add(hash, ipv4->saddr), ipv4->daddr), ipv4->protocol);
		if (ipv4->frag_off & bpf_htons(IPV4_FRAGMENT_BITS) || !has_ports(ipv4->protocol))
			return hash;
		return hash_ports(frame, offset + ipv4->ihl * 4, hash);
	}
	ipv6 = frame_at(frame, offset, sizeof(*ipv6));
	if (!ipv6 || ip_version(ipv6) != 6)
		return hash;
#pragma unroll
	for (int i = 0; i < 4; i++)
		hash = hash_add(hash_add(hash, ipv6->saddr.in6_u.u6_addr32[i]),
				ipv6->daddr.in6_u.u6_addr32[i]);
	if (has_ports(ipv6->nexthdr))
		return hash_ports(frame, offset + sizeof(*ipv6), hash_add(hash, ipv6->nexthdr));
	return hash_add(hash, bpf_ntohl(*(const __be32 *)ipv6) & IPV6_FLOW_LABEL_BITS);
}

/*
 * Labels that were popped here are left out, so a flow keeps its path when it comes by a bypass.
 * So are reserved ones, and an entropy label stands for all beneath it (RFC 6790, 4.3).
 */
static __always_inline __u32 hash_flow(const struct frame *frame, const struct plan *plan,
				       __u32 seed)
{
	__u32 hash = hash_add(seed, plan_labelled(plan) ? plan->key : 0);
	__u32 offset = plan->offset;
	__u32 shim = plan->shim_bits;

#pragma nounroll
	for (int depth = 0; !(shim & MPLS_LS_S_MASK); depth++) {
		const bool entropy = shim_label(shim) == MPLS_LABEL_ENTROPY;
		const void *at = frame_at(frame, offset, SHIM_SIZE);

		if (!at || depth == STACK_DEPTH_MAX)
			return hash_finish(hash);
		shim = shim_read(at);
		offset += SHIM_SIZE;
		if (shim_label(shim) >= MPLS_LABEL_FIRST_UNRESERVED)
			hash = hash_add(hash, shim_label(shim));
		if (entropy)
			return hash_finish(hash);
	}
	return hash_finish(hash_ip(frame, offset, hash));
}

static __always_inline bool leg_alive(const struct map_leg *leg)
{
	const struct map_next_hop *hop = table_slot(&mplste_hops, leg->next_hop);

	return leg->next_hop && hop && !READ_ONCE(hop->faults);
}

/* -log2(number / 2^32), with 16 bits after the point. A parabola gives the fraction within 1%. */
static __always_inline __u64 negative_log2(__u32 number)
{
	__u64 whole = 1, fraction;

#pragma unroll
	for (__u32 shift = 16; shift; shift /= 2) {
		if (!(number >> (32 - shift))) {
			number <<= shift;
			whole += shift;
		}
	}
	fraction = number >> 15 & 0xffff;
	fraction += fraction * (0x10000 - fraction) * 22713 >> 32;
	return (whole << 16) - fraction;
}

#define LOT_NONE (~0ULL)

/* Lots are exponentially distributed, so a path has the lowest in proportion to its weight. */
__noinline __u64 path_draw_lot(__u32 slot, __u32 hash)
{
	const struct map_entry *path = table_slot(&mplste_entries, slot);

	if (!path || !(leg_alive(&path->primary) || leg_alive(&path->backup)))
		return LOT_NONE;
	return (negative_log2(hash) << 16) / path->weight;
}

/* 0 if no path lives. */
__noinline __u32 paths_choose_living(__u32 slot, __u32 hash)
{
	__u64 lowest = LOT_NONE;
	__u32 winner = 0;

#pragma nounroll
	for (__u32 i = 0; i < MAP_PATHS_MAX; i++) {
		const struct map_entry *path = table_slot(&mplste_entries, slot);
		const __u64 lot = path_draw_lot(slot, hash_finish(hash_add(hash, i)));

		if (!path)
			break;
		if (lot < lowest) {
			lowest = lot;
			winner = slot;
		}
		slot = path->next_path;
		if (!slot)
			break;
		barrier_var(i); /* or clang merges the two tests, and the verifier sees no bound */
	}
	return winner;
}

/* The slot of the path for a flow, among those of the entry in slot `first`. */
__noinline __u32 paths_choose(__u32 first, __u32 hash)
{
	const struct map_entry *path = table_slot(&mplste_entries, first);
	__u32 slot = first, point;

	if (!path)
		return first;
	point = (__u64)hash * path->total_weight >> 32;
#pragma nounroll
	for (int i = 1; i < MAP_PATHS_MAX && point >= path->weight; i++) {
		point -= path->weight;
		slot = path->next_path;
		path = table_slot(&mplste_entries, slot);
		if (!path)
			return first;
	}
	if (leg_alive(&path->primary) || leg_alive(&path->backup))
		return slot;
	return paths_choose_living(first, hash) ?: slot;
}
