// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/route.h"

#include <errno.h>

#include "base/log.h"
#include "host/routes.h"

/* The best there is. For IPv6, 0 would ask for the default of 1024. */
#define METRIC_IPV4 0
#define METRIC_IPV6 1
#define METRIC_STAND_IN 2
/* Just before FRR's routes, at 20. */
#define METRIC_SHORTCUT 19
#define IPV6_MTU_MIN 1280

static bool is_ipv4(const struct route *route)
{
	return route->key.place.prefix.addr.family == AF_INET;
}

static uint32_t metric_of(const struct route *route)
{
	if (route->stand_in)
		return METRIC_STAND_IN;
	if (route->key.shortcut)
		return METRIC_SHORTCUT;
	return is_ipv4(route) ? METRIC_IPV4 : METRIC_IPV6;
}

static int change(struct netlink *netlink, const struct route *route, int type, int flags)
{
	const struct route_place *place = &route->key.place;
	const struct rtmsg header = {
		.rtm_family = place->prefix.addr.family,
		.rtm_dst_len = place->prefix.length,
		.rtm_protocol = ROUTES_PROTOCOL,
		.rtm_type = RTN_UNICAST,
	};
	struct nl_msg *request = netlink_message(type, flags, &header, sizeof(header));
	struct nlattr *metrics;

	netlink_put_address(request, RTA_DST, &place->prefix.addr);
	netlink_put_u32(request, RTA_TABLE, place->table);
	netlink_put_u32(request, RTA_NH_ID, route->key.gateway_id);
	netlink_put_u32(request, RTA_PRIORITY, metric_of(route));
	/*
	 * Not locked, which would turn path MTU discovery off for local traffic. bpf_fib_lookup()
	 * then overlooks it, but the program checks sizes itself and leaves the rest to the kernel.
	 */
	metrics = nla_nest_start(request, RTA_METRICS);
	netlink_put_u32(request, RTAX_MTU,
			is_ipv4(route) ? route->mtu : MAX(route->mtu, IPV6_MTU_MIN));
	nla_nest_end(request, metrics);
	return netlink_change(netlink, request);
}

bool route_create(struct netlink *netlink, const struct route *route, struct error *error)
{
	/* Never NLM_F_REPLACE, which could take the host's own route for the prefix away. */
	const int result = change(netlink, route, RTM_NEWROUTE, NLM_F_CREATE);

	/* Without NLM_F_EXCL, only this very route already exists. */
	return result == 0 || result == -EEXIST ||
	       error_set(error, "cannot add a route to %s: %s",
			 ip_prefix_text(&route->key.place.prefix).text, netlink_failure(netlink));
}

void route_delete(struct netlink *netlink, const struct route *route)
{
	const int result = change(netlink, route, RTM_DELROUTE, 0);

	/* EINVAL: its nexthop is gone, and took the route along. */
	if (result < 0 && result != -ESRCH && result != -EINVAL)
		log_warning("cannot delete the route to %s: %s",
			    ip_prefix_text(&route->key.place.prefix).text,
			    netlink_failure(netlink));
}

/* To IPv6, routes that differ only in MTU are the same, and it has kept the old one. */
static void remake_ipv6(struct netlink *netlink, const struct route *route)
{
	const struct route stand_in = { .key = route->key, .mtu = route->mtu, .stand_in = true };
	struct error error;

	if (!route_create(netlink, &stand_in, &error)) {
		log_warning("%s", error.text);
		return;
	}
	route_delete(netlink, route);
	if (!route_create(netlink, route, &error))
		log_warning("%s", error.text);
	route_delete(netlink, &stand_in);
}

void route_retire(struct netlink *netlink, const struct route *old, const struct route *successor)
{
	const bool resized = old->mtu != successor->mtu;

	if (old->key.gateway_id != successor->key.gateway_id ||
	    metric_of(old) != metric_of(successor) || (resized && is_ipv4(old)))
		route_delete(netlink, old);
	else if (resized)
		remake_ipv6(netlink, successor);
}

bool route_parse(struct nlmsghdr *message, struct route *route)
{
	const struct rtmsg *header = nlmsg_data(message);
	struct nlattr *attributes[RTA_MAX + 1];

	if (nlmsg_parse(message, sizeof(*header), attributes, RTA_MAX, NULL) < 0 ||
	    header->rtm_protocol != ROUTES_PROTOCOL || !attributes[RTA_NH_ID])
		return false;
	*route = (struct route){
		.key.place.prefix = { .addr.family = header->rtm_family,
				      .length = header->rtm_dst_len },
		.key.place.table = netlink_get_u32(attributes[RTA_TABLE]),
		.key.gateway_id = nla_get_u32(attributes[RTA_NH_ID]),
		.mtu = netlink_get_u32(netlink_find_nested(attributes[RTA_METRICS], RTAX_MTU)),
		.key.shortcut = netlink_get_u32(attributes[RTA_PRIORITY]) == METRIC_SHORTCUT,
		.stand_in = netlink_get_u32(attributes[RTA_PRIORITY]) == METRIC_STAND_IN,
	};
	/* A default route has no destination. */
	netlink_get_address(attributes[RTA_DST], header->rtm_family, &route->key.place.prefix.addr);
	return true;
}
