// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Packets for the agent's slow path. Each goes as it came, with word of how it would have left. */
#pragma once

#include "plan.h"

#include "probes.h"

#define SECOND_NS 1000000000ULL
/* For each CPU. Fragments are users' traffic; the others only call for an answer. */
#define PUNT_ANSWERS_PER_SECOND 1000
#define PUNT_FRAGMENTS_PER_SECOND 100000
#define PUNT_BFD_PER_SECOND 20000
/* A quarter of a second's allowance may be spent at once. */
#define PUNT_BURST_NS (SECOND_NS / 4)

static __always_inline __u64 punt_cost_ns(enum allowance allowance)
{
	if (allowance == ALLOWANCE_FRAGMENTS)
		return SECOND_NS / PUNT_FRAGMENTS_PER_SECOND;
	if (allowance == ALLOWANCE_BFD_NEWS || allowance == ALLOWANCE_LSP_BFD)
		return SECOND_NS / PUNT_BFD_PER_SECOND;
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

	if (reason == MAP_PUNT_PROBE)
		return probe_port(frame, plan->offset) == PROBE_BFD_PORT ? ALLOWANCE_LSP_BFD :
									   ALLOWANCE_ECHO;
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
	else if (reason == MAP_PUNT_PROBE)
		taken ? COUNT(punted_probe) : COUNT(dropped_probe);
	else
		taken ? COUNT(punted_router_alert) : COUNT(dropped_router_alert);
}

static __always_inline bool punt_send(const struct frame *frame, const struct plan *plan,
				      const struct way *way, enum map_punt_reason reason)
{
	struct punt_draft *draft = table_slot(&mplste_drafts, 0);
	__u64 length;

	if (!draft)
		return false;
	length = frame_copy(frame, draft->frame, sizeof(draft->frame));
	draft->punt = (struct map_punt){
		.reason = reason,
		.ifindex = frame_ifindex(frame),
		.key = plan->key,
		.length = length,
		.offset = plan->offset,
		.exposed_ttl = TTL_MAX,
	};
	if (way)
		punt_describe_way(plan, way, &draft->punt);
	return length && !bpf_ringbuf_output(&mplste_punts, draft, sizeof(draft->punt) + length, 0);
}

/* `way` is NULL if there is none. */
static __always_inline enum verdict punt(const struct frame *frame, const struct plan *plan,
					 const struct way *way, enum map_punt_reason reason)
{
	punt_count(reason, punt_allowed(punt_allowance(frame, plan, reason)) &&
				   punt_send(frame, plan, way, reason));
	return VERDICT_DROP;
}
