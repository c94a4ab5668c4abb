// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Asks the kernel's routing table the way to an address, as it would be without our tunnels.
 *
 * A next hop often lies within a prefix that is routed into its own LSP. The answer is then the
 * best of the host's other routes, never the steering device.
 */
#pragma once

#include "host/kernel.h"

/*
 * False if the table leads nowhere, to this host, or to a link that is not up. The gateway of an
 * IPv4 destination may be an IPv6 address (RFC 8950).
 */
bool route_lookup(const struct kernel *kernel, const struct ip_addr *destination,
		  struct fwd_next_hop *next_hop);
