// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/carrier.h"

#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/hash.h"
#include "host/ethtool.h"
#include "host/link_table.h"
#include "host/realtime.h"
#include "host/sockets.h"

#define POLL_MS 2
/* With nothing to poll: how soon a new attachment is noticed, or a failed dump tried again. */
#define IDLE_MS 250
#define NOTIFICATIONS_PER_TURN 256

/* A link whose next hops have our fault bit. */
struct loss {
	uint32_t ifindex;
	UT_hash_handle hh;
};

struct carrier {
	struct dataplane *dataplane;
	struct netlink *netlink;
	struct nl_sock *notifications;
	struct link_table *links;
	struct loss *losses;
	int stop_fd;
	pthread_t thread;
	bool running;
};

/* Returns whether that is a change. */
static bool note_loss(struct carrier *carrier, uint32_t ifindex, bool lost)
{
	struct loss *loss;

	HASH_FIND(hh, carrier->losses, &ifindex, sizeof(ifindex), loss);
	if (lost == (loss != NULL))
		return false;
	if (lost) {
		loss = xcalloc(1, sizeof(*loss));
		loss->ifindex = ifindex;
		HASH_ADD(hh, carrier->losses, ifindex, sizeof(ifindex), loss);
	} else {
		/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
		HASH_DELETE(hh, carrier->losses, loss);
		free(loss);
	}
	return true;
}

static void on_link(void *context, const struct link *before, const struct link *after)
{
	struct carrier *carrier = context;
	const uint32_t ifindex = (after ? after : before)->ifindex;
	const bool up = after && after->state.up;

	/* Without condition: an earlier agent, or an earlier link of this index, may have left a
	 * bit. */
	dataplane_carrier_changed(carrier->dataplane, ifindex, up);
	note_loss(carrier, ifindex, after && !up);
}

static int on_notification(struct nl_msg *message, void *context)
{
	const struct carrier *carrier = context;

	link_table_handle(carrier->links, nlmsg_hdr(message));
	return NL_OK;
}

/* Returns whether there was any link to poll. */
static bool poll_links(struct carrier *carrier)
{
	bool polled = false;

	for (const struct link *link = NULL; (link = link_table_next(carrier->links, link));) {
		/* A VLAN hears of its parent's carrier only when everyone else does. */
		const struct link *device =
			link_table_find_index(carrier->links, link->vlan_parent_ifindex) ?: link;
		bool needs_poll, lost;

		if (!link->state.up)
			continue;
		needs_poll = device->late_carrier_news &&
			     dataplane_has_port(carrier->dataplane, link->ifindex);
		lost = needs_poll && ethtool_lacks_carrier(device->state.name);
		if (note_loss(carrier, link->ifindex, lost))
			dataplane_carrier_changed(carrier->dataplane, link->ifindex, !lost);
		polled |= needs_poll;
	}
	return polled;
}

static bool reload(const struct carrier *carrier, struct error *error)
{
	netlink_discard(carrier->notifications);
	return link_table_reload(carrier->links, error);
}

static void *run(void *context)
{
	struct carrier *carrier = context;
	struct pollfd ready[] = {
		{ .fd = carrier->stop_fd, .events = POLLIN },
		{ .fd = nl_socket_get_fd(carrier->notifications), .events = POLLIN },
	};
	bool current = true;
	struct error error;

	while (!ready[0].revents) {
		if (ready[1].revents &&
		    !netlink_receive(carrier->notifications, NOTIFICATIONS_PER_TURN))
			current = false;
		if (!current)
			current = reload(carrier, &error);
		poll(ready, ARRAY_SIZE(ready), poll_links(carrier) && current ? POLL_MS : IDLE_MS);
	}
	return NULL;
}

static bool start(struct carrier *carrier, struct error *error)
{
	static const int groups[] = { RTNLGRP_LINK, RTNLGRP_NONE };

	carrier->stop_fd = eventfd(0, EFD_CLOEXEC);
	if (carrier->stop_fd < 0)
		return error_set_errno(error, errno, "cannot create an eventfd");
	carrier->netlink = netlink_open(error);
	if (!carrier->netlink)
		return false;
	carrier->links = link_table_new(carrier->netlink);
	carrier->notifications =
		netlink_subscribe(carrier->netlink, groups, on_notification, carrier, error);
	if (!carrier->notifications || !reload(carrier, error))
		return false;
	link_table_observe(carrier->links, on_link, carrier);
	carrier->running = realtime_start(&carrier->thread, "carrier", run, carrier, error);
	return carrier->running;
}

struct carrier *carrier_open(struct dataplane *dataplane, struct error *error)
{
	struct carrier *carrier = xcalloc(1, sizeof(*carrier));

	carrier->dataplane = dataplane;
	if (start(carrier, error))
		return carrier;
	carrier_close(carrier);
	return NULL;
}

void carrier_close(struct carrier *carrier)
{
	if (!carrier)
		return;
	if (carrier->running) {
		eventfd_write(carrier->stop_fd, 1);
		pthread_join(carrier->thread, NULL);
	}
	HASH_FREE_ALL(carrier->losses);
	nl_socket_free(carrier->notifications);
	link_table_free(carrier->links);
	netlink_close(carrier->netlink);
	socket_close(carrier->stop_fd);
	free(carrier);
}
