// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Looking at simulated routers as an operator would, through their status. */
#include "sim.h"

struct tunnel_watch {
	const struct sim_router *router;
	struct fwd_key key;
	ipv4_t destination;
	size_t *gaps;
};

const struct status *sim_status(struct sim *sim, size_t number)
{
	struct sim_router *router = &sim->routers[number];

	status_free(router->status);
	router->status = status_new();
	router_status(router->core, router->status);
	return router->status;
}

const struct status_tunnel *sim_tunnel(struct sim *sim, size_t router, const char *name)
{
	const struct status *status = sim_status(sim, router);

	for (size_t i = 0; i < status->tunnel_count; i++)
		if (strcmp(status->tunnels[i].name, name) == 0)
			return &status->tunnels[i];
	fatal("router %zu has no tunnel \"%s\"", router, name);
}

const struct status_lsp *sim_lsp(struct sim *sim, size_t router, const char *name)
{
	const struct status *status = sim_status(sim, router);
	const struct status_lsp *newest = NULL;

	for (size_t i = 0; i < status->lsp_count; i++)
		if (strcmp(status->lsps[i].name, name) == 0 &&
		    (!newest || status->lsps[i].lsp_id > newest->lsp_id))
			newest = &status->lsps[i];
	return newest;
}

uint64_t sim_reserved_kbps(struct sim *sim, size_t from, size_t to)
{
	const struct status *status = sim_status(sim, from);

	for (size_t i = 0; i < status->interface_count; i++)
		if (strcmp(status->interfaces[i].name, sim_port(sim, from, to)->intent.name) == 0)
			return status->interfaces[i].reserved_kbps;
	fatal("router %zu does not list its interface to %zu", from, to);
}

struct sim_walk sim_trace(struct sim *sim, size_t router, const char *name)
{
	const struct status_tunnel *tunnel = sim_tunnel(sim, router, name);

	if (!tunnel->up)
		return (struct sim_walk){ .text = "down" };
	return sim_walk(&sim->routers[router], (struct fwd_key){ FWD_KEY_TUNNEL, tunnel->index });
}

static void count_gap(struct sim *sim, void *context)
{
	const struct tunnel_watch *watch = context;
	const struct sim_walk walk = sim_walk(watch->router, watch->key);

	*watch->gaps += !walk.delivered || walk.arrival->router->id != watch->destination;
}

void sim_watch_tunnel(struct sim *sim, size_t router, const char *name, size_t *gaps)
{
	const struct status_tunnel *tunnel = sim_tunnel(sim, router, name);
	struct tunnel_watch *watch = arena_array(&sim->arena, 1, sizeof(*watch));

	*gaps = 0;
	*watch = (struct tunnel_watch){
		&sim->routers[router], { FWD_KEY_TUNNEL, tunnel->index }, tunnel->destination, gaps
	};
	sim->watch = count_gap;
	sim->watch_context = watch;
}
