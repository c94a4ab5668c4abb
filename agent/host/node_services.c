// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the core and the data plane ask of the host. */
#include <linux/if_ether.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/setting.h"
#include "host/node_parts.h"

static bool host_send(void *context, const struct outgoing_packet *packet)
{
	const struct node *node = context;

	records_flush(node->records);
	if (!packet->tunnel_index)
		neighbors_prepare(node->kernel->neighbors, &packet->next_hop);
	return rsvp_socket_send(node->rsvp, packet);
}

static bool host_send_labelled(void *context, const struct fwd_leg *leg, uint8_t ttl,
			       const uint8_t *packet, size_t length)
{
	const struct node *node = context;
	const size_t size = leg->label_count * sizeof(uint32_t) + length;
	struct writer out = writer_over(xcalloc(1, size), size);
	bool sent;

	for (size_t i = 0; i < leg->label_count; i++) {
		const bool bottom = i + 1 == leg->label_count;

		write_u32(&out, leg->labels[i] << 12 | bottom << 8 | ttl);
	}
	write_bytes(&out, packet, length);
	sent = dataplane_send(node->dataplane, &leg->next_hop,
			      leg->label_count ? ETH_P_MPLS_UC : ETH_P_IP, out.start, out.length);
	free(out.start);
	return sent;
}

static bool host_route(void *context, const uint8_t *packet, size_t length)
{
	const struct node *node = context;

	return slow_path_route(node->slow_path, packet, length);
}

static bool host_has_route(void *context, const struct ip_addr *destination)
{
	const struct node *node = context;

	return route_lookup_has(&node->routes, destination);
}

static bool host_shares_labels(void *context)
{
	int count;

	return setting_read(&count, "/proc/sys/net/mpls/platform_labels") && count;
}

static bool host_look_up(void *context, struct fwd_key key, struct fwd_entry *entry,
			 struct fwd_path paths[FWD_PATHS_MAX])
{
	const struct node *node = context;

	return dataplane_look_up(node->dataplane, key, entry, paths);
}

static bool host_send_datagram(void *context, const struct udp_datagram *datagram,
			       const char *interface)
{
	const struct node *node = context;

	return udp_ports_send(&node->udp, datagram, interface);
}

static uint16_t host_listen(void *context, uint16_t port, struct error *error)
{
	struct node *node = context;

	return udp_ports_open(&node->udp, port, error);
}

static void host_unlisten(void *context, uint16_t port)
{
	struct node *node = context;

	udp_ports_close(&node->udp, port);
}

static void host_advertise(void *context, const struct link_advertisement *link)
{
	const struct node *node = context;

	if (node->igp)
		igp_advertise(node->igp, link);
}

static uint64_t host_count(void *context, struct fwd_key key)
{
	const struct node *node = context;

	return dataplane_bytes(node->dataplane, key);
}

static uint64_t host_count_link(void *context, const char *name)
{
	const struct node *node = context;

	return link_table_bytes_sent(node->kernel->links, name);
}

static bool host_routes_natively(void *context, const struct ip_prefix *prefix)
{
	struct node *node = context;

	return native_routes_have(&node->native_routes, prefix);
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

	/* Probes go along paths that have no entry yet. */
	dataplane_hold_next_hop(node->dataplane, next_hop);
	return bfd_hold(node->bfd, next_hop);
}

static void host_unwatch(void *context, const struct fwd_next_hop *next_hop)
{
	const struct node *node = context;

	dataplane_release_next_hop(node->dataplane, next_hop);
	bfd_release(node->bfd, next_hop);
}

static void host_remember(void *context, const uint8_t *record, size_t length)
{
	const struct node *node = context;

	records_append(node->records, record, length);
}

static uint64_t host_wall_clock_us(void *context)
{
	return clock_us(CLOCK_REALTIME);
}

static void host_report(void *context, struct log_subject subject, enum log_level level,
			const char *text)
{
	log_about(subject, level, "%s", text);
}

static void host_notify(void *context, const struct event *event)
{
	const struct node *node = context;

	if (node->observer)
		node->observer(node->observer_context, event);
}

static void host_adjoin(void *context, const struct fwd_adjacency *adjacency)
{
	const struct node *node = context;

	adjacencies_set(node->adjacencies, adjacency);
	node_tell_adjacencies(node);
}

static void host_disjoin(void *context, const char *interface)
{
	const struct node *node = context;

	adjacencies_remove(node->adjacencies, interface);
	node_tell_adjacencies(node);
}

struct router_host node_router_host(struct node *node)
{
	return (struct router_host){
		.context = node,
		.send = host_send,
		.send_labelled = host_send_labelled,
		.route = host_route,
		.has_route = host_has_route,
		.shares_labels = host_shares_labels,
		.look_up = host_look_up,
		.send_datagram = host_send_datagram,
		.listen = host_listen,
		.unlisten = host_unlisten,
		.advertise = host_advertise,
		.count = host_count,
		.count_link = host_count_link,
		.find_route = host_find_route,
		.routes_natively = host_routes_natively,
		.has_room = host_has_room,
		.install = host_install,
		.uninstall = host_uninstall,
		.steer = host_steer,
		.unsteer = host_unsteer,
		.watch = host_watch,
		.unwatch = host_unwatch,
		.remember = host_remember,
		.wall_clock_us = host_wall_clock_us,
		.report = host_report,
		.notify = host_notify,
		.adjoin = host_adjoin,
		.disjoin = host_disjoin,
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
