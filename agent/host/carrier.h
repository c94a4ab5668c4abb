// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Takes carrier loss to the liveness words from a real-time thread, so that local repair waits
 * neither for the event loop nor for the host's other load.
 *
 * The thread has its own netlink sockets, link table and fault bit, and shares no lock with the
 * loop, which hears of the same loss in its own time and does the signalling.
 *
 * The kernel announces changes of carrier on physical devices at most once a second, for all of
 * them together. So the thread also polls those that the data plane is attached to.
 */
#pragma once

#include "dataplane/dataplane.h"

struct carrier;

/* The data plane must have been told of every link, and must outlive the result. */
struct carrier *carrier_open(struct dataplane *dataplane, struct error *error);
/* NULL is allowed. */
void carrier_close(struct carrier *carrier);
