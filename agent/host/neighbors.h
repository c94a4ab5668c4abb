// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Keeps the next hops in use resolved, and reports their MAC addresses.
 *
 * Packets that XDP forwards never touch the kernel's neighbour table, which would let the entries
 * go stale and collect them. So whenever one is not fresh we "use" it, as a packet would, and the
 * kernel does the ARP or neighbour discovery. Entries that an operator made are left alone.
 */
#pragma once

#include "host/link_table.h"
#include "host/loop.h"

/* `mac` is NULL if the next hop is not resolved. */
typedef void neighbors_observer(void *context, const struct fwd_next_hop *next_hop,
				const uint8_t *mac);

struct neighbors;

struct neighbors *neighbors_new(struct loop *loop, struct netlink *netlink,
				const struct link_table *links);
/* NULL is allowed. */
void neighbors_free(struct neighbors *neighbors);
/* Set this before holding anything. */
void neighbors_observe(struct neighbors *neighbors, neighbors_observer *observer, void *context);

/* Counted. The observer hears what the kernel knows before neighbors_hold() returns. */
void neighbors_hold(struct neighbors *neighbors, const struct fwd_next_hop *next_hop);
void neighbors_release(struct neighbors *neighbors, const struct fwd_next_hop *next_hop);
/*
 * Call this before sending to `next_hop` from an address that is not the link's; it holds it for a
 * while. Left to itself the kernel would put that address in its ARP request, and a neighbour with
 * rp_filter and no route back would not answer.
 */
void neighbors_prepare(struct neighbors *neighbors, const struct fwd_next_hop *next_hop);

/* Takes in an RTM_NEWNEIGH or RTM_DELNEIGH. */
void neighbors_handle(struct neighbors *neighbors, struct nlmsghdr *message);
/* Asks the kernel again about those on `interface`, or about all for NULL. */
void neighbors_reload(struct neighbors *neighbors, const char *interface);
