// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Measuring links and LSPs. Each has a monitor, which probes the far end along the very way that
 * traffic takes, and at the end of each interval adds what the counters and the books say.
 */
#pragma once

#include "base/id_pool.h"
#include "base/timer.h"
#include "measure/meter.h"
#include "measure/reflector.h"

struct interface;
struct router;
struct tunnel_lsp;

struct measurement {
	struct monitor *monitors; /* by session */
	struct id_pool sessions;
	struct reflector reflector;
	uint16_t reflector_port; /* each is 0 while it is not open */
	uint16_t sender_port;
};

/* Follows the router's new intent. */
void measurement_apply(struct router *router);

/* These give it a monitor, or take that away, as it now needs. */
void measurement_follow_interface(struct interface *interface);
void measurement_follow_lsp(struct tunnel_lsp *lsp);
void measurement_stop(struct monitor **monitor);

/* Each is NULL if `monitor` is, or nothing is known yet. */
const struct performance *monitor_measured(const struct monitor *monitor);
const struct performance *monitor_advertised(const struct monitor *monitor);

/* The rate at which a counter has risen, in kbit/s. One that has fallen has begun again. */
static inline uint64_t rate_kbps(uint64_t bytes_then, uint64_t bytes, uint64_t elapsed_ms)
{
	const uint64_t bits = 8 * (bytes >= bytes_then ? bytes - bytes_then : bytes);

	return elapsed_ms ? (bits + elapsed_ms - 1) / elapsed_ms : 0;
}
