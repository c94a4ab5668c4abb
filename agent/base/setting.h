// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Files that hold one number: the kernel's settings under /proc/sys, and our notes of them. */
#pragma once

#include "base/util.h"

/* Each takes the file's path as a format. */
bool setting_read(int *value, const char *format, ...) PRINTF_LIKE(2);
bool setting_write(int value, const char *format, ...) PRINTF_LIKE(2);
/* Visits the files in `directory` whose names start with `prefix`, by the rest of their names. */
void setting_for_each(const char *directory, const char *prefix,
		      void (*visit)(const char *directory, const char *rest));
