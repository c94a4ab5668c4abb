// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Real backbones, full of tunnels, under random faults. Each hour has a storm, a settling with its
 * dead routers and cut links left as they are, and another with all mended.
 *
 * These are short and small, unless SOAK_HOURS is set as `make soak-sim` does.
 */
#include <malloc.h>
#include <stdio.h>

#include "sim.h"

#define STORM_MS (20 * MINUTES)
#define SETTLE_MS (20 * MINUTES)
#define FAULTS_A_STORM 40
#define OSPF_HOLD_MS (5 * SECONDS)
#define GROWTH_MAX_PERCENT 10

struct soak {
	struct sim *sim;
	uint64_t seed;
	uint64_t hour;
	uint64_t largest_kbps; /* that a change gives a tunnel */
	struct intent_tunnel *configured[SIM_ROUTERS_MAX];
};

static uint64_t setting(const char *name, uint64_t otherwise)
{
	const char *text = getenv(name);

	return text ? strtoull(text, NULL, 10) : otherwise;
}

static size_t allocated_bytes(void)
{
#ifdef __SANITIZE_ADDRESS__
	size_t __sanitizer_get_current_allocated_bytes(void);

	return __sanitizer_get_current_allocated_bytes();
#else
	return mallinfo2().uordblks + mallinfo2().hblkhd;
#endif
}

static struct soak begin(const char *backbone, uint64_t largest_kbps)
{
	struct soak soak = { .seed = setting("SOAK_SEED", 1), .largest_kbps = largest_kbps };

	soak.sim = sim_from_backbone(backbone, soak.seed);
	if (!soak.sim)
		cr_skip_test("../shared is absent");
	/* Said at once, as a crash would not. */
	cr_log_info("%s, SOAK_SEED=%lu", backbone, soak.seed);
	soak.sim->igp = soak.sim->ip_routing = true;
	soak.sim->flood_ms = OSPF_HOLD_MS;
	for (struct sim_link *link = soak.sim->links; link; link = link->next)
		link->bfd = sim_pick(soak.sim, 4);
	for (size_t i = 0; i < soak.sim->router_count; i++)
		soak.sim->routers[i].settings.igp.flood_interval_ms = 30 * SECONDS;
	return soak;
}

static void add_tunnel(struct sim *sim, size_t from, size_t to, uint64_t kbps)
{
	char *name = xasprintf("%zu-%zu.%zu", from, to, sim->routers[from].tunnel_count);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, from, to, name, kbps);

	tunnel->setup_priority = tunnel->hold_priority = 4 + sim_pick(sim, 4);
	tunnel->soft_preemption = sim_pick(sim, 2);
	if (sim_pick(sim, 3) == 0)
		sim_protect(tunnel, sim_pick(sim, 2));
	free(name);
}

/* Lines of "label source destination kbit/s", after two of headings. */
static void add_demands(struct sim *sim, const char *path)
{
	FILE *file = fopen(path, "r");
	char line[128];

	cr_assert(file, "cannot read %s", path);
	for (size_t number = 0; fgets(line, sizeof(line), file); number++) {
		char *at = strchr(line, ' ') ?: line;
		const size_t from = strtoul(at, &at, 10);
		const size_t to = strtoul(at, &at, 10);

		if (number >= 2)
			add_tunnel(sim, from, to, strtoull(at, NULL, 10));
	}
	fclose(file);
}

static void storm(const struct soak *soak)
{
	struct sim *sim = soak->sim;
	const uint64_t end_ms = sim->clock.now_ms + STORM_MS;

	sim->loss_percent = sim_pick(sim, 3) * 5;
	sim->duplicate_percent = sim->loss_percent / 2;
	sim->jitter_ms = sim->loss_percent;
	for (size_t i = 0; i < FAULTS_A_STORM; i++) {
		sim_do_harm(sim, soak->largest_kbps);
		sim_run(sim, UINT64_C(1) << sim_pick(sim, 18));
	}
	sim_run(sim, end_ms - MIN(end_ms, sim->clock.now_ms));
	sim_end_loss(sim);
}

static void mend(const struct soak *soak)
{
	for (size_t i = 0; i < soak->sim->router_count; i++)
		for (size_t t = 0; t < soak->sim->routers[i].tunnel_count; t++)
			soak->sim->routers[i].tunnels[t] = soak->configured[i][t];
	sim_mend(soak->sim);
}

static struct sim_census settle(const struct soak *soak)
{
	struct sim_census census;
	struct error fault;

	sim_run(soak->sim, SETTLE_MS);
	if (!sim_audit(soak->sim, &census, &fault))
		cr_assert_fail("SOAK_SEED=%lu, hour %lu: %s", soak->seed, soak->hour, fault.text);
	return census;
}

static void endure(struct soak *soak, uint64_t hours)
{
	struct sim *sim = soak->sim;
	size_t first_bytes = 0;

	for (size_t i = 0; i < sim->router_count; i++)
		soak->configured[i] =
			arena_copy(&sim->arena, sim->routers[i].tunnels,
				   sim->routers[i].tunnel_count, sizeof(struct intent_tunnel));
	sim_start_all(sim);
	settle(soak);
	for (soak->hour = 1; soak->hour <= hours; soak->hour++) {
		struct sim_census broken, mended;

		storm(soak);
		broken = settle(soak);
		mend(soak);
		mended = settle(soak);
		for (size_t i = 0; i < sim->router_count; i++)
			sim_rewrite_records(&sim->routers[i]);
		first_bytes = first_bytes ?: allocated_bytes();
		cr_log_info("hour %lu: %zu up and %zu without a path, then %zu and %zu; %zu KiB",
			    soak->hour, broken.up, broken.down, mended.up, mended.down,
			    allocated_bytes() >> 10);
		cr_assert_leq(allocated_bytes(), first_bytes * (100 + GROWTH_MAX_PERCENT) / 100,
			      "SOAK_SEED=%lu, hour %lu: memory has grown", soak->seed, soak->hour);
	}
	sim_finish(sim);
}

Test(soak, geant_with_a_full_mesh_of_its_demands)
{
	struct soak soak = begin("Geant2012", 5000 * MBPS);

	add_demands(soak.sim, "../shared/topologies/Geant2012.0000.demands");
	endure(&soak, setting("SOAK_HOURS", 2));
}

Test(soak, rf1239_with_random_demands)
{
	struct soak soak = begin("rf1239_real_hard", 5000 * MBPS);
	const size_t routers = soak.sim->router_count;

	for (size_t count = getenv("SOAK_HOURS") ? 20000 : 500; count; count--) {
		const size_t from = sim_pick(soak.sim, routers);

		add_tunnel(soak.sim, from, (from + 1 + sim_pick(soak.sim, routers - 1)) % routers,
			   sim_pick(soak.sim, 20) * MBPS);
	}
	endure(&soak, setting("SOAK_HOURS", 1));
}
