// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Steering: how the host's own routing leads into tunnels.
 *
 * This keeps the steering device and our routes in place, and mends them if someone takes them
 * away. Each route carries its tunnel's MTU, so the kernel sizes local packets, fragments and
 * answers path MTU discovery. Like an unnumbered interface the device borrows the router ID, which
 * so becomes the source of local IPv4 traffic.
 */
#pragma once

#include "host/kernel.h"

struct steering;

/* Creates or adopts the device and its routes, and attaches the data plane to it. */
struct steering *steering_open(struct kernel *kernel, struct dataplane *dataplane,
			       const char *bpf_dir, struct error *error);
/* Whether open found an earlier agent's device. */
bool steering_adopted(const struct steering *steering);
/* The device and its routes stay. NULL is allowed. */
void steering_close(struct steering *steering);

void steering_set_router_id(struct steering *steering, ipv4_t router_id);
/* Takes what a link_table_observer does, after the data plane has heard it. */
void steering_link_changed(struct steering *steering, const struct link *before,
			   const struct link *after);
/* Takes what a route_watch_observer does. */
void steering_notice(struct steering *steering, struct nlmsghdr *message);
/* Some tunnels' MTUs may have changed, though their entries have not. */
void steering_follow_mtus(struct steering *steering);
/* For entries with a tunnel's key, after the data plane has taken the change. */
void steering_tunnel_installed(struct steering *steering, const struct fwd_entry *entry);
void steering_tunnel_uninstalled(struct steering *steering, uint32_t tunnel_index);

/* The tunnel must be installed. */
bool steering_add_prefix(struct steering *steering, const struct fwd_steering *prefix,
			 uint32_t tunnel_index, struct error *error);
void steering_remove_prefix(struct steering *steering, const struct fwd_steering *prefix,
			    uint32_t tunnel_index);
/* Removes the adopted routes that have not been added again. */
void steering_sweep(struct steering *steering);
