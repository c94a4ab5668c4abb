// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Puts a router's own interfaces in the place of what the configured topology says of them. */
#pragma once

#include "te/interface.h"

/*
 * The intent's topology with our links as they really are, allocated from `arena`. Also settles
 * the metric and reservable bandwidth of each interface.
 */
struct topology own_links_overlay(struct router *router, struct arena *arena);
/* The RSVP interface by which one of our links leaves, or NULL. */
struct interface *own_links_interface(const struct router *router,
				      const struct topology_link *link);
