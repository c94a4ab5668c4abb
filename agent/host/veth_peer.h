// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The other end of a veth, which is as a rule in another namespace. */
#pragma once

#include "host/kernel.h"

struct veth_peer {
	char name[INTERFACE_NAME_SIZE];
	bool local;	      /* it is in our namespace */
	bool drops_redirects; /* for one that is not, this is known only from Linux 6.3 on */
};

/* False unless `link` is a veth. */
bool veth_peer_find(const struct kernel *kernel, const struct link *link, struct veth_peer *peer);
