// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Messages for a test that plays another maker's router, by leaving that router's agent stopped. */
#pragma once

#include "sim.h"

#define PEER_HANDLE 0x1234abcd
#define PEER_LSP_ID 7
#define PEER_TUNNEL_ID 42

/* A Path from `from` to its neighbour `next`, for a 10 Mbit/s LSP named "peer" to `tail`. */
struct rsvp_message peer_path(struct sim *sim, size_t from, size_t next, size_t tail);
/* The Resv with which `from` answers a Path that it got from `to`. */
struct rsvp_message peer_resv(struct sim *sim, size_t from, size_t to, uint32_t label);
/* Gives a Path an explicit route of these strict addresses, up to a 0. */
void peer_route(struct sim *sim, struct rsvp_message *path, const ipv4_t *addresses);
/* The addresses and labels of a route, as "10.0.0.2 L17 10.0.1.2/09": flags follow a slash. */
const char *peer_route_text(struct sim *sim, struct rsvp_bytes route);
