// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * An Ethernet frame in the hands of a program. Only this file and the entry points know how XDP and
 * tc differ; forwarding is written once, in terms of frames and verdicts. Each entry point gives
 * `in_tc` as a constant, so the other hook's half is compiled away.
 */
#pragma once

#include <linux/if_ether.h>
#include <linux/ip.h>
#include <linux/pkt_cls.h>

#include "tables.h"

enum verdict {
	VERDICT_DROP = XDP_DROP,
	VERDICT_PASS = XDP_PASS,
	VERDICT_RETURNED = XDP_TX,
	VERDICT_SENT = XDP_REDIRECT,
	VERDICT_PLANNED, /* between the steps of forwarding: the next one decides */
	VERDICT_COPIED,	 /* in tc: only its clones go on */
};

/* With punt(), the only ways to give a packet up, so that none goes uncounted. */
#define DROP(reason) (COUNT(dropped_##reason), VERDICT_DROP)
#define PASS(reason) (COUNT(passed_##reason), VERDICT_PASS)

/* No header that we look at starts further in, or ends beyond twice this. */
#define FRAME_OFFSET_MAX 255

struct frame {
	union {
		void *context;
		struct xdp_md *xdp;
		struct __sk_buff *skb;
	};
	void *start;
	void *end; /* in tc, of the headers: more may lie in other pages */
	bool in_tc;
};

/*
 * The kernel turns these 32-bit loads into pointers. Written in C, they tempt clang into 32-bit
 * moves, which the verifier refuses.
 */
#define FRAME_LOAD_BOUNDS(frame, type)                                             \
	asm volatile("%0 = *(u32 *)(%2 + %3); %1 = *(u32 *)(%2 + %4)"              \
		     : "=&r"((frame)->start), "=r"((frame)->end)                   \
		     : "r"((frame)->context), "i"(__builtin_offsetof(type, data)), \
		       "i"(__builtin_offsetof(type, data_end)))

static __always_inline void frame_reload(struct frame *frame)
{
	if (frame->in_tc)
		FRAME_LOAD_BOUNDS(frame, struct __sk_buff);
	else
		FRAME_LOAD_BOUNDS(frame, struct xdp_md);
}

static __always_inline struct frame frame_from_xdp(struct xdp_md *context)
{
	struct frame frame = { .xdp = context };

	frame_reload(&frame);
	return frame;
}

/* Should the pull fail, the frame looks cut short, and is counted as that. */
static __always_inline struct frame frame_from_tc(struct __sk_buff *skb)
{
	const __u32 wanted = skb->len < FRAME_OFFSET_MAX ? skb->len : FRAME_OFFSET_MAX;
	struct frame frame = { .skb = skb, .in_tc = true };

	frame_reload(&frame);
	if ((__u64)(frame.end - frame.start) < wanted) {
		bpf_skb_pull_data(skb, wanted);
		frame_reload(&frame);
	}
	return frame;
}

static __always_inline __u32 frame_ifindex(const struct frame *frame)
{
	return frame->in_tc ? frame->skb->ifindex : frame->xdp->ingress_ifindex;
}

static __always_inline __u32 frame_length(const struct frame *frame)
{
	return frame->in_tc ? frame->skb->len : frame->end - frame->start;
}

/* If the frame stands for many segments (GRO or GSO), the data in each; otherwise 0. */
static __always_inline __u32 frame_segment_size(const struct frame *frame)
{
	return frame->in_tc ? frame->skb->gso_size : 0;
}

/* Whether an 802.1Q tag has been taken out of the frame and is carried beside it. */
static __always_inline bool frame_tagged(const struct frame *frame)
{
	return frame->in_tc && frame->skb->vlan_present;
}

/* For a constant `length`. */
static __always_inline bool frame_holds(const struct frame *frame, __u32 length)
{
	return likely(frame->start + length <= frame->end);
}

/* The `size` bytes at `offset`, or NULL. The barriers keep the checks in a form that verifies. */
static __always_inline void *frame_at(const struct frame *frame, __u64 offset, __u32 size)
{
	void *at;

	barrier_var(offset);
	if (offset > FRAME_OFFSET_MAX)
		return NULL;
	at = frame->start + offset;
	barrier_var(at);
	return likely(at + size <= frame->end) ? at : NULL;
}

/* Copies as much of the frame as fits in a constant `size`, and returns how much that is. */
static __always_inline __u64 frame_copy(const struct frame *frame, void *to, __u32 size)
{
	__u64 last = (__u64)frame_length(frame) - 1;

	/* Linux 6.1's verifier must see that the length is not 0. */
	barrier_var(last);
	if (last >= size)
		last = size - 1;
	barrier_var(last);
	if (frame->in_tc ? bpf_skb_load_bytes(frame->skb, 0, to, last + 1) :
			   bpf_xdp_load_bytes(frame->xdp, 0, to, last + 1))
		return 0;
	return last + 1;
}

/* These go by words: struct ethhdr is packed, so each access to it is a run of single bytes. */
static __always_inline __be16 *ethernet_protocol(void *header)
{
	return header + __builtin_offsetof(struct ethhdr, h_proto);
}

/* The two bytes after the destination's address are zero. */
static __always_inline void ethernet_set_addresses(void *header, union map_station destination,
						   union map_station source)
{
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
	*(__u64 *)header = destination.word | source.word << 48;
#else
	*(__u64 *)header = destination.word | source.word >> 48;
#endif
	*(__u32 *)(header + sizeof(__u64)) = source.word >> 16;
}

/* Rewrites an aligned word, keeping right the sum of the frame that a NIC may have supplied. */
static __always_inline void frame_rewrite(const struct frame *frame, __be32 *word, __be32 value)
{
	if (frame->in_tc) {
		bpf_csum_update(frame->skb, ~*word);
		bpf_csum_update(frame->skb, value);
	}
	*word = value;
}

/*
 * No helper sets an skb's protocol to or from MPLS. But taking an 802.1Q tag out of the frame makes
 * the kernel read the EtherType anew, and it takes two pushes to get one in.
 */
static __always_inline bool skb_set_protocol(struct __sk_buff *skb, __be16 protocol)
{
	long failed = bpf_skb_store_bytes(skb, __builtin_offsetof(struct ethhdr, h_proto),
					  &protocol, sizeof(protocol), 0);

	failed |= bpf_skb_vlan_push(skb, bpf_htons(ETH_P_8021Q), 0);
	failed |= bpf_skb_vlan_push(skb, bpf_htons(ETH_P_8021Q), 0);
	failed |= bpf_skb_vlan_pop(skb);
	failed |= bpf_skb_vlan_pop(skb);
	return !failed;
}

/* The kernel shortens only what it takes for IP, and only to the length of an IPv4 header. */
static __always_inline bool skb_shrink(struct __sk_buff *skb, int bytes, __be16 protocol)
{
	const bool labelled = protocol == bpf_htons(ETH_P_MPLS_UC);
	const __u32 shortest = ETH_HLEN + sizeof(struct iphdr);
	const __u32 length = skb->len - bytes;

	if (length < shortest && bpf_skb_change_tail(skb, shortest + bytes, 0))
		return false;
	if (!skb_set_protocol(skb, labelled ? bpf_htons(ETH_P_IP) : protocol) ||
	    bpf_skb_adjust_room(skb, -bytes, BPF_ADJ_ROOM_MAC, BPF_F_ADJ_ROOM_FIXED_GSO))
		return false;
	if (length < shortest && bpf_skb_change_tail(skb, length, 0))
		return false;
	return !labelled || skb_set_protocol(skb, protocol);
}

/*
 * Adds bytes at the front, or removes them if negative, and sets the EtherType. The caller writes
 * the addresses. Pointers into the frame become invalid.
 */
static __always_inline bool frame_resize(struct frame *frame, int bytes, __be16 protocol)
{
	if (!frame->in_tc) {
		if (bytes && bpf_xdp_adjust_head(frame->xdp, -bytes))
			return false;
	} else if (bytes > 0) {
		if (bpf_skb_change_head(frame->skb, bytes, 0))
			return false;
	} else if (bytes < 0 && !skb_shrink(frame->skb, -bytes, protocol)) {
		return false;
	}
	frame_reload(frame);
	if (!frame_holds(frame, ETH_HLEN))
		return false;
	*ethernet_protocol(frame->start) = protocol;
	return true;
}

/* The frame leaves if the program then returns VERDICT_SENT. False if the interface has gone. */
static __always_inline bool frame_redirect(const struct frame *frame,
					   const struct map_next_hop *hop, __u32 slot)
{
	__u32 ifindex, mtu = 0;

	if (!frame->in_tc)
		return likely(bpf_redirect_map(&mplste_devices, slot, 0) == XDP_REDIRECT);
	/* tc may not share XDP's map of devices. Asking for the MTU shows if this one exists. */
	ifindex = READ_ONCE(hop->ifindex);
	return ifindex && bpf_check_mtu(frame->skb, ifindex, &mtu, 0, 0) >= 0 &&
	       bpf_redirect(ifindex, 0) == TC_ACT_REDIRECT;
}

/* Sends the frame out of the interface that it came in on. */
static __always_inline enum verdict frame_return(const struct frame *frame)
{
	if (!frame->in_tc)
		return VERDICT_RETURNED;
	bpf_redirect(frame_ifindex(frame), 0);
	return VERDICT_SENT;
}

/*
 * XDP cannot send to an interface that is not in XDP mode. It passes the finished frame to the tc
 * program of the interface that it came in on, with the next hop's slot for a destination. The
 * source is a secret, which never leaves the host, so no neighbour can have a frame relayed.
 */
static __always_inline void frame_relay(struct frame *frame, const struct map_settings *settings,
					__u32 next_hop)
{
	const union map_station slot = { .mac = { 2, 0, 0, 0, next_hop >> 8, next_hop } };

	ethernet_set_addresses(frame->start, slot, settings->relay_mark);
}

/* The next hop of a frame from frame_relay(); 0 for any other. */
static __always_inline __u32 frame_relayed_to(const struct frame *frame,
					      const struct map_settings *settings)
{
	const __u16 *mark = (const __u16 *)&settings->relay_mark;
	const __u16 *words = frame->start;

	if (!frame_holds(frame, ETH_HLEN) ||
	    ((words[3] ^ mark[0]) | (words[4] ^ mark[1]) | (words[5] ^ mark[2])))
		return 0;
	return bpf_ntohs(words[2]);
}
