// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* `cause` may be the error's own text. */
void error_format(struct error *error, const char *cause, const char *format, ...)
{
	struct error result;
	va_list arguments;
	size_t used;

	va_start(arguments, format);
	vsnprintf(result.text, sizeof(result.text), format, arguments);
	va_end(arguments);
	used = strlen(result.text);
	if (cause)
		snprintf(result.text + used, sizeof(result.text) - used, ": %s", cause);
	*error = result;
}

const char *error_meaning(int number)
{
	return strerror(abs(number));
}
