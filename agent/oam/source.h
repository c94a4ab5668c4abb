// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Which of this router's addresses a reply comes from, and so how traceroute names the hop. */
#pragma once

#include "base/addr.h"
#include "base/mpls.h"

struct own_address {
	struct ip_addr address;
	char interface[INTERFACE_NAME_SIZE];
	bool on_loopback;
};

struct own_addresses {
	const struct own_address *items;
	size_t count;
};

/*
 * The first routable address on `incoming_interface`, else on the loopback, else anywhere. A router
 * with none in IPv6 uses its IPv4 address, mapped, as RFC 4798 has it stand for a router.
 */
bool source_choose(struct own_addresses own, uint8_t family, const char *incoming_interface,
		   struct ip_addr *source);
bool source_is_own(struct own_addresses own, const struct ip_addr *address);
