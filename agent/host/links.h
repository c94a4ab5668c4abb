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
	uint8_t mac[MAC_SIZE];
	bool ethernet;
};

/*
 * `before` is NULL for a new link and `after` for one that has gone. A renamed link goes and comes,
 * since configuration knows links by name. The table already shows the change.
 */
typedef void links_observer(void *context, const struct link *before, const struct link *after);

struct links;

struct links *links_create(struct netlink *netlink);
/* NULL is allowed. */
void links_destroy(struct links *links);
/* Sets the observer, and tells it of every link as new. */
void links_observe(struct links *links, links_observer *observer, void *context);

/* Each returns NULL if there is none. A link is valid until the loop's next turn. */
const struct link *links_find(const struct links *links, const char *name);
const struct link *links_find_index(const struct links *links, uint32_t ifindex);
/* The first link for NULL. */
const struct link *links_next(const struct links *links, const struct link *link);

/* Takes in an RTM_NEWLINK or RTM_DELLINK. */
void links_handle(struct links *links, struct nlmsghdr *message);
/* Reads all links, or all addresses, from the kernel again. */
bool links_reload(struct links *links, struct error *error);
bool links_reload_addresses(struct links *links, struct error *error);

/* Whether it is an end of our own steering pair. */
static inline bool link_is_steering(const struct link *link)
{
	return strcmp(link->state.name, STEERING_DEVICE) == 0 ||
	       strcmp(link->state.name, STEERING_PEER) == 0;
}
