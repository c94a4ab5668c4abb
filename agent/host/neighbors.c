// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/neighbors.h"

#include <stdlib.h>
#include <string.h>
#include <uthash.h>

#include <linux/neighbour.h>

#include "base/log.h"

#define RETRY_MS 1000
#define PREPARED_HOLD_MS 120000
#define STATES_STATIC (NUD_PERMANENT | NUD_NOARP)
#define STATES_RESOLVED (STATES_STATIC | NUD_REACHABLE | NUD_STALE | NUD_DELAY | NUD_PROBE)

struct neighbor {
	struct fwd_next_hop next_hop;
	struct neighbors *owner;
	unsigned int holds;
	bool resolved;
	struct timer retry;    /* runs while it is unresolved on a link that is up */
	struct timer prepared; /* has one of the holds while it runs */
	UT_hash_handle hh;
};

struct neighbors {
	struct loop *loop;
	struct netlink *netlink;
	const struct link_table *links;
	struct neighbor *table;
	neighbors_observer *observer;
	void *context;
};

/* The kernel's entry. Zeroed, it says that there is none. */
struct kernel_neighbor {
	uint32_t ifindex;
	struct ip_addr address;
	bool resolved;
	bool stale;
	bool external; /* another daemon's, which using it would take away */
	uint8_t mac[MAC_SIZE];
};

static void parse_neighbor(struct nlmsghdr *message, void *context)
{
	const struct ndmsg *header = nlmsg_data(message);
	struct nlattr *attributes[NDA_MAX + 1];
	struct kernel_neighbor *known = context;

	if (nlmsg_parse(message, sizeof(*header), attributes, NDA_MAX, NULL) < 0 ||
	    (header->ndm_flags & NTF_PROXY) ||
	    !netlink_get_address(attributes[NDA_DST], header->ndm_family, &known->address))
		return;
	known->ifindex = (uint32_t)header->ndm_ifindex;
	if (message->nlmsg_type == RTM_DELNEIGH)
		return;
	known->stale = header->ndm_state & NUD_STALE;
	known->external = header->ndm_flags & NTF_EXT_LEARNED;
	known->resolved = (header->ndm_state & STATES_RESOLVED) && attributes[NDA_LLADDR] &&
			  nla_memcpy(known->mac, attributes[NDA_LLADDR], MAC_SIZE) == MAC_SIZE;
}

static struct nl_msg *neighbor_message(const struct neighbor *neighbor, const struct link *link,
				       int type, int flags, uint8_t neighbor_flags)
{
	const struct ndmsg header = {
		.ndm_family = neighbor->next_hop.address.family,
		.ndm_ifindex = (int)link->ifindex,
		.ndm_flags = neighbor_flags,
	};
	struct nl_msg *message = netlink_message(type, flags, &header, sizeof(header));

	netlink_put_address(message, NDA_DST, &neighbor->next_hop.address);
	return message;
}

static void solicit(const struct neighbor *neighbor, const struct link *link)
{
	struct netlink *netlink = neighbor->owner->netlink;

	if (netlink_change(netlink, neighbor_message(neighbor, link, RTM_NEWNEIGH, NLM_F_CREATE,
						     NTF_USE)) < 0)
		log_debug("cannot resolve %s on %s: %s",
			  ip_addr_text(&neighbor->next_hop.address).text, link->state.name,
			  netlink_failure(netlink));
}

static void on_retry(struct timer *timer);

static void accept_entry(struct neighbor *neighbor, const struct link *link,
			 const struct kernel_neighbor *known)
{
	const struct neighbors *neighbors = neighbor->owner;
	const bool usable = link && link->state.up;

	neighbor->resolved = known->resolved;
	neighbors->observer(neighbors->context, &neighbor->next_hop,
			    known->resolved ? known->mac : NULL);
	if (known->resolved || !usable)
		loop_stop_timer(neighbors->loop, &neighbor->retry);
	else if (!timer_running(&neighbor->retry))
		loop_start_timer(neighbors->loop, &neighbor->retry, RETRY_MS, on_retry);
}

/* Reads the kernel's entry, and has it resolved or confirmed unless it is fresh. */
static void refresh(struct neighbor *neighbor)
{
	const struct neighbors *neighbors = neighbor->owner;
	const struct link *link = link_table_find(neighbors->links, neighbor->next_hop.interface);
	struct kernel_neighbor known = { 0 };

	if (link)
		netlink_query(neighbors->netlink,
			      neighbor_message(neighbor, link, RTM_GETNEIGH, 0, 0), parse_neighbor,
			      &known);
	accept_entry(neighbor, link, &known);
	if (link && link->state.up && !known.external && (known.stale || !known.resolved))
		solicit(neighbor, link);
}

static void on_retry(struct timer *timer)
{
	refresh(CONTAINER_OF(timer, struct neighbor, retry));
}

static struct neighbor *find(const struct neighbors *neighbors, const struct fwd_next_hop *next_hop)
{
	struct neighbor *neighbor;

	HASH_FIND(hh, neighbors->table, next_hop, sizeof(*next_hop), neighbor);
	return neighbor;
}

void neighbors_handle(struct neighbors *neighbors, struct nlmsghdr *message)
{
	struct kernel_neighbor known = { 0 };
	struct fwd_next_hop next_hop;
	struct neighbor *neighbor;
	const struct link *link;

	parse_neighbor(message, &known);
	link = link_table_find_index(neighbors->links, known.ifindex);
	if (!link)
		return;
	memcpy(next_hop.interface, link->state.name, sizeof(next_hop.interface));
	next_hop.address = known.address;
	neighbor = find(neighbors, &next_hop);
	if (!neighbor)
		return;
	/*
	 * Look again before soliciting: the event may be old, and using an entry that has since
	 * been made permanent would undo that. One that keeps failing waits for its timer.
	 */
	if (known.stale || (neighbor->resolved && !known.resolved))
		refresh(neighbor);
	else
		accept_entry(neighbor, link, &known);
}

void neighbors_reload(struct neighbors *neighbors, const char *interface)
{
	for (struct neighbor *neighbor = neighbors->table; neighbor; neighbor = neighbor->hh.next)
		if (!interface || strcmp(neighbor->next_hop.interface, interface) == 0)
			refresh(neighbor);
}

void neighbors_hold(struct neighbors *neighbors, const struct fwd_next_hop *next_hop)
{
	struct neighbor *neighbor = find(neighbors, next_hop);

	if (!neighbor) {
		neighbor = xcalloc(1, sizeof(*neighbor));
		neighbor->next_hop = *next_hop;
		neighbor->owner = neighbors;
		HASH_ADD(hh, neighbors->table, next_hop, sizeof(*next_hop), neighbor);
	}
	neighbor->holds++;
	refresh(neighbor);
}

static void forget(struct neighbors *neighbors, struct neighbor *neighbor)
{
	loop_stop_timer(neighbors->loop, &neighbor->retry);
	loop_stop_timer(neighbors->loop, &neighbor->prepared);
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_DELETE(hh, neighbors->table, neighbor);
	free(neighbor);
}

void neighbors_release(struct neighbors *neighbors, const struct fwd_next_hop *next_hop)
{
	struct neighbor *neighbor = find(neighbors, next_hop);

	if (neighbor && --neighbor->holds == 0)
		forget(neighbors, neighbor);
}

static void on_unused(struct timer *timer)
{
	const struct neighbor *neighbor = CONTAINER_OF(timer, struct neighbor, prepared);

	neighbors_release(neighbor->owner, &neighbor->next_hop);
}

void neighbors_prepare(struct neighbors *neighbors, const struct fwd_next_hop *next_hop)
{
	struct neighbor *neighbor = find(neighbors, next_hop);

	if (!neighbor || !timer_running(&neighbor->prepared)) {
		neighbors_hold(neighbors, next_hop);
		neighbor = find(neighbors, next_hop);
	} else if (!neighbor->resolved) {
		refresh(neighbor);
	}
	loop_start_timer(neighbors->loop, &neighbor->prepared, PREPARED_HOLD_MS, on_unused);
}

struct neighbors *neighbors_new(struct loop *loop, struct netlink *netlink,
				const struct link_table *links)
{
	const struct neighbors neighbors = { .loop = loop, .netlink = netlink, .links = links };

	return xmemdup(&neighbors, sizeof(neighbors));
}

void neighbors_observe(struct neighbors *neighbors, neighbors_observer *observer, void *context)
{
	neighbors->observer = observer;
	neighbors->context = context;
}

void neighbors_free(struct neighbors *neighbors)
{
	struct neighbor *neighbor, *next;

	if (!neighbors)
		return;
	HASH_ITER(hh, neighbors->table, neighbor, next)
		forget(neighbors, neighbor);
	free(neighbors);
}
