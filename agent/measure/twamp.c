// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "measure/twamp.h"

#define SECOND_US 1000000
#define SECONDS_1900_TO_1970 UINT64_C(2208988800)
/* RFC 4656 section 4.1.2: a flag, then 2^-32 s times 2^22 times 1, or about a millisecond. */
#define SYNCHRONISED 0x8000
#define ERROR_ESTIMATE (22 << 8 | 1)

uint64_t twamp_time(uint64_t wall_us)
{
	return (wall_us / SECOND_US + SECONDS_1900_TO_1970) << 32 |
	       (wall_us % SECOND_US << 32) / SECOND_US;
}

int64_t twamp_elapsed_us(uint64_t from, uint64_t to)
{
	const bool backward = to - from > INT64_MAX;
	const uint64_t ticks = backward ? from - to : to - from;
	const uint64_t fraction_us = ((ticks & UINT32_MAX) * SECOND_US + (1U << 31)) >> 32;
	const int64_t us = (int64_t)((ticks >> 32) * SECOND_US + fraction_us);

	return backward ? -us : us;
}

struct twamp_stamp twamp_stamp(uint32_t sequence, uint64_t wall_us, bool synchronised)
{
	return (struct twamp_stamp){ sequence, twamp_time(wall_us),
				     ERROR_ESTIMATE | (synchronised ? SYNCHRONISED : 0) };
}

bool twamp_is_synchronised(const struct twamp_stamp *stamp)
{
	return stamp->error_estimate & SYNCHRONISED;
}

static void write_stamp(struct writer *out, const struct twamp_stamp *stamp, uint16_t next_two)
{
	write_u32(out, stamp->sequence);
	write_u64(out, stamp->time);
	write_u16(out, stamp->error_estimate);
	write_u16(out, next_two);
}

static uint16_t read_stamp(struct reader *in, struct twamp_stamp *stamp)
{
	stamp->sequence = read_u32(in);
	stamp->time = read_u64(in);
	stamp->error_estimate = read_u16(in);
	return read_u16(in);
}

void twamp_write_probe(uint8_t bytes[TWAMP_BYTES], const struct twamp_probe *probe)
{
	struct writer out = writer_over(memset(bytes, 0, TWAMP_BYTES), TWAMP_BYTES);

	write_stamp(&out, &probe->sent, probe->session);
}

void twamp_write_reflection(uint8_t bytes[TWAMP_BYTES], const struct twamp_reflection *reflection)
{
	struct writer out = writer_over(bytes, TWAMP_BYTES);

	write_stamp(&out, &reflection->reflected, 0);
	write_u64(&out, reflection->received);
	write_stamp(&out, &reflection->sent, 0);
	write_u8(&out, reflection->ttl);
}

bool twamp_read_probe(struct reader in, struct twamp_probe *probe)
{
	const bool long_enough = in.left >= TWAMP_BYTES;
	const uint16_t session = read_stamp(&in, &probe->sent);

	probe->session = session == probe->sent.sequence >> 16 ? session : 0;
	return long_enough;
}

bool twamp_read_reflection(struct reader in, struct twamp_reflection *reflection)
{
	read_stamp(&in, &reflection->reflected);
	reflection->received = read_u64(&in);
	read_stamp(&in, &reflection->sent);
	reflection->ttl = read_u8(&in);
	return !in.overrun;
}
