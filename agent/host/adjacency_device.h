// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The veth pair of a forwarding adjacency. Its far end's name follows from the near end's. */
#pragma once

#include "host/netlink.h"
#include "te/forwarding.h"

struct adjacency_peer {
	char name[INTERFACE_NAME_SIZE];
};

struct adjacency_peer adjacency_peer_of(const char *interface);
/* Makes or adopts the pair. It has carrier while `wanted` has a tunnel. */
bool adjacency_device_set(struct netlink *netlink, const struct fwd_adjacency *wanted,
			  struct error *error);
void adjacency_device_remove(struct netlink *netlink, const char *peer);
/* Removes every pair but those whose far ends `is_kept`, which may be NULL, knows by name. */
void adjacency_device_remove_all(struct netlink *netlink,
				 bool (*is_kept)(const void *context, const char *peer),
				 const void *context);
