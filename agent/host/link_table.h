// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The host's links and their IPv4 addresses, kept equal to the kernel's.
 *
 * kernel.c feeds the table. Its one observer hears of each real change, and of nothing else.
 */
#pragma once

#include <string.h>

#include "dataplane/dataplane.h"
#include "host/netlink.h"
#include "te/router.h"

struct link {
	struct link_state state;
	uint32_t ifindex;
	uint32_t vlan_parent_ifindex; /* 0 unless it is a VLAN of a link in this namespace */
	uint8_t mac[MAC_SIZE];
	bool ethernet;
	bool bond;
	bool late_carrier_news; /* the kernel may take a second to tell of a loss of carrier */
};

/*
 * `before` is NULL for a new link and `after` for one that has gone. A renamed link goes and comes,
 * since configuration knows links by name. The table already shows the change.
 */
typedef void link_table_observer(void *context, const struct link *before,
				 const struct link *after);

struct link_table;

struct link_table *link_table_new(struct netlink *netlink);
/* NULL is allowed. */
void link_table_free(struct link_table *links);
/* Sets the observer, and tells it of every link as new. */
void link_table_observe(struct link_table *links, link_table_observer *observer, void *context);

/* Each returns NULL if there is none. A link is valid until the loop's next turn. */
const struct link *link_table_find(const struct link_table *links, const char *name);
const struct link *link_table_find_index(const struct link_table *links, uint32_t ifindex);
/* The first link for NULL. */
const struct link *link_table_next(const struct link_table *links, const struct link *link);

/* Asks the kernel. 0 if there is no such link. */
uint64_t link_table_bytes_sent(const struct link_table *links, const char *name);

/* Takes in an RTM_NEWLINK or RTM_DELLINK. */
void link_table_handle(struct link_table *links, struct nlmsghdr *message);
/* Reads all links, or all addresses, from the kernel again. */
bool link_table_reload(struct link_table *links, struct error *error);
bool link_table_reload_addresses(struct link_table *links, struct error *error);

/* Whether it is an end of our own steering pair. */
static inline bool link_is_steering(const struct link *link)
{
	return strcmp(link->state.name, STEERING_DEVICE) == 0 ||
	       strcmp(link->state.name, STEERING_PEER) == 0;
}
