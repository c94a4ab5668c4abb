// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The route of a path that is signalled as it is written, as far as the topology can tell it. */
#include "te/tunnel.h"

/* Out of `from`, the link that the hop names; of several to one router, the cheapest. */
static const struct ted_link *find_link(const struct ted *ted, ipv4_t from, const struct hop *hop)
{
	const struct ted_node *node = ted_find_node(ted, from);
	const struct ted_node *owner = ted_find_node(ted, hop->address);
	const struct ted_link *best = NULL;

	for (size_t i = 0; node && !hop->loose && i < node->link_count; i++) {
		const struct ted_link *link = &node->links[i];

		if (link->attributes.remote_address == hop->address)
			return link;
		if (link->to == owner &&
		    (!best || link->attributes.te_metric < best->attributes.te_metric))
			best = link;
	}
	return best;
}

static void add_hop(const struct router *router, struct route *route, const struct hop *hop)
{
	const ipv4_t from = route->link_count ? route->links[route->link_count - 1].to :
						router->intent->router_id;
	const ipv4_t to = network_router_id(router, hop->address) ?: hop->address;
	const struct ted_link *link = find_link(router->network.ted, from, hop);

	if (to == from || router_owns_address(router, hop->address))
		return;
	route->links[route->link_count++] =
		link ? network_name_link(link) : (struct route_link){ from, to, 0, hop->address };
}

struct route route_as_written(const struct router *router, const struct hop *hops, size_t count,
			      ipv4_t destination)
{
	struct route route = { .links = xcalloc(2 * count + 1, sizeof(*route.links)) };

	for (size_t i = 0; i < count; i++) {
		const struct hop *hop = &hops[i];
		const ipv4_t far_end =
			hop->kind == HOP_OUTGOING ? network_far_end(router, hop->address) : 0;

		add_hop(router, &route, hop);
		if (far_end)
			add_hop(router, &route, &(struct hop){ .address = far_end });
	}
	/* A last hop that is not in the topology may well be one of the tail's addresses. */
	if (!route.link_count || network_router_id(router, route.links[route.link_count - 1].to))
		add_hop(router, &route, &(struct hop){ destination, .loose = true });
	if (!route.link_count)
		route.links[route.link_count++] =
			(struct route_link){ router->intent->router_id, destination, 0,
					     destination };
	return route;
}

struct route tunnel_explicit_route(const struct tunnel_path *path)
{
	const struct constraints *constraints = path->intent.constraints;

	return route_as_written(path->tunnel->router, constraints ? constraints->hops : NULL,
				constraints ? constraints->hop_count : 0,
				path->tunnel->intent.destination);
}

void tunnel_explicit_expand(struct route *route, const struct route *expansion)
{
	const size_t rest = route->link_count - 1;

	if (!expansion->link_count || expansion->link_count + rest > UINT8_MAX)
		return;
	route->link_count = expansion->link_count + rest;
	route->links = xreallocarray(route->links, route->link_count, sizeof(*route->links));
	memmove(route->links + expansion->link_count, route->links + 1,
		rest * sizeof(*route->links));
	memcpy(route->links, expansion->links, expansion->link_count * sizeof(*route->links));
}

static size_t count_unknown(const struct router *router, const struct route *route)
{
	size_t count = 0;

	for (size_t i = 0; i < route->link_count; i++)
		count += !network_find_link(&router->network, &route->links[i]);
	return count;
}

void tunnel_explicit_resolve(struct tunnel_lsp *lsp)
{
	const struct tunnel_path *path = lsp->path;
	const struct router *router = path->tunnel->router;
	struct route route;

	if (path->intent.method == PATH_COMPUTED || !lsp->lsp || tunnel_path_is_outdated(lsp) ||
	    !count_unknown(router, &lsp->route))
		return;
	route = tunnel_explicit_route(path);
	tunnel_explicit_expand(&route, &lsp->lsp->downstream.expansion);
	if (count_unknown(router, &route) >= count_unknown(router, &lsp->route)) {
		free(route.links);
		return;
	}
	free(lsp->route.links);
	lsp->route = route;
}

bool tunnel_explicit_is_loose(const struct tunnel_path *path)
{
	const struct constraints *constraints = path->intent.constraints;

	for (size_t i = 0; constraints && i < constraints->hop_count; i++)
		if (constraints->hops[i].loose)
			return true;
	return !constraints || !constraints->hop_count;
}
