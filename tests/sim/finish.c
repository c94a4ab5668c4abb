// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The end of a test: nothing may be left. The rest of the simulator runs without Criterion. */
#include "sim.h"
#include "te/core.h"

static void assert_empty(struct sim *sim, const struct sim_router *router)
{
	bool constrained = router->settings.te_classes.mapped;
	const struct status *status = sim_status(sim, router->number);
	const struct router *core = router->core;

	cr_assert_eq(status->lsp_count + status->tunnel_count + status->sub_lsp_count +
			     status->p2mp_count,
		     0, "router %zu has state left", router->number);
	cr_assert_eq(status->neighbor_count, status->interface_count);
	cr_assert_eq(router->watch_count, status->neighbor_count);
	cr_assert(!router->entries && !router->routes, "router %zu still forwards", router->number);
	cr_assert_eq(core->labels.used + core->lsp_ids.used + core->tunnel_indexes.used, 0);
	cr_assert_eq(router_deadline_ms(core), TIME_NEVER);
	cr_assert(!router->open_ports[0] && !router->open_ports[1]);
	for (size_t i = 0; i < status->interface_count; i++) {
		cr_assert_eq(status->interfaces[i].reserved_kbps, 0);
		constrained |= status->interfaces[i].class_type_count > 0;
	}
	/* Under DS-TE, a TE-class of our own links has less than the whole even when it is empty.
	 */
	for (size_t i = 0; i < status->topology.link_count; i++)
		if (!constrained || status->topology.links[i].from != router->id)
			cr_assert_eq(status->topology.links[i].unreserved_kbps[PRIORITY_WORST],
				     status->topology.links[i].reservable_kbps);
}

void sim_finish(struct sim *sim)
{
	sim->watch = NULL;
	sim->recording = sim->igp = false;
	sim_set_hellos(sim, HELLO_OFF);
	for (struct sim_link *link = sim->links; link; link = link->next)
		link->ends[0].intent.bypass_count = link->ends[1].intent.bypass_count = 0;
	for (size_t i = 0; i < sim->router_count; i++) {
		sim->routers[i].tunnel_count = sim->routers[i].tree_count = 0;
		sim->routers[i].settings.measurement.enabled = false;
		sim->routers[i].settings.static_lsp_count = 0;
		if (sim->routers[i].core)
			sim_apply(sim, i);
	}
	/* Tears can be lost at every hop, and then state has to time out at every hop. */
	sim_run(sim, 60 * MINUTES);
	for (size_t i = 0; i < sim->router_count; i++)
		if (sim->routers[i].core)
			assert_empty(sim, &sim->routers[i]);
	sim_free(sim);
}
