// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A short cut for what most routers do to most packets: swap one label for another, on a live
 * primary leg, from XDP to XDP. It is one straight line, and must give the same result as switch.h.
 */
#pragma once

#include "switch.h"

/* Returns false, having changed nothing, for any packet that needs more thought. */
static __always_inline bool swap_plain(struct frame *frame)
{
	const __u32 ifindex = frame_ifindex(frame);
	const struct map_next_hop *hop;
	const struct map_entry *entry;
	const struct map_port *port;
	union map_station destination, source;
	union map_word word;
	__u32 shim, length;

	if (!frame_holds(frame, LABELLED_HEADER_SIZE) ||
	    *ethernet_protocol(frame->start) != bpf_htons(ETH_P_MPLS_UC))
		return false;
	port = table_slot(&mplste_ports, ifindex % MAP_PORT_SLOTS);
	if (unlikely(!port || READ_ONCE(port->ifindex) != ifindex || !addressed_to(frame, port)))
		return false;

	shim = shim_read(frame->start + ETH_HLEN);
	word = table_word(&mplste_labels, shim_label(shim));
	entry = table_slot(&mplste_entries, word.entry);
	if (unlikely(!entry || entry->action != MAP_ACTION_SWAP || shim_ttl(shim) <= 1 ||
		     !switch_admits(entry, port)))
		return false;
	hop = table_slot(&mplste_hops, entry->primary.next_hop);
	if (unlikely(!hop || READ_ONCE(hop->faults) || READ_ONCE(hop->mode) != MAP_MODE_XDP))
		return false;
	destination.word = READ_ONCE(hop->destination.word);
	source.word = READ_ONCE(hop->source.word);
	length = frame_length(frame);
	if (unlikely(!destination.word || length - ETH_HLEN > source.mtu) ||
	    !frame_redirect(frame, hop, entry->primary.next_hop))
		return false;

	ethernet_set_addresses(frame->start, destination, source);
	shim_write(frame->start + ETH_HLEN, entry->primary.labels[0] << MPLS_LS_LABEL_SHIFT |
						    ((shim & ~MPLS_LS_LABEL_MASK) - 1));
	count_traffic(word, length);
	return true;
}
