// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/native_routes.h"

#include "base/hash.h"

#define RTPROT_FRR_STATIC 196

struct native_route {
	struct ip_prefix prefix;
	UT_hash_handle hh;
};

bool native_routes_concern(struct nlmsghdr *message)
{
	static const uint8_t protocols[] = { RTPROT_KERNEL, RTPROT_BOOT, RTPROT_STATIC,
					     RTPROT_RA,	    RTPROT_DHCP, RTPROT_FRR_STATIC };
	const struct rtmsg *header = nlmsg_data(message);

	return (message->nlmsg_type == RTM_NEWROUTE || message->nlmsg_type == RTM_DELROUTE) &&
	       nlmsg_valid_hdr(message, sizeof(*header)) && header->rtm_table == RT_TABLE_MAIN &&
	       memchr(protocols, header->rtm_protocol, sizeof(protocols));
}

static bool is_known(const struct native_routes *routes, const struct ip_prefix *prefix)
{
	const struct native_route *route;

	HASH_FIND(hh, routes->prefixes, prefix, sizeof(*prefix), route);
	return route;
}

static void note_route(struct nlmsghdr *message, void *context)
{
	const struct rtmsg *header = nlmsg_data(message);
	struct native_routes *routes = context;
	struct native_route found = { 0 }, *route;

	if (!native_routes_concern(message) ||
	    (header->rtm_family != AF_INET && header->rtm_family != AF_INET6))
		return;
	found.prefix.addr.family = header->rtm_family;
	found.prefix.length = header->rtm_dst_len;
	netlink_get_address(nlmsg_find_attr(message, sizeof(*header), RTA_DST), header->rtm_family,
			    &found.prefix.addr);
	if (is_known(routes, &found.prefix))
		return;
	route = xmemdup(&found, sizeof(found));
	HASH_ADD(hh, routes->prefixes, prefix, sizeof(route->prefix), route);
}

bool native_routes_have(struct native_routes *routes, const struct ip_prefix *prefix)
{
	const struct rtmsg header = { .rtm_family = AF_UNSPEC };

	if (!routes->read)
		routes->read = netlink_query(routes->netlink,
					     netlink_message(RTM_GETROUTE, NLM_F_DUMP, &header,
							     sizeof(header)),
					     note_route, routes) == 0;
	return is_known(routes, prefix);
}

bool native_routes_forget(struct native_routes *routes)
{
	const bool had_read = routes->read;

	HASH_FREE_ALL(routes->prefixes);
	routes->read = false;
	return had_read;
}
