// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Hears what others do to routes, rules, nexthops and neighbours.
 *
 * It has a socket of its own at normal priority, so that a routing daemon loading a full table
 * neither delays nor crowds out the news of a lost carrier.
 */
#pragma once

#include "host/kernel.h"

/* `message` is NULL if some were lost, so that anything may have changed. */
typedef void route_watch_observer(void *context, struct nlmsghdr *message);

struct route_watch;

struct route_watch *route_watch_open(const struct kernel *kernel, route_watch_observer *observer,
				     void *context, struct error *error);
/* NULL is allowed. */
void route_watch_close(struct route_watch *watch);
