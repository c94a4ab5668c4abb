// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/netlink.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/filter.h>

#include "host/sockets.h"

#define DUMP_ATTEMPTS 16

struct netlink {
	struct nl_sock *socket;

	/* The request in progress, or the last one. */
	netlink_handler *handler;
	void *context;
	bool answered;
	int result;
	char failure[160];
};

static void set_failure(struct netlink *netlink, int result, const char *text)
{
	netlink->result = result;
	snprintf(netlink->failure, sizeof(netlink->failure), "%s", text);
}

static int on_reply(struct nl_msg *message, void *context)
{
	const struct netlink *netlink = context;

	if (netlink->handler)
		netlink->handler(nlmsg_hdr(message), netlink->context);
	return NL_OK;
}

static int on_end(struct nl_msg *message, void *context)
{
	struct netlink *netlink = context;

	netlink->answered = true;
	return NL_STOP;
}

/* A dump that fails half-way says so only here, and libnl does not look. */
static int on_dump_end(struct nl_msg *message, void *context)
{
	const struct nlmsghdr *header = nlmsg_hdr(message);
	const int *result = nlmsg_data(header);

	if (nlmsg_datalen(header) >= (int)sizeof(*result) && *result < 0)
		set_failure(context, *result, strerror(-*result));
	return on_end(message, context);
}

static int on_error(struct sockaddr_nl *peer, struct nlmsgerr *report, void *context)
{
	struct nlmsghdr *header = (struct nlmsghdr *)((char *)report - NLMSG_HDRLEN);
	struct netlink *netlink = context;
	const struct nlattr *text = NULL;

	/* Capped: the explanation follows the report, with no copy of the request between. */
	if ((header->nlmsg_flags & NLM_F_ACK_TLVS) && (header->nlmsg_flags & NLM_F_CAPPED))
		text = nlmsg_find_attr(header, sizeof(*report), NLMSGERR_ATTR_MSG);
	set_failure(netlink, report->error, text ? nla_get_string(text) : strerror(-report->error));
	netlink->answered = true;
	return NL_STOP;
}

struct netlink *netlink_open(struct error *error)
{
	struct netlink *netlink = xcalloc(1, sizeof(*netlink));
	const int on = 1;
	int result;

	netlink->socket = nl_socket_alloc();
	result = netlink->socket ? nl_connect(netlink->socket, NETLINK_ROUTE) : -NLE_NOMEM;
	if (result < 0) {
		error_set(error, "cannot open a netlink socket: %s", nl_geterror(result));
		netlink_close(netlink);
		return NULL;
	}
	/* Without these two, errors are only less well explained. */
	setsockopt(nl_socket_get_fd(netlink->socket), SOL_NETLINK, NETLINK_EXT_ACK, &on,
		   sizeof(on));
	setsockopt(nl_socket_get_fd(netlink->socket), SOL_NETLINK, NETLINK_CAP_ACK, &on,
		   sizeof(on));
	nl_socket_disable_seq_check(netlink->socket);
	nl_socket_modify_cb(netlink->socket, NL_CB_VALID, NL_CB_CUSTOM, on_reply, netlink);
	nl_socket_modify_cb(netlink->socket, NL_CB_FINISH, NL_CB_CUSTOM, on_dump_end, netlink);
	nl_socket_modify_cb(netlink->socket, NL_CB_ACK, NL_CB_CUSTOM, on_end, netlink);
	nl_socket_modify_err_cb(netlink->socket, NL_CB_CUSTOM, on_error, netlink);
	return netlink;
}

void netlink_close(struct netlink *netlink)
{
	if (!netlink)
		return;
	nl_socket_free(netlink->socket);
	free(netlink);
}

struct nl_msg *netlink_message(int type, int flags, const void *header, size_t header_size)
{
	struct nl_msg *message = nlmsg_alloc_simple(type, flags);

	if (!message || nlmsg_append(message, (void *)header, header_size, NLMSG_ALIGNTO) < 0)
		fatal("out of memory");
	return message;
}

void netlink_put(struct nl_msg *message, int type, const void *value, size_t size)
{
	if (nla_put(message, type, (int)size, value) < 0)
		fatal("netlink attribute %d does not fit its message", type);
}

void netlink_put_u32(struct nl_msg *message, int type, uint32_t value)
{
	netlink_put(message, type, &value, sizeof(value));
}

void netlink_put_text(struct nl_msg *message, int type, const char *text)
{
	netlink_put(message, type, text, strlen(text) + 1);
}

static size_t address_size(int family)
{
	return family == AF_INET ? 4 : 16;
}

void netlink_put_address(struct nl_msg *message, int type, const struct ip_addr *address)
{
	netlink_put(message, type, address->bytes, address_size(address->family));
}

struct nlattr *netlink_find_nested(const struct nlattr *outer, int type)
{
	return outer ? nla_find(nla_data(outer), nla_len(outer), type) : NULL;
}

uint32_t netlink_get_u32(const struct nlattr *attribute)
{
	return attribute ? nla_get_u32(attribute) : 0;
}

bool netlink_get_address(const struct nlattr *attribute, int family, struct ip_addr *address)
{
	if (!attribute || (family != AF_INET && family != AF_INET6) ||
	    (size_t)nla_len(attribute) != address_size(family))
		return false;
	*address = (struct ip_addr){ .family = (uint8_t)family };
	memcpy(address->bytes, nla_data(attribute), address_size(family));
	return true;
}

/* Returns libnl's verdict. The kernel's is left in netlink->result. */
static int exchange(struct netlink *netlink, struct nl_msg *request)
{
	int status = nl_send_auto(netlink->socket, request);

	netlink->answered = false;
	netlink->result = 0;
	while (status >= 0 && !netlink->answered)
		status = nl_recvmsgs_default(netlink->socket);
	return status;
}

int netlink_query(struct netlink *netlink, struct nl_msg *request, netlink_handler *handler,
		  void *context)
{
	int status = -NLE_DUMP_INTR;

	netlink->handler = handler;
	netlink->context = context;
	for (int attempt = 0; attempt < DUMP_ATTEMPTS && status == -NLE_DUMP_INTR; attempt++)
		status = exchange(netlink, request);
	nlmsg_free(request);
	if (status < 0 && netlink->result == 0)
		set_failure(netlink, -EIO, nl_geterror(status));
	return netlink->result;
}

int netlink_change(struct netlink *netlink, struct nl_msg *request)
{
	return netlink_query(netlink, request, NULL, NULL);
}

const char *netlink_failure(const struct netlink *netlink)
{
	return netlink->failure;
}

/* Many thousands of prefixes would otherwise overrun the socket with news that we made. */
static void ignore_echoes(struct nl_sock *socket, const struct netlink *own)
{
	/* A socket filter loads in network byte order. */
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct nlmsghdr, nlmsg_pid)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htonl(nl_socket_get_local_port(own->socket)), 0,
			 3),
		/* Links and addresses have the types below this one. */
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct nlmsghdr, nlmsg_type)),
		BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, htons(RTM_NEWROUTE), 0, 1),
		BPF_STMT(BPF_RET | BPF_K, 0),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
	};
	const struct sock_fprog program = { ARRAY_SIZE(code), code };

	/* Without it there is only more to read. */
	setsockopt(nl_socket_get_fd(socket), SOL_SOCKET, SO_ATTACH_FILTER, &program,
		   sizeof(program));
}

struct nl_sock *netlink_subscribe(const struct netlink *own, const int *groups,
				  nl_recvmsg_msg_cb_t handler, void *context, struct error *error)
{
	struct nl_sock *socket = nl_socket_alloc();
	int status = socket ? nl_connect(socket, NETLINK_ROUTE) : -NLE_NOMEM;

	for (; status >= 0 && *groups != RTNLGRP_NONE; groups++)
		status = nl_socket_add_membership(socket, *groups);
	if (status >= 0)
		status = nl_socket_set_nonblocking(socket);
	if (status < 0) {
		error_set(error, "cannot listen to netlink: %s", nl_geterror(status));
		nl_socket_free(socket);
		return NULL;
	}
	nl_socket_disable_seq_check(socket);
	nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, handler, context);
	socket_enlarge_buffers(nl_socket_get_fd(socket));
	ignore_echoes(socket, own);
	return socket;
}

void netlink_discard(struct nl_sock *socket)
{
	const int fd = nl_socket_get_fd(socket);

	while (recv(fd, NULL, 0, MSG_DONTWAIT | MSG_TRUNC) >= 0 || errno == ENOBUFS)
		;
}

bool netlink_receive(struct nl_sock *socket, int limit)
{
	int status = 0;

	for (int i = 0; i < limit && status >= 0; i++)
		status = nl_recvmsgs_default(socket);
	return status >= 0 || status == -NLE_AGAIN;
}
