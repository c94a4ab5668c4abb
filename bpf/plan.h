// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Forwarding has two steps. The first, in switch.h or steer.h, finds the entry and changes nothing.
 * The second, in output.h, chooses a leg and then rewrites the frame once, or punts it as it came.
 */
#pragma once

#include "headers.h"

/* What the first step tells the second. */
struct plan {
	union map_word word;
	__u32 key;	   /* the label or tunnel index that led to `word` */
	__u32 offset;	   /* in the frame; all before it is replaced */
	__u32 shim_bits;   /* traffic class, S and TTL of the innermost label to be written */
	__u32 exposed_ttl; /* the most that the header at `offset` may keep, if it is ours to set */
	bool pipe;	   /* the TTL model */
	bool transit_ip;   /* it came bare from a link, so the kernel can still have it */
	bool expired;
	__u8 alert_offset; /* of a router alert label that lay above, or 0 */
};

/* The leg that the second step has chosen. */
struct way {
	union map_word word; /* the plan's, or that of the tunnel which its entry names */
	const struct map_leg *leg;
	const struct map_next_hop *hop;
	__u32 label_count;
	__u32 last_label;
	__u32 mtu;
	bool dead;
	bool entropy; /* the last label is an entropy label */
};

static __always_inline bool plan_labelled(const struct plan *plan)
{
	return plan->offset > ETH_HLEN;
}

/* Where the payload starts, beneath every label; 0 if that is out of reach. */
static __always_inline __u32 plan_payload(const struct frame *frame, const struct plan *plan)
{
	return plan->shim_bits & MPLS_LS_S_MASK ? plan->offset : stack_end(frame, plan->offset);
}

/* A swap leaves what is beneath alone. */
static __always_inline __u8 plan_exposed_ttl(const struct plan *plan, const struct way *way)
{
	return plan_labelled(plan) && way->label_count ? TTL_MAX : plan->exposed_ttl;
}

/* A label above the innermost starts a tunnel of its own, which in the pipe model hides its hops.
 */
static __always_inline __u32 plan_outer_shim(const struct plan *plan, __u32 label)
{
	return label << MPLS_LS_LABEL_SHIFT | (plan->shim_bits & ~MPLS_LS_S_MASK) |
	       (plan->pipe ? TTL_MAX : 0);
}

static __always_inline __u32 plan_last_shim(const struct plan *plan, const struct way *way)
{
	/* RFC 6790, 4.2: a TTL of 0 keeps an entropy label from ever being forwarded on. */
	return way->last_label << MPLS_LS_LABEL_SHIFT |
	       (way->entropy ? plan->shim_bits & ~MPLS_LS_TTL_MASK : plan->shim_bits);
}
