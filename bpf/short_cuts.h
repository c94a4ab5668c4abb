// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Short cuts for what most routers do to most packets: swap or push one label, on a live primary
 * leg, from XDP to XDP. Each is one straight line, and must give the same result as switch.h and
 * output.h. Each returns false, having changed nothing, for any packet that needs more thought.
 */
#pragma once

#include "switch.h"

struct addresses {
	union map_station destination, source;
};

/* Has the frame sent to that next hop, if it can take `length` bytes of labelled packet. */
static __always_inline bool short_cut_redirect(const struct frame *frame, __u32 slot, __u32 length,
					       struct addresses *addresses)
{
	const struct map_next_hop *hop = table_slot(&mplste_hops, slot);

	if (unlikely(!hop || READ_ONCE(hop->faults) || READ_ONCE(hop->mode) != MAP_MODE_XDP))
		return false;
	addresses->destination.word = READ_ONCE(hop->destination.word);
	addresses->source.word = READ_ONCE(hop->source.word);
	return likely(addresses->destination.word && length <= addresses->source.mtu) &&
	       frame_redirect(frame, hop, slot);
}

/* Tries only the first of the slots that the port may be in. */
static __always_inline bool short_cut_is_for_us(const struct frame *frame)
{
	const __u32 ifindex = frame_ifindex(frame);
	const struct map_port *port = table_slot(&mplste_ports, ifindex % MAP_PORT_SLOTS);

	return likely(port && READ_ONCE(port->ifindex) == ifindex && addressed_to(frame, port));
}

/* It never reads the entry. */
static __always_inline bool swap_plain(struct frame *frame)
{
	const __u32 length = frame_length(frame);
	struct addresses addresses;
	__u32 shim;
	__u64 swap;

	if (!frame_holds(frame, LABELLED_HEADER_SIZE) ||
	    *ethernet_protocol(frame->start) != bpf_htons(ETH_P_MPLS_UC))
		return false;
	shim = shim_read(frame->start + ETH_HLEN);
	swap = table_word(&mplste_swaps, shim_label(shim)).word;
	if (unlikely(!swap || shim_ttl(shim) <= 1) || !short_cut_is_for_us(frame) ||
	    !short_cut_redirect(frame, map_swap_next_hop(swap), length - ETH_HLEN, &addresses))
		return false;

	ethernet_set_addresses(frame->start, addresses.destination, addresses.source);
	shim_write(frame->start + ETH_HLEN, map_swap_label(swap) << MPLS_LS_LABEL_SHIFT |
						    ((shim & ~MPLS_LS_LABEL_MASK) - 1));
	count_traffic((union map_word){ .counter = map_swap_counter(swap) }, length);
	return true;
}

/* IPv4 that can be neither BFD nor a probe, so that only its route is in question. */
static __always_inline bool push_is_likely(const struct frame *frame)
{
	const struct iphdr *ip = frame->start + ETH_HLEN;

	return frame_holds(frame, ETH_HLEN + sizeof(*ip)) &&
	       *ethernet_protocol(frame->start) == bpf_htons(ETH_P_IP) && ip->ttl != TTL_MAX &&
	       *(const __u8 *)&ip->daddr != PROBE_NETWORK && short_cut_is_for_us(frame);
}

/* In place of output(), for transit IPv4. */
static __always_inline bool push_plain(struct frame *frame, const struct plan *plan)
{
	const struct map_entry *entry = table_slot(&mplste_entries, plan->word.entry);
	const __u32 length = frame_length(frame);
	struct addresses addresses;

	if (!entry || entry->action != MAP_ACTION_SEND || entry->next_path ||
	    entry->primary.label_count != 1 ||
	    entry->primary.labels[0] < MPLS_LABEL_FIRST_UNRESERVED ||
	    (entry->path_mtu && length - ETH_HLEN > entry->path_mtu) ||
	    !short_cut_redirect(frame, entry->primary.next_hop, length - ETH_HLEN + SHIM_SIZE,
				&addresses) ||
	    !frame_resize(frame, SHIM_SIZE, bpf_htons(ETH_P_MPLS_UC)))
		return false;
	/* It has only grown, but the verifier must see that. */
	if (frame_holds(frame, LABELLED_HEADER_SIZE + sizeof(struct iphdr))) {
		ipv4_set_ttl(frame->start + LABELLED_HEADER_SIZE, plan->exposed_ttl);
		ethernet_set_addresses(frame->start, addresses.destination, addresses.source);
		shim_write(frame->start + ETH_HLEN,
			   entry->primary.labels[0] << MPLS_LS_LABEL_SHIFT | plan->shim_bits);
	}
	count_traffic(plan->word, length);
	return true;
}
