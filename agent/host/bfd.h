// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * BFD for the node: a session with each next hop that is held and lies on an interface with BFD,
 * and with each peer there that asks for one.
 *
 * Calls only record what is needed. Sessions are brought into line from the event loop, and that
 * is also where the observer is called, so any of these may be called from within the core.
 */
#pragma once

#include "host/kernel.h"
#include "host/route_lookup.h"

typedef void bfd_observer(void *context, const struct fwd_next_hop *next_hop,
			  enum liveness liveness);

struct bfd;

/* Carries on with an earlier agent's sessions, unchanged until bfd_configure(). */
struct bfd *bfd_open(struct kernel *kernel, struct route_lookup *routes,
		     struct dataplane *dataplane, bfd_observer *observer, void *context,
		     struct error *error);
/* Leaves the sessions to the programs and the next agent. NULL is allowed. */
void bfd_close(struct bfd *bfd);
/* Ends every session, telling the peers that nothing has failed. */
void bfd_shutdown(struct bfd *bfd);

/* Sessions that it ends have sent AdminDown when this returns. */
void bfd_configure(struct bfd *bfd, const struct intent *intent);
/* Counted. The observer hears of each change from the liveness that is returned. */
enum liveness bfd_hold(struct bfd *bfd, const struct fwd_next_hop *next_hop);
void bfd_release(struct bfd *bfd, const struct fwd_next_hop *next_hop);
/* Links or routes have changed. */
void bfd_follow_routes(struct bfd *bfd);
/* Ends the earlier agent's sessions that nothing has held since. */
void bfd_sweep(struct bfd *bfd);

void bfd_status(const struct bfd *bfd, struct status *status);
