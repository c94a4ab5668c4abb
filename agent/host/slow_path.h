// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Joins oam/ to this host: the data plane's punts in, and frames and routed ICMP out. */
#pragma once

#include "dataplane/dataplane.h"
#include "host/probe_socket.h"

struct slow_path;

/* `receiver` gets LSP ping and BFD over LSPs, punted or not. `seed` is random. */
struct slow_path *slow_path_open(struct kernel *kernel, struct dataplane *dataplane,
				 probe_receiver *receiver, void *context, uint64_t seed,
				 struct error *error);
/* Sends a whole IPv4 packet where the host's routing table leads. */
bool slow_path_route(struct slow_path *slow_path, const uint8_t *packet, size_t length);
/* Call it before the data plane is freed. NULL is allowed. */
void slow_path_close(struct slow_path *slow_path);
/* Adds its counters to those that the data plane has put in `status`. */
void slow_path_status(const struct slow_path *slow_path, struct status *status);
