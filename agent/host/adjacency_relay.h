// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Carrying an IGP's frames between the two ends of a forwarding adjacency. */
#pragma once

#include "host/loop.h"
#include "te/forwarding.h"

struct adjacency_relay;

/* The adjacency's pair must exist. */
struct adjacency_relay *
adjacency_relay_open(struct loop *loop, const struct fwd_adjacency *adjacency, struct error *error);
/* NULL is allowed. */
void adjacency_relay_close(struct adjacency_relay *relay);
