// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/interface.h"

#include <stdio.h>

#include "rsvp/lsp.h"

struct interface *interface_find(const struct router *router, const char *name)
{
	struct interface *interface;

	HASH_FIND_STR(router->interfaces, name, interface);
	return interface;
}

static struct interface *interface_get(struct router *router, const char *name)
{
	struct interface *interface = interface_find(router, name);

	if (interface)
		return interface;
	interface = xcalloc(1, sizeof(*interface));
	interface->router = router;
	snprintf(interface->name, sizeof(interface->name), "%s", name);
	HASH_ADD_STR(router->interfaces, name, interface);
	return interface;
}

void interface_collect(struct interface *interface)
{
	if (interface->present || interface->intent || interface->neighbors)
		return;
	if (interface->preemption.holder_count)
		return;
	HASH_DEL(interface->router->interfaces, interface);
	free(interface);
}

void interface_clear(struct router *router)
{
	struct interface *interface, *next;

	HASH_ITER(hh, router->interfaces, interface, next) {
		neighbor_clear(interface);
		interface->present = false;
		interface_collect(interface);
	}
}

static void follow(struct interface *interface)
{
	neighbor_follow_interface(interface);
	measurement_follow_interface(interface);
	flooding_follow(interface);
	interface_collect(interface);
}

void interface_apply(struct router *router)
{
	const struct intent *intent = router->intent;
	struct interface *interface, *next;

	HASH_ITER(hh, router->interfaces, interface, next)
		interface->intent = NULL;
	for (size_t i = 0; i < intent->interface_count; i++)
		interface_get(router, intent->interfaces[i].name)->intent = &intent->interfaces[i];
	HASH_ITER(hh, router->interfaces, interface, next) {
		if (!interface->intent)
			interface->srlgs = (struct srlgs){ 0 };
		follow(interface);
	}
}

bool link_same_addresses(const struct link_state *a, const struct link_state *b)
{
	if (a->address_count != b->address_count)
		return false;
	for (size_t i = 0; i < a->address_count; i++)
		if (a->addresses[i].address != b->addresses[i].address ||
		    a->addresses[i].subnet != b->addresses[i].subnet ||
		    a->addresses[i].prefix_length != b->addresses[i].prefix_length)
			return false;
	return true;
}

static bool same_for_paths(const struct link_state *a, const struct link_state *b)
{
	return a->up == b->up && a->speed_kbps == b->speed_kbps && link_same_addresses(a, b);
}

bool interface_set_link(struct router *router, const char *name, const struct link_state *link)
{
	struct interface *interface = interface_get(router, name);
	const struct link_state before = interface->link;
	bool matters;

	interface->present = link != NULL;
	interface->link = link ? *link : (struct link_state){ 0 };
	matters = interface->intent && !same_for_paths(&before, &interface->link);
	if (interface->intent && before.up != interface->link.up)
		router_report_on(router, SUBJECT(INTERFACE, name),
				 before.up ? LOG_LEVEL_WARNING : LOG_LEVEL_INFO,
				 "interface %s is %s", name, before.up ? "down" : "up");
	if (interface->link.mtu && before.mtu != interface->link.mtu)
		lsp_follow_interface(interface);
	follow(interface);
	return matters;
}

bool interface_runs_rsvp(const struct interface *interface)
{
	return interface->intent && interface->intent->rsvp;
}

bool interface_can_signal(const struct interface *interface)
{
	return interface_runs_rsvp(interface) && interface->link.up;
}

static ipv4_t address_on_subnet_of(const struct link_state *link, ipv4_t peer)
{
	for (size_t i = 0; i < link->address_count; i++)
		if (ipv4_in_subnet(peer, link->addresses[i].subnet,
				   link->addresses[i].prefix_length))
			return link->addresses[i].address;
	return 0;
}

bool interface_reaches(const struct interface *interface, ipv4_t peer)
{
	return address_on_subnet_of(&interface->link, peer) &&
	       !interface_has_address(interface, peer);
}

ipv4_t interface_address_toward(const struct interface *interface, ipv4_t peer)
{
	const ipv4_t address = address_on_subnet_of(&interface->link, peer);

	if (address)
		return address;
	if (interface->link.address_count)
		return interface->link.addresses[0].address;
	return interface->router->intent->router_id;
}

static bool has_address_within(const struct link_state *link, ipv4_t prefix, unsigned int length)
{
	for (size_t i = 0; i < link->address_count; i++)
		if (ipv4_in_subnet(link->addresses[i].address, prefix, length))
			return true;
	return false;
}

bool interface_has_address(const struct interface *interface, ipv4_t address)
{
	return has_address_within(&interface->link, address, 32);
}

struct interface *interface_toward(const struct router *router, ipv4_t peer)
{
	struct interface *found = NULL;

	for (struct interface *each = router->interfaces; each; each = each->hh.next)
		if (interface_runs_rsvp(each) && interface_reaches(each, peer) &&
		    !(found && found->link.up))
			found = each;
	return found;
}

bool interface_any_within(const struct router *router, ipv4_t prefix, unsigned int length)
{
	if (ipv4_in_subnet(router->intent->router_id, prefix, length))
		return true;
	for (const struct interface *each = router->interfaces; each; each = each->hh.next)
		if (has_address_within(&each->link, prefix, length))
			return true;
	return false;
}

bool interface_any_on(const struct router *router, const struct ip_prefix *subnet)
{
	const ipv4_t address = ip_addr_to_ipv4(&subnet->addr);

	for (const struct interface *each = router->interfaces; address && each;
	     each = each->hh.next)
		for (size_t i = 0; i < each->link.address_count; i++)
			if (each->link.addresses[i].prefix_length == subnet->length &&
			    ipv4_in_subnet(each->link.addresses[i].subnet, address, subnet->length))
				return true;
	return false;
}
