// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * FRR as the IGP: its link-state database comes in, and our links' attributes go out.
 *
 * A thread of its own talks to the daemons, so one that hangs delays nothing else. Either side may
 * start first or restart; the thread keeps trying, and tells zebra everything anew. The functions
 * here are for the event loop.
 */
#pragma once

#include "igp/adjacency.h"
#include "igp/feed.h"
#include "te/advertisement.h"
#include "te/status.h"

struct igp;

/* Copies `settings`; `run_dir` must last. The thread inherits the caller's signal mask. */
struct igp *igp_open(const struct intent_igp *settings, ipv4_t router_id, const char *run_dir,
		     struct error *error);
/* Waits briefly for the first attempt to read, so that a restarted agent has its topology. */
void igp_await_lesson(const struct igp *igp);
/* Gives zebra what is still waiting, briefly. NULL is allowed. */
void igp_close(struct igp *igp);
/* Whether it was opened with these. */
bool igp_follows(const struct igp *igp, const struct intent_igp *settings, ipv4_t router_id);

/* Readable when there is a lesson to take, which is then the caller's; else NULL. */
int igp_fd(const struct igp *igp);
struct lesson *igp_take_lesson(struct igp *igp);
void igp_advertise(struct igp *igp, const struct link_advertisement *link);
/* Has the IGP run on these, and no longer on any that were given before. Takes the list over. */
void igp_set_adjacencies(struct igp *igp, struct adjacency_list list);

void igp_status(struct igp *igp, struct status *status);
