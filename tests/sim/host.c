// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The host of a simulated router: tables in the place of maps and routes. */
#include <inttypes.h>
#include <netinet/ip.h>
#include <stdio.h>
#include <utlist.h>

#include "base/hash.h"
#include "sim.h"

static void wake(struct timer *timer)
{
	struct sim_router *router = CONTAINER_OF(timer, struct sim_router, wake);

	sim_enter(router);
	sim_leave(router);
}

void sim_enter(struct sim_router *router)
{
	router_advance(router->core, router->sim->clock.now_ms);
}

void sim_leave(struct sim_router *router)
{
	struct timer_queue *clock = &router->sim->clock;
	const uint64_t deadline_ms = router_deadline_ms(router->core);

	if (deadline_ms == TIME_NEVER)
		timer_stop(clock, &router->wake);
	else
		timer_start(clock, &router->wake, deadline_ms - MIN(deadline_ms, clock->now_ms),
			    wake);
}

struct sim_port *sim_next_hop_port(const struct sim_router *router, const struct fwd_next_hop *hop)
{
	for (struct sim_port *port = router->ports; port; port = port->next)
		if (port->peer->address == ip_addr_to_ipv4(&hop->address) &&
		    strcmp(port->intent.name, hop->interface) == 0)
			return port;
	return NULL;
}

static bool send_packet(void *context, const struct outgoing_packet *packet)
{
	if (packet->bytes[offsetof(struct iphdr, protocol)] == IPPROTO_UDP)
		return sim_send_probe(context, &(struct fwd_leg){ .next_hop = packet->next_hop }, 0,
				      packet->bytes, packet->length);
	return sim_send(context, packet);
}

static bool route_packet(void *context, const uint8_t *packet, size_t length)
{
	return sim_send_probe(context, NULL, 0, packet, length);
}

static bool has_route(void *context, const struct ip_addr *destination)
{
	return sim_ip_route(context, ip_addr_to_ipv4(destination));
}

static bool look_up(void *context, struct fwd_key key, struct fwd_entry *entry,
		    struct fwd_path paths[FWD_PATHS_MAX])
{
	return sim_look_up(context, key, entry, paths);
}

static bool shares_labels(void *context)
{
	return false;
}

static bool routes_natively(void *context, const struct ip_prefix *prefix)
{
	return false;
}

static bool find_route(void *context, const struct ip_addr *destination,
		       struct fwd_next_hop *next_hop)
{
	const struct sim_port *port = sim_ip_route(context, ip_addr_to_ipv4(destination));

	if (!port)
		return false;
	*next_hop = (struct fwd_next_hop){ .address = ip_addr_from_ipv4(port->peer->address) };
	memcpy(next_hop->interface, port->intent.name, sizeof(next_hop->interface));
	return true;
}

static bool has_room(void *context, const struct fwd_change *change, struct error *error)
{
	const struct sim_router *router = context;
	size_t count = HASH_COUNT(router->entries) - change->removed_count;

	for (size_t i = 0; i < change->installed_count; i++)
		count += !sim_entry(router, change->installed[i].key);
	return count <= router->entries_max || error_set(error, "%zu entries do not fit", count);
}

static bool install(void *context, const struct fwd_entry *wanted, struct error *error)
{
	struct sim_router *router = context;
	struct sim_entry *entry = sim_entry(router, wanted->key);

	if (!entry && HASH_COUNT(router->entries) >= router->entries_max)
		return error_set(error, "the forwarding table is full");
	for (size_t i = 0; i < wanted->path_count; i++)
		if (wanted->paths[i].tunnel_index &&
		    !sim_entry(router,
			       (struct fwd_key){ FWD_KEY_TUNNEL, wanted->paths[i].tunnel_index }))
			fatal("entry %u names a tunnel that is not there", wanted->key.id);
	if (!entry) {
		entry = xcalloc(1, sizeof(*entry));
		entry->entry.key = wanted->key;
		HASH_ADD(hh, router->entries, entry.key, sizeof(wanted->key), entry);
	}
	free((void *)entry->entry.paths);
	entry->entry = *wanted;
	entry->entry.paths = xmemdup(wanted->paths, wanted->path_count * sizeof(*wanted->paths));
	entry->leftover = false;
	router->installs++;
	return true;
}

static void free_entry(struct sim_router *router, struct sim_entry *entry)
{
	HASH_DEL(router->entries, entry);
	free((void *)entry->entry.paths);
	free(entry);
}

static void withdraw_leftover_routes(struct sim_router *router, struct fwd_key key);

static void uninstall(void *context, struct fwd_key key)
{
	struct sim_entry *entry = sim_entry(context, key);

	withdraw_leftover_routes(context, key);
	if (!entry || entry->prefix_count)
		fatal("uninstalled entry %u, which is not there or still has prefixes", key.id);
	free_entry(context, entry);
}

static struct sim_route *find_prefix(const struct sim_router *router,
				     const struct fwd_steering *steering, uint32_t tunnel_index)
{
	const struct sim_route key = { *steering, .tunnel_index = tunnel_index };
	struct sim_route *route;

	HASH_FIND(hh, router->routes, &key, offsetof(struct sim_route, leftover), route);
	return route;
}

static void unsteer(void *context, const struct fwd_steering *steering, uint32_t tunnel_index)
{
	struct sim_router *router = context;
	struct sim_route *route = find_prefix(router, steering, tunnel_index);

	if (!route)
		fatal("withdrew %s, which is not routed there",
		      ip_prefix_text(&steering->prefix).text);
	sim_entry(router, (struct fwd_key){ FWD_KEY_TUNNEL, tunnel_index })->prefix_count--;
	// NOLINTNEXTLINE(clang-analyzer-core.NullDereference): within uthash
	HASH_DEL(router->routes, route);
	free(route);
}

static void withdraw_leftover_routes(struct sim_router *router, struct fwd_key key)
{
	struct sim_route *route, *next;

	HASH_ITER(hh, router->routes, route, next)
		if (route->leftover && key.kind == FWD_KEY_TUNNEL && route->tunnel_index == key.id)
			unsteer(router, &route->steering, route->tunnel_index);
}

static bool steer(void *context, const struct fwd_steering *steering, uint32_t tunnel_index,
		  struct error *error)
{
	struct sim_router *router = context;
	struct sim_entry *entry =
		sim_entry(router, (struct fwd_key){ FWD_KEY_TUNNEL, tunnel_index });
	struct sim_route *route, *next;

	HASH_ITER(hh, router->routes, route, next)
		if (route->leftover && memcmp(&route->steering, steering, sizeof(*steering)) == 0)
			unsteer(router, steering, route->tunnel_index);
	if (!entry || find_prefix(router, steering, tunnel_index))
		fatal("steered %s twice, or into no tunnel",
		      ip_prefix_text(&steering->prefix).text);
	route = xcalloc(1, sizeof(*route));
	route->steering = *steering;
	route->tunnel_index = tunnel_index;
	HASH_ADD(hh, router->routes, steering, offsetof(struct sim_route, leftover), route);
	entry->prefix_count++;
	return true;
}

static enum liveness watch(void *context, const struct fwd_next_hop *next_hop)
{
	struct sim_router *router = context;
	const struct sim_port *port = sim_next_hop_port(router, next_hop);

	router->watch_count++;
	if (!port || !port->link->bfd)
		return LIVENESS_UNKNOWN;
	return port->link->bfd_down ? LIVENESS_DOWN : LIVENESS_UP;
}

static void unwatch(void *context, const struct fwd_next_hop *next_hop)
{
	struct sim_router *router = context;

	router->watch_count--;
}

static void remember(void *context, const uint8_t *bytes, size_t length)
{
	struct sim_router *router = context;
	struct sim_record *record = xcalloc(1, sizeof(*record) + length);

	record->length = length;
	memcpy(record->bytes, bytes, length);
	DL_APPEND(router->records, record);
}

void sim_forget_records(struct sim_router *router)
{
	struct sim_record *record, *next;

	DL_FOREACH_SAFE(router->records, record, next)
		free(record);
	router->records = NULL;
}

void sim_rewrite_records(struct sim_router *router)
{
	sim_forget_records(router);
	router_remember_all(router->core);
}

static void sweep(struct timer *timer)
{
	struct sim_router *router = CONTAINER_OF(timer, struct sim_router, sweep);
	struct sim_entry *entry, *next;

	HASH_ITER(hh, router->entries, entry, next) {
		withdraw_leftover_routes(router, entry->entry.key);
		if (entry->leftover)
			free_entry(router, entry);
	}
	router_sweep(router->core);
}

void sim_host_adopt(struct sim_router *router)
{
	if (router->has_maps)
		router_inherit(router->core);
	router->has_maps = true;
	for (struct sim_route *route = router->routes; route; route = route->hh.next)
		route->leftover = true;
	for (struct sim_entry *entry = router->entries; entry; entry = entry->hh.next) {
		entry->leftover = true;
		router_adopt_entry(router->core, entry->entry.key);
	}
	for (const struct sim_record *record = router->records; record; record = record->next)
		router_recall(router->core, record->bytes, record->length);
	if (router->entries)
		timer_start(&router->sim->clock, &router->sweep, SIM_SWEEP_MS, sweep);
}

static void report(void *context, struct log_subject subject, enum log_level level,
		   const char *text)
{
	const struct sim_router *router = context;

	if (getenv("SIM_LOG"))
		fprintf(stderr, "%8" PRIu64 " ms, router %zu: %s\n", router->sim->clock.now_ms,
			router->number, text);
}

static uint64_t wall_clock_us(void *context)
{
	return sim_wall_clock_us(context);
}

static bool send_labelled(void *context, const struct fwd_leg *leg, uint8_t ttl,
			  const uint8_t *packet, size_t length)
{
	if (packet[offsetof(struct iphdr, daddr)] == IN_LOOPBACKNET)
		return sim_send_probe(context, leg, ttl, packet, length);
	return sim_send_labelled(context, leg, packet, length);
}

static bool send_datagram(void *context, const struct udp_datagram *datagram, const char *interface)
{
	return sim_send_datagram(context, datagram);
}

static uint16_t open_port(void *context, uint16_t port, struct error *error)
{
	struct sim_router *router = context;

	router->open_ports[port != 0] = port ?: 49152;
	return router->open_ports[port != 0];
}

static void close_port(void *context, uint16_t port)
{
	struct sim_router *router = context;

	router->open_ports[port != router->open_ports[0]] = 0;
}

static void advertise(void *context, const struct link_advertisement *link)
{
	sim_advertise(context, link);
}

static uint64_t count_entry(void *context, struct fwd_key key)
{
	const struct sim_router *router = context;
	const struct sim_entry *entry = sim_entry(router, key);

	return entry ? sim_counted(router->sim, &entry->forwarded) : 0;
}

static uint64_t count_link(void *context, const char *name)
{
	const struct sim_router *router = context;

	for (const struct sim_port *port = router->ports; port; port = port->next)
		if (strcmp(port->intent.name, name) == 0)
			return sim_counted(router->sim, &port->sent);
	return 0;
}

static void notify(void *context, const struct event *event)
{
	struct sim_router *router = context;

	router->events[event->kind]++;
}

static void adjoin(void *context, const struct fwd_adjacency *adjacency)
{
	struct sim_router *router = context;

	router->adjacency = *adjacency;
}

static void disjoin(void *context, const char *interface)
{
	struct sim_router *router = context;

	if (strcmp(router->adjacency.interface, interface) != 0)
		fatal("removed adjacency %s, which is not there", interface);
	router->adjacency = (struct fwd_adjacency){ 0 };
}

struct router_host sim_host(struct sim_router *router)
{
	return (struct router_host){
		.context = router,
		.send = send_packet,
		.route = route_packet,
		.has_route = has_route,
		.look_up = look_up,
		.shares_labels = shares_labels,
		.find_route = find_route,
		.routes_natively = routes_natively,
		.has_room = has_room,
		.install = install,
		.uninstall = uninstall,
		.steer = steer,
		.unsteer = unsteer,
		.watch = watch,
		.unwatch = unwatch,
		.remember = remember,
		.wall_clock_us = wall_clock_us,
		.send_labelled = send_labelled,
		.send_datagram = send_datagram,
		.listen = open_port,
		.unlisten = close_port,
		.advertise = advertise,
		.count = count_entry,
		.count_link = count_link,
		.report = report,
		.notify = notify,
		.adjoin = adjoin,
		.disjoin = disjoin,
	};
}

void sim_host_clear(struct sim_router *router)
{
	for (struct sim_entry *entry = router->entries; entry; entry = entry->hh.next)
		free((void *)entry->entry.paths);
	HASH_FREE_ALL(router->entries);
	HASH_FREE_ALL(router->routes);
	router->has_maps = false;
	sim_forget_records(router);
}
