// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/setting.h"

#include <dirent.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

void setting_for_each(const char *directory, const char *prefix,
		      void (*visit)(const char *directory, const char *rest))
{
	DIR *listing = opendir(directory);

	if (!listing)
		return;
	for (const struct dirent *file; (file = readdir(listing));)
		if (strncmp(file->d_name, prefix, strlen(prefix)) == 0)
			visit(directory, file->d_name + strlen(prefix));
	closedir(listing);
}
