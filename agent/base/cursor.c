// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/cursor.h"

float read_float(struct reader *reader)
{
	uint32_t bits = read_u32(reader);
	float number;

	memcpy(&number, &bits, sizeof(number));
	return number;
}

void write_float(struct writer *writer, float number)
{
	uint32_t bits;

	memcpy(&bits, &number, sizeof(bits));
	write_u32(writer, bits);
}

void write_bytes(struct writer *writer, const void *bytes, size_t length)
{
	struct writer part = write_part(writer, length);

	if (part.size)
		memcpy(part.start, bytes, part.size);
}

void write_padding(struct writer *writer, size_t alignment)
{
	while (!writer->overrun && writer->length % alignment)
		write_u8(writer, 0);
}

uint16_t internet_checksum(const uint8_t *bytes, size_t length)
{
	uint64_t sum = 0;

	for (size_t i = 0; i + 1 < length; i += 2)
		sum += (uint32_t)bytes[i] << 8 | bytes[i + 1];
	if (length % 2)
		sum += (uint32_t)bytes[length - 1] << 8;
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return (uint16_t)~sum;
}
