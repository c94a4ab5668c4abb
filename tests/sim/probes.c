// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* UDP between simulated routers, with each port's own delay and loss. */
#include <utlist.h>

#include "sim.h"

struct sim_datagram {
	struct sim_port *arrival;
	struct udp_datagram datagram;
	struct timer timer;
	struct sim_datagram *prev, *next;
	uint8_t payload[];
};

uint64_t sim_wall_clock_us(const struct sim_router *router)
{
	return 1000 * (SIM_EPOCH_S * SECONDS + router->sim->clock.now_ms + router->clock_error_ms);
}

static void arrive(struct timer *timer)
{
	struct sim_datagram *sent = CONTAINER_OF(timer, struct sim_datagram, timer);
	struct sim_router *router = sent->arrival->router;
	const uint16_t port = sent->datagram.destination_port;

	DL_DELETE(router->sim->datagrams, sent);
	if (sent->datagram.destination != router->id &&
	    sent->datagram.destination != sent->arrival->address) {
		sim_send_datagram(router, &sent->datagram);
	} else if (router->core &&
		   (port == router->open_ports[0] || port == router->open_ports[1])) {
		sim_enter(router);
		router_receive_datagram(router->core, sent->arrival->intent.name, &sent->datagram,
					sim_wall_clock_us(router));
		sim_leave(router);
	}
	free(sent);
}

static void launch(struct sim *sim, const struct sim_walk *way, const struct udp_datagram *datagram)
{
	struct sim_datagram *sent;

	if (!way->delivered || random_between(&sim->random, 1, 100) <= way->loss_percent)
		return;
	sent = xcalloc(1, sizeof(*sent) + datagram->length);
	sent->arrival = way->arrival;
	sent->datagram = *datagram;
	sent->datagram.payload = memcpy(sent->payload, datagram->payload, datagram->length);
	DL_APPEND(sim->datagrams, sent);
	timer_start(&sim->clock, &sent->timer, way->delay_ms, arrive);
}

bool sim_send_datagram(struct sim_router *router, const struct udp_datagram *datagram)
{
	const struct sim_port *port = sim_ip_route(router, datagram->destination);

	if (port)
		launch(router->sim,
		       &(struct sim_walk){ .delivered = !port->link->silent,
					   .arrival = port->peer,
					   .delay_ms = port->delay_ms,
					   .loss_percent = port->loss_percent },
		       datagram);
	return port != NULL;
}

bool sim_send_labelled(struct sim_router *router, const struct fwd_leg *leg, const uint8_t *packet,
		       size_t length)
{
	const struct sim_walk way = sim_walk_leg(router, leg);
	struct reader header = reader_over(packet + 12, UDP_OVERHEAD - 12);
	struct udp_datagram datagram = { .ttl = packet[8],
					 .payload = packet + UDP_OVERHEAD,
					 .length = length - UDP_OVERHEAD };

	datagram.source = read_u32(&header);
	datagram.destination = read_u32(&header);
	datagram.source_port = read_u16(&header);
	datagram.destination_port = read_u16(&header);
	launch(router->sim, &way, &datagram);
	return true;
}

void sim_probes_clear(struct sim *sim)
{
	struct sim_datagram *sent, *next;

	sim_lsp_probes_clear(sim);
	DL_FOREACH_SAFE(sim->datagrams, sent, next)
		free(sent);
}
