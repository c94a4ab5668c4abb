// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The steering veth pair itself; dataplane.h says what it is for.
 *
 * Its alias names the BPF directory of the agent that made it, so that another agent in the same
 * network namespace can tell that it is taken.
 */
#pragma once

#include "host/netlink.h"

struct steering_device {
	uint32_t ifindex;
	uint32_t peer_ifindex;

	bool created; /* as opposed to adopted */
};

/* Fails if the pair's names are taken by anything that the agent of `bpf_dir` may not replace. */
bool steering_device_check(struct netlink *netlink, const char *bpf_dir, struct error *error);
/* Creates the pair or adopts it, and brings it up. `created` is right even on failure. */
bool steering_device_ensure(struct netlink *netlink, const char *bpf_dir,
			    struct steering_device *device, struct error *error);
/* Our routes, rules, nexthops and neighbours go with it. No pair is a success. */
bool steering_device_remove(struct netlink *netlink, struct error *error);

/* Adds or removes a host address, by RTM_NEWADDR or RTM_DELADDR. */
bool steering_device_change_address(struct netlink *netlink, const struct steering_device *device,
				    int type, ipv4_t address, struct error *error);
