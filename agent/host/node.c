// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/node.h"

#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "host/adjacency_device.h"
#include "host/node_parts.h"
#include "host/steering_device.h"

#define LEFTOVER_HOLD_MIN_MS 60000
/* With the records, all that is wanted has been claimed as soon as the core's timers have run. */
#define RECALLED_HOLD_MS 1000
/* The routing table is asked again at most this often, however fast it changes. */
#define REROUTE_MS 50

/* What the host tells the core and the data plane. */

uint64_t node_advance(struct node *node)
{
	router_advance(node->router, loop_now_ms());
	return router_deadline_ms(node->router);
}

uint64_t node_prepare_to_wait(struct node *node)
{
	const uint64_t deadline_ms = node_advance(node);

	records_maintain(node->records, node->router, loop_now_ms());
	return deadline_ms;
}

static void on_packet(void *context, const char *interface, const uint8_t *packet, size_t length)
{
	struct node *node = context;

	node_advance(node);
	router_receive(node->router, interface, packet, length);
}

static void on_datagram(void *context, const char *interface, const struct udp_datagram *datagram,
			uint64_t received_us)
{
	struct node *node = context;

	node_advance(node);
	router_receive_datagram(node->router, interface, datagram, received_us);
}

static enum probe_outcome on_probe(void *context, const struct probe *probe)
{
	struct node *node = context;

	node_advance(node);
	return router_receive_probe(node->router, probe);
}

static void on_liveness(void *context, const struct fwd_next_hop *next_hop, enum liveness liveness)
{
	struct node *node = context;

	node_advance(node);
	router_liveness_changed(node->router, next_hop, liveness);
}

static void reroute(struct timer *timer)
{
	struct node *node = CONTAINER_OF(timer, struct node, reroute);

	bfd_follow_routes(node->bfd);
	if (resolver_follow_routes(node->resolver))
		steering_follow_mtus(node->steering);
	node_advance(node);
	router_routes_changed(node->router);
}

static void reroute_soon(struct node *node)
{
	route_lookup_forget(&node->routes);
	if (!timer_running(&node->reroute))
		loop_start_timer(node->kernel->loop, &node->reroute, REROUTE_MS, reroute);
}

static void doubt_native_routes(struct node *node)
{
	if (!native_routes_forget(&node->native_routes))
		return;
	node_advance(node);
	router_native_routes_changed(node->router);
}

static void on_routing(void *context, struct nlmsghdr *message)
{
	struct node *node = context;

	if (!message || native_routes_concern(message))
		doubt_native_routes(node);

	steering_notice(node->steering, message);
	if (!message ||
	    (message->nlmsg_type != RTM_NEWNEIGH && message->nlmsg_type != RTM_DELNEIGH))
		reroute_soon(node);
}

static void tell_dataplane(const struct node *node, const struct link *link)
{
	struct dataplane_link told = {
		.ifindex = link->ifindex,
		.mtu = link->state.mtu,
		.up = link->state.up,
		.bond = link->bond,
		.vlan_parent_ifindex = link->vlan_parent_ifindex,
	};

	memcpy(told.name, link->state.name, sizeof(told.name));
	memcpy(told.mac, link->mac, sizeof(told.mac));
	dataplane_link_changed(node->dataplane, &told);
}

static void on_link(void *context, const struct link *before, const struct link *after)
{
	const struct link *link = after ? after : before;
	struct node *node = context;

	/* The next hops must be right before the core acts on them. */
	if (after)
		tell_dataplane(node, after);
	else
		dataplane_link_removed(node->dataplane, before->ifindex);

	neighbors_reload(node->kernel->neighbors, link->state.name);
	if (!node->router)
		return;
	ports_link_changed(node->ports, before, after);
	steering_link_changed(node->steering, before, after);
	adjacencies_link_changed(node->adjacencies, before, after);
	if (link_is_steering(link))
		return;
	/* IPv4 routes go with their link or address unannounced. */
	reroute_soon(node);
	doubt_native_routes(node);
	node_advance(node);
	if (after)
		router_link_changed(node->router, &after->state);
	else
		router_link_removed(node->router, before->state.name);
}

static void sweep(const struct node *node)
{
	steering_sweep(node->steering);
	adjacencies_sweep(node->adjacencies);
	dataplane_sweep(node->dataplane);
	bfd_sweep(node->bfd);
	router_sweep(node->router);
	log_info("removed what the earlier agent left and nothing has claimed");
}

static bool awaits_shortcuts(const struct node *node)
{
	return node->igp && loop_now_ms() < node->lesson_awaited_until_ms;
}

static void on_hold_expired(struct timer *timer)
{
	struct node *node = CONTAINER_OF(timer, struct node, hold);

	/* A large router may still be working through its LSPs. */
	if ((node->recalled && node_advance(node) <= loop_now_ms()) || awaits_shortcuts(node))
		loop_start_timer(node->kernel->loop, timer, RECALLED_HOLD_MS, on_hold_expired);
	else
		sweep(node);
}

static uint64_t random_seed(void)
{
	uint64_t seed;

	/* Early in a boot there may be no entropy yet, and jitter does not need any. */
	return getrandom(&seed, sizeof(seed), GRND_NONBLOCK) == sizeof(seed) ? seed : loop_now_ms();
}

/*
 * How long an earlier agent's entries go on forwarding unclaimed. A neighbour signals its LSPs
 * again within one and a half refresh intervals (RFC 2205 section 3.7): the default, or ours.
 */
static uint64_t leftover_hold_ms(const struct intent *intent)
{
	uint64_t hold_ms = MAX(LEFTOVER_HOLD_MIN_MS, intent->restart.recovery_ms);

	for (size_t i = 0; i < intent->interface_count; i++)
		hold_ms = MAX(hold_ms, 2 * (uint64_t)intent->interfaces[i].refresh_interval_ms);
	return hold_ms;
}

static void adopt_entry(void *context, struct fwd_key key)
{
	router_adopt_entry(context, key);
}

static void start_router(struct node *node)
{
	const struct router_host host = node_router_host(node);

	node->router = router_new(&host, random_seed(), loop_now_ms());
	for (const struct link *link = NULL; (link = link_table_next(node->kernel->links, link));)
		if (!link_is_steering(link))
			router_link_changed(node->router, &link->state);
	if (!dataplane_adopted(node->dataplane))
		return;
	router_inherit(node->router);
	dataplane_for_each_adopted(node->dataplane, adopt_entry, node->router);
	node->recalled = records_recall(node->options->run_dir, node->router);
}

static void hold_leftovers(struct node *node, const struct intent *intent)
{
	if (dataplane_adopted(node->dataplane) || steering_adopted(node->steering)) {
		log_info("adopted an earlier agent's forwarding state");
		loop_start_timer(node->kernel->loop, &node->hold,
				 node->recalled ? RECALLED_HOLD_MS : leftover_hold_ms(intent),
				 on_hold_expired);
	}
}

static bool check_size(const struct node *node, const struct intent *intent, struct error *error)
{
	return intent->forwarding_entries_max == node->entries_max ||
	       error_set(error,
			 "the limit on forwarding entries cannot change from %u to %u while the "
			 "maps are in use; run \"mplstectl shutdown\" and start again",
			 node->entries_max, intent->forwarding_entries_max);
}

static void configure_host(struct node *node, const struct intent *intent)
{
	if (!node->configured)
		hold_leftovers(node, intent);
	node->configured = true;
	bfd_configure(node->bfd, intent);
	dataplane_configure(node->dataplane, &intent->forwarding);
	for (size_t i = 0; i < intent->interface_count; i++)
		dataplane_set_mpls_mtu(node->dataplane, intent->interfaces[i].name,
				       intent->interfaces[i].mtu);
	dataplane_set_receivers(node->dataplane, intent->interfaces, intent->interface_count);
	steering_set_router_id(node->steering, intent->router_id);
	steering_follow_mtus(node->steering);
}

/* After a cold start the earlier agent's entries may be what fills the maps. */
static bool check_room(const struct node *node, const struct intent *intent, struct error *error)
{
	if (router_check(node->router, intent, error))
		return true;
	if (node->configured || node->recalled || !dataplane_adopted(node->dataplane))
		return false;
	log_warning("the earlier agent's entries have to go at once, for want of room");
	sweep(node);
	return router_check(node->router, intent, error);
}

bool node_apply(struct node *node, struct intent *intent, struct error *error)
{
	node_advance(node);
	/* Only the last of these changes anything, and it undoes that if it fails. */
	if (!check_size(node, intent, error) || !ports_check(node->kernel->links, intent, error) ||
	    !adjacencies_check(node->kernel->links, intent, error) ||
	    !check_room(node, intent, error) || !ports_prepare(node->ports, intent, error)) {
		intent_free(intent);
		return false;
	}
	node_open_igp(node, intent);
	configure_host(node, intent);
	router_apply(node->router, intent);
	if (intent->igp.protocol == IGP_NONE)
		node_close_igp(node);
	records_maintain(node->records, node->router, loop_now_ms());
	ports_commit(node->ports);
	return true;
}

void node_observe(struct node *node, node_observer *observer, void *context)
{
	node->observer = observer;
	node->observer_context = context;
}

bool node_obey(struct node *node, const struct order *order, struct error *error)
{
	node_advance(node);
	if (!router_obey(node->router, order, error))
		return false;
	/* So that it is carried out and recorded by the time that it is acknowledged. */
	node_advance(node);
	return true;
}

bool node_ping(struct node *node, struct ping *ping, struct error *error)
{
	node_advance(node);
	return router_ping(node->router, ping, error);
}

struct status *node_status(struct node *node, const struct status_scope *scope)
{
	struct status *status = status_new();

	status->scope = *scope;
	node_advance(node);
	router_status(node->router, status);
	dataplane_status(node->dataplane, status);
	bfd_status(node->bfd, status);
	slow_path_status(node->slow_path, status);
	if (node->igp)
		igp_status(node->igp, status);
	return status;
}

/* Starting and stopping. */

static bool open_dataplane(struct node *node, struct error *error)
{
	const struct dataplane_options options = {
		.bpf_dir = node->options->bpf_dir,
		.entries_max = node->entries_max,
	};
	const struct dataplane_host host = node_dataplane_host(node);

	node->dataplane = dataplane_open(&options, &host, error);
	if (!node->dataplane)
		return false;
	node->bfd =
		bfd_open(node->kernel, &node->routes, node->dataplane, on_liveness, node, error);
	if (!node->bfd)
		return false;
	node->slow_path =
		slow_path_open(node->kernel, node->dataplane, on_probe, node, random_seed(), error);
	return node->slow_path;
}

/* First all that only looks, then what changes the host. */
static bool take_over(struct node *node, const struct intent *intent, const char *origin,
		      struct error *error)
{
	const struct options *options = node->options;
	struct kernel *kernel = node->kernel;

	if (!ports_check(kernel->links, intent, error))
		return error_prefix(error, "%s", origin);
	if (!steering_device_check(kernel->netlink, options->bpf_dir, error))
		return false;
	node->rsvp = rsvp_socket_open(kernel, on_packet, node, error);
	if (!node->rsvp || !open_dataplane(node, error))
		return false;
	node->route_watch = route_watch_open(kernel, on_routing, node, error);
	if (!node->route_watch)
		return false;
	node->resolver = resolver_new(kernel, &node->routes, node->dataplane);
	link_table_observe(kernel->links, on_link, node);
	node->carrier = carrier_open(node->dataplane, error);
	if (!node->carrier)
		return false;
	node->ports = ports_new(kernel->links, node->dataplane, options->run_dir);
	node->adjacencies = adjacencies_new(kernel, node->dataplane);
	node->steering = steering_open(kernel, node->dataplane, options->bpf_dir, error);
	return node->steering;
}

struct node *node_open(struct loop *loop, const struct options *options,
		       const struct intent *intent, const char *origin, struct error *error)
{
	struct kernel *kernel = kernel_open(loop, error);
	struct node *node;

	if (!kernel)
		return NULL;
	node = xcalloc(1, sizeof(*node));
	node->options = options;
	node->kernel = kernel;
	node->routes.kernel = kernel;
	node->native_routes.netlink = kernel->netlink;
	node->udp = (struct udp_ports){ kernel, on_datagram, node, NULL };
	node->records = records_new(options->run_dir);
	node->entries_max = intent->forwarding_entries_max;
	if (!take_over(node, intent, origin, error)) {
		node_abandon(node);
		return NULL;
	}
	start_router(node);
	return node;
}

void node_close(struct node *node)
{
	loop_stop_timer(node->kernel->loop, &node->hold);
	loop_stop_timer(node->kernel->loop, &node->reroute);
	route_watch_close(node->route_watch);
	router_free(node->router);
	node_close_igp(node);
	udp_ports_close_all(&node->udp);
	records_free(node->records);
	bfd_close(node->bfd);
	resolver_free(node->resolver);
	route_lookup_forget(&node->routes);
	native_routes_forget(&node->native_routes);
	ports_free(node->ports);
	adjacencies_free(node->adjacencies);
	steering_close(node->steering);
	slow_path_close(node->slow_path);
	carrier_close(node->carrier);
	dataplane_close(node->dataplane);
	rsvp_socket_close(node->rsvp);
	kernel_close(node->kernel);
	free(node);
}

static bool destroy_dataplane(struct node *node, struct error *error)
{
	struct dataplane *dataplane = node->dataplane;

	slow_path_close(node->slow_path);
	node->slow_path = NULL;
	bfd_close(node->bfd);
	node->bfd = NULL;
	carrier_close(node->carrier);
	node->carrier = NULL;
	node->dataplane = NULL;
	return dataplane_destroy(dataplane, error);
}

void node_abandon(struct node *node)
{
	struct error error;

	if (node->steering && !steering_adopted(node->steering) &&
	    !steering_device_remove(node->kernel->netlink, &error))
		log_warning("%s", error.text);
	if (node->dataplane && !dataplane_adopted(node->dataplane) &&
	    !destroy_dataplane(node, &error))
		log_warning("%s", error.text);
	node_close(node);
}

bool node_destroy(struct node *node, struct error *error)
{
	bool removed;

	node_advance(node);
	bfd_shutdown(node->bfd);
	router_shutdown(node->router);
	adjacency_device_remove_all(node->kernel->netlink, NULL, NULL);
	removed = steering_device_remove(node->kernel->netlink, error);
	removed = destroy_dataplane(node, error) && removed;
	ports_restore_all(node->options->run_dir);
	records_remove(node->options->run_dir);
	node_close(node);
	return removed;
}
