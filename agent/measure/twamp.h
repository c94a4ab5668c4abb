// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The test packets of TWAMP Light (RFC 5357 appendix I), unauthenticated.
 *
 * Our probes number their session in the top half of the sequence number, and again in the first
 * two bytes of padding. A reflector that sees this counts each session's packets, which tells loss
 * on the way out from loss on the way back. Any other copies the sequence number.
 */
#pragma once

#include "base/cursor.h"

#define TWAMP_PORT 862
/* A reflection's least size. Probes are padded to it, so that no answer is larger. */
#define TWAMP_BYTES 41

/* Times are NTP timestamps, which wrap; only their differences are used. */
struct twamp_stamp {
	uint32_t sequence;
	uint64_t time;
	uint16_t error_estimate;
};

struct twamp_probe {
	struct twamp_stamp sent;
	uint16_t session; /* 0 in another maker's */
};

struct twamp_reflection {
	struct twamp_stamp reflected;
	uint64_t received;
	struct twamp_stamp sent;
	uint8_t ttl;
};

/* `wall_us` counts from 1970. */
uint64_t twamp_time(uint64_t wall_us);
int64_t twamp_elapsed_us(uint64_t from, uint64_t to);
struct twamp_stamp twamp_stamp(uint32_t sequence, uint64_t wall_us, bool synchronised);
bool twamp_is_synchronised(const struct twamp_stamp *stamp);

void twamp_write_probe(uint8_t bytes[TWAMP_BYTES], const struct twamp_probe *probe);
void twamp_write_reflection(uint8_t bytes[TWAMP_BYTES], const struct twamp_reflection *reflection);
/* Each is false for a packet that is too short. */
bool twamp_read_probe(struct reader in, struct twamp_probe *probe);
bool twamp_read_reflection(struct reader in, struct twamp_reflection *reflection);
