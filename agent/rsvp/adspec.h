// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The general parameters of an ADSPEC (RFC 2210 section 3.3), which each hop updates. */
#pragma once

#include "rsvp/objects.h"

#define RSVP_ADSPEC_INITIAL_BYTES 44

struct rsvp_adspec {
	uint32_t hop_count;
	float bandwidth; /* bytes a second */
	uint32_t latency_us;
	uint32_t mtu;
};

/* The body of an ADSPEC that has crossed no link yet, offering controlled load. */
struct rsvp_bytes rsvp_adspec_initial(void);
/* False if the body has no general parameters. */
bool rsvp_adspec_read(struct rsvp_bytes body, struct rsvp_adspec *adspec);
/* Accounts, in place, for one more link. All other fragments stay as they are. */
void rsvp_adspec_add_hop(uint8_t *body, size_t length, uint32_t mtu, float bandwidth);
