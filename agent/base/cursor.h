// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Bounded cursors for reading and writing packets, in network byte order.
 *
 * Failure is sticky: a cursor that runs off its end touches nothing more, reads as zeros and keeps
 * `overrun` set. So a caller handles a whole structure and then checks once.
 */
#pragma once

#include <string.h>

#include "base/util.h"

struct reader {
	const uint8_t *next;
	size_t left;
	bool overrun;
};

struct writer {
	uint8_t *start;
	size_t size;
	size_t length; /* written so far */
	bool overrun;
};

static inline struct reader reader_over(const uint8_t *bytes, size_t length)
{
	return (struct reader){ .next = bytes, .left = length };
}

/* Moves past `length` bytes, and returns a reader narrowed to them. */
static inline struct reader read_part(struct reader *reader, size_t length)
{
	struct reader part = reader_over(reader->next, length);

	if (reader->overrun || length > reader->left) {
		*reader = (struct reader){ .overrun = true };
		return *reader;
	}
	if (length) {
		reader->next += length;
		reader->left -= length;
	}
	return part;
}

static inline void read_skip(struct reader *reader, size_t length)
{
	read_part(reader, length);
}

/* An unsigned number of at most four bytes. */
static inline uint32_t read_number(struct reader *reader, size_t length)
{
	struct reader part = read_part(reader, length);
	uint32_t number = 0;

	for (size_t i = 0; i < part.left; i++)
		number = number << 8 | part.next[i];
	return number;
}

static inline uint8_t read_u8(struct reader *reader)
{
	return (uint8_t)read_number(reader, 1);
}

static inline uint16_t read_u16(struct reader *reader)
{
	return (uint16_t)read_number(reader, 2);
}

static inline uint32_t read_u32(struct reader *reader)
{
	return read_number(reader, 4);
}

static inline uint64_t read_u64(struct reader *reader)
{
	const uint64_t high = read_u32(reader);

	return high << 32 | read_u32(reader);
}

/* IEEE 754 single precision. It may be anything, NaN included. */
float read_float(struct reader *reader);

static inline struct writer writer_over(uint8_t *bytes, size_t size)
{
	return (struct writer){ .start = bytes, .size = size };
}

/* Moves past `length` bytes, and returns a writer for filling them in, now or later. */
static inline struct writer write_part(struct writer *writer, size_t length)
{
	if (writer->overrun || length > writer->size - writer->length) {
		writer->overrun = true;
		return (struct writer){ .overrun = true };
	}
	writer->length += length;
	return writer_over(writer->start + writer->length - length, length);
}

/* The low `length` bytes of `number`, at most four. */
static inline void write_number(struct writer *writer, uint32_t number, size_t length)
{
	struct writer part = write_part(writer, length);

	for (size_t i = part.size; i > 0; i--, number >>= 8)
		part.start[i - 1] = (uint8_t)number;
}

static inline void write_u8(struct writer *writer, uint8_t number)
{
	write_number(writer, number, 1);
}

static inline void write_u16(struct writer *writer, uint16_t number)
{
	write_number(writer, number, 2);
}

static inline void write_u32(struct writer *writer, uint32_t number)
{
	write_number(writer, number, 4);
}

static inline void write_u64(struct writer *writer, uint64_t number)
{
	write_u32(writer, (uint32_t)(number >> 32));
	write_u32(writer, (uint32_t)number);
}

void write_float(struct writer *writer, float number);
void write_bytes(struct writer *writer, const void *bytes, size_t length);
/* Adds zeros until the length written is a multiple of `alignment`. */
void write_padding(struct writer *writer, size_t alignment);

/* RFC 1071. It is 0 over bytes that include their own correct checksum. */
uint16_t internet_checksum(const uint8_t *bytes, size_t length);
