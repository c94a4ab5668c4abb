// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/source.h"

#include "oam/datagram.h"

enum merit {
	MERIT_UNUSABLE,
	MERIT_ELSEWHERE,
	MERIT_LOOPBACK,
	MERIT_INCOMING,
};

static enum merit merit_of(const struct own_address *own, uint8_t family, const char *incoming)
{
	if (own->address.family != family || !address_is_routable(&own->address))
		return MERIT_UNUSABLE;
	if (strcmp(own->interface, incoming) == 0)
		return MERIT_INCOMING;
	return own->on_loopback ? MERIT_LOOPBACK : MERIT_ELSEWHERE;
}

static bool choose_in_family(struct own_addresses own, uint8_t family, const char *incoming,
			     struct ip_addr *source)
{
	enum merit best = MERIT_UNUSABLE;

	for (size_t i = 0; i < own.count; i++) {
		const enum merit merit = merit_of(&own.items[i], family, incoming);

		if (merit > best) {
			best = merit;
			*source = own.items[i].address;
		}
	}
	return best != MERIT_UNUSABLE;
}

bool source_choose(struct own_addresses own, uint8_t family, const char *incoming_interface,
		   struct ip_addr *source)
{
	struct ip_addr ipv4;

	if (choose_in_family(own, family, incoming_interface, source))
		return true;
	if (family != AF_INET6 || !choose_in_family(own, AF_INET, incoming_interface, &ipv4))
		return false;
	*source = (struct ip_addr){ .family = AF_INET6, .bytes = { [10] = 0xff, [11] = 0xff } };
	memcpy(&source->bytes[12], ipv4.bytes, sizeof(ipv4_t));
	return true;
}

bool source_is_own(struct own_addresses own, const struct ip_addr *address)
{
	for (size_t i = 0; i < own.count; i++)
		if (ip_addr_equal(&own.items[i].address, address))
			return true;
	return false;
}
