// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void format_with_cause(struct error *error, const char *cause, const char *format,
			      va_list arguments)
{
	size_t used;

	vsnprintf(error->text, sizeof(error->text), format, arguments);
	used = strlen(error->text);
	if (cause)
		snprintf(error->text + used, sizeof(error->text) - used, ": %s", cause);
}

bool error_set(struct error *error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	format_with_cause(error, NULL, format, arguments);
	va_end(arguments);
	return false;
}

bool error_set_errno(struct error *error, int number, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	format_with_cause(error, strerror(abs(number)), format, arguments);
	va_end(arguments);
	return false;
}

bool error_prefix(struct error *error, const char *format, ...)
{
	const struct error cause = *error;
	va_list arguments;

	va_start(arguments, format);
	format_with_cause(error, cause.text, format, arguments);
	va_end(arguments);
	return false;
}
