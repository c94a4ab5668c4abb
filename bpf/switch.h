// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Labelled packets: swap, penultimate-hop pop, and pop to look at what lies beneath. */
#pragma once

#include "output.h"

#define LABELLED_HEADER_SIZE (ETH_HLEN + SHIM_SIZE)
/* Enough to pop the deepest stack that we push and then switch one more label. */
#define SWITCH_LOOKUPS_MAX (MAP_LABELS_MAX + 1)

/*
 * Hands `ttl` down to the header beneath the top label (RFC 3443, uniform model), and returns that
 * header's EtherType, or 0 if it is cut short or not IP. A TTL is never raised: the head end may
 * have used the pipe model, and a loop must still end.
 */
static __always_inline __be16 switch_expose(struct frame *frame, __u32 shim, __u8 ttl)
{
	void *beneath = frame->start + LABELLED_HEADER_SIZE;
	struct ipv6hdr *ipv6 = beneath;
	struct iphdr *ipv4 = beneath;

	if (!(shim & MPLS_LS_S_MASK)) {
		if (!frame_holds(frame, LABELLED_HEADER_SIZE + SHIM_SIZE))
			return 0;
		shim = shim_read(beneath);
		if (ttl < shim_ttl(shim))
			shim_write(beneath, (shim & ~MPLS_LS_TTL_MASK) | ttl);
		return bpf_htons(ETH_P_MPLS_UC);
	}
	if (!frame_holds(frame, LABELLED_HEADER_SIZE + sizeof(*ipv4)))
		return 0;
	if (ip_version(beneath) == 4) {
		if (ttl < ipv4->ttl)
			ipv4_set_ttl(ipv4, ttl);
		return bpf_htons(ETH_P_IP);
	}
	if (ip_version(beneath) != 6 || !frame_holds(frame, LABELLED_HEADER_SIZE + sizeof(*ipv6)))
		return 0;
	if (ttl < ipv6->hop_limit)
		ipv6->hop_limit = ttl;
	return bpf_htons(ETH_P_IPV6);
}

static __always_inline enum verdict switch_drop_unexposed(__u32 shim)
{
	return shim & MPLS_LS_S_MASK ? DROP(not_ip) : DROP(truncated);
}

static __always_inline bool switch_remove_top_label(struct frame *frame, __be16 protocol)
{
	struct ethhdr ethernet = *(struct ethhdr *)frame->start;

	ethernet.h_proto = protocol;
	*(struct ethhdr *)(frame->start + SHIM_SIZE) = ethernet;
	return frame_grow(frame, -SHIM_SIZE);
}

static __always_inline bool switch_admits(const struct map_entry *entry,
					  const struct map_port *port)
{
	const union map_name *only = &entry->incoming_interface;

	return !only->words[0] ||
	       (only->words[0] == port->name.words[0] && only->words[1] == port->name.words[1]);
}

static __always_inline enum verdict switch_send(struct frame *frame, __u32 shim,
						const struct map_entry *entry, union map_word word)
{
	struct payload payload = {
		.offset = LABELLED_HEADER_SIZE,
		.shim_bits = (shim & ~MPLS_LS_LABEL_MASK) - 1,
	};
	struct output output;

	if (unlikely(shim_ttl(shim) <= 1))
		return DROP(ttl_expired);
	if (!output_choose(entry, &output))
		return DROP(unresolved);
	if (!output_fits(&output, frame_length(frame) - LABELLED_HEADER_SIZE))
		return DROP(too_big);
	if (!output.leg->label_count) {
		payload.protocol = switch_expose(frame, shim, shim_ttl(payload.shim_bits));
		if (!payload.protocol)
			return switch_drop_unexposed(shim);
	}
	return output_send(frame, &output, &payload, word);
}

/*
 * Pops the top label. Returns true if that leaves another label on top, to be looked up; otherwise
 * the packet's fate is in `verdict`. Whoever forwards what lay beneath decrements the TTL.
 */
static __always_inline bool switch_pop(struct frame *frame, __u32 shim, union map_word word,
				       enum verdict *verdict)
{
	const __be16 protocol = switch_expose(frame, shim, shim_ttl(shim));
	const __u32 length = frame_length(frame);

	if (!shim_ttl(shim)) {
		*verdict = DROP(ttl_expired);
		return false;
	}
	if (!protocol || !switch_remove_top_label(frame, protocol)) {
		*verdict = switch_drop_unexposed(shim);
		return false;
	}
	if (word.entry)
		count_traffic(word, length);
	if (protocol == bpf_htons(ETH_P_MPLS_UC))
		return true;
	*verdict = PASS(popped);
	return false;
}

/* Acts on the top label, and returns as switch_pop() does. */
static __always_inline bool switch_top_label(struct frame *frame, const struct map_port *port,
					     enum verdict *verdict)
{
	const struct map_entry *entry;
	union map_word word;
	__u32 shim;

	if (!frame_holds(frame, LABELLED_HEADER_SIZE)) {
		*verdict = DROP(truncated);
		return false;
	}
	shim = shim_read(frame->start + ETH_HLEN);
	word = table_word(&mplste_labels, shim_label(shim));
	if (unlikely(!word.entry)) {
		if (label_is_explicit_null(shim_label(shim)))
			return switch_pop(frame, shim, word, verdict);
		*verdict = PASS(unknown_label);
		return false;
	}

	entry = table_slot(&mplste_entries, word.entry);
	if (unlikely(!entry))
		*verdict = DROP(bad_entry);
	else if (unlikely(!switch_admits(entry, port)))
		*verdict = DROP(wrong_interface);
	else if (entry->action != MAP_ACTION_LOOK_BENEATH)
		*verdict = switch_send(frame, shim, entry, word);
	else
		return switch_pop(frame, shim, word, verdict);
	return false;
}

static __always_inline enum verdict switch_labelled(struct frame *frame,
						    const struct map_port *port)
{
	enum verdict verdict;

#pragma nounroll
	for (int lookups = 0; lookups < SWITCH_LOOKUPS_MAX; lookups++)
		if (!switch_top_label(frame, port, &verdict))
			return verdict;
	return DROP(too_many_pops);
}
