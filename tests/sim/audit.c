// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What must hold of any network that has settled, checked by other means than the routers' own. */
#include "sim.h"

struct audit {
	struct error *fault;
	uint64_t *heads; /* the LSPs that head ends have, by identity() and in order */
	size_t head_count;
	uint64_t (*held_kbps)[PRIORITY_COUNT]; /* on each port, at each priority or a better */
	struct sim_census census;
};

static uint64_t identity(const struct status_lsp *lsp)
{
	return (uint64_t)lsp->source << 32 | (uint64_t)lsp->tunnel_id << 16 | lsp->lsp_id;
}

static int compare_identities(const void *a, const void *b)
{
	return (*(const uint64_t *)a > *(const uint64_t *)b) -
	       (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void list_heads(struct audit *audit, const struct status *status)
{
	audit->heads = xreallocarray(audit->heads, audit->head_count + status->lsp_count + 1,
				     sizeof(*audit->heads));
	for (size_t i = 0; i < status->lsp_count; i++)
		if (status->lsps[i].role == LSP_ROLE_HEAD)
			audit->heads[audit->head_count++] = identity(&status->lsps[i]);
}

/* The third byte of its address, with the second, numbers its link. */
static uint64_t *held_kbps(const struct audit *audit, const struct sim_port *port)
{
	const size_t link = port->address >> 8 & 0xffff;

	return audit->held_kbps[2 * link + (port - port->link->ends)];
}

static void add_up(const struct audit *audit, const struct sim_router *router)
{
	for (size_t i = 0; i < router->status->lsp_count; i++) {
		const struct status_lsp *lsp = &router->status->lsps[i];
		const struct sim_port *port = router->ports;

		if (!lsp->out_interface)
			continue;
		while (strcmp(port->intent.name, lsp->out_interface) != 0)
			port = port->next;
		for (size_t priority = lsp->hold_priority; priority < PRIORITY_COUNT; priority++)
			held_kbps(audit, port)[priority] += lsp->bandwidth_kbps;
	}
}

static bool path_exists(const struct audit *audit, const struct sim_router *head,
			const struct intent_tunnel *tunnel)
{
	const struct sim_router *queue[SIM_ROUTERS_MAX] = { head };
	bool seen[SIM_ROUTERS_MAX] = { 0 };
	size_t queued = 1;

	seen[head->number] = true;
	for (size_t i = 0; i < queued; i++) {
		if (queue[i]->id == tunnel->destination)
			return true;
		for (const struct sim_port *port = queue[i]->ports; port; port = port->next) {
			const struct sim_router *next = port->peer->router;

			if (seen[next->number] || !port->link->carrier ||
			    held_kbps(audit, port)[tunnel->setup_priority] +
					    tunnel->bandwidth_kbps >
				    port->intent.reservable_kbps)
				continue;
			seen[next->number] = true;
			queue[queued++] = next;
		}
	}
	return false;
}

static const struct intent_tunnel *intent_of(const struct sim_router *head, const char *name)
{
	for (size_t i = 0; i < head->tunnel_count; i++)
		if (strcmp(head->tunnels[i].name, name) == 0)
			return &head->tunnels[i];
	return NULL;
}

static bool check_tunnel(struct audit *audit, const struct sim_router *head,
			 const struct status_tunnel *tunnel)
{
	const struct intent_tunnel *intent = intent_of(head, tunnel->name);
	struct sim_walk walk;

	if (!tunnel->up) {
		audit->census.down += intent != NULL;
		return !intent || !path_exists(audit, head, intent) ||
		       error_set(audit->fault, "%s is down, though a path exists: %s", tunnel->name,
				 tunnel->reason ?: "no reason");
	}
	audit->census.up += intent != NULL;
	walk = sim_walk(head, (struct fwd_key){ FWD_KEY_TUNNEL, tunnel->index });
	return (walk.delivered && walk.arrival->router->id == tunnel->destination) ||
	       error_set(audit->fault, "%s is up, and went \"%s\"", tunnel->name, walk.text);
}

static bool check_bandwidth(struct audit *audit, const struct sim_port *port)
{
	const struct status_interface *interface = port->router->status->interfaces;
	const uint64_t kbps = held_kbps(audit, port)[PRIORITY_WORST];

	while (strcmp(interface->name, port->intent.name) != 0)
		interface++;
	return (kbps <= port->intent.reservable_kbps && kbps == interface->reserved_kbps) ||
	       error_set(audit->fault, "LSPs hold %lu kbit/s of %lu on %s, which has booked %lu",
			 kbps, port->intent.reservable_kbps, interface->name,
			 interface->reserved_kbps);
}

static bool check_leaks(struct audit *audit, const struct sim_router *router)
{
	const struct status *status = router->status;
	size_t owners = status->tunnel_count;

	for (const struct status_lsp *lsp = status->lsps; lsp < status->lsps + status->lsp_count;
	     lsp++) {
		const uint64_t key = identity(lsp);

		if (!bsearch(&key, audit->heads, audit->head_count, sizeof(key),
			     compare_identities))
			return error_set(audit->fault, "LSP %u of %s has outlived its head end's",
					 lsp->lsp_id, lsp->name);
		owners += lsp->in_label != LABEL_NONE && lsp->in_label >= LABEL_FIRST_UNRESERVED;
	}
	return HASH_COUNT(router->entries) <= owners ||
	       error_set(audit->fault, "%u forwarding entries have %zu owners",
			 HASH_COUNT(router->entries), owners);
}

static bool check_router(struct audit *audit, const struct sim_router *router)
{
	for (size_t i = 0; i < router->status->tunnel_count; i++)
		if (!check_tunnel(audit, router, &router->status->tunnels[i]))
			return false;
	for (const struct sim_port *port = router->ports; port; port = port->next)
		if (!check_bandwidth(audit, port))
			return false;
	return check_leaks(audit, router);
}

bool sim_audit(struct sim *sim, struct sim_census *census, struct error *fault)
{
	struct audit audit = { .fault = fault, .heads = xcalloc(1, sizeof(uint64_t)) };
	bool sound = true;

	audit.held_kbps = xcalloc(2 * sim->link_count, sizeof(*audit.held_kbps));
	for (size_t i = 0; i < sim->router_count; i++) {
		if (!sim->routers[i].core)
			continue;
		list_heads(&audit, sim_status(sim, i));
		add_up(&audit, &sim->routers[i]);
	}
	qsort(audit.heads, audit.head_count, sizeof(*audit.heads), compare_identities);
	for (size_t i = 0; i < sim->router_count && sound; i++) {
		sound = !sim->routers[i].core || check_router(&audit, &sim->routers[i]);
		if (!sound)
			error_prefix(fault, "router %zu", i);
	}
	for (size_t i = 0; i < sim->router_count; i++) {
		status_free(sim->routers[i].status);
		sim->routers[i].status = NULL;
	}
	free(audit.heads);
	free(audit.held_kbps);
	*census = audit.census;
	return sound;
}
