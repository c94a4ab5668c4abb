// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Asks the kernel's routing table the way to an address, as it would be without our tunnels.
 *
 * A next hop often lies within a prefix that is routed into its own LSP, and no request makes the
 * kernel look past that route. Then, and only then, the host's other routes are read from the main
 * table and searched here. The copy lasts until the table changes.
 */
#pragma once

#include "host/kernel.h"

/* Set `kernel`, and zero the rest. */
struct route_lookup {
	const struct kernel *kernel;
	struct host_route *copy;
	bool copied;
};

/*
 * False if the table leads nowhere, to this host, or to a link that is not up. The gateway of an
 * IPv4 destination may be an IPv6 address (RFC 8950).
 */
bool route_lookup_find(struct route_lookup *lookup, const struct ip_addr *destination,
		       struct fwd_next_hop *next_hop);
/* Whether the kernel has a route to `destination`, be it into a tunnel, other than a default. */
bool route_lookup_has(const struct route_lookup *lookup, const struct ip_addr *destination);
/* Frees the copy. Call it when routes or links have changed, and at the end. */
void route_lookup_forget(struct route_lookup *lookup);
