// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/route_watch.h"

#include <stdlib.h>

#define NOTIFICATIONS_PER_TURN 256

struct route_watch {
	struct nl_sock *socket;
	struct loop_watch *readable;
	route_watch_observer *observer;
	void *context;
};

static int on_notification(struct nl_msg *message, void *context)
{
	const struct route_watch *watch = context;

	watch->observer(watch->context, nlmsg_hdr(message));
	return NL_OK;
}

static void on_readable(void *context)
{
	const struct route_watch *watch = context;

	if (!netlink_receive(watch->socket, NOTIFICATIONS_PER_TURN))
		watch->observer(watch->context, NULL);
}

struct route_watch *route_watch_open(const struct kernel *kernel, route_watch_observer *observer,
				     void *context, struct error *error)
{
	static const int groups[] = {
		RTNLGRP_IPV4_ROUTE, RTNLGRP_IPV6_ROUTE, RTNLGRP_IPV4_RULE, RTNLGRP_IPV6_RULE,
		RTNLGRP_NEXTHOP,    RTNLGRP_NEIGH,	RTNLGRP_NONE,
	};
	struct route_watch *watch = xcalloc(1, sizeof(*watch));

	watch->observer = observer;
	watch->context = context;
	watch->socket = netlink_subscribe(kernel->netlink, groups, on_notification, watch, error);
	if (watch->socket)
		watch->readable = loop_watch(kernel->loop, nl_socket_get_fd(watch->socket),
					     LOOP_PRIORITY_NORMAL, on_readable, watch, error);
	if (!watch->readable) {
		route_watch_close(watch);
		return NULL;
	}
	return watch;
}

void route_watch_close(struct route_watch *watch)
{
	if (!watch)
		return;
	loop_unwatch(watch->readable);
	nl_socket_free(watch->socket);
	free(watch);
}
