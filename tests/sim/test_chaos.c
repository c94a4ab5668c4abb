// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Random networks under random faults. A failure names its seed; SIM_LOG=1 shows the rest. */
#include <stdio.h>

#include "sim.h"

#define ROUTERS 12
#define CHORDS 10
#define TUNNELS 40

static size_t pick_other(struct sim *sim, size_t router)
{
	return (router + 1 + sim_pick(sim, ROUTERS - 1)) % ROUTERS;
}

/* Along the ring, one around the link and one around the next router. */
static void configure_bypasses(struct sim *sim, size_t router)
{
	static const char *const names[] = { "link", "node" };
	struct intent_interface *interface = &sim_port(sim, router, (router + 1) % ROUTERS)->intent;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		sim_add_tunnel(sim, router, (router + 1 + i) % ROUTERS, names[i], 5 * MBPS);
	interface->auto_bypass = AUTO_BYPASS_NONE;
	interface->bypasses = names;
	interface->bypass_count = ARRAY_SIZE(names);
}

static void add_second_path(struct sim *sim, struct intent_tunnel *tunnel)
{
	struct intent_path *path =
		sim_add_path(sim, tunnel, "second", PATH_STANDBY + sim_pick(sim, 3));

	if (path->role == PATH_STANDBY && sim_pick(sim, 2))
		path->disjointness |= DISJOINT_NODE;
	tunnel->revertive = sim_pick(sim, 3);
	tunnel->hold_off_ms = sim_pick(sim, 2) * 100;
}

/* A ring with chords, and tunnels that all fit together even on one link. */
static struct sim *random_network(uint64_t seed)
{
	struct sim *sim = sim_new(ROUTERS, seed);
	char name[16];

	sim->ip_routing = seed % 2;
	for (size_t i = 0; i < ROUTERS; i++)
		sim_connect(sim, i, (i + 1) % ROUTERS, 1 + sim_pick(sim, 20));
	for (size_t i = 0; i < CHORDS; i++)
		sim_connect(sim, i, pick_other(sim, i), 1 + sim_pick(sim, 20));
	for (struct sim_link *link = sim->links; link; link = link->next)
		link->bfd = sim_pick(sim, 3);
	for (size_t i = 0; i < ROUTERS; i++)
		if (sim_pick(sim, 4) == 0)
			configure_bypasses(sim, i);
	if (seed % 5 < 2)
		sim_set_hellos(sim, seed % 2 ? HELLO_LINK : HELLO_NODE);
	for (size_t i = 0; i < TUNNELS; i++) {
		const size_t head = sim_pick(sim, ROUTERS);
		struct intent_tunnel *tunnel;

		snprintf(name, sizeof(name), "t%zu", i);
		tunnel = sim_add_tunnel(sim, head, pick_other(sim, head), name, 5 * MBPS);
		tunnel->shared_explicit = sim_pick(sim, 5);
		if (sim_pick(sim, 3))
			sim_protect(tunnel, sim_pick(sim, 2));
		tunnel->bandwidth_protection = tunnel->local_protection && sim_pick(sim, 4) == 0;
		if (sim_pick(sim, 3) == 0)
			add_second_path(sim, tunnel);
	}
	return sim;
}

static void mend_everything(struct sim *sim)
{
	for (size_t i = 0; i < ROUTERS; i++)
		for (size_t t = 0; t < sim->routers[i].tunnel_count; t++)
			sim->routers[i].tunnels[t].bandwidth_kbps = 5 * MBPS;
	sim_mend(sim);
}

static void assert_no_link_overbooked(struct sim *sim, uint64_t seed)
{
	for (size_t i = 0; i < ROUTERS; i++) {
		const struct status *status = sim->routers[i].core ? sim_status(sim, i) : NULL;

		for (size_t k = 0; status && k < status->interface_count; k++)
			if (status->interfaces[k].reserved_kbps > SIM_LINK_KBPS)
				cr_assert_fail("seed %lu: router %zu is overbooked", seed, i);
	}
}

static void assert_all_deliver(struct sim *sim, uint64_t seed)
{
	for (size_t i = 0; i < ROUTERS; i++) {
		for (size_t t = 0; t < sim->routers[i].tunnel_count; t++) {
			const struct intent_tunnel *tunnel = &sim->routers[i].tunnels[t];
			const struct sim_walk walk = sim_trace(sim, i, tunnel->name);

			cr_assert(walk.delivered && walk.arrival->router->id == tunnel->destination,
				  "seed %lu: %s went \"%s\"", seed, tunnel->name, walk.text);
		}
	}
}

Test(chaos, tunnels_come_up_on_links_that_lose_duplicate_and_reorder)
{
	for (uint64_t seed = 0; seed < 5; seed++) {
		struct sim *sim = random_network(seed);

		sim->loss_percent = 10;
		sim->duplicate_percent = 10;
		sim->jitter_ms = 20;
		sim_start_all(sim);
		sim_run(sim, MINUTES);
		assert_all_deliver(sim, seed);
		sim_finish(sim);
	}
}

Test(chaos, after_random_failures_every_tunnel_delivers_and_nothing_leaks)
{
	const uint64_t seeds = strtoull(getenv("SIM_SEEDS") ?: "10", NULL, 10);

	for (uint64_t seed = 0; seed < seeds; seed++) {
		struct sim *sim = random_network(seed);

		sim->loss_percent = seed % 3 * 10;
		sim->duplicate_percent = seed % 3 * 5;
		sim->jitter_ms = seed % 3 * 10;
		sim_start_all(sim);
		for (int round = 0; round < 100; round++) {
			sim_run(sim, UINT64_C(1) << sim_pick(sim, 16));
			sim_do_harm(sim, 400 * MBPS);
			assert_no_link_overbooked(sim, seed);
		}
		mend_everything(sim);
		sim_run(sim, 10 * MINUTES);
		assert_all_deliver(sim, seed);
		sim_finish(sim);
	}
}
