// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Forwarding adjacencies: for each, a veth pair whose near end is the interface that the IGP sees.
 *
 * That end resolves no neighbours, and has its tunnel's steering address as its own. So what the
 * kernel routes out of it names the tunnel, and the far end only hands it to the steering device.
 * The IGP's own frames are multicast, and must arrive on the same interface at the other router:
 * the agents carry those through the tunnel as EtherIP (RFC 3378).
 */
#pragma once

#include "host/kernel.h"

struct adjacencies;

struct adjacencies *adjacencies_new(struct kernel *kernel, struct dataplane *dataplane);
/* The interfaces stay. NULL is allowed. */
void adjacencies_free(struct adjacencies *adjacencies);

/* Whether the names that `intent` wants are free, or ours. */
bool adjacencies_check(const struct link_table *links, const struct intent *intent,
		       struct error *error);
void adjacencies_set(struct adjacencies *adjacencies, const struct fwd_adjacency *wanted);
void adjacencies_remove(struct adjacencies *adjacencies, const char *interface);
/* Takes what a link_table_observer does, and puts back an interface that has been deleted. */
void adjacencies_link_changed(struct adjacencies *adjacencies, const struct link *before,
			      const struct link *after);
/* All of them, for the caller to free. */
struct fwd_adjacency *adjacencies_list(const struct adjacencies *adjacencies, size_t *count);
/* Removes the interfaces of earlier agents that this one has not set. */
void adjacencies_sweep(const struct adjacencies *adjacencies);
