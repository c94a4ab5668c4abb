// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* News for subscribers. An event borrows its texts, any of which may be NULL, for one call. */
#pragma once

#include "te/status.h"

enum event_kind {
	EVENT_TUNNEL_UP,
	EVENT_TUNNEL_DOWN, /* `detail` is why */
	EVENT_TUNNEL_MOVED,
	EVENT_LSP_UP,
	EVENT_LSP_DOWN,
	EVENT_REPAIR,	       /* `detail` is the bypass */
	EVENT_SWITCH,	       /* `detail` is the path, and `number` an enum switch_reason */
	EVENT_PREEMPTION,      /* `detail` is the winner */
	EVENT_SOFT_PREEMPTION, /* likewise */
	EVENT_NEIGHBOR_UP,     /* `source` is its address */
	EVENT_NEIGHBOR_DOWN,
	EVENT_OVERRIDDEN, /* `name` is the entry, `client` the loser and `detail` the winner */
	EVENT_LOST,	  /* `number` of them */
};

struct event {
	enum event_kind kind;
	const char *name;
	const char *detail;
	union {
		const char *interface;
		const char *client;
	};
	uint64_t number;

	/* Of a signalled LSP, unless `destination` is 0. */
	enum lsp_role role;
	ipv4_t source;
	ipv4_t destination;
	uint16_t tunnel_id;
	uint16_t lsp_id;
};
