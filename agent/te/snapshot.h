// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The parts of router_status(), which copies the router's state into a struct status. */
#pragma once

#include "rsvp/lsp.h"
#include "te/status.h"

static inline uint32_t seconds_since(const struct router *router, uint64_t then_ms)
{
	return (router_now_ms(router) - then_ms) / 1000;
}

/* Appends to status->lsps, which must have room. */
const struct status_lsp *snapshot_lsp(struct status *status, const struct lsp *lsp);
void snapshot_fill_lsp(struct status *status, const struct lsp *lsp, struct status_lsp *out);
/* Sets the routers and the metrics of `out`. */
void snapshot_route(struct status *status, const struct router *router, const struct route *route,
		    const struct constraints *constraints, struct status_path *out);
void snapshot_p2mp_tunnels(const struct router *router, struct status *status);
void snapshot_sub_lsps(const struct router *router, struct status *status);
/* Interfaces, and neighbours if they are wanted. */
void snapshot_links(const struct router *router, struct status *status);
/* A copy in the status's arena. NULL stays NULL. */
const struct performance *snapshot_performance(struct status *status,
					       const struct performance *performance);
