// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/setting.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

__attribute__((format(printf, 2, 0))) static FILE *open_path(const char *mode, const char *format,
							     va_list arguments)
{
	char path[PATH_MAX];

	if (vsnprintf(path, sizeof(path), format, arguments) >= (int)sizeof(path))
		return NULL;
	return fopen(path, mode);
}

bool setting_read(int *value, const char *format, ...)
{
	char text[32];
	char *end = text;
	va_list arguments;
	FILE *file;

	va_start(arguments, format);
	file = open_path("re", format, arguments);
	va_end(arguments);
	if (!file)
		return false;
	if (fgets(text, sizeof(text), file))
		*value = (int)strtol(text, &end, 10);
	fclose(file);
	return end != text;
}

bool setting_write(int value, const char *format, ...)
{
	va_list arguments;
	FILE *file;

	va_start(arguments, format);
	file = open_path("we", format, arguments);
	va_end(arguments);
	if (!file)
		return false;
	fprintf(file, "%d\n", value);
	return fclose(file) == 0;
}
