// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The host's links, as it reports them. */
#include <stdlib.h>

#include "dataplane/internal.h"

_Static_assert(MAP_NAME_SIZE == INTERFACE_NAME_SIZE, "the maps hold whole interface names");

struct mpls_mtu {
	union map_name interface;
	uint32_t mtu;
	struct mpls_mtu *next;
};

union map_name links_map_name(const char *name)
{
	union map_name padded = { 0 };

	memcpy(padded.text, name, strnlen(name, sizeof(padded.text) - 1));
	return padded;
}

struct link *links_by_ifindex(const struct dataplane *dataplane, uint32_t ifindex)
{
	struct link *link;

	HASH_FIND(hh, dataplane->links, &ifindex, sizeof(ifindex), link);
	return link;
}

struct link *links_by_name(const struct dataplane *dataplane, const char *name)
{
	for (struct link *link = dataplane->links; link; link = link->hh.next)
		if (strcmp(link->state.name, name) == 0)
			return link;
	return NULL;
}

const struct dataplane_link *links_find(const struct dataplane *dataplane, const char *name)
{
	const struct link *link = links_by_name(dataplane, name);

	return link ? &link->state : NULL;
}

bool links_has_vlans(const struct dataplane *dataplane, uint32_t ifindex)
{
	for (const struct link *link = dataplane->links; link; link = link->hh.next)
		if (link->state.vlan_parent_ifindex == ifindex)
			return true;
	return false;
}

static struct mpls_mtu *find_mpls_mtu(const struct dataplane *dataplane, const char *name)
{
	struct mpls_mtu *limit = dataplane->mpls_mtus;

	while (limit && strcmp(limit->interface.text, name) != 0)
		limit = limit->next;
	return limit;
}

uint32_t links_mpls_mtu(const struct dataplane *dataplane, const struct dataplane_link *link)
{
	const struct mpls_mtu *limit = find_mpls_mtu(dataplane, link->name);

	return limit && limit->mtu ? MIN(limit->mtu, link->mtu) : link->mtu;
}

void dataplane_set_mpls_mtu(struct dataplane *dataplane, const char *interface, uint32_t mtu)
{
	const struct dataplane_link *link = links_find(dataplane, interface);
	struct mpls_mtu *limit = find_mpls_mtu(dataplane, interface);

	if (mtu == (limit ? limit->mtu : 0))
		return;
	if (!limit) {
		limit = xcalloc(1, sizeof(*limit));
		limit->interface = links_map_name(interface);
		limit->next = dataplane->mpls_mtus;
		dataplane->mpls_mtus = limit;
	}
	limit->mtu = mtu;
	if (link)
		next_hops_follow_link(dataplane, interface, link);
}

static void revisit_vlan_parent(struct dataplane *dataplane, const struct dataplane_link *state)
{
	struct link *parent = links_by_ifindex(dataplane, state->vlan_parent_ifindex);

	if (parent)
		attach_follow_link(dataplane, parent);
}

void dataplane_link_removed(struct dataplane *dataplane, uint32_t ifindex)
{
	struct link *link = links_by_ifindex(dataplane, ifindex);

	if (!link)
		return;
	HASH_DEL(dataplane->links, link);
	/* After lost notifications, its successor may have been reported first. */
	next_hops_follow_link(dataplane, link->state.name, links_find(dataplane, link->state.name));
	groups_follow_link(dataplane, link->state.name);
	attach_remove(dataplane, ifindex);
	revisit_vlan_parent(dataplane, &link->state);
	free(link);
}

void dataplane_link_changed(struct dataplane *dataplane, const struct dataplane_link *state)
{
	struct link *link = links_by_ifindex(dataplane, state->ifindex);

	if (link && strcmp(link->state.name, state->name) != 0) {
		dataplane_link_removed(dataplane, state->ifindex);
		link = NULL;
	}
	if (!link) {
		link = xcalloc(1, sizeof(*link));
		link->state.ifindex = state->ifindex;
		HASH_ADD(hh, dataplane->links, state.ifindex, sizeof(state->ifindex), link);
	}
	link->state = *state;
	next_hops_follow_link(dataplane, state->name, state);
	groups_follow_link(dataplane, state->name);
	attach_follow_link(dataplane, link);
	revisit_vlan_parent(dataplane, state);
}

void links_free(struct dataplane *dataplane)
{
	struct link *link = dataplane->links;

	HASH_CLEAR(hh, dataplane->links);
	while (link) {
		struct link *next = link->hh.next;

		free(link);
		link = next;
	}
	while (dataplane->mpls_mtus) {
		struct mpls_mtu *limit = dataplane->mpls_mtus;

		dataplane->mpls_mtus = limit->next;
		free(limit);
	}
}
