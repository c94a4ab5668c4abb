// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Having ospfd or isisd run on the interfaces of forwarding adjacencies. */
#pragma once

#include "igp/vty.h"
#include "te/intent.h"

struct adjacency_list {
	struct fwd_adjacency *each;
	size_t count;
};

/* Writes all of `now`, and withdraws those that only `before` has. `area` is OSPF's. */
bool adjacencies_write(struct vty *daemon, const struct intent_igp *settings, uint32_t area,
		       const struct adjacency_list *before, const struct adjacency_list *now,
		       struct error *error);
