// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Joins oam/ to this host: the data plane's punts in, and frames and routed ICMP out. */
#pragma once

#include "dataplane/dataplane.h"
#include "host/loop.h"

struct slow_path;

/* `seed` is random. */
struct slow_path *slow_path_open(struct loop *loop, struct dataplane *dataplane, uint64_t seed,
				 struct error *error);
/* Call it before the data plane is freed. NULL is allowed. */
void slow_path_close(struct slow_path *slow_path);
/* Adds its counters to those that the data plane has put in `status`. */
void slow_path_status(const struct slow_path *slow_path, struct status *status);
