// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/own_links.h"

#include "rsvp/lsp.h"

#define DEFAULT_METRIC 1

struct interface *own_links_interface(const struct router *router, const struct topology_link *link)
{
	for (struct interface *each = router->interfaces; each; each = each->hh.next)
		if (interface_runs_rsvp(each) && interface_has_address(each, link->local_address))
			return each;
	return link->remote_address ? interface_toward(router, link->remote_address) : NULL;
}

static const struct topology_link *describing(const struct topology *topology,
					      const struct interface *interface)
{
	for (size_t i = 0; i < topology->link_count; i++) {
		const struct topology_link *link = &topology->links[i];

		if (link->from == interface->router->intent->router_id &&
		    own_links_interface(interface->router, link) == interface)
			return link;
	}
	return NULL;
}

static uint64_t reservable_kbps(const struct interface *interface, const struct topology_link *link)
{
	const struct intent_interface *intent = interface->intent;
	const uint64_t speed_kbps = interface->link.speed_kbps;
	const uint64_t listed_kbps = link ? link->reservable_kbps : BANDWIDTH_UNLIMITED;
	const uint64_t whole_kbps = speed_kbps ?: listed_kbps;

	if (intent->has_reservable)
		return intent->reservable_kbps;
	if (!intent->has_reservable_percent)
		return listed_kbps != BANDWIDTH_UNLIMITED ? listed_kbps : whole_kbps;
	if (whole_kbps == BANDWIDTH_UNLIMITED)
		return intent->reservable_percent ? BANDWIDTH_UNLIMITED : 0;
	return whole_kbps * intent->reservable_percent / 100;
}

/* The intent comes first, then the configured topology, and then what the IGP says by itself. */
static void settle_metric_and_groups(struct interface *interface,
				     const struct topology_link *listed)
{
	const struct intent_interface *intent = interface->intent;
	const struct topology_link *link =
		listed ?: describing(&interface->router->learnt, interface);

	interface->has_te_metric = intent->has_te_metric || listed;
	interface->te_metric = link ? link->te_metric : DEFAULT_METRIC;
	if (intent->has_te_metric)
		interface->te_metric = intent->te_metric;
	interface->has_groups = intent->has_groups || listed;
	interface->groups = intent->has_groups || !link ? intent->groups : link->groups;
}

static void settle_attributes(struct interface *interface)
{
	const struct intent_interface *intent = interface->intent;
	const struct topology_link *link =
		describing(&interface->router->intent->topology, interface);
	const struct srlgs srlgs = intent->srlgs.count || !link ? intent->srlgs : link->srlgs;

	settle_metric_and_groups(interface, link);
	if (!srlgs_equal(interface->srlgs, srlgs) || interface->labelled_mtu != intent->mtu)
		lsp_follow_interface(interface);
	interface->srlgs = srlgs;
	interface->labelled_mtu = intent->mtu;

	interface->pool.reservable_kbps = reservable_kbps(interface, link);
	interface->pool.constraints = intent->constraints;
}

/* Our paths go by what we advertise, so that the thresholds steady them too. */
static void take_quality(const struct performance *performance, struct link_quality *quality)
{
	if (performance_has(performance, MEASURE_ONE_WAY_DELAY)) {
		quality->has_delay = true;
		quality->delay_us = performance->values[MEASURE_ONE_WAY_DELAY];
		quality->min_delay_us = performance->values[MEASURE_ONE_WAY_MIN_DELAY];
	}
	if (performance_has(performance, MEASURE_ONE_WAY_LOSS)) {
		quality->has_loss = true;
		quality->loss = performance->values[MEASURE_ONE_WAY_LOSS];
	}
	quality->has_available = performance_has(performance, MEASURE_AVAILABLE);
	quality->available_kbps = performance->values[MEASURE_AVAILABLE];
}

static void take_from_interface(const struct router *router, struct topology_link *link)
{
	const struct interface *interface = own_links_interface(router, link);
	const struct neighbor *neighbor =
		interface ? neighbor_find(interface, link->remote_address) : NULL;

	link->plain = link->learnt && !(interface && link->remote_address);
	if (link->plain)
		return;
	link->up = link->up && interface && interface->link.up && link->remote_address;
	if (!interface)
		return;
	link->up = link->up && (!neighbor || neighbor_is_sound(neighbor));
	if (!link->local_address && link->learnt)
		link->local_address = interface_address_toward(interface, link->remote_address);
	if (interface->intent->srlgs.count)
		link->srlgs = interface->intent->srlgs;
	link->te_metric = interface->te_metric;
	link->groups = interface->groups;
	link->reservable_kbps = interface->pool.reservable_kbps;
	if (monitor_advertised(interface->monitor))
		take_quality(monitor_advertised(interface->monitor), &link->quality);
	/* As if it were empty, so that a change of constraints is a change of topology. */
	bandwidth_unreserved(&(struct bandwidth_pool){ .reservable_kbps = link->reservable_kbps,
						       .constraints = interface->pool.constraints },
			     &router->intent->te_classes, link->unreserved_kbps);
}

static bool has_reverse(const struct topology *topology, const struct topology_link *link)
{
	for (size_t i = 0; i < topology->link_count; i++) {
		const struct topology_link *other = &topology->links[i];

		if (other->from == link->to && other->to == link->from &&
		    (!other->remote_address || other->remote_address == link->local_address))
			return true;
	}
	return false;
}

/* A neighbour's configured link to us implies ours to it, whether or not that is listed. */
static void add_implied_link(const struct router *router, struct topology *topology,
			     const struct topology_link *inbound)
{
	const struct interface *interface = interface_toward(router, inbound->local_address);

	if (inbound->learnt || !interface || has_reverse(topology, inbound))
		return;
	topology->links[topology->link_count++] = (struct topology_link){
		.from = inbound->to,
		.to = inbound->from,
		.local_address = interface_address_toward(interface, inbound->local_address),
		.remote_address = inbound->local_address,
		.up = true,
		.igp_metric = inbound->igp_metric,
	};
}

struct topology own_links_overlay(struct router *router, struct arena *arena)
{
	const struct topology *listed = &router->intent->topology;
	const ipv4_t router_id = router->intent->router_id;
	struct topology topology;
	size_t given_count, inbound_count = 0;

	for (struct interface *each = router->interfaces; each; each = each->hh.next)
		if (each->intent)
			settle_attributes(each);
	for (size_t i = 0; i < listed->link_count; i++)
		inbound_count += listed->links[i].to == router_id;
	topology = topology_merge(arena, &router->learnt, listed, inbound_count);
	given_count = topology.link_count;
	for (size_t i = 0; i < given_count; i++)
		if (topology.links[i].to == router_id)
			add_implied_link(router, &topology, &topology.links[i]);
	for (size_t i = 0; i < topology.link_count; i++) {
		if (topology.links[i].from != router_id)
			continue;
		take_from_interface(router, &topology.links[i]);
		topology.links[i].srlgs = srlgs_copy(arena, topology.links[i].srlgs);
	}
	return topology;
}
