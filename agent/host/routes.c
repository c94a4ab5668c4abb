// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/routes.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "base/log.h"
#include "host/gateway.h"

/* The best there is. For IPv6, 0 would ask for the default of 1024. */
#define METRIC_IPV4 0
#define METRIC_IPV6 1

struct gateway {
	uint32_t id;
	size_t route_count;
	UT_hash_handle hh;
};

struct route_key {
	struct ip_prefix prefix;
	uint8_t zero[2];
	uint32_t gateway_id;
};

struct route {
	struct route_key key;
	UT_hash_handle hh;
};

struct routes {
	struct netlink *netlink;
	uint32_t ifindex;
	struct gateway *gateways;
	struct route *own;     /* by the whole key */
	struct route *adopted; /* by prefix */
};

static struct gateway *find_gateway(const struct routes *routes, uint32_t id)
{
	struct gateway *gateway;

	HASH_FIND(hh, routes->gateways, &id, sizeof(id), gateway);
	return gateway;
}

static struct gateway *remember_gateway(struct routes *routes, uint32_t id)
{
	struct gateway *gateway = find_gateway(routes, id);

	if (!gateway) {
		gateway = xcalloc(1, sizeof(*gateway));
		gateway->id = id;
		HASH_ADD(hh, routes->gateways, id, sizeof(id), gateway);
	}
	return gateway;
}

static void remove_gateway_if_unused(struct routes *routes, struct gateway *gateway)
{
	if (gateway->route_count > 0)
		return;
	gateway_delete(routes->netlink, routes->ifindex, gateway->id);
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_DELETE(hh, routes->gateways, gateway);
	free(gateway);
}

static int change_route(const struct routes *routes, const struct route_key *key, int type,
			int flags)
{
	const struct rtmsg header = {
		.rtm_family = key->prefix.addr.family,
		.rtm_dst_len = key->prefix.length,
		.rtm_table = RT_TABLE_MAIN,
		.rtm_protocol = ROUTES_PROTOCOL,
		.rtm_type = RTN_UNICAST,
	};
	struct nl_msg *request = netlink_message(type, flags, &header, sizeof(header));

	netlink_put_address(request, RTA_DST, &key->prefix.addr);
	netlink_put_u32(request, RTA_NH_ID, key->gateway_id);
	netlink_put_u32(request, RTA_PRIORITY,
			header.rtm_family == AF_INET ? METRIC_IPV4 : METRIC_IPV6);
	return netlink_change(routes->netlink, request);
}

static bool create_route(const struct routes *routes, const struct route_key *key,
			 struct error *error)
{
	/* Without NLM_F_EXCL, only this very route already exists. */
	const int result = change_route(routes, key, RTM_NEWROUTE, NLM_F_CREATE);

	if (result < 0 && result != -EEXIST)
		return error_set(error, "cannot add a route to %s: %s",
				 ip_prefix_text(&key->prefix).text,
				 netlink_failure(routes->netlink));
	return true;
}

static void delete_route(const struct routes *routes, const struct route_key *key)
{
	const int result = change_route(routes, key, RTM_DELROUTE, 0);

	/* EINVAL: its nexthop is gone, and took the route along. */
	if (result < 0 && result != -ESRCH && result != -EINVAL)
		log_warning("cannot delete the route to %s: %s", ip_prefix_text(&key->prefix).text,
			    netlink_failure(routes->netlink));
}

static void forget_route(struct routes *routes, struct route **table, struct route *route)
{
	struct gateway *gateway = find_gateway(routes, route->key.gateway_id);

	HASH_DELETE(hh, *table, route);
	free(route);
	gateway->route_count--;
	remove_gateway_if_unused(routes, gateway);
}

static struct route_key make_key(const struct ip_prefix *prefix, uint32_t tunnel_index)
{
	return (struct route_key){
		.prefix = *prefix,
		.gateway_id = gateway_id(prefix->addr.family, tunnel_index),
	};
}

static struct route *find_own(const struct routes *routes, const struct route_key *key)
{
	struct route *route;

	HASH_FIND(hh, routes->own, key, sizeof(*key), route);
	return route;
}

/* `key` is in the kernel now, and takes over from whatever the earlier agent had for its prefix. */
static void supersede_adopted(struct routes *routes, const struct route_key *key)
{
	for (;;) {
		struct route *route;

		HASH_FIND(hh, routes->adopted, &key->prefix, sizeof(key->prefix), route);
		if (!route)
			return;
		if (route->key.gateway_id != key->gateway_id)
			delete_route(routes, &route->key);
		forget_route(routes, &routes->adopted, route);
	}
}

bool routes_add(struct routes *routes, const struct ip_prefix *prefix, uint32_t tunnel_index,
		struct error *error)
{
	const struct route_key key = make_key(prefix, tunnel_index);
	struct gateway *gateway = find_gateway(routes, key.gateway_id);
	struct route *route;

	if (find_own(routes, &key))
		return true;
	if (!gateway && !gateway_create(routes->netlink, routes->ifindex, key.gateway_id, error))
		return error_prefix(error, "cannot add a route to %s", ip_prefix_text(prefix).text);
	gateway = remember_gateway(routes, key.gateway_id);
	if (!create_route(routes, &key, error)) {
		remove_gateway_if_unused(routes, gateway);
		return false;
	}
	gateway->route_count++;
	route = xcalloc(1, sizeof(*route));
	route->key = key;
	HASH_ADD(hh, routes->own, key, sizeof(key), route);
	supersede_adopted(routes, &key);
	return true;
}

void routes_remove(struct routes *routes, const struct ip_prefix *prefix, uint32_t tunnel_index)
{
	const struct route_key key = make_key(prefix, tunnel_index);
	struct route *route = find_own(routes, &key);

	if (!route)
		return;
	delete_route(routes, &key);
	forget_route(routes, &routes->own, route);
}

void routes_sweep(struct routes *routes, routes_filter *chosen, void *context)
{
	struct route *route, *next;

	HASH_ITER(hh, routes->adopted, route, next) {
		if (chosen && !chosen(context, gateway_tunnel_index(route->key.gateway_id)))
			continue;
		delete_route(routes, &route->key);
		forget_route(routes, &routes->adopted, route);
	}
}

void routes_restore(struct routes *routes, uint32_t ifindex)
{
	struct error error;
	size_t failures = 0;

	routes->ifindex = ifindex;
	for (const struct gateway *gateway = routes->gateways; gateway; gateway = gateway->hh.next)
		failures += !gateway_create(routes->netlink, ifindex, gateway->id, &error);
	for (const struct route *route = routes->own; route; route = route->hh.next)
		failures += !create_route(routes, &route->key, &error);
	if (failures > 0)
		log_error("%zu routes and nexthops could not be put back; the last: %s", failures,
			  error.text);
}

static void adopt_gateway(void *context, uint32_t id)
{
	remember_gateway(context, id);
}

static bool parse_route(struct nlmsghdr *message, struct route_key *key)
{
	const struct rtmsg *header = nlmsg_data(message);
	struct nlattr *attributes[RTA_MAX + 1];

	if (nlmsg_parse(message, sizeof(*header), attributes, RTA_MAX, NULL) < 0 ||
	    header->rtm_protocol != ROUTES_PROTOCOL || header->rtm_table != RT_TABLE_MAIN ||
	    !attributes[RTA_NH_ID])
		return false;
	*key = (struct route_key){
		.prefix = { .addr.family = header->rtm_family, .length = header->rtm_dst_len },
		.gateway_id = nla_get_u32(attributes[RTA_NH_ID]),
	};
	/* A default route has no destination. */
	netlink_get_address(attributes[RTA_DST], header->rtm_family, &key->prefix.addr);
	return true;
}

static void adopt_route(struct nlmsghdr *message, void *context)
{
	struct routes *routes = context;
	struct gateway *gateway;
	struct route_key key;
	struct route *route;

	if (!parse_route(message, &key))
		return;
	gateway = find_gateway(routes, key.gateway_id);
	if (!gateway)
		return;
	gateway->route_count++;
	route = xcalloc(1, sizeof(*route));
	route->key = key;
	HASH_ADD(hh, routes->adopted, key.prefix, sizeof(key.prefix), route);
}

static bool adopt(struct routes *routes, struct error *error)
{
	const struct rtmsg header = { .rtm_family = AF_UNSPEC };
	struct gateway *gateway, *next;

	if (!gateway_list(routes->netlink, routes->ifindex, adopt_gateway, routes, error))
		return false;
	if (!routes->gateways)
		return true;
	if (netlink_query(routes->netlink,
			  netlink_message(RTM_GETROUTE, NLM_F_DUMP, &header, sizeof(header)),
			  adopt_route, routes) < 0)
		return error_set(error, "cannot list the routes: %s",
				 netlink_failure(routes->netlink));
	HASH_ITER(hh, routes->gateways, gateway, next)
		remove_gateway_if_unused(routes, gateway);
	return true;
}

struct routes *routes_open(struct netlink *netlink, uint32_t ifindex, struct error *error)
{
	struct routes *routes = xcalloc(1, sizeof(*routes));

	routes->netlink = netlink;
	routes->ifindex = ifindex;
	if (!adopt(routes, error)) {
		routes_close(routes);
		return NULL;
	}
	return routes;
}

void routes_close(struct routes *routes)
{
	if (!routes)
		return;
	HASH_FREE_ALL(routes->own);
	HASH_FREE_ALL(routes->adopted);
	HASH_FREE_ALL(routes->gateways);
	free(routes);
}
