// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Giving a tunnel back the LSP that a neighbour's RecoveryPath describes (RFC 5063 section 4.5.2).
 */
#include "rsvp/route.h"
#include "te/tunnel.h"
#include "te/tunnel_set.h"

static const struct ted_link *link_by_far_address(const struct ted_node *from, ipv4_t address)
{
	for (size_t i = 0; from && i < from->link_count; i++)
		if ((from->links[i].attributes.remote_address ?: from->links[i].attributes.to) ==
		    address)
			return &from->links[i];
	return NULL;
}

/* It is an explicit route of our own making. False if the topology no longer has its links. */
static bool read_route(const struct router *router, struct rsvp_bytes hops, struct route *route)
{
	const struct ted_node *at = ted_find_node(router->network.ted, router->intent->router_id);
	struct rsvp_subobject hop;

	*route = (struct route){ .links = xcalloc(hops.length, sizeof(*route->links)) };
	while (rsvp_route_next(&hops, &hop)) {
		const struct ted_link *link = link_by_far_address(at, hop.address);

		if (!link)
			return false;
		route->links[route->link_count++] = network_name_link(link);
		at = link->to;
	}
	return route->link_count && network_assess(router, route, NULL, &route->metric);
}

static struct tunnel_path *idle_path(const struct tunnel *tunnel)
{
	for (struct tunnel_path *path = tunnel->paths; path; path = path->next)
		if (path->wanted && !path->intent.static_lsp && !path->active && !path->pending)
			return path;
	return NULL;
}

bool tunnel_set_recover(struct router *router, const struct rsvp_message *path)
{
	const struct rsvp_bytes name = path->attribute.name;
	struct tunnel_path *idle;
	struct lsp_terms terms;
	struct tunnel *tunnel;
	struct route route;
	struct error error;

	if (!name.length || rsvp_is_p2mp(&path->session))
		return false;
	HASH_FIND(hh, router->tunnels, name.data, name.length, tunnel);
	idle = tunnel ? idle_path(tunnel) : NULL;
	if (!idle || tunnel->intent.destination != path->session.endpoint ||
	    tunnel->tunnel_id != path->session.tunnel_id)
		return false;
	if (!read_route(router, path->explicit_route, &route)) {
		free(route.links);
		return false;
	}
	terms = tunnel_path_terms(idle);
	idle->pending = tunnel_lsp_start(idle, &terms, route, path->sender.lsp_id, &error);
	idle->reoptimize = true;
	tunnel_update_soon(tunnel);
	return idle->pending != NULL;
}
