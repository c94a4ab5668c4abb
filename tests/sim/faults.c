// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Faults chosen at random, and their end. */
#include "sim.h"

size_t sim_pick(struct sim *sim, size_t count)
{
	return random_between(&sim->random, 0, count - 1);
}

void sim_do_harm(struct sim *sim, uint64_t largest_kbps)
{
	struct sim_router *router = &sim->routers[sim_pick(sim, sim->router_count)];
	struct sim_link *link = sim->links;

	for (size_t skip = sim_pick(sim, sim->link_count); skip; skip--)
		link = link->next;
	if (sim_pick(sim, 5) == 0) {
		sim_set_power(sim, router->number, !router->core);
	} else if (sim_pick(sim, 4) == 0 && router->core) {
		sim_kill(sim, router->number);
		sim_run(sim, UINT64_C(1) << sim_pick(sim, 16));
		sim_start(sim, router->number);
	} else if (sim_pick(sim, 4) == 0 && router->core && router->tunnel_count) {
		struct intent_tunnel *tunnel =
			&router->tunnels[sim_pick(sim, router->tunnel_count)];

		tunnel->bandwidth_kbps = sim_pick(sim, largest_kbps / MBPS) * MBPS;
		tunnel->setup_priority = tunnel->hold_priority = sim_pick(sim, PRIORITY_COUNT);
		sim_apply(sim, router->number);
	} else if (sim_pick(sim, 3) == 0) {
		sim_set_silent(link, !link->silent && sim_pick(sim, 2));
	} else if (link->ends[0].router->core && link->ends[1].router->core) {
		sim_set_carrier(link, !link->carrier || sim_pick(sim, 2));
	}
}

void sim_end_loss(struct sim *sim)
{
	sim->loss_percent = 0;
	for (struct sim_link *link = sim->links; link; link = link->next)
		if (link->silent)
			sim_set_silent(link, false);
}

void sim_mend(struct sim *sim)
{
	for (size_t i = 0; i < sim->router_count; i++) {
		if (sim->routers[i].core)
			sim_apply(sim, i);
		else
			sim_set_power(sim, i, true);
	}
	for (struct sim_link *link = sim->links; link; link = link->next)
		if (!link->carrier)
			sim_set_carrier(link, true);
	sim_end_loss(sim);
}
