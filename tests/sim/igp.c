// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The simulated network as a topology: to be configured, or flooded as an IGP would. */
#include <stdio.h>

#include "sim.h"

static void take_advertisement(struct topology_link *link, const struct link_advertisement *said)
{
	const struct performance *performance = &said->performance;

	link->plain = !said->interface[0] || said->withdrawn;
	link->te_metric = said->has_te_metric ? said->te_metric : link->igp_metric;
	link->groups = (struct groups){ { said->groups } };
	link->srlgs = (struct srlgs){ 0 };
	link->reservable_kbps = said->reservable_kbps;
	memcpy(link->unreserved_kbps, said->unreserved_kbps, sizeof(link->unreserved_kbps));
	link->quality.has_delay = performance_has(performance, MEASURE_ONE_WAY_DELAY);
	link->quality.delay_us = performance->values[MEASURE_ONE_WAY_DELAY];
	link->quality.min_delay_us = performance->values[MEASURE_ONE_WAY_MIN_DELAY];
}

static struct topology_link describe_link(const struct sim_port *port)
{
	struct topology_link link = {
		.from = port->router->id,
		.to = port->peer->router->id,
		.local_address = port->address,
		.remote_address = port->peer->address,
		.up = true,
		.learnt = port->router->sim->igp,
		.te_metric = port->link->metric,
		.igp_metric = port->link->metric,
		.reservable_kbps = port->link->advertised_kbps,
		.srlgs = port->link->srlgs,
		.groups = port->link->groups,
	};

	for (size_t priority = 0; priority < PRIORITY_COUNT; priority++)
		link.unreserved_kbps[priority] = link.reservable_kbps;
	if (link.learnt)
		take_advertisement(&link, &port->advertised);
	return link;
}

static struct topology_node describe_router(const struct sim_router *router, struct arena *arena)
{
	struct topology_prefix *prefixes = arena_array(arena, 2, sizeof(*prefixes));
	char text[64];

	snprintf(text, sizeof(text), "10.%zu.%zu.0/24", 200 + router->number / 256,
		 router->number % 256);
	ip_prefix_parse(text, &prefixes[0].prefix);
	snprintf(text, sizeof(text), "2001:db8:%zu::/48", router->number);
	ip_prefix_parse(text, &prefixes[1].prefix);
	return (struct topology_node){ .router_id = router->id,
				       .prefixes = prefixes,
				       .prefix_count = 2 };
}

struct topology sim_topology(const struct sim *sim, struct arena *arena)
{
	struct topology topology = {
		.nodes = arena_array(arena, sim->router_count, sizeof(*topology.nodes)),
		.links = arena_array(arena, 2 * sim->link_count, sizeof(*topology.links)),
	};

	for (size_t i = 0; i < sim->router_count; i++)
		topology.nodes[topology.node_count++] = describe_router(&sim->routers[i], arena);
	for (const struct sim_link *link = sim->links; link; link = link->next)
		for (size_t end = 0; end < 2 && (link->carrier || !sim->igp); end++)
			topology.links[topology.link_count++] = describe_link(&link->ends[end]);
	return topology;
}

static void flood(struct timer *timer)
{
	struct sim *sim = CONTAINER_OF(timer, struct sim, flood);
	struct arena arena = { 0 };
	const struct topology topology = sim_topology(sim, &arena);

	for (struct sim_router *router = sim->routers;
	     sim->igp && router < sim->routers + sim->router_count; router++) {
		if (!router->core || router->deaf)
			continue;
		sim_enter(router);
		router_learn(router->core, &topology);
		sim_leave(router);
	}
	arena_free(&arena);
}

void sim_flood(struct sim *sim)
{
	if (sim->igp && !timer_running(&sim->flood))
		timer_start(&sim->clock, &sim->flood, sim->flood_ms, flood);
}

static bool link_advertisements_equal(const struct link_advertisement *a,
				      const struct link_advertisement *b)
{
	struct topology_link said[2];

	memset(said, 0, sizeof(said));
	take_advertisement(&said[0], a);
	take_advertisement(&said[1], b);
	// NOLINTNEXTLINE(*-memory-comparison,cert-exp42-c,cert-flp37-c): the padding was zeroed
	return memcmp(&said[0], &said[1], sizeof(said[0])) == 0;
}

void sim_advertise(struct sim_router *router, const struct link_advertisement *link)
{
	for (struct sim_port *port = router->ports; port; port = port->next) {
		if (strcmp(port->intent.name, link->interface) != 0)
			continue;
		if (!link_advertisements_equal(&port->advertised, link))
			sim_flood(router->sim);
		port->advertised = *link;
		port->floods++;
	}
}
