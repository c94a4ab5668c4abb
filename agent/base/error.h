// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Errors for people. A function that can fail takes a struct error as its last parameter and
 * returns false or NULL. The text says what, where and how to mend it, with no final full stop.
 */
#pragma once

#include "base/util.h"

struct error {
	char text[768];
};

/*
 * Each is false, so that a caller can fail in one statement. They take printf arguments, and are
 * macros so that compilers and analysers can see that they are false.
 */
#define error_set(error, ...) (error_format(error, NULL, __VA_ARGS__), error_failed())
/* Appends ": " and the meaning of `number`, an errno value of either sign. */
#define error_set_errno(error, number, ...) \
	(error_format(error, error_meaning(number), __VA_ARGS__), error_failed())
/* Puts context and ": " before the text that is there. */
#define error_prefix(error, ...) (error_format(error, (error)->text, __VA_ARGS__), error_failed())

void error_format(struct error *error, const char *cause, const char *format, ...) PRINTF_LIKE(3);
const char *error_meaning(int number);

static inline bool error_failed(void)
{
	return false;
}
