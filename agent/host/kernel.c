// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/kernel.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "host/sockets.h"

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

/* What is still queued is older than the dump that follows, and must not undo it. */
static void discard_notifications(const struct kernel *kernel)
{
	const int fd = nl_socket_get_fd(kernel->notifications);

	while (recv(fd, NULL, 0, MSG_DONTWAIT | MSG_TRUNC) >= 0 || errno == ENOBUFS)
		;
}

bool kernel_reload(struct kernel *kernel, struct error *error)
{
	discard_notifications(kernel);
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
	int status = 0;

	kernel->addresses_changed = false;
	for (int i = 0; i < NOTIFICATIONS_PER_TURN && status >= 0; i++)
		status = nl_recvmsgs_default(kernel->notifications);
	if (status < 0 && status != -NLE_AGAIN) {
		log_warning("netlink notifications were lost; reading links and neighbours again");
		reload_until_done(&kernel->retry);
	} else if (kernel->addresses_changed &&
		   !link_table_reload_addresses(kernel->links, &error)) {
		reload_until_done(&kernel->retry);
	}
}

static bool subscribe(struct kernel *kernel, struct error *error)
{
	struct nl_sock *socket = nl_socket_alloc();
	int status = socket ? nl_connect(socket, NETLINK_ROUTE) : -NLE_NOMEM;

	kernel->notifications = socket;
	if (status >= 0)
		status = nl_socket_add_memberships(socket, RTNLGRP_LINK, RTNLGRP_NEIGH,
						   RTNLGRP_IPV4_IFADDR, 0);
	if (status >= 0)
		status = nl_socket_set_nonblocking(socket);
	if (status < 0)
		return error_set(error, "cannot listen to netlink: %s", nl_geterror(status));
	nl_socket_disable_seq_check(socket);
	nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, on_notification, kernel);
	socket_enlarge_buffers(nl_socket_get_fd(socket));
	kernel->watch = loop_watch(kernel->loop, nl_socket_get_fd(socket), LOOP_PRIORITY_URGENT,
				   on_readable, kernel, error);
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

struct found_route {
	uint32_t ifindex; /* stays 0 unless the route is one that we can send along */
	struct ip_addr next_hop;
};

static void parse_route(struct nlmsghdr *message, void *context)
{
	const struct rtmsg *header = nlmsg_data(message);
	struct nlattr *attributes[RTA_MAX + 1];
	struct found_route *found = context;

	/* RTA_VIA is an IPv6 gateway, to which RSVP over IPv4 cannot be addressed. */
	if (nlmsg_parse(message, sizeof(*header), attributes, RTA_MAX, NULL) < 0 ||
	    header->rtm_type != RTN_UNICAST || !attributes[RTA_OIF] || attributes[RTA_VIA])
		return;
	found->ifindex = nla_get_u32(attributes[RTA_OIF]);
	netlink_get_address(attributes[RTA_GATEWAY], AF_INET, &found->next_hop);
}

bool kernel_find_route(struct kernel *kernel, ipv4_t destination, struct fwd_next_hop *next_hop)
{
	const struct rtmsg header = { .rtm_family = AF_INET, .rtm_dst_len = 32 };
	struct nl_msg *request = netlink_message(RTM_GETROUTE, 0, &header, sizeof(header));
	struct found_route found = { .next_hop = ip_addr_from_ipv4(destination) };
	const struct link *link;

	netlink_put_address(request, RTA_DST, &found.next_hop);
	if (netlink_query(kernel->netlink, request, parse_route, &found) < 0)
		return false;
	link = link_table_find_index(kernel->links, found.ifindex);
	if (!link || !link->state.up || link_is_steering(link))
		return false;
	memcpy(next_hop->interface, link->state.name, sizeof(next_hop->interface));
	next_hop->address = found.next_hop;
	return true;
}
