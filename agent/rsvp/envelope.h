// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What is added to an encoded message as it leaves, being for one neighbour and one moment only.
 * These build in the router's packet buffer, and return its length or 0 if the message does not
 * fit.
 */
#pragma once

#include "rsvp/neighbor.h"

/* The bytes that wrapping may add. */
size_t envelope_overhead(const struct neighbor *neighbor);
/* `packet` starts at its IP header. With an `id` other than 0 it asks to be acknowledged. */
size_t envelope_wrap(struct neighbor *neighbor, struct rsvp_bytes packet, uint32_t id);

/* Sets the length and checksum of an IP header, and returns that length. */
size_t envelope_finish_ip_header(uint8_t *packet, size_t length);

size_t envelope_begin_bundle(struct neighbor *neighbor);
size_t envelope_add_to_bundle(struct neighbor *neighbor, size_t length, struct rsvp_bytes packet,
			      uint32_t id);
size_t envelope_end_bundle(struct neighbor *neighbor, size_t length);
