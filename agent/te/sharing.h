// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Prefixes that do not belong to one tunnel: those that several list, and IGP shortcuts.
 *
 * The prefixes that have the same tunnels are routed to one group, whose forwarding entry names
 * those tunnels with their weights and classes. When a prefix changes groups, its new route is made
 * before its old one goes.
 */
#pragma once

#include "base/timer.h"
#include "te/status.h"

struct router;
struct tunnel;

struct sharing {
	struct group *groups; /* by their members */
	struct timer update;
};

/* The intent has changed. The work follows that of the tunnels' timers which are running. */
void sharing_apply(struct router *router);
void sharing_topology_changed(struct router *router);
/* For a tunnel to call when its entry has been installed or replaced, and before it is removed. */
void sharing_tunnel_installed(struct tunnel *tunnel, bool is_new);
void sharing_tunnel_leaving(struct tunnel *tunnel);
void sharing_clear(struct router *router);

void sharing_status(const struct router *router, struct status *status);
