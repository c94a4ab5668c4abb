// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/adjacencies.h"

#include <net/if.h>
#include <stdlib.h>
#include <utlist.h>

#include "base/log.h"
#include "host/adjacency_device.h"
#include "host/adjacency_relay.h"

#define RETRY_MS 5000
#define MEND_MS 100

struct adjacency {
	struct adjacencies *all;
	struct fwd_adjacency wanted;
	struct adjacency_relay *relay;
	struct timer retry;
	struct adjacency *next;
};

struct adjacencies {
	struct kernel *kernel;
	struct dataplane *dataplane;
	struct adjacency *list;
};

struct adjacencies *adjacencies_new(struct kernel *kernel, struct dataplane *dataplane)
{
	struct adjacencies *adjacencies = xcalloc(1, sizeof(*adjacencies));

	*adjacencies = (struct adjacencies){ kernel, .dataplane = dataplane };
	return adjacencies;
}

static struct adjacency *find(const struct adjacencies *adjacencies, const char *interface)
{
	struct adjacency *each = adjacencies->list;

	while (each && strcmp(each->wanted.interface, interface) != 0)
		each = each->next;
	return each;
}

static void forget(struct adjacencies *adjacencies, struct adjacency *adjacency)
{
	loop_stop_timer(adjacencies->kernel->loop, &adjacency->retry);
	adjacency_relay_close(adjacency->relay);
	LL_DELETE(adjacencies->list, adjacency);
	free(adjacency);
}

void adjacencies_free(struct adjacencies *adjacencies)
{
	while (adjacencies && adjacencies->list)
		forget(adjacencies, adjacencies->list);
	free(adjacencies);
}

bool adjacencies_check(const struct link_table *links, const struct intent *intent,
		       struct error *error)
{
	for (size_t i = 0; i < intent->tunnel_count; i++) {
		const struct intent_adjacency *adjacency = intent->tunnels[i].adjacency;

		if (adjacency && link_table_find(links, adjacency->interface) &&
		    !link_table_find(links, adjacency_peer_of(adjacency->interface).name))
			return error_set(error,
					 "tunnel \"%s\": the host has an interface %s already; "
					 "give the adjacency another",
					 intent->tunnels[i].name, adjacency->interface);
	}
	return true;
}

static bool set_up(struct adjacency *adjacency, struct error *error)
{
	const struct adjacency_peer peer = adjacency_peer_of(adjacency->wanted.interface);
	const struct adjacencies *all = adjacency->all;

	adjacency_relay_close(adjacency->relay);
	adjacency->relay = NULL;
	if (!adjacency_device_set(all->kernel->netlink, &adjacency->wanted, error))
		return false;
	/* A new pair is set up again once the kernel has announced it. */
	if (!link_table_find(all->kernel->links, peer.name))
		return true;
	if (!dataplane_attach_adjacency(all->dataplane, peer.name, error))
		return false;
	adjacency->relay = adjacency_relay_open(all->kernel->loop, &adjacency->wanted, error);
	return adjacency->relay;
}

static void follow(struct timer *retry)
{
	struct adjacency *adjacency = CONTAINER_OF(retry, struct adjacency, retry);
	struct error error;

	loop_stop_timer(adjacency->all->kernel->loop, retry);
	if (set_up(adjacency, &error))
		return;
	log_error("adjacency %s: %s", adjacency->wanted.interface, error.text);
	loop_start_timer(adjacency->all->kernel->loop, retry, RETRY_MS, follow);
}

void adjacencies_set(struct adjacencies *adjacencies, const struct fwd_adjacency *wanted)
{
	struct adjacency *adjacency = find(adjacencies, wanted->interface);

	if (!adjacency) {
		adjacency = xcalloc(1, sizeof(*adjacency));
		adjacency->all = adjacencies;
		LL_APPEND(adjacencies->list, adjacency);
	}
	adjacency->wanted = *wanted;
	follow(&adjacency->retry);
}

void adjacencies_remove(struct adjacencies *adjacencies, const char *interface)
{
	struct adjacency *adjacency = find(adjacencies, interface);

	if (!adjacency)
		return;
	adjacency_device_remove(adjacencies->kernel->netlink, adjacency_peer_of(interface).name);
	forget(adjacencies, adjacency);
}

void adjacencies_link_changed(struct adjacencies *adjacencies, const struct link *before,
			      const struct link *after)
{
	const struct link *link = after ?: before;

	if (!link || (before && after))
		return;
	for (struct adjacency *each = adjacencies->list; each; each = each->next) {
		const char *name = link->state.name;
		const struct adjacency_peer peer = adjacency_peer_of(each->wanted.interface);
		const bool lost = !after && strcmp(name, each->wanted.interface) == 0 &&
				  !if_nametoindex(name);

		if (lost)
			adjacency_device_remove(adjacencies->kernel->netlink, peer.name);
		if (lost || (after && strcmp(name, peer.name) == 0))
			loop_start_timer(adjacencies->kernel->loop, &each->retry,
					 lost ? MEND_MS : 0, follow);
	}
}

struct fwd_adjacency *adjacencies_list(const struct adjacencies *adjacencies, size_t *count)
{
	struct fwd_adjacency *list = NULL;

	*count = 0;
	for (const struct adjacency *each = adjacencies->list; each; each = each->next) {
		list = array_grow(list, *count, sizeof(*list));
		list[(*count)++] = each->wanted;
	}
	return list;
}

static bool is_set(const void *context, const char *peer)
{
	const struct adjacencies *adjacencies = context;

	for (const struct adjacency *each = adjacencies->list; each; each = each->next)
		if (strcmp(adjacency_peer_of(each->wanted.interface).name, peer) == 0)
			return true;
	return false;
}

void adjacencies_sweep(const struct adjacencies *adjacencies)
{
	adjacency_device_remove_all(adjacencies->kernel->netlink, is_set, adjacencies);
}
