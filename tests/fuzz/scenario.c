// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 *   0 --- 1 --- 2
 *    \    |    /
 *     +-- 3 --+
 */
#include "fuzz.h"
#include "te/core.h"
#include "tests/sim/sim.h"

static void authenticate(struct sim *sim)
{
	static const struct key key = { 1, KEY_HMAC_SHA_256,	     (const uint8_t *)"fuzz",
					4, { INT64_MIN, INT64_MAX }, { INT64_MIN, INT64_MAX } };
	static const struct key_chain chain = { "chain", 0, &key, 1 };

	for (struct sim_link *link = sim->links; link; link = link->next) {
		for (size_t end = 0; end < ARRAY_SIZE(link->ends); end++) {
			link->ends[end].intent.authentication.keys = &chain;
			link->ends[end].intent.authentication.challenge = true;
		}
	}
}

struct sim *scenario_start(unsigned int variant)
{
	struct sim *sim = sim_from("0-1 1-2 2-3:15 3-0:15 1-3:50", 1);
	struct intent_tunnel *standby;

	sim_protect(sim_add_tunnel(sim, 0, 2, "protected", 100 * MBPS), true);
	sim_add_tunnel(sim, 1, 3, "plain", 600 * MBPS);
	standby = sim_add_tunnel(sim, 2, 0, "standby", MBPS);
	sim_add_path(sim, standby, "first", PATH_PRIMARY);
	sim_add_path(sim, standby, "second", PATH_STANDBY);
	if (variant % SCENARIO_VARIANTS == SCENARIO_AUTHENTICATED)
		authenticate(sim);
	if (variant % SCENARIO_VARIANTS != SCENARIO_PLAIN) {
		sim->ip_routing = true;
		for (size_t i = 0; i < sim->router_count; i++)
			sim->routers[i].settings.restart.graceful = true;
		sim_set_hellos(sim, HELLO_NODE);
	}
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	return sim;
}

void scenario_finish(struct sim *sim)
{
	for (size_t i = 0; i < sim->router_count; i++) {
		struct sim_router *router = &sim->routers[i];

		sim_enter(router);
		router_status(router->core, router->status = status_new());
		router_shutdown(router->core);
		for (const struct sim_entry *entry = router->entries; entry; entry = entry->hh.next)
			REQUIRE(entry->leftover);
		REQUIRE(router->entries || !router->core->labels.used);
	}
	sim_free(sim);
}
