// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * An Ethernet frame in the hands of a program. Only this file and the entry points know that the
 * hook is XDP; forwarding is written in terms of frames and verdicts.
 */
#pragma once

#include <linux/if_ether.h>

#include "tables.h"

enum verdict {
	VERDICT_DROP = XDP_DROP,
	VERDICT_PASS = XDP_PASS,
	VERDICT_SENT = XDP_REDIRECT,
};

/* The only ways to give a packet up, so that none goes uncounted. */
#define DROP(reason) (COUNT(dropped_##reason), VERDICT_DROP)
#define PASS(reason) (COUNT(passed_##reason), VERDICT_PASS)

struct frame {
	struct xdp_md *context;
	void *start;
	void *end;
};

/*
 * The kernel turns these 32-bit loads into pointers. Written in C, they tempt clang into 32-bit
 * moves, which the verifier refuses.
 */
static __always_inline struct frame frame_from_xdp(struct xdp_md *context)
{
	struct frame frame = { .context = context };

	asm volatile("%0 = *(u32 *)(%2 + %3); %1 = *(u32 *)(%2 + %4)"
		     : "=&r"(frame.start), "=r"(frame.end)
		     : "r"(context), "i"(__builtin_offsetof(struct xdp_md, data)),
		       "i"(__builtin_offsetof(struct xdp_md, data_end)));
	return frame;
}

static __always_inline __u32 frame_ifindex(const struct frame *frame)
{
	return frame->context->ingress_ifindex;
}

static __always_inline __u32 frame_length(const struct frame *frame)
{
	return frame->end - frame->start;
}

static __always_inline bool frame_holds(const struct frame *frame, __u32 length)
{
	return likely(frame->start + length <= frame->end);
}

/* Adds bytes at the front, or removes them if negative. Pointers into the frame become invalid. */
static __always_inline bool frame_grow(struct frame *frame, int bytes)
{
	if (bpf_xdp_adjust_head(frame->context, -bytes))
		return false;
	*frame = frame_from_xdp(frame->context);
	return true;
}

/* The frame leaves if the program then returns VERDICT_SENT. False if the interface has gone. */
static __always_inline bool frame_send(__u32 next_hop)
{
	return likely(bpf_redirect_map(&mplste_devices, next_hop, 0) == XDP_REDIRECT);
}
