// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Labelled packets: walk down the labels that end here, to one that leads on or to what is ours. */
#pragma once

#include "steer.h"

#define LABELLED_HEADER_SIZE (ETH_HLEN + SHIM_SIZE)
/* Enough to pop the deepest stack that we push and then switch one more label. */
#define SWITCH_LOOKUPS_MAX (MAP_LABELS_MAX + 1)

/* What a look at one label finds, if not a reason to drop the packet. */
enum step {
	STEP_DROPPED,
	STEP_POPPED,
	STEP_POPPED_LAST,
	STEP_UNKNOWN,
	STEP_EXPIRED,
	STEP_LEADS_ON,
};

#define STEP_DROP(reason) (COUNT(dropped_##reason), STEP_DROPPED)

static __always_inline bool switch_admits(const struct map_entry *entry,
					  const struct map_port *port)
{
	const union map_name *only = &entry->incoming_interface;

	return !only->words[0] ||
	       (only->words[0] == port->name.words[0] && only->words[1] == port->name.words[1]);
}

/*
 * Whoever forwards what lay beneath takes this hop off the TTL. In the uniform model that TTL is
 * the popped label's; in the pipe model, its own (RFC 3443).
 */
static __always_inline enum step switch_pop(struct plan *plan, __u32 shim, __u8 ttl)
{
	if (!ttl)
		return STEP_EXPIRED;
	if (!plan->pipe)
		plan->exposed_ttl = ttl;
	return shim & MPLS_LS_S_MASK ? STEP_POPPED_LAST : STEP_POPPED;
}

/* The indicator and its entropy label go together, and the latter's TTL is 0 (RFC 6790, 4.1). */
static __always_inline enum step switch_pop_entropy(const struct frame *frame, struct plan *plan,
						    __u8 ttl)
{
	const void *at = frame_at(frame, plan->offset, SHIM_SIZE);

	if (!at)
		return STEP_DROP(truncated);
	/* An indicator that came under another label may carry any TTL (4.2). */
	if (plan->offset > LABELLED_HEADER_SIZE)
		ttl = plan->exposed_ttl;
	plan->offset += SHIM_SIZE;
	return switch_pop(plan, shim_read(at), ttl);
}

static __always_inline enum step switch_without_entry(const struct frame *frame, struct plan *plan,
						      __u32 shim, __u8 ttl)
{
	const __u32 label = shim_label(shim);

	if (label_is_explicit_null(label))
		return switch_pop(plan, shim, ttl);
	if (label != MPLS_LABEL_RTALERT && label != MPLS_LABEL_ENTROPY) {
		/* An alert is for whoever knows the label beneath it. */
		plan->offset = plan->alert_offset ?: plan->offset - SHIM_SIZE;
		return STEP_UNKNOWN;
	}
	if (shim & MPLS_LS_S_MASK)
		return STEP_DROP(misplaced_label);
	if (label == MPLS_LABEL_ENTROPY)
		return switch_pop_entropy(frame, plan, ttl);
	plan->alert_offset = plan->offset - SHIM_SIZE;
	return switch_pop(plan, shim, ttl);
}

/* Looks at the label at the plan's offset, and moves past it unless it is unknown. */
static __always_inline enum step switch_step(const struct frame *frame, const struct map_port *port,
					     struct plan *plan)
{
	const void *at = frame_at(frame, plan->offset, SHIM_SIZE);
	const struct map_entry *entry;
	__u32 shim;
	__u8 ttl;

	if (!at)
		return STEP_DROP(truncated);
	shim = shim_read(at);
	ttl = shim_ttl(shim) < plan->exposed_ttl ? shim_ttl(shim) : plan->exposed_ttl;
	plan->key = shim_label(shim);
	plan->word = table_word(&mplste_labels, plan->key);
	plan->offset += SHIM_SIZE;
	if (unlikely(!plan->word.entry))
		return switch_without_entry(frame, plan, shim, ttl);

	entry = table_slot(&mplste_entries, plan->word.entry);
	if (unlikely(!entry))
		return STEP_DROP(bad_entry);
	if (unlikely(!switch_admits(entry, port)))
		return STEP_DROP(wrong_interface);
	if (entry->action == MAP_ACTION_LOOK_BENEATH) {
		if (ttl)
			count_traffic(plan->word, output_counted_length(frame, plan));
		return switch_pop(plan, shim, ttl);
	}
	plan->expired = ttl <= 1;
	ttl -= ttl > 0;
	plan->shim_bits = (shim & (MPLS_LS_TC_MASK | MPLS_LS_S_MASK)) | ttl;
	plan->exposed_ttl = plan->pipe ? TTL_MAX : ttl;
	return STEP_LEADS_ON;
}

/* Gives the kernel what lies at the plan's offset: IP if `bottom`, or else a label not ours. */
static __always_inline enum verdict switch_to_kernel(struct frame *frame, const struct plan *plan,
						     bool bottom)
{
	union map_station destination = { 0 }, source = { 0 };
	__be16 protocol;

	if (!plan_labelled(plan))
		return PASS(unknown_label);
	protocol = output_expose(frame, plan->offset, bottom, plan->exposed_ttl);
	if (!protocol || !frame_holds(frame, ETH_HLEN))
		return output_drop_unexposed(bottom);
	__builtin_memcpy(destination.mac, frame->start, ETH_ALEN);
	__builtin_memcpy(source.mac, frame->start + ETH_ALEN, ETH_ALEN);
	if (!frame_resize(frame, (int)(ETH_HLEN - plan->offset), protocol))
		return DROP(truncated);
	ethernet_set_addresses(frame->start, destination, source);
	return bottom ? PASS(popped) : PASS(unknown_label);
}

/*
 * Whether the IP packet beneath the last label would expire in the kernel, whose answer could not
 * show the labels. One that is for this host does not expire.
 */
static __always_inline bool switch_expires_at_tail(const struct frame *frame,
						   const struct plan *plan)
{
	struct bpf_fib_lookup route = { .ifindex = frame_ifindex(frame) };
	const struct ipv6hdr *ipv6;
	const struct iphdr *ipv4;
	long result;

	if (likely(plan->exposed_ttl > 1))
		return false;
	ipv4 = frame_at(frame, plan->offset, sizeof(*ipv4));
	if (ipv4 && ip_version(ipv4) == 4) {
		route.family = FAMILY_IPV4;
		route.ipv4_src = ipv4->saddr;
		route.ipv4_dst = ipv4->daddr;
	} else {
		ipv6 = frame_at(frame, plan->offset, sizeof(*ipv6));
		if (!ipv6 || ip_version(ipv6) != 6)
			return false;
		route.family = FAMILY_IPV6;
		__builtin_memcpy(route.ipv6_src, &ipv6->saddr, sizeof(ipv6->saddr));
		__builtin_memcpy(route.ipv6_dst, &ipv6->daddr, sizeof(ipv6->daddr));
	}
	result = bpf_fib_lookup(frame->context, &route, sizeof(route), 0);
	return result == BPF_FIB_LKUP_RET_SUCCESS || result == BPF_FIB_LKUP_RET_NO_NEIGH ||
	       result == BPF_FIB_LKUP_RET_FRAG_NEEDED;
}

/* The agent is shown an LSP ping that is under an unknown label. The kernel may know that label. */
static __always_inline void switch_show_lost_probe(const struct frame *frame,
						   const struct plan *plan)
{
	const struct plan lost = { .offset = stack_end(frame, plan->offset) };

	if (lost.offset && probe_port(frame, lost.offset) == PROBE_ECHO_PORT)
		punt(frame, &lost, NULL, MAP_PUNT_PROBE);
}

static __always_inline enum verdict switch_labelled(struct frame *frame,
						    const struct map_port *port, struct plan *plan)
{
	enum step step = STEP_POPPED;

	plan->offset = ETH_HLEN;
	plan->exposed_ttl = TTL_MAX;
#pragma nounroll
	for (int lookups = 0; lookups < SWITCH_LOOKUPS_MAX && step == STEP_POPPED; lookups++)
		step = switch_step(frame, port, plan);

	if (step == STEP_UNKNOWN)
		switch_show_lost_probe(frame, plan);
	if (step == STEP_POPPED_LAST && probe_port(frame, plan->offset))
		return punt(frame, plan, NULL, MAP_PUNT_PROBE);
	if (step == STEP_POPPED_LAST && switch_expires_at_tail(frame, plan))
		step = STEP_EXPIRED;

	switch (step) {
	case STEP_LEADS_ON:
		return VERDICT_PLANNED;
	case STEP_POPPED_LAST:
	case STEP_UNKNOWN:
		return switch_to_kernel(frame, plan, step == STEP_POPPED_LAST);
	case STEP_EXPIRED:
		return punt(frame, plan, NULL, MAP_PUNT_TTL_EXPIRED);
	case STEP_POPPED:
		return DROP(too_many_pops);
	default:
		return VERDICT_DROP;
	}
}
