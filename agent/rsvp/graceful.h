// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Graceful restart (RFC 3473 section 9, RFC 5063).
 *
 * As a helper we keep a silent neighbour's LSPs, and when it is back remind it of each: by a Path
 * with a RECOVERY_LABEL if it is downstream, and by a RecoveryPath if it is upstream. As the one
 * that restarts we mostly have our own records (te/memory.h) and need no reminding. Without them,
 * a RECOVERY_LABEL gives a transit LSP its label back, and a RecoveryPath gives a tunnel its LSP.
 */
#pragma once

#include "rsvp/lsp.h"

/* However long a neighbour asks for, to restart or to recover. */
#define GRACEFUL_HELP_MAX_MS 3600000

/* Adds RESTART_CAP and CAPABILITY to a Hello, unless graceful restart is off. */
void graceful_advertise(const struct router *router, bool preserved, struct rsvp_message *hello);
/* We found an earlier agent's forwarding, and the recovery time is not over. */
bool graceful_is_recovering(const struct router *router);
/* How much longer tunnels should wait to be reminded of their LSPs before they signal new ones. */
uint64_t graceful_wait_ms(const struct router *router);

/* For the first Hello of a neighbour's new instance. */
bool graceful_can_help(const struct router *router, const struct rsvp_message *hello);
void graceful_help(struct neighbor *neighbor, const struct rsvp_message *hello);
/* Sends what stands in for a Resv until the neighbour has sent the Path. False if it has by now. */
bool graceful_remind(struct upstream *upstream, timer_handler *again);
/* How much longer to keep state that the neighbour has not refreshed, or 0. */
uint64_t graceful_reprieve_ms(const struct neighbor *neighbor);

bool recovery_path_receive(struct interface *interface, const struct rsvp_message *message);
