// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Building a simulated network, configuring its routers, breaking it, and running it. */
#include <stdio.h>
#include <utlist.h>

#include "sim.h"

ipv4_t sim_id(size_t router)
{
	return 0x0aff0000 + router;
}

struct sim *sim_new(size_t router_count, uint64_t seed)
{
	struct sim *sim = xcalloc(1, sizeof(*sim));
	struct intent *defaults = intent_new();

	sim->random.state = seed;
	sim->clock.now_ms = SECONDS;
	sim->flood_ms = SIM_FLOOD_MS;
	sim->router_count = router_count;
	sim->routers = arena_array(&sim->arena, router_count, sizeof(*sim->routers));
	for (size_t i = 0; i < router_count; i++) {
		struct sim_router *router = &sim->routers[i];

		router->sim = sim;
		router->number = i;
		router->id = sim_id(i);
		router->entries_max = SIZE_MAX;
		router->settings.revert_delay_ms = defaults->revert_delay_ms;
		router->settings.restart = defaults->restart;
		router->settings.echo = defaults->echo;
		router->settings.measurement = defaults->measurement;
		router->settings.static_labels = defaults->static_labels;
		router->settings.signalled_labels = defaults->signalled_labels;
		/* Labels differ between routers, so that using the wrong router's cannot work. */
		router->settings.signalled_labels.first += 1000 * i;
	}
	intent_free(defaults);
	return sim;
}

static void add_port(struct sim_router *router, struct sim_link *link, size_t end, ipv4_t address)
{
	struct sim_port *port = &link->ends[end];
	const struct sim_port *each;
	char name[INTERFACE_NAME_SIZE];
	int count;

	LL_COUNT(router->ports, each, count);
	snprintf(name, sizeof(name), "eth%d", count);
	*port = (struct sim_port){
		router,	      link, &link->ends[!end], address, intent_default_interface(name),
		.delay_ms = 1
	};
	port->intent.rsvp = true;
	port->intent.auto_bypass = AUTO_BYPASS_NODE_OR_LINK;
	port->intent.has_reservable = true;
	port->intent.reservable_kbps = SIM_LINK_KBPS;
	LL_APPEND(router->ports, port);
}

struct sim_link *sim_connect(struct sim *sim, size_t a, size_t b, uint32_t metric)
{
	struct sim_link *link = arena_array(&sim->arena, 1, sizeof(*link));
	const ipv4_t subnet = 0x0a000000 + (sim->link_count++ << 8);

	link->metric = metric;
	link->advertised_kbps = SIM_LINK_KBPS;
	link->mtu = 1500;
	link->carrier = true;
	add_port(&sim->routers[a], link, 0, subnet + 1);
	add_port(&sim->routers[b], link, 1, subnet + 2);
	LL_APPEND(sim->links, link);
	return link;
}

/* Reads one "a-b" or "a-b:metric", and returns what follows it. */
static const char *parse_link(const char *text, size_t ends[2], uint32_t *metric)
{
	char *end;

	ends[0] = strtoul(text, &end, 10);
	ends[1] = strtoul(end + 1, &end, 10);
	*metric = *end == ':' ? strtoul(end + 1, &end, 10) : 10;
	return end;
}

struct sim *sim_from(const char *links, uint64_t seed)
{
	size_t ends[2], highest = 0;
	struct sim *sim;
	uint32_t metric;

	for (const char *text = links; *text;) {
		text = parse_link(text, ends, &metric);
		highest = MAX(highest, MAX(ends[0], ends[1]));
	}
	sim = sim_new(highest + 1, seed);
	sim->recording = true;
	for (const char *text = links; *text;) {
		text = parse_link(text, ends, &metric);
		sim_connect(sim, ends[0], ends[1], metric);
	}
	return sim;
}

void sim_free(struct sim *sim)
{
	for (size_t i = 0; i < sim->router_count; i++) {
		sim_kill(sim, i);
		sim_host_clear(&sim->routers[i]);
		status_free(sim->routers[i].status);
		free(sim->routers[i].tunnels);
		free(sim->routers[i].trees);
	}
	sim_wire_clear(sim);
	sim_probes_clear(sim);
	timer_queue_free(&sim->clock);
	arena_free(&sim->arena);
	free(sim);
}

struct sim_port *sim_port(const struct sim *sim, size_t from, size_t to)
{
	for (struct sim_port *port = sim->routers[from].ports; port; port = port->next)
		if (port->peer->router->number == to)
			return port;
	fatal("routers %zu and %zu are not neighbours", from, to);
}

struct intent_tunnel *sim_add_tunnel(struct sim *sim, size_t from, size_t to, const char *name,
				     uint64_t kbps)
{
	struct sim_router *router = &sim->routers[from];
	struct intent_tunnel *tunnel;

	router->tunnels = xreallocarray(router->tunnels, router->tunnel_count + 1, sizeof(*tunnel));
	tunnel = &router->tunnels[router->tunnel_count++];
	*tunnel = intent_default_tunnel();
	tunnel->name = arena_text(&sim->arena, name);
	tunnel->source = router->id;
	tunnel->destination = sim_id(to);
	tunnel->bandwidth_kbps = kbps;
	return tunnel;
}

struct intent_path *sim_add_path(struct sim *sim, struct intent_tunnel *tunnel, const char *name,
				 enum path_role role)
{
	struct intent_path *paths =
		arena_array(&sim->arena, tunnel->path_count + 1, sizeof(*paths));

	memcpy(paths, tunnel->paths, tunnel->path_count * sizeof(*paths));
	paths[tunnel->path_count] = (struct intent_path){
		.name = name, .role = role, .disjointness = role == PATH_STANDBY ? DISJOINT_LINK : 0
	};
	tunnel->paths = paths;
	return &paths[tunnel->path_count++];
}

struct intent_path *sim_edit_path(struct sim *sim, struct intent_tunnel *tunnel, size_t position)
{
	struct intent_path *paths =
		arena_copy(&sim->arena, tunnel->paths, tunnel->path_count, sizeof(*paths));

	tunnel->paths = paths;
	return &paths[position];
}

struct constraints *sim_constrain(struct sim *sim, struct intent_tunnel *tunnel, size_t position)
{
	struct constraints *constraints = arena_array(&sim->arena, 1, sizeof(*constraints));

	sim_edit_path(sim, tunnel, position)->constraints = constraints;
	return constraints;
}

void sim_add_prefix(struct sim *sim, struct intent_tunnel *tunnel, const char *prefix)
{
	struct ip_prefix *prefixes =
		arena_array(&sim->arena, tunnel->prefix_count + 1, sizeof(*prefixes));

	for (size_t i = 0; i < tunnel->prefix_count; i++)
		prefixes[i] = tunnel->prefixes[i];
	if (!ip_prefix_parse(prefix, &prefixes[tunnel->prefix_count++]))
		fatal("\"%s\" is not a prefix", prefix);
	tunnel->prefixes = prefixes;
}

void sim_set_hellos(struct sim *sim, enum hello_mode mode)
{
	for (struct sim_link *link = sim->links; link; link = link->next)
		link->ends[0].intent.hellos = link->ends[1].intent.hellos = mode;
}

void sim_protect(struct intent_tunnel *tunnel, bool node)
{
	tunnel->local_protection = true;
	tunnel->node_protection = node;
}

static void copy_paths(struct intent *intent, struct intent_tunnel *tunnel,
		       const struct intent_static_lsp *static_lsps)
{
	struct intent_path *paths =
		arena_copy(&intent->arena, tunnel->paths, tunnel->path_count, sizeof(*paths));

	for (size_t i = 0; i < tunnel->path_count; i++)
		if (paths[i].static_lsp)
			paths[i].static_lsp =
				&intent->static_lsps[paths[i].static_lsp - static_lsps];
	tunnel->paths = paths;
}

static struct intent *configuration_of(const struct sim_router *router)
{
	const struct intent *settings = &router->settings;
	struct intent *intent = intent_new();
	struct arena *arena = &intent->arena;
	const struct sim_port *port;
	size_t port_count;

	intent->router_id = router->id;
	intent->revert_delay_ms = settings->revert_delay_ms;
	intent->srlg_costs = settings->srlg_costs;
	intent->srlg_cost_count = settings->srlg_cost_count;
	intent->restart = settings->restart;
	intent->te_classes = settings->te_classes;
	intent->soft_preemption_ms = settings->soft_preemption_ms;
	intent->static_labels = settings->static_labels;
	intent->signalled_labels = settings->signalled_labels;
	intent->static_lsp_count = settings->static_lsp_count;
	intent->static_lsps = arena_copy(arena, settings->static_lsps, settings->static_lsp_count,
					 sizeof(*settings->static_lsps));
	intent->tunnel_count = router->tunnel_count;
	intent->tunnels =
		arena_copy(arena, router->tunnels, router->tunnel_count, sizeof(*router->tunnels));
	for (size_t i = 0; i < intent->tunnel_count; i++)
		copy_paths(intent, &intent->tunnels[i], settings->static_lsps);
	intent->p2mp_count = router->tree_count;
	intent->p2mp_tunnels =
		arena_copy(arena, router->trees, router->tree_count, sizeof(*router->trees));
	intent->tolerate_remerge = settings->tolerate_remerge;
	LL_COUNT(router->ports, port, port_count);
	intent->interfaces = arena_array(arena, port_count, sizeof(*intent->interfaces));
	LL_FOREACH(router->ports, port)
		intent->interfaces[intent->interface_count++] = port->intent;
	intent->measurement = settings->measurement;
	intent->echo = settings->echo;
	intent->igp = settings->igp;
	if (router->sim->igp)
		intent->igp.protocol = IGP_OSPF;
	else
		intent->topology = sim_topology(router->sim, arena);
	return intent;
}

bool sim_check(struct sim *sim, size_t number)
{
	struct intent *intent = configuration_of(&sim->routers[number]);
	struct error error;
	const bool fits = router_check(sim->routers[number].core, intent, &error);

	intent_free(intent);
	return fits;
}

void sim_apply(struct sim *sim, size_t number)
{
	struct sim_router *router = &sim->routers[number];

	sim_enter(router);
	router_apply(router->core, configuration_of(router));
	sim_leave(router);
}

static void announce_port(const struct sim_port *port)
{
	struct link_state state = {
		.up = port->link->carrier,
		.mtu = port->link->mtu,
		.speed_kbps = port->link->speed_kbps,
		.addresses = { { port->address, port->address, 24 } },
		.address_count = 1,
	};

	if (!port->router->core)
		return;
	memcpy(state.name, port->intent.name, sizeof(state.name));
	sim_enter(port->router);
	router_link_changed(port->router->core, &state);
	sim_leave(port->router);
}

void sim_start(struct sim *sim, size_t number)
{
	struct sim_router *router = &sim->routers[number];
	const struct router_host host = sim_host(router);

	router->core = router_new(&host, random_next(&sim->random), sim->clock.now_ms);
	for (const struct sim_port *port = router->ports; port; port = port->next)
		announce_port(port);
	sim_host_adopt(router);
	sim_apply(sim, number);
	sim_rewrite_records(router);
	sim_flood(sim);
}

void sim_start_all(struct sim *sim)
{
	for (size_t i = 0; i < sim->router_count; i++)
		sim_start(sim, i);
}

void sim_kill(struct sim *sim, size_t number)
{
	struct sim_router *router = &sim->routers[number];

	timer_stop(&sim->clock, &router->wake);
	timer_stop(&sim->clock, &router->sweep);
	router->watch_count = 0;
	router_free(router->core);
	router->core = NULL;
}

void sim_set_carrier(struct sim_link *link, bool up)
{
	link->carrier = up;
	announce_port(&link->ends[0]);
	announce_port(&link->ends[1]);
	sim_flood(link->ends->router->sim);
}

static void follow_silence(struct timer *timer)
{
	struct sim_link *link = CONTAINER_OF(timer, struct sim_link, bfd_timer);

	link->bfd_down = link->silent;
	for (const struct sim_port *port = link->ends; port < link->ends + 2; port++) {
		struct fwd_next_hop peer = { .address = ip_addr_from_ipv4(port->peer->address) };

		if (!port->router->core)
			continue;
		memcpy(peer.interface, port->intent.name, sizeof(peer.interface));
		sim_enter(port->router);
		router_liveness_changed(port->router->core, &peer,
					link->bfd_down ? LIVENESS_DOWN : LIVENESS_UP);
		sim_leave(port->router);
	}
}

void sim_set_silent(struct sim_link *link, bool silent)
{
	link->silent = silent;
	if (link->bfd)
		timer_start(&link->ends[0].router->sim->clock, &link->bfd_timer, SIM_BFD_MS,
			    follow_silence);
}

void sim_set_power(struct sim *sim, size_t number, bool on)
{
	if (on) {
		sim_start(sim, number);
	} else {
		sim_kill(sim, number);
		sim_host_clear(&sim->routers[number]);
	}
	for (const struct sim_port *port = sim->routers[number].ports; port; port = port->next)
		sim_set_carrier(port->link, on && port->peer->router->core);
}

bool sim_order(struct sim *sim, size_t number, struct order order)
{
	struct sim_router *router = &sim->routers[number];
	struct error error;
	bool obeyed;

	sim_enter(router);
	obeyed = router_obey(router->core, &order, &error);
	sim_leave(router);
	sim_run(sim, 50);
	return obeyed;
}

void sim_run(struct sim *sim, uint64_t duration_ms)
{
	const uint64_t end_ms = sim->clock.now_ms + duration_ms;

	while (timer_queue_next_ms(&sim->clock) <= end_ms) {
		timer_queue_advance(&sim->clock, timer_queue_next_ms(&sim->clock), 1);
		if (sim->watch)
			sim->watch(sim, sim->watch_context);
	}
	timer_queue_advance(&sim->clock, end_ms, 0);
}
