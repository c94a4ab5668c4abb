// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Packets for the agent's slow path. Each goes as it came, with word of how it would have left. */
#pragma once

#include "plan.h"

#define SECOND_NS 1000000000ULL
/* For each CPU. Fragments are users' traffic; the others only call for an answer. */
#define PUNT_ANSWERS_PER_SECOND 1000
#define PUNT_FRAGMENTS_PER_SECOND 100000
#define PUNT_BFD_NEWS_PER_SECOND 20000
/* A quarter of a second's allowance may be spent at once. */
#define PUNT_BURST_NS (SECOND_NS / 4)

static __always_inline __u64 punt_cost_ns(enum allowance allowance)
{
	if (allowance == ALLOWANCE_FRAGMENTS)
		return SECOND_NS / PUNT_FRAGMENTS_PER_SECOND;
	if (allowance == ALLOWANCE_BFD_NEWS)
		return SECOND_NS / PUNT_BFD_NEWS_PER_SECOND;
	return SECOND_NS / PUNT_ANSWERS_PER_SECOND;
}

static __always_inline bool punt_allowed(enum allowance allowance)
{
	const __u64 cost_ns = punt_cost_ns(allowance);
	__u64 *spent_until = table_slot(&mplste_spent, allowance);
	const __u64 now = bpf_ktime_get_ns();

	if (!spent_until || *spent_until >= now + PUNT_BURST_NS)
		return false;
	*spent_until = (*spent_until > now ? *spent_until : now) + cost_ns;
	return true;
}

static __always_inline enum allowance
punt_allowance(const struct frame *frame, const struct plan *plan, enum map_punt_reason reason)
{
	const struct iphdr *ip;
	__u32 payload;

	if (reason != MAP_PUNT_TOO_BIG)
		return reason == MAP_PUNT_ROUTER_ALERT ? ALLOWANCE_ALERT : ALLOWANCE_EXPIRED;
	payload = plan_payload(frame, plan);
	ip = frame_at(frame, payload, sizeof(*ip));
	if (payload && ip && ip_version(ip) == 4 && !(ip->frag_off & bpf_htons(IPV4_DONT_FRAGMENT)))
		return ALLOWANCE_FRAGMENTS;
	return ALLOWANCE_TOO_BIG;
}

static __always_inline void punt_describe_way(const struct plan *plan, const struct way *way,
					      struct map_punt *punt)
{
	punt->exposed_ttl = plan_exposed_ttl(plan, way);
	punt->mtu = way->mtu;
	punt->label_count = way->label_count;
#pragma unroll
	for (__u32 i = 0; i < MAP_LABELS_MAX; i++)
		punt->shims[i] = plan_outer_shim(plan, way->leg->labels[i]);
	punt->shims[(way->label_count - 1) % MAP_LABELS_MAX] = plan_last_shim(plan, way);
	punt->family = way->hop->family;
	__builtin_memcpy(punt->address, way->hop->address, sizeof(punt->address));
	__builtin_memcpy(punt->interface, way->hop->interface.text, sizeof(punt->interface));
}

static __always_inline void punt_count(enum map_punt_reason reason, bool taken)
{
	if (reason == MAP_PUNT_TTL_EXPIRED)
		taken ? COUNT(punted_ttl_expired) : COUNT(dropped_ttl_expired);
	else if (reason == MAP_PUNT_TOO_BIG)
		taken ? COUNT(punted_too_big) : COUNT(dropped_too_big);
	else
		taken ? COUNT(punted_router_alert) : COUNT(dropped_router_alert);
}

/* `way` is NULL if there is none. */
static __always_inline enum verdict punt(const struct frame *frame, const struct plan *plan,
					 const struct way *way, enum map_punt_reason reason)
{
	const __u64 length =
		frame_length(frame) < MAP_PUNT_FRAME_MAX ? frame_length(frame) : MAP_PUNT_FRAME_MAX;
	struct map_punt punt = {
		.reason = reason,
		.ifindex = frame_ifindex(frame),
		.key = plan->key,
		.length = length,
		.offset = plan->offset,
		.exposed_ttl = TTL_MAX,
	};

	if (way)
		punt_describe_way(plan, way, &punt);
	punt_count(reason, punt_allowed(punt_allowance(frame, plan, reason)) &&
				   !bpf_perf_event_output(frame->context, &mplste_punts,
							  length << 32 | BPF_F_CURRENT_CPU, &punt,
							  sizeof(punt)));
	return VERDICT_DROP;
}
