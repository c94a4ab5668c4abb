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

static __always_inline struct frame frame_from_xdp(struct xdp_md *context)
{
	return (struct frame){
		.context = context,
		// NOLINTBEGIN(performance-no-int-to-ptr): the kernel rewrites these loads
		.start = (void *)(long)context->data,
		.end = (void *)(long)context->data_end,
		// NOLINTEND(performance-no-int-to-ptr)
	};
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

static __always_inline enum verdict frame_send(__u32 ifindex)
{
	return (enum verdict)bpf_redirect(ifindex, 0);
}
