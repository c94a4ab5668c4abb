// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The way out: choose an entry's leg, push its labels, and send to its next hop. */
#pragma once

#include "headers.h"

struct output {
	const struct map_leg *leg;
	union map_station destination;
	union map_station source;
	bool dead;
};

/* What the leg's labels go on top of. */
struct payload {
	__u32 offset;	 /* in the frame; all before it is replaced */
	__be16 protocol; /* its EtherType, needed only if the leg has no labels */
	__u32 shim_bits; /* traffic class and TTL for each label, and S for the last */
};

/* Local repair. With both legs dead the primary is tried: the verdict on it may be mistaken. */
static __always_inline bool output_choose(const struct map_entry *entry, struct output *output)
{
	const struct map_next_hop *hop = table_slot(&mplste_hops, entry->primary.next_hop);

	if (unlikely(!hop))
		return false;
	output->leg = &entry->primary;
	output->dead = READ_ONCE(hop->faults);
	if (unlikely(output->dead) && entry->backup.next_hop) {
		const struct map_next_hop *backup =
			table_slot(&mplste_hops, entry->backup.next_hop);

		if (backup && !READ_ONCE(backup->faults)) {
			hop = backup;
			output->leg = &entry->backup;
			output->dead = false;
		}
	}
	output->destination.word = READ_ONCE(hop->destination.word);
	output->source.word = READ_ONCE(hop->source.word);
	return likely(output->destination.word);
}

static __always_inline bool output_fits(const struct output *output, __u32 payload_length)
{
	return likely(payload_length + output->leg->label_count * SHIM_SIZE <= output->source.mtu);
}

/*
 * A tail signals one explicit null for its LSP, whichever IP version the LSP then carries, but at
 * the bottom of the stack the label must match the payload (RFC 3032, 2.1).
 */
static __always_inline __u32 output_last_label(const struct frame *frame, __u32 label,
					       const struct payload *payload, __u32 offset)
{
	if (likely(label > MPLS_LABEL_IPV6NULL) || label == MPLS_LABEL_RTALERT ||
	    !(payload->shim_bits & MPLS_LS_S_MASK) || !frame_holds(frame, offset + 2))
		return label;
	return ip_version(frame->start + offset) == 6 ? MPLS_LABEL_IPV6NULL : MPLS_LABEL_IPV4NULL;
}

static __always_inline bool output_write_labels(struct frame *frame, const struct map_leg *leg,
						__u32 count, const struct payload *payload)
{
#pragma unroll
	for (__u32 i = 0; i < MAP_LABELS_MAX; i++) {
		const __u32 end = ETH_HLEN + (i + 1) * SHIM_SIZE;
		void *at = frame->start + end - SHIM_SIZE;
		__u32 label = leg->labels[i];

		if (!frame_holds(frame, end))
			return false;
		if (i + 1 == count) {
			label = output_last_label(frame, label, payload, end);
			shim_write(at, label << MPLS_LS_LABEL_SHIFT | payload->shim_bits);
			return true;
		}
		shim_write(at,
			   label << MPLS_LS_LABEL_SHIFT | (payload->shim_bits & ~MPLS_LS_S_MASK));
	}
	return false;
}

static __always_inline enum verdict output_send(struct frame *frame, const struct output *output,
						const struct payload *payload, union map_word word)
{
	const __u32 count = output->leg->label_count;
	const int growth = (int)(ETH_HLEN + count * SHIM_SIZE - payload->offset);
	const __u32 length = frame_length(frame);

	/* A swap rewrites the frame where it lies. */
	if (growth && !frame_grow(frame, growth))
		return DROP(no_headroom);
	if (!frame_holds(frame, ETH_HLEN))
		return DROP(truncated);
	ethernet_set_addresses(frame->start, output->destination, output->source);
	*ethernet_protocol(frame->start) = count ? bpf_htons(ETH_P_MPLS_UC) : payload->protocol;
	if (count && !output_write_labels(frame, output->leg, count, payload))
		return DROP(bad_entry);

	if (!frame_send(output->leg->next_hop))
		return DROP(unresolved);
	count_traffic(word, length);
	if (unlikely(output->dead))
		COUNT(sent_to_dead_next_hop);
	return VERDICT_SENT;
}
