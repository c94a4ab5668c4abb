// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static const char *const level_names[] = { "error", "warning", "info", "debug" };

static _Atomic enum log_level threshold = LOG_LEVEL_INFO;
static log_writer *writer;

void log_set_level(enum log_level level)
{
	threshold = level;
}

const char *log_level_name(void)
{
	return level_names[threshold];
}

bool log_parse_level(const char *name, enum log_level *level, struct error *error)
{
	for (*level = 0; *level < ARRAY_SIZE(level_names); (*level)++)
		if (strcmp(name, level_names[*level]) == 0)
			return true;
	return error_set(error, "the log level is error, warning, info or debug, not \"%.80s\"",
			 name);
}

void log_set_writer(log_writer *new_writer)
{
	writer = new_writer;
}

void log_about(struct log_subject subject, enum log_level level, const char *format, ...)
{
	static const char *const prefixes[] = { "error: ", "warning: ", "", "debug: " };
	va_list arguments;
	char line[1024];
	char *safe, *name;

	if (level > threshold)
		return;
	va_start(arguments, format);
	vsnprintf(line, sizeof(line), format, arguments);
	va_end(arguments);
	safe = text_printable(line);
	subject.name = name = text_printable(subject.name ?: "");
	if (!writer || !writer(level, subject, safe))
		fprintf(stderr, "%s%s\n", prefixes[level], safe);
	free(name);
	free(safe);
}
