// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/route_lookup.h"

#include "base/hash.h"

struct host_route {
	struct ip_prefix prefix;
	uint32_t table;
	uint32_t metric;
	uint32_t ifindex;	/* 0 unless packets can be sent along it */
	struct ip_addr gateway; /* AF_UNSPEC if the prefix is on the link */
	UT_hash_handle hh;
};

static void parse_gateway(struct nlattr **attributes, struct host_route *route)
{
	const struct nlattr *attribute = attributes[RTA_VIA];
	const struct rtvia *via = attribute ? nla_data(attribute) : NULL;

	netlink_get_address(attributes[RTA_GATEWAY], route->prefix.addr.family, &route->gateway);
	if (!via || (size_t)nla_len(attribute) != sizeof(*via) + sizeof(route->gateway.bytes))
		return;
	route->gateway.family = AF_INET6;
	memcpy(route->gateway.bytes, via->rtvia_addr, sizeof(route->gateway.bytes));
}

/* Takes the first path that is alive. */
static void parse_multipath(const struct nlattr *attribute, struct host_route *route)
{
	struct rtnexthop *path = nla_data(attribute);
	struct nlattr *attributes[RTA_MAX + 1];

	for (int left = nla_len(attribute); left >= (int)sizeof(*path) && RTNH_OK(path, left);
	     left -= RTNH_ALIGN(path->rtnh_len), path = RTNH_NEXT(path)) {
		if ((path->rtnh_flags & (RTNH_F_DEAD | RTNH_F_LINKDOWN)) ||
		    nla_parse(attributes, RTA_MAX, (struct nlattr *)RTNH_DATA(path),
			      path->rtnh_len - (int)sizeof(*path), NULL) < 0)
			continue;
		route->ifindex = (uint32_t)path->rtnh_ifindex;
		parse_gateway(attributes, route);
		return;
	}
}

static void parse_route(struct nlmsghdr *message, void *context)
{
	const struct rtmsg *header = nlmsg_data(message);
	struct nlattr *attributes[RTA_MAX + 1];
	struct host_route *route = context;

	if (nlmsg_parse(message, sizeof(*header), attributes, RTA_MAX, NULL) < 0 ||
	    header->rtm_tos || (header->rtm_family != AF_INET && header->rtm_family != AF_INET6))
		return;
	route->prefix.addr.family = header->rtm_family;
	route->prefix.length = header->rtm_dst_len;
	netlink_get_address(attributes[RTA_DST], header->rtm_family, &route->prefix.addr);
	route->table = netlink_get_u32(attributes[RTA_TABLE]);
	route->metric = netlink_get_u32(attributes[RTA_PRIORITY]);
	if (header->rtm_type != RTN_UNICAST)
		return;
	route->ifindex = netlink_get_u32(attributes[RTA_OIF]);
	parse_gateway(attributes, route);
	if (attributes[RTA_MULTIPATH])
		parse_multipath(attributes[RTA_MULTIPATH], route);
}

static bool leads_into_tunnel(const struct route_lookup *lookup, const struct host_route *route)
{
	const struct link *link = link_table_find_index(lookup->kernel->links, route->ifindex);

	return link && link_is_steering(link);
}

static struct host_route *find_copied(const struct route_lookup *lookup,
				      const struct ip_prefix *prefix)
{
	struct host_route *route;

	HASH_FIND(hh, lookup->copy, prefix, sizeof(*prefix), route);
	return route;
}

static void copy_route(struct nlmsghdr *message, void *context)
{
	struct route_lookup *lookup = context;
	struct host_route parsed = { 0 }, *route;

	parse_route(message, &parsed);
	if (parsed.table != RT_TABLE_MAIN || leads_into_tunnel(lookup, &parsed))
		return;
	route = find_copied(lookup, &parsed.prefix);
	if (!route) {
		route = xmemdup(&parsed, sizeof(parsed));
		HASH_ADD(hh, lookup->copy, prefix, sizeof(route->prefix), route);
	} else if (parsed.metric < route->metric) {
		parsed.hh = route->hh;
		*route = parsed;
	}
}

static struct host_route search_copy(struct route_lookup *lookup, struct ip_prefix prefix)
{
	const struct rtmsg header = { .rtm_family = AF_UNSPEC };

	if (!lookup->copied)
		lookup->copied = netlink_query(lookup->kernel->netlink,
					       netlink_message(RTM_GETROUTE, NLM_F_DUMP, &header,
							       sizeof(header)),
					       copy_route, lookup) == 0;
	for (;;) {
		const struct host_route *route = find_copied(lookup, &prefix);

		if (route || prefix.length == 0)
			return route ? *route : (struct host_route){ 0 };
		prefix.length--;
		prefix.addr.bytes[prefix.length / 8] &= (uint8_t) ~(0x80 >> prefix.length % 8);
	}
}

static struct ip_prefix host_prefix(const struct ip_addr *address)
{
	return (struct ip_prefix){ *address, address->family == AF_INET ? 32 : 128 };
}

static struct nl_msg *route_request(const struct ip_addr *destination, unsigned int flags)
{
	const struct rtmsg header = { .rtm_family = destination->family,
				      .rtm_dst_len = host_prefix(destination).length,
				      .rtm_flags = flags };
	struct nl_msg *request = netlink_message(RTM_GETROUTE, 0, &header, sizeof(header));

	netlink_put_address(request, RTA_DST, destination);
	return request;
}

static void note_specific(struct nlmsghdr *message, void *specific)
{
	*(bool *)specific = ((const struct rtmsg *)nlmsg_data(message))->rtm_dst_len;
}

bool route_lookup_has(const struct route_lookup *lookup, const struct ip_addr *destination)
{
	bool specific = false;

	netlink_query(lookup->kernel->netlink, route_request(destination, RTM_F_FIB_MATCH),
		      note_specific, &specific);
	return specific;
}

bool route_lookup_find(struct route_lookup *lookup, const struct ip_addr *destination,
		       struct fwd_next_hop *next_hop)
{
	struct host_route route = { 0 };
	const struct link *link;

	netlink_query(lookup->kernel->netlink, route_request(destination, 0), parse_route, &route);
	if (leads_into_tunnel(lookup, &route))
		route = search_copy(lookup, host_prefix(destination));
	link = link_table_find_index(lookup->kernel->links, route.ifindex);
	if (!link || !link->state.up)
		return false;
	memcpy(next_hop->interface, link->state.name, sizeof(next_hop->interface));
	next_hop->address = route.gateway.family ? route.gateway : *destination;
	return true;
}

void route_lookup_forget(struct route_lookup *lookup)
{
	HASH_FREE_ALL(lookup->copy);
	lookup->copied = false;
}
