// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * How LSP ping and BFD over an LSP travel: out under labels, and back by IP.
 *
 * A network with a configured topology may have no IGP, and so no route to a head end. There an
 * answer goes to the hop that the probe came from, and each router passes it on in the same way.
 */
#include <stdlib.h>

#include "rsvp/lsp.h"
#include "te/lsp_bfd.h"

#define LOOPBACK 0x7f000001
#define RELAYS_PER_SECOND 20000
#define SEARCHED_LSPS_MAX 256

bool probe_send(struct router *router, const struct fwd_leg *leg, uint8_t ttl,
		struct udp_datagram datagram)
{
	uint8_t packet[ECHO_PACKET_MAX];
	struct writer out = writer_over(packet, sizeof(packet));

	datagram.source = router->intent->router_id;
	datagram.destination = LOOPBACK;
	datagram.ttl = 1;
	udp_write(&out, &datagram);
	return !out.overrun &&
	       router->host.send_labelled(router->host.context, leg, ttl, packet, out.length);
}

struct fwd_next_hop probe_previous_hop(const struct interface *interface, const struct lsp *lsp)
{
	const struct neighbor *neighbor = lsp && lsp->upstreams ? lsp->upstreams->neighbor : NULL;

	if (!neighbor || neighbor->interface != interface || neighbor->remote)
		for (neighbor = interface->neighbors;
		     neighbor && (neighbor->remote || !neighbor->up);)
			neighbor = neighbor->hh.next;
	return neighbor ? neighbor_next_hop(neighbor) : (struct fwd_next_hop){ 0 };
}

static bool hand_to(struct router *router, const struct udp_datagram *datagram,
		    const struct fwd_next_hop *next_hop)
{
	uint8_t packet[ECHO_PACKET_MAX];
	struct writer out = writer_over(packet, sizeof(packet));

	udp_write(&out, datagram);
	if (out.overrun)
		return false;
	if (!next_hop)
		return router->host.route(router->host.context, packet, out.length);
	return next_hop->address.family &&
	       router->host.send(
		       router->host.context,
		       &(struct outgoing_packet){ packet, out.length, .next_hop = *next_hop });
}

bool probe_answer(struct router *router, const struct udp_datagram *datagram,
		  const struct fwd_next_hop *previous_hop)
{
	const struct ip_addr destination = ip_addr_from_ipv4(datagram->destination);

	/* A default route, as a rule, leads to the management network. */
	return (!router->host.has_route(router->host.context, &destination) &&
		hand_to(router, datagram, previous_hop)) ||
	       hand_to(router, datagram, NULL);
}

/* Backwards along an LSP from `head` that leaves by `interface`. */
static bool step_back(const struct interface *interface, ipv4_t head, struct fwd_next_hop *next_hop)
{
	size_t searched = 0;

	for (const struct neighbor *each = interface->neighbors; each; each = each->hh.next) {
		for (const struct lsp *lsp = each->downstream_of;
		     lsp && searched++ < SEARCHED_LSPS_MAX; lsp = lsp->downstream.next) {
			const struct neighbor *previous =
				lsp->upstreams ? lsp->upstreams->neighbor : NULL;

			if (lsp->sender.address == head && previous && previous->up &&
			    !previous->remote) {
				*next_hop = neighbor_next_hop(previous);
				return true;
			}
		}
	}
	return false;
}

static bool step_toward(struct router *router, ipv4_t head, struct fwd_next_hop *next_hop)
{
	const struct interface *interface;
	struct error ignored;
	struct route route;

	if (!network_compute(
		    router,
		    &(struct route_request){ head, .demand.setup_priority = PRIORITY_WORST },
		    &route, NULL, &ignored))
		return false;
	interface = network_interface_of(router, route.links);
	if (interface) {
		*next_hop = (struct fwd_next_hop){ .address = ip_addr_from_ipv4(
							   route.links->remote_address) };
		memcpy(next_hop->interface, interface->name, sizeof(next_hop->interface));
	}
	free(route.links);
	return interface;
}

static enum probe_outcome relay(struct interface *interface, struct udp_datagram datagram)
{
	struct router *router = interface->router;
	const struct ip_addr destination = ip_addr_from_ipv4(datagram.destination);
	struct fwd_next_hop next_hop;

	if (!interface_can_signal(interface) || datagram.ttl-- <= 1)
		return PROBE_OTHER;
	if (!allowance_take(&router->echo.relays, RELAYS_PER_SECOND, RELAYS_PER_SECOND / 10,
			    router_now_ms(router)))
		return PROBE_RATE_LIMITED;
	if (router->host.has_route(router->host.context, &destination))
		return PROBE_OTHER;
	return (step_back(interface, datagram.destination, &next_hop) ||
		step_toward(router, datagram.destination, &next_hop)) &&
			       hand_to(router, &datagram, &next_hop) ?
		       PROBE_RELAYED :
		       PROBE_NO_WAY_BACK;
}

enum probe_outcome router_receive_probe(struct router *router, const struct probe *probe)
{
	struct interface *interface = interface_find(router, probe->interface);
	struct udp_datagram datagram;

	if (!udp_read(probe->packet, &datagram))
		return PROBE_OTHER;
	if (ipv4_in_subnet(datagram.destination, LOOPBACK, 8)) {
		if (interface && interface->intent && datagram.destination_port == ECHO_PORT)
			return echo_answer(interface, probe, &datagram);
		return !probe->intercepted && datagram.destination_port == BFD_LSP_PORT ?
			       lsp_bfd_receive(router, &datagram) :
			       PROBE_OTHER;
	}
	if (probe->intercepted ||
	    (datagram.source_port != ECHO_PORT && datagram.destination_port != BFD_ROUTED_PORT))
		return PROBE_OTHER;
	if (!router_owns_address(router, datagram.destination))
		return interface ? relay(interface, datagram) : PROBE_OTHER;
	return datagram.source_port == ECHO_PORT ? echo_take_reply(router, &datagram) :
						   lsp_bfd_receive(router, &datagram);
}
