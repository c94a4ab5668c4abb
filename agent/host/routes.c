// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/routes.h"

#include <utlist.h>

#include "base/hash.h"
#include "host/gateway.h"
#include "host/policy.h"
#include "host/route.h"

struct held_route {
	struct route route;
	struct held_route *prev, *next; /* among its gateway's own */
	UT_hash_handle hh;
};

struct gateway {
	uint32_t id;
	size_t route_count; /* adopted ones too */
	struct held_route *own;
	bool damaged; /* it, or one of its routes, may be missing from the kernel */
	UT_hash_handle hh;
};

struct routes {
	struct netlink *netlink;
	uint32_t ifindex;
	struct policy *policy;
	struct gateway *gateways;
	struct held_route *own;	    /* by key */
	struct held_route *adopted; /* by place */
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

static struct held_route *hold_route(struct gateway *gateway, const struct route *route)
{
	gateway->route_count++;
	return xmemdup(&(struct held_route){ .route = *route }, sizeof(struct held_route));
}

static void forget_route(struct routes *routes, struct held_route **table, struct held_route *held)
{
	struct gateway *gateway = find_gateway(routes, held->route.key.gateway_id);

	if (table == &routes->own)
		DL_DELETE(gateway->own, held);
	HASH_DELETE(hh, *table, held);
	policy_release(routes->policy, held->route.key.place.table);
	free(held);
	gateway->route_count--;
	remove_gateway_if_unused(routes, gateway);
}

/* For IPv6 groups the kernel has routes of its own in the local table, which it looks at first. */
static bool is_local(const struct fwd_steering *steering)
{
	return steering->prefix.addr.family == AF_INET6 &&
	       ip_prefix_is_multicast(&steering->prefix);
}

static struct route_key make_key(const struct routes *routes, const struct fwd_steering *steering,
				 uint32_t tunnel_index)
{
	const int family = steering->prefix.addr.family;

	return (struct route_key){
		.place.prefix = steering->prefix,
		.place.table = is_local(steering) ? RT_TABLE_LOCAL :
						    policy_find_table(routes->policy, family,
								      steering->incoming_interface),
		.gateway_id = gateway_id(family, tunnel_index),
		.shortcut = steering->shortcut,
	};
}

static struct held_route *find_own(const struct routes *routes, const struct route_key *key)
{
	struct held_route *held;

	HASH_FIND(hh, routes->own, key, sizeof(*key), held);
	return held;
}

/* `route` is in the kernel now, and takes over from whatever the earlier agent had in its place. */
static void supersede_adopted(struct routes *routes, const struct route *route)
{
	for (;;) {
		struct held_route *held;

		HASH_FIND(hh, routes->adopted, &route->key.place, sizeof(route->key.place), held);
		if (!held)
			return;
		route_retire(routes->netlink, &held->route, route);
		forget_route(routes, &routes->adopted, held);
	}
}

static bool add_route(struct routes *routes, const struct route *route, struct error *error)
{
	const uint32_t id = route->key.gateway_id;
	struct gateway *gateway = find_gateway(routes, id);
	struct held_route *held;

	if (!gateway && !gateway_create(routes->netlink, routes->ifindex, id, error))
		return error_prefix(error, "cannot add a route to %s",
				    ip_prefix_text(&route->key.place.prefix).text);
	gateway = remember_gateway(routes, id);
	if (!route_create(routes->netlink, route, error)) {
		remove_gateway_if_unused(routes, gateway);
		return false;
	}
	held = hold_route(gateway, route);
	HASH_ADD(hh, routes->own, route.key, sizeof(route->key), held);
	DL_APPEND(gateway->own, held);
	supersede_adopted(routes, route);
	return true;
}

bool routes_add(struct routes *routes, const struct fwd_steering *steering, uint32_t tunnel_index,
		uint32_t mtu, struct error *error)
{
	struct route route = { .key = make_key(routes, steering, tunnel_index), .mtu = mtu };

	if (find_own(routes, &route.key))
		return true;
	if (is_local(steering))
		policy_retain(routes->policy, RT_TABLE_LOCAL);
	else
		route.key.place.table =
			policy_take_table(routes->policy, steering->prefix.addr.family,
					  steering->incoming_interface, error);
	if (!route.key.place.table)
		return false;
	if (add_route(routes, &route, error))
		return true;
	policy_release(routes->policy, route.key.place.table);
	return false;
}

void routes_remove(struct routes *routes, const struct fwd_steering *steering,
		   uint32_t tunnel_index)
{
	const struct route_key key = make_key(routes, steering, tunnel_index);
	struct held_route *held = find_own(routes, &key);

	if (!held)
		return;
	route_delete(routes->netlink, &held->route);
	forget_route(routes, &routes->own, held);
}

static void resize(const struct routes *routes, const struct gateway *gateway, uint32_t mtu)
{
	for (struct held_route *held = gateway ? gateway->own : NULL; held; held = held->next) {
		const struct route resized = { .key = held->route.key, .mtu = mtu };
		struct error error;

		/* This fails only where the gateway is gone, and restoring that adds the route. */
		if (route_create(routes->netlink, &resized, &error))
			route_retire(routes->netlink, &held->route, &resized);
		held->route = resized;
	}
}

void routes_set_mtu(struct routes *routes, uint32_t tunnel_index, uint32_t mtu)
{
	resize(routes, find_gateway(routes, gateway_id(AF_INET, tunnel_index)), mtu);
	resize(routes, find_gateway(routes, gateway_id(AF_INET6, tunnel_index)), mtu);
}

bool routes_has_adopted(const struct routes *routes)
{
	return routes->adopted;
}

void routes_sweep(struct routes *routes, routes_filter *chosen, void *context)
{
	struct held_route *held, *next;

	HASH_ITER(hh, routes->adopted, held, next) {
		if (chosen && !chosen(context, gateway_tunnel_index(held->route.key.gateway_id)))
			continue;
		route_delete(routes->netlink, &held->route);
		forget_route(routes, &routes->adopted, held);
	}
}

bool routes_notice(struct routes *routes, struct nlmsghdr *message)
{
	struct gateway *gateway;
	struct route route;

	if (message->nlmsg_type == RTM_DELRULE)
		return policy_needs_rule(routes->policy, message);
	if (message->nlmsg_type == RTM_DELROUTE && route_parse(message, &route))
		gateway = find_gateway(routes, route.key.gateway_id);
	else
		gateway = find_gateway(routes, gateway_deleted(message, routes->ifindex));
	if (gateway)
		gateway->damaged = true;
	return gateway;
}

void routes_doubt_all(struct routes *routes, uint32_t ifindex)
{
	routes->ifindex = ifindex;
	for (struct gateway *gateway = routes->gateways; gateway; gateway = gateway->hh.next)
		gateway->damaged = true;
}

static bool restore_gateway(const struct routes *routes, const struct gateway *gateway,
			    struct error *error)
{
	if (!gateway_create(routes->netlink, routes->ifindex, gateway->id, error))
		return false;
	for (const struct held_route *held = gateway->own; held; held = held->next)
		if (!route_create(routes->netlink, &held->route, error))
			return false;
	return true;
}

bool routes_restore(struct routes *routes, struct error *error)
{
	bool restored = policy_restore(routes->policy, error);

	for (struct gateway *gateway = routes->gateways; gateway; gateway = gateway->hh.next) {
		gateway->damaged = gateway->damaged && !restore_gateway(routes, gateway, error);
		restored = restored && !gateway->damaged;
	}
	return restored;
}

static void adopt_gateway(void *context, uint32_t id)
{
	/* Its neighbour may have been deleted while no agent was watching. */
	remember_gateway(context, id)->damaged = true;
}

static void adopt_route(struct nlmsghdr *message, void *context)
{
	struct routes *routes = context;
	struct held_route *held;
	struct gateway *gateway;
	struct route route;

	if (!route_parse(message, &route))
		return;
	gateway = find_gateway(routes, route.key.gateway_id);
	if (!gateway)
		return;
	held = hold_route(gateway, &route);
	HASH_ADD(hh, routes->adopted, route.key.place, sizeof(route.key.place), held);
	policy_retain(routes->policy, route.key.place.table);
}

static bool adopt(struct routes *routes, struct error *error)
{
	const struct rtmsg header = { .rtm_family = AF_UNSPEC };
	struct gateway *gateway, *next;

	if (!gateway_list(routes->netlink, routes->ifindex, adopt_gateway, routes, error))
		return false;
	if (routes->gateways &&
	    netlink_query(routes->netlink,
			  netlink_message(RTM_GETROUTE, NLM_F_DUMP, &header, sizeof(header)),
			  adopt_route, routes) < 0)
		return error_set(error, "cannot list the routes: %s",
				 netlink_failure(routes->netlink));
	HASH_ITER(hh, routes->gateways, gateway, next)
		remove_gateway_if_unused(routes, gateway);
	policy_prune(routes->policy);
	return true;
}

struct routes *routes_open(struct netlink *netlink, uint32_t ifindex, struct error *error)
{
	struct routes *routes = xcalloc(1, sizeof(*routes));

	routes->netlink = netlink;
	routes->ifindex = ifindex;
	routes->policy = policy_open(netlink, error);
	if (!routes->policy || !adopt(routes, error)) {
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
	policy_close(routes->policy);
	free(routes);
}
