// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Auto-bandwidth: a tunnel's traffic is sampled from its forwarding entry's counter, and at the end
 * of each interval the highest sample becomes its bandwidth. A run of samples far above or below
 * the reservation ends the interval early. The tunnel follows as it does any change of terms.
 */
#pragma once

#include "base/timer.h"
#include "te/status.h"

struct tunnel;

/* Samples in a row that are beyond a threshold. */
struct auto_bandwidth_run {
	uint32_t count;
	uint64_t peak_kbps;
};

struct auto_bandwidth {
	bool sized; /* `kbps` comes from traffic, in this agent's life or the last one's */
	uint64_t kbps;
	uint64_t signalled_kbps; /* of the last LSP that came up */
	struct timer sample;
	uint64_t sampled_ms, started_ms;
	uint64_t bytes_then;
	uint64_t rate_kbps, peak_kbps;
	struct auto_bandwidth_run overflow, underflow;
	uint32_t adjustments;
	enum adjustment_reason last_reason;
};

/* Starts or stops the sampling, as the tunnel's intent now says. */
void auto_bandwidth_follow(struct tunnel *tunnel);
/* What the tunnel should reserve, whether or not that is automatic. */
uint64_t auto_bandwidth_kbps(const struct tunnel *tunnel);
/* For want of a path: if the tunnel is in trouble, goes back to a size that last had one. */
bool auto_bandwidth_retreat(struct tunnel *tunnel);
struct status_auto_bandwidth auto_bandwidth_status(const struct tunnel *tunnel);
