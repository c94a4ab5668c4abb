// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Copies of frames for `mplstectl capture`. Only mplste_capture uses this, and that program is
 * loaded and attached only while someone is watching.
 */
#pragma once

#include "frame.h"

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 1 << 24);
} tap_frames SEC(".maps");

/* The frame as it came, and then as it leaves. */
PER_CPU_ARRAY(struct map_tapped, 2) tap_drafts SEC(".maps");
PER_CPU_ARRAY(__u64, 1) tap_missed SEC(".maps");

/* A drop adds one to a single counter, and so adds that counter's place, from 1, to this sum. */
__noinline __u64 tap_weigh_reasons(void)
{
	const __u64 *reasons = table_slot(&mplste_reasons, 0);
	__u64 sum = 0;

	for (__u32 i = 0; reasons && i < sizeof(struct map_reasons) / sizeof(*reasons); i++)
		sum += reasons[i] * (i + 1);
	return sum;
}

static __always_inline struct map_tapped *tap_copy(struct xdp_md *context, __u32 draft)
{
	struct map_tapped *tapped = table_slot(&tap_drafts, draft);
	const struct frame frame = frame_from_xdp(context);

	if (!tapped)
		return NULL;
	tapped->time_ns = bpf_ktime_get_ns();
	tapped->ifindex = frame_ifindex(&frame);
	tapped->reason = 0;
	tapped->length = frame_length(&frame);
	tapped->copied = frame_copy(&frame, tapped->frame, sizeof(tapped->frame));
	return tapped;
}

static __always_inline void tap_send(struct map_tapped *tapped, enum map_fate fate)
{
	__u64 *missed = table_slot(&tap_missed, 0);
	__u64 size = __builtin_offsetof(struct map_tapped, frame) + tapped->copied;

	tapped->fate = fate;
	barrier_var(size);
	if (size <= sizeof(*tapped) && bpf_ringbuf_output(&tap_frames, tapped, size, 0) && missed)
		(*missed)++;
}

/* What goes to the kernel as it came is left out: tcpdump sees that. */
static __always_inline void tap_report(struct xdp_md *context, struct map_tapped *received,
				       enum verdict verdict, __u64 weight)
{
	const struct frame frame = frame_from_xdp(context);
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	struct map_tapped *sent;

	if (verdict == VERDICT_DROP) {
		received->reason = tap_weigh_reasons() - weight;
		tap_send(received, MAP_FATE_TAKEN);
	} else if (verdict != VERDICT_PASS) {
		tap_send(received, MAP_FATE_FORWARDED);
		sent = tap_copy(context, 1);
		if (sent)
			tap_send(sent, MAP_FATE_SENT);
	} else if (settings && frame_relayed_to(&frame, settings)) {
		tap_send(received, MAP_FATE_RELAYED);
	} else if (frame_length(&frame) != received->length) {
		tap_send(received, MAP_FATE_POPPED);
	}
}
