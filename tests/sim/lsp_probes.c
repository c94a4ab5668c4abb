// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* LSP ping and BFD in the simulated data plane, which for them keeps TTLs and punts. */
#include <stdlib.h>
#include <utlist.h>

#include "sim.h"

#define STACK_MAX 16

struct sim_probe {
	struct sim_port *arrival;
	uint32_t shims[STACK_MAX]; /* outermost first */
	size_t shim_count;
	unsigned int hops; /* as bare IP */
	struct timer timer;
	struct sim_probe *prev, *next;
	size_t length;
	uint8_t bytes[];
};

static timer_handler arrive;

/* `probe` is copied, with the leg's labels in the place of its first `popped`. */
static bool launch(const struct sim_router *from, const struct fwd_leg *leg,
		   const struct sim_probe *probe, size_t popped, uint8_t ttl)
{
	const struct sim_port *port = sim_next_hop_port(from, &leg->next_hop);
	struct sim_probe *copy;

	if (!port || !port->link->carrier || port->link->silent)
		return port;
	copy = xmemdup(probe, sizeof(*probe) + probe->length);
	copy->arrival = port->peer;
	copy->timer = (struct timer){ 0 };
	for (copy->shim_count = 0; copy->shim_count < leg->label_count; copy->shim_count++)
		copy->shims[copy->shim_count] = leg->labels[copy->shim_count] << 12 | ttl;
	for (size_t i = popped; i < probe->shim_count; i++)
		copy->shims[copy->shim_count++] =
			(probe->shims[i] & ~0xffU) | MIN(ttl, probe->shims[i] & 0xff);
	DL_APPEND(from->sim->probes, copy);
	timer_start(&from->sim->clock, &copy->timer, 1, arrive);
	return true;
}

static void punt(const struct sim_probe *probe, bool intercepted)
{
	struct sim_router *router = probe->arrival->router;

	if (!router->core)
		return;
	sim_enter(router);
	router->probe_counts[router_receive_probe(
		router->core,
		&(struct probe){ probe->arrival->intent.name, probe->shims, probe->shim_count,
				 intercepted, reader_over(probe->bytes, probe->length) })]++;
	sim_leave(router);
}

static bool route(const struct sim_router *router, const struct sim_probe *probe,
		  ipv4_t destination)
{
	const struct sim_port *port = sim_ip_route(router, destination);
	struct fwd_leg leg = { 0 };

	if (!port)
		return false;
	leg.next_hop.address = ip_addr_from_ipv4(port->peer->address);
	memcpy(leg.next_hop.interface, port->intent.name, INTERFACE_NAME_SIZE);
	return launch(router, &leg, probe, 0, 0);
}

static ipv4_t destination_of(const struct sim_probe *probe)
{
	struct reader field = reader_over(probe->bytes + 16, 4);

	return read_u32(&field);
}

static void switch_labels(const struct sim_probe *probe)
{
	const struct sim_router *router = probe->arrival->router;
	struct fwd_path paths[FWD_PATHS_MAX];
	struct fwd_entry entry;
	uint8_t ttl = UINT8_MAX;

	for (size_t i = 0; i < probe->shim_count; i++) {
		const uint32_t label = probe->shims[i] >> 12;
		const bool known = sim_look_up(router, (struct fwd_key){ FWD_KEY_LABEL, label },
					       &entry, paths);

		ttl = MIN(ttl, (uint8_t)probe->shims[i]);
		if (label < LABEL_FIRST_UNRESERVED || (known && !entry.path_count))
			continue;
		if (!known || ttl <= 1 || entry.delivers)
			punt(probe, known && ttl <= 1);
		for (size_t k = 0;
		     known && ttl > 1 && k < (entry.replicates ? entry.path_count : 1); k++)
			launch(router, &paths[k].primary, probe, i + 1, ttl - 1);
		return;
	}
	punt(probe, false);
}

static void arrive(struct timer *timer)
{
	struct sim_probe *probe = CONTAINER_OF(timer, struct sim_probe, timer);
	const struct sim_router *router = probe->arrival->router;

	DL_DELETE(router->sim->probes, probe);
	switch_labels(probe);
	if (!probe->shim_count && destination_of(probe) != router->id && probe->hops++ < UINT8_MAX)
		route(router, probe, destination_of(probe));
	free(probe);
}

bool sim_send_probe(const struct sim_router *router, const struct fwd_leg *leg, uint8_t ttl,
		    const uint8_t *packet, size_t length)
{
	struct sim_probe *probe = xcalloc(1, sizeof(*probe) + length);
	bool sent;

	probe->length = length;
	memcpy(probe->bytes, packet, length);
	sim_capture(router->sim, &(struct outgoing_packet){ packet, .length = length });
	sent = leg ? launch(router, leg, probe, 0, ttl) :
		     route(router, probe, destination_of(probe));
	free(probe);
	return sent;
}

bool sim_look_up(const struct sim_router *router, struct fwd_key key, struct fwd_entry *entry,
		 struct fwd_path paths[FWD_PATHS_MAX])
{
	const struct sim_entry *found = sim_entry(router, key);

	if (!found)
		return false;
	*entry = found->entry;
	entry->paths = paths;
	for (size_t i = 0; i < entry->path_count; i++) {
		paths[i] = found->entry.paths[i];
		if (!sim_leg_is_alive(router, &paths[i].primary) &&
		    sim_leg_is_alive(router, &paths[i].backup))
			paths[i].primary = paths[i].backup;
	}
	return true;
}

void sim_lsp_probes_clear(struct sim *sim)
{
	struct sim_probe *probe, *next;

	DL_FOREACH_SAFE(sim->probes, probe, next)
		free(probe);
}
