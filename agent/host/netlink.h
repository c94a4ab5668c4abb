// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Requests to rtnetlink, each answered before it returns.
 *
 * libnl carries and parses the messages, but they are built here attribute by attribute: its
 * objects know nothing of nexthops or XDP, and its error codes lose the kernel's explanation.
 */
#pragma once

#include <netlink/attr.h>
#include <netlink/msg.h>
#include <netlink/netlink.h>

#include "base/addr.h"
#include "base/error.h"

struct netlink;
typedef void netlink_handler(struct nlmsghdr *message, void *context);

struct netlink *netlink_open(struct error *error);
/* NULL is allowed. */
void netlink_close(struct netlink *netlink);

/* Our messages are small, so none of these fails. */
struct nl_msg *netlink_message(int type, int flags, const void *header, size_t header_size);
void netlink_put(struct nl_msg *message, int type, const void *value, size_t size);
void netlink_put_u32(struct nl_msg *message, int type, uint32_t value);
void netlink_put_text(struct nl_msg *message, int type, const char *text);
void netlink_put_address(struct nl_msg *message, int type, const struct ip_addr *address);

/* For an attribute that is NULL, these two return NULL and 0. */
struct nlattr *netlink_find_nested(const struct nlattr *outer, int type);
uint32_t netlink_get_u32(const struct nlattr *attribute);
/* False unless `attribute`, which may be NULL, holds an address of `family`. */
bool netlink_get_address(const struct nlattr *attribute, int family, struct ip_addr *address);

/*
 * Sends and frees `request`, and gives each reply to `handler`, which must make no request itself.
 * A dump that a change interrupted is repeated. Returns 0 or a negative errno value.
 */
int netlink_query(struct netlink *netlink, struct nl_msg *request, netlink_handler *handler,
		  void *context);
/* The same for a request with no reply. */
int netlink_change(struct netlink *netlink, struct nl_msg *request);
/* Why the last request failed, in the kernel's words where it gave any. */
const char *netlink_failure(const struct netlink *netlink);

/*
 * A socket that does not block, for the notifications of `groups`, which RTNLGRP_NONE ends. It is
 * spared the echo of the routes, rules, nexthops and neighbours that `own` changes.
 */
struct nl_sock *netlink_subscribe(const struct netlink *own, const int *groups,
				  nl_recvmsg_msg_cb_t handler, void *context, struct error *error);
/* Hands at most `limit` to that socket's handler. False if some have been lost. */
bool netlink_receive(struct nl_sock *socket, int limit);
/* For use before a dump: what is still queued is older, and must not undo it. */
void netlink_discard(struct nl_sock *socket);
