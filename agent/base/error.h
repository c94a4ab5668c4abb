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

/* Each returns false, so that a caller can fail in one statement. */
bool error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2);
/* Appends ": " and the meaning of `number`, an errno value of either sign. */
bool error_set_errno(struct error *error, int number, const char *format, ...) PRINTF_LIKE(3);
/* Puts context and ": " before the text that is there. */
bool error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);
