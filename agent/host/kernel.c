// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/kernel.h"

#include "base/log.h"
#include <stdlib.h>

#define NOTIFICATIONS_PER_TURN 256
#define RELOAD_RETRY_MS 1000

static int on_notification(struct nl_msg *message, void *context)
{
	struct nlmsghdr *header = nlmsg_hdr(message);
	struct kernel *kernel = context;

	switch (header->nlmsg_type) {
	case RTM_NEWLINK:
	case RTM_DELLINK:
		link_table_handle(kernel->links, header);
		break;
	case RTM_NEWNEIGH:
	case RTM_DELNEIGH:
		neighbors_handle(kernel->neighbors, header);
		break;
	default:
		/* Only a dump gives addresses in the kernel's order, with the primary first. */
		kernel->addresses_changed = true;
	}
	return NL_OK;
}

bool kernel_reload(struct kernel *kernel, struct error *error)
{
	netlink_discard(kernel->notifications);
	if (!link_table_reload(kernel->links, error) ||
	    !link_table_reload_addresses(kernel->links, error))
		return false;
	neighbors_reload(kernel->neighbors, NULL);
	return true;
}

static void reload_until_done(struct timer *timer)
{
	struct kernel *kernel = CONTAINER_OF(timer, struct kernel, retry);
	struct error error;

	if (kernel_reload(kernel, &error))
		return;
	log_warning("%s; trying again", error.text);
	loop_start_timer(kernel->loop, &kernel->retry, RELOAD_RETRY_MS, reload_until_done);
}

static void on_readable(void *context)
{
	struct kernel *kernel = context;
	struct error error;
	kernel->addresses_changed = false;
	if (!netlink_receive(kernel->notifications, NOTIFICATIONS_PER_TURN)) {
		log_warning("netlink notifications were lost; reading links and neighbours again");
		reload_until_done(&kernel->retry);
	} else if (kernel->addresses_changed &&
		   !link_table_reload_addresses(kernel->links, &error)) {
		reload_until_done(&kernel->retry);
	}
}

static bool subscribe(struct kernel *kernel, struct error *error)
{
	static const int groups[] = { RTNLGRP_LINK, RTNLGRP_NEIGH, RTNLGRP_IPV4_IFADDR,
				      RTNLGRP_NONE };

	kernel->notifications =
		netlink_subscribe(kernel->netlink, groups, on_notification, kernel, error);
	if (!kernel->notifications)
		return false;
	kernel->watch = loop_watch(kernel->loop, nl_socket_get_fd(kernel->notifications),
				   LOOP_PRIORITY_URGENT, on_readable, kernel, error);
	return kernel->watch;
}

struct kernel *kernel_open(struct loop *loop, struct error *error)
{
	struct netlink *netlink = netlink_open(error);
	struct kernel *kernel;

	if (!netlink)
		return NULL;
	kernel = xcalloc(1, sizeof(*kernel));
	kernel->loop = loop;
	kernel->netlink = netlink;
	kernel->links = link_table_new(netlink);
	kernel->neighbors = neighbors_new(loop, netlink, kernel->links);
	if (!subscribe(kernel, error) || !kernel_reload(kernel, error)) {
		kernel_close(kernel);
		return NULL;
	}
	return kernel;
}

void kernel_close(struct kernel *kernel)
{
	if (!kernel)
		return;
	loop_stop_timer(kernel->loop, &kernel->retry);
	loop_unwatch(kernel->watch);
	nl_socket_free(kernel->notifications);
	neighbors_free(kernel->neighbors);
	link_table_free(kernel->links);
	netlink_close(kernel->netlink);
	free(kernel);
}
