// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The tools read packets as lines of hexadecimal digits. */
#pragma once

#include <stdlib.h>

#include "base/util.h"

/* The buffer is of the exact size, so that the sanitizer sees any read past its end. */
static inline uint8_t *parse_hex(const char *text, size_t length)
{
	uint8_t *bytes = xcalloc(length, 1);

	for (size_t i = 0; i < length; i++) {
		const char digits[] = { text[2 * i], text[2 * i + 1], '\0' };

		bytes[i] = (uint8_t)strtoul(digits, NULL, 16);
	}
	return bytes;
}
