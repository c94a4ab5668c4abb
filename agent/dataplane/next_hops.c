// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Next hops: one slot for each interface and address, shared by all the legs that lead there, so
 * that a failure or a new MAC address is one store however many LSPs it touches.
 */
#include <bpf/bpf.h>
#include <errno.h>
#include <stdlib.h>

#include "base/log.h"
#include "dataplane/internal.h"

static struct map_next_hop *in_map(const struct dataplane *dataplane, const struct next_hop *hop)
{
	return &dataplane->object.next_hops[hop->slot];
}

void next_hops_set_fault(struct map_next_hop *shared, enum map_fault fault, bool present)
{
	if (present)
		__atomic_fetch_or(&shared->faults, fault, __ATOMIC_SEQ_CST);
	else
		__atomic_fetch_and(&shared->faults, ~(uint32_t)fault, __ATOMIC_SEQ_CST);
}

/* Fails if the interface has gone already; the host's word of that is then on its way. */
static bool set_device(const struct dataplane *dataplane, uint32_t slot,
		       const struct dataplane_link *link)
{
	if (!bpf_map_update_elem(dataplane->object.devices_fd, &slot, &link->ifindex, BPF_ANY))
		return true;
	if (errno != EINVAL)
		log_warning("interface \"%s\": cannot send through it: %s", link->name,
			    strerror(errno));
	/* The slot may still lead to the interface of its last owner. */
	bpf_map_delete_elem(dataplane->object.devices_fd, &slot);
	return false;
}

/* A next hop is declared dead before it is changed, and alive after. */
static void follow_link(const struct dataplane *dataplane, const struct next_hop *hop,
			const struct dataplane_link *link)
{
	struct map_next_hop *shared = in_map(dataplane, hop);
	const uint32_t ifindex = link ? link->ifindex : 0;
	const bool moved = shared->ifindex != ifindex;
	union map_station source = { 0 };

	if (!link || !link->up)
		next_hops_set_fault(shared, MAP_FAULT_NO_CARRIER, true);
	if (moved) {
		next_hops_set_fault(shared, MAP_FAULT_UNRESOLVED, true);
		PUBLISH(shared->destination.word, 0);
		/* In this order: see dataplane_carrier_changed(). */
		__atomic_store_n(&shared->ifindex, ifindex, __ATOMIC_SEQ_CST);
		__atomic_fetch_and(&shared->faults, ~(uint32_t)MAP_FAULT_CARRIER_LOST,
				   __ATOMIC_SEQ_CST);
	}
	if (!link)
		return;
	memcpy(source.mac, link->mac, MAC_SIZE);
	source.mtu = MIN(links_mpls_mtu(dataplane, link), UINT16_MAX);
	PUBLISH(shared->ip_mtu, MIN(link->mtu, UINT16_MAX));
	PUBLISH(shared->mode, attach_mode(dataplane, ifindex));
	PUBLISH(shared->source.word, source.word);
	/* One that comes up may be a new interface with an old ifindex. Carrier loss needs no call.
	 */
	if (moved || link->up) {
		const bool present = set_device(dataplane, hop->slot, link);

		next_hops_set_fault(shared, MAP_FAULT_NO_CARRIER, !present || !link->up);
	}
}

void next_hops_follow_link(struct dataplane *dataplane, const char *name,
			   const struct dataplane_link *link)
{
	for (struct next_hop *hop = dataplane->next_hops; hop; hop = hop->hh.next) {
		/* Of an adopted next hop that is routed, only the ifindex is known. */
		if (!hop->interface.text[0] && link &&
		    in_map(dataplane, hop)->ifindex == link->ifindex)
			hop->interface = links_map_name(name);
		if (strcmp(hop->interface.text, name) == 0)
			follow_link(dataplane, hop, link);
	}
}

void dataplane_carrier_changed(struct dataplane *dataplane, uint32_t ifindex, bool present)
{
	for (size_t slot = 1; slot < MAP_NEXT_HOP_SLOTS; slot++) {
		struct map_next_hop *shared = &dataplane->object.next_hops[slot];

		if (__atomic_load_n(&shared->ifindex, __ATOMIC_RELAXED) != ifindex)
			continue;
		if (!present)
			__atomic_fetch_or(&shared->faults, MAP_FAULT_CARRIER_LOST,
					  __ATOMIC_SEQ_CST);
		/* If the next hop has just moved, either follow_link() clears the bit or we do. */
		if (present || __atomic_load_n(&shared->ifindex, __ATOMIC_SEQ_CST) != ifindex)
			next_hops_set_fault(shared, MAP_FAULT_CARRIER_LOST, false);
	}
}

void next_hops_follow_mode(struct dataplane *dataplane, uint32_t ifindex, enum map_mode mode)
{
	for (struct next_hop *hop = dataplane->next_hops; hop; hop = hop->hh.next)
		if (in_map(dataplane, hop)->ifindex == ifindex)
			PUBLISH(in_map(dataplane, hop)->mode, mode);
}

struct next_hop *next_hops_find(const struct dataplane *dataplane, const struct fwd_next_hop *name)
{
	struct next_hop *hop;

	HASH_FIND(hh, dataplane->next_hops, name, sizeof(*name), hop);
	return hop;
}

void dataplane_neighbor_changed(struct dataplane *dataplane, const struct fwd_next_hop *next_hop,
				const uint8_t *mac)
{
	const struct next_hop *hop = next_hops_find(dataplane, next_hop);
	union map_station destination = { 0 };

	if (!hop)
		return;
	if (mac) {
		memcpy(destination.mac, mac, MAC_SIZE);
		PUBLISH(in_map(dataplane, hop)->destination.word, destination.word);
	}
	next_hops_set_fault(in_map(dataplane, hop), MAP_FAULT_UNRESOLVED, !destination.word);
}

void dataplane_route_changed(struct dataplane *dataplane, const struct fwd_next_hop *next_hop,
			     const char *interface, const uint8_t *mac)
{
	struct next_hop *hop = next_hops_find(dataplane, next_hop);

	if (!hop)
		return;
	hop->interface = links_map_name(interface ?: "");
	follow_link(dataplane, hop, links_find(dataplane, hop->interface.text));
	bfd_follow_next_hop(dataplane, &next_hop->address);
	dataplane_neighbor_changed(dataplane, next_hop, interface ? mac : NULL);
}

/* Takes the name from the slot. */
static struct next_hop *add(struct dataplane *dataplane, uint32_t slot)
{
	const struct map_next_hop *shared = &dataplane->object.next_hops[slot];
	struct next_hop *hop = xcalloc(1, sizeof(*hop));

	hop->slot = slot;
	memcpy(hop->name.interface, shared->interface.text, INTERFACE_NAME_SIZE - 1);
	hop->interface = links_map_name(hop->name.interface);
	hop->name.address.family = shared->family;
	memcpy(hop->name.address.bytes, shared->address, sizeof(shared->address));
	HASH_ADD(hh, dataplane->next_hops, name, sizeof(hop->name), hop);
	dataplane->next_hop_in_slot[slot] = hop;
	return hop;
}

static struct next_hop *create(struct dataplane *dataplane, const struct fwd_next_hop *name)
{
	const uint32_t slot = slots_take(dataplane->slots, SLOT_NEXT_HOP);
	struct map_next_hop *shared = &dataplane->object.next_hops[slot];

	if (!slot)
		return NULL;
	*shared = (struct map_next_hop){
		.faults = MAP_FAULT_NO_CARRIER | MAP_FAULT_UNRESOLVED,
		.interface = links_map_name(name->interface),
		.family = name->address.family,
	};
	memcpy(shared->address, name->address.bytes, sizeof(shared->address));
	return add(dataplane, slot);
}

uint32_t next_hops_acquire(struct dataplane *dataplane, const struct fwd_next_hop *name,
			   struct error *error)
{
	struct next_hop *hop = next_hops_find(dataplane, name) ?: create(dataplane, name);

	if (!hop) {
		error_set(error, "no room for next hop %s on \"%s\": the limit is %u next hops",
			  ip_addr_text(&name->address).text, name->interface,
			  MAP_NEXT_HOP_SLOTS - 1);
		return 0;
	}
	hop->leg_count++;
	if (!hop->announced) {
		hop->announced = true;
		follow_link(dataplane, hop, links_find(dataplane, hop->interface.text));
		bfd_follow_next_hop(dataplane, &name->address);
		dataplane->host.need_next_hop(dataplane->host.context, &hop->name);
	}
	return hop->slot;
}

void next_hops_adopt(struct dataplane *dataplane, uint32_t slot)
{
	struct next_hop *hop;

	if (!slot)
		return;
	hop = dataplane->next_hop_in_slot[slot] ?: add(dataplane, slot);
	hop->leg_count++;
	slots_adopt(dataplane->slots, SLOT_NEXT_HOP, slot);
}

void next_hops_release(struct dataplane *dataplane, uint32_t slot)
{
	struct next_hop *hop = dataplane->next_hop_in_slot[slot];

	if (!hop || --hop->leg_count)
		return;
	HASH_DEL(dataplane->next_hops, hop);
	dataplane->next_hop_in_slot[slot] = NULL;
	bfd_follow_next_hop(dataplane, &hop->name.address);
	slots_retire(dataplane->slots, SLOT_NEXT_HOP, slot);
	if (hop->announced)
		dataplane->host.release_next_hop(dataplane->host.context, &hop->name);
	free(hop);
}

void next_hops_free(struct dataplane *dataplane)
{
	HASH_CLEAR(hh, dataplane->next_hops);
	for (size_t slot = 0; slot < MAP_NEXT_HOP_SLOTS; slot++)
		free(dataplane->next_hop_in_slot[slot]);
}

void dataplane_hold_next_hop(struct dataplane *dataplane, const struct fwd_next_hop *next_hop)
{
	struct error ignored;
	const uint32_t slot = next_hops_acquire(dataplane, next_hop, &ignored);

	if (slot)
		dataplane->next_hop_in_slot[slot]->hold_count++;
}

void dataplane_release_next_hop(struct dataplane *dataplane, const struct fwd_next_hop *next_hop)
{
	struct next_hop *hop = next_hops_find(dataplane, next_hop);

	if (!hop || !hop->hold_count)
		return;
	hop->hold_count--;
	next_hops_release(dataplane, hop->slot);
}
