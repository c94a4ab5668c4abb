// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What our veth pairs have in common. */
#pragma once

#include "host/netlink.h"

/* A request about the link `name`, which also sets these flags of it. */
struct nl_msg *veth_message(int type, int flags, const char *name, unsigned int set_flags);
/* With an `ifindex` of 0, the kernel chooses. */
bool veth_create(struct netlink *netlink, const char *name, uint32_t ifindex, const char *peer,
		 struct error *error);
/* For a link on which packets come from sources that are routed elsewhere, or not at all. */
void veth_loosen_rp_filter(const char *name);
