// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* One oam/ on a host that records what it sends, and packets built without the code under test. */
#pragma once

#include <criterion/criterion.h>

#include "oam/oam.h"

#define SHIM(label, bottom, ttl) ((uint32_t)(label) << 12 | (bottom) << 8 | (ttl))
#define RIG_IPV4_ID 0x5a5a

struct rig_bytes {
	uint8_t at[2048];
	size_t length;
	uint16_t ethertype; /* of what was sent; 0 if it was routed */
};

struct oam_rig {
	struct oam *oam;
	struct oam_packet packet; /* on "in" under label 100, bound for label 200 at MTU 1,500 */
	struct rig_bytes payload;
	struct own_address addresses[8];
	size_t address_count;
	bool has_route;
	uint64_t now_ms;
	struct rig_bytes sent[8]; /* by the last rig_punt() */
	size_t sent_count;
};

extern struct oam_rig rig;

/* The router starts with 10.0.0.2 and fd00::2 on "in". */
void rig_start(void);
void rig_stop(void);
void rig_add_address(const char *interface, const char *address);

/* Each sets the payload: UDP with DF from 172.16.1.2 to 172.16.2.2, or 2001:db8::1 to ::2. */
void rig_ipv4(size_t length);
void rig_ipv6(size_t length);
/* Overwrites part of the payload, and mends its checksum if it is IPv4. */
void rig_patch(size_t offset, const char *hex);

enum oam_outcome rig_punt(enum oam_cause cause);
void expect_hex(const struct rig_bytes *bytes, size_t offset, const char *hex);
