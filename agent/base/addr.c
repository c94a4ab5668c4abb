// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/addr.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct addr_text ipv4_text(ipv4_t address)
{
	const struct ip_addr wide = ip_addr_from_ipv4(address);

	return ip_addr_text(&wide);
}

struct addr_text ip_addr_text(const struct ip_addr *address)
{
	struct addr_text out = { "none" };

	if (address->family != AF_UNSPEC)
		inet_ntop(address->family, address->bytes, out.text, sizeof(out.text));
	return out;
}

struct addr_text ip_prefix_text(const struct ip_prefix *prefix)
{
	struct addr_text out = ip_addr_text(&prefix->addr);
	const size_t used = strlen(out.text);

	snprintf(out.text + used, sizeof(out.text) - used, "/%u", prefix->length);
	return out;
}

bool ipv4_parse(const char *text, ipv4_t *address)
{
	struct in_addr parsed;

	if (inet_pton(AF_INET, text, &parsed) != 1)
		return false;
	*address = ntohl(parsed.s_addr);
	return true;
}

bool ip_addr_parse(const char *text, struct ip_addr *address)
{
	*address = (struct ip_addr){ .family = strchr(text, ':') ? AF_INET6 : AF_INET };
	return inet_pton(address->family, text, address->bytes) == 1;
}

bool ip_prefix_parse(const char *text, struct ip_prefix *prefix)
{
	const char *slash = strchr(text, '/');
	struct addr_text address = { 0 };
	unsigned long length;
	char *end;

	if (!slash || (size_t)(slash - text) >= sizeof(address.text))
		return false;
	memcpy(address.text, text, slash - text);
	if (!ip_addr_parse(address.text, &prefix->addr) || slash[1] < '0' || slash[1] > '9')
		return false;
	length = strtoul(slash + 1, &end, 10);
	prefix->length = length;
	return !*end && length <= (prefix->addr.family == AF_INET ? 32 : 128);
}

struct ip_addr ip_addr_from_ipv4(ipv4_t address)
{
	const uint32_t wire = htonl(address);
	struct ip_addr wide = { .family = AF_INET };

	memcpy(wide.bytes, &wire, sizeof(wire));
	return wide;
}

ipv4_t ip_addr_to_ipv4(const struct ip_addr *address)
{
	uint32_t wire;

	memcpy(&wire, address->bytes, sizeof(wire));
	return address->family == AF_INET ? ntohl(wire) : 0;
}

bool ip_addr_equal(const struct ip_addr *a, const struct ip_addr *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

bool ip_prefix_covers(const struct ip_prefix *outer, const struct ip_prefix *inner)
{
	const size_t whole = outer->length / 8, bits = outer->length % 8;

	return outer->addr.family == inner->addr.family && outer->length <= inner->length &&
	       memcmp(outer->addr.bytes, inner->addr.bytes, whole) == 0 &&
	       (!bits || (outer->addr.bytes[whole] ^ inner->addr.bytes[whole]) >> (8 - bits) == 0);
}

bool ip_prefix_is_multicast(const struct ip_prefix *prefix)
{
	return ip_prefix_covers(&(struct ip_prefix){ { AF_INET, { 224 } }, 4 }, prefix) ||
	       ip_prefix_covers(&(struct ip_prefix){ { AF_INET6, { 0xff } }, 8 }, prefix);
}

bool ipv4_in_subnet(ipv4_t address, ipv4_t subnet, unsigned int length)
{
	return length == 0 || (address ^ subnet) >> (32 - MIN(length, 32)) == 0;
}
