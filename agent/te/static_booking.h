// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The bandwidth of a static LSP, booked on each interface that its primary legs leave by. */
#pragma once

#include "te/interface.h"

struct static_share {
	struct holder holder;
	struct static_booking *booking;
};

/* A zeroed one, with `preempted` set, holds nothing. */
struct static_booking {
	struct static_share *shares;
	size_t share_count;
	/* Called when it has lost all its bandwidth to `winner`. */
	void (*preempted)(struct static_booking *booking, const char *interface,
			  const char *winner);
};

/* Replaces what it holds with what `intent` needs. On failure it holds nothing. */
bool static_booking_take(struct router *router, struct static_booking *booking,
			 const struct intent_static_lsp *intent, struct error *error);
void static_booking_release(struct static_booking *booking);
uint64_t static_booking_kbps(const struct static_booking *booking);
/* Whether the interfaces that it is booked on depend on the host's routes. */
bool static_booking_follows_routes(const struct intent_static_lsp *intent);
