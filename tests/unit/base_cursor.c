// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <criterion/criterion.h>

#include "base/cursor.h"

Test(cursor, numbers_are_read_in_network_order)
{
	const uint8_t bytes[] = { 1, 2, 3, 0xf4, 5, 6, 7, 0x3f, 0xc0, 0, 0 };
	struct reader reader = reader_over(bytes, sizeof(bytes));

	cr_assert_eq(read_u8(&reader), 1);
	cr_assert_eq(read_u16(&reader), 0x0203);
	cr_assert_eq(read_u32(&reader), 0xf4050607);
	cr_assert_eq(read_float(&reader), 1.5);
	cr_assert(!reader.left && !reader.overrun);
}

Test(cursor, a_reader_that_overran_gives_nothing_more)
{
	const uint8_t bytes[] = { 1, 2, 3 };
	struct reader reader = reader_over(bytes, sizeof(bytes));

	cr_assert_eq(read_u32(&reader), 0);
	cr_assert_eq(read_u8(&reader), 0);
	cr_assert(reader.overrun && !reader.left);
	cr_assert(read_part(&reader, 0).overrun);
}

Test(cursor, a_part_cannot_read_beyond_itself)
{
	const uint8_t bytes[] = { 1, 2, 3, 4 };
	struct reader reader = reader_over(bytes, sizeof(bytes));
	struct reader part = read_part(&reader, 1);

	cr_assert_eq(read_u16(&part), 0);
	cr_assert(part.overrun);
	cr_assert_eq(read_u8(&reader), 2);
}

Test(cursor, a_part_can_be_filled_in_later)
{
	uint8_t bytes[8];
	const uint8_t expected[] = { 1, 2, 'a', 0, 0x3f, 0xc0, 0, 0 };
	struct writer writer = writer_over(bytes, sizeof(bytes));
	struct writer header = write_part(&writer, 2);

	write_bytes(&writer, "a", 1);
	write_padding(&writer, 4);
	write_float(&writer, 1.5F);
	write_u16(&header, 0x0102);
	cr_assert(!writer.overrun);
	cr_assert_arr_eq(bytes, expected, sizeof(expected));
}

Test(cursor, a_writer_that_overran_writes_nothing_more)
{
	uint8_t bytes[3] = { 0 };
	struct writer writer = writer_over(bytes, sizeof(bytes));

	write_u32(&writer, UINT32_MAX);
	write_u8(&writer, 1);
	cr_assert(writer.overrun);
	cr_assert_arr_eq(bytes, "\0\0", 3);
}

Test(cursor, the_checksum_follows_rfc_1071_section_3)
{
	const uint8_t bytes[] = { 0x00, 0x01, 0xf2, 0x03, 0xf4, 0xf5, 0xf6, 0xf7, 0x22, 0x0d };

	cr_assert_eq(internet_checksum(bytes, 8), 0xffff - 0xddf2);
	cr_assert_eq(internet_checksum(bytes, 10), 0);
	cr_assert_eq(internet_checksum(bytes, 3), 0xffff - 0xf201);
}
