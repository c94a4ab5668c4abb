// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the core and the data plane ask of the host. */
#include "host/node_parts.h"
#include "mgmt/alarm.h"

static bool host_send(void *context, const struct outgoing_packet *packet)
{
	const struct node *node = context;

	records_flush(node->records);
	if (!packet->tunnel_index)
		neighbors_prepare(node->kernel->neighbors, &packet->next_hop);
	return rsvp_socket_send(node->rsvp, packet);
}

static bool host_find_route(void *context, const struct ip_addr *destination,
			    struct fwd_next_hop *next_hop)
{
	struct node *node = context;

	return route_lookup_find(&node->routes, destination, next_hop);
}

static bool host_has_room(void *context, const struct fwd_change *change, struct error *error)
{
	const struct node *node = context;

	return dataplane_has_room(node->dataplane, change, error);
}

static bool host_install(void *context, const struct fwd_entry *entry, struct error *error)
{
	const struct node *node = context;

	if (!dataplane_install(node->dataplane, entry, error))
		return false;
	if (entry->key.kind == FWD_KEY_TUNNEL)
		steering_tunnel_installed(node->steering, entry);
	return true;
}

static void host_uninstall(void *context, struct fwd_key key)
{
	const struct node *node = context;

	dataplane_uninstall(node->dataplane, key);
	if (key.kind == FWD_KEY_TUNNEL)
		steering_tunnel_uninstalled(node->steering, key.id);
}

static bool host_steer(void *context, const struct fwd_steering *steering, uint32_t tunnel_index,
		       struct error *error)
{
	const struct node *node = context;

	return steering_add_prefix(node->steering, steering, tunnel_index, error);
}

static void host_unsteer(void *context, const struct fwd_steering *steering, uint32_t tunnel_index)
{
	const struct node *node = context;

	steering_remove_prefix(node->steering, steering, tunnel_index);
}

static enum liveness host_watch(void *context, const struct fwd_next_hop *next_hop)
{
	const struct node *node = context;

	return bfd_hold(node->bfd, next_hop);
}

static void host_unwatch(void *context, const struct fwd_next_hop *next_hop)
{
	const struct node *node = context;

	bfd_release(node->bfd, next_hop);
}

static void host_remember(void *context, const uint8_t *record, size_t length)
{
	const struct node *node = context;

	records_append(node->records, record, length);
}

static uint64_t host_wall_clock_ms(void *context)
{
	return clock_ms(CLOCK_REALTIME);
}

static void host_report(void *context, enum log_level level, const char *text)
{
	log_line(level, "%s", text);
}

struct router_host node_router_host(struct node *node)
{
	return (struct router_host){
		.context = node,
		.send = host_send,
		.find_route = host_find_route,
		.has_room = host_has_room,
		.install = host_install,
		.uninstall = host_uninstall,
		.steer = host_steer,
		.unsteer = host_unsteer,
		.watch = host_watch,
		.unwatch = host_unwatch,
		.remember = host_remember,
		.wall_clock_ms = host_wall_clock_ms,
		.report = host_report,
	};
}

static void need_next_hop(void *context, const struct fwd_next_hop *next_hop)
{
	const struct node *node = context;

	resolver_need(node->resolver, next_hop);
	bfd_hold(node->bfd, next_hop);
}

static void release_next_hop(void *context, const struct fwd_next_hop *next_hop)
{
	const struct node *node = context;

	resolver_release(node->resolver, next_hop);
	bfd_release(node->bfd, next_hop);
}

struct dataplane_host node_dataplane_host(struct node *node)
{
	return (struct dataplane_host){ node, need_next_hop, release_next_hop };
}
