// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/output.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

#include "base/mpls.h"
#include "base/text.h"

#define COLUMN_GAP 2

void output_json(const json_t *value)
{
	json_dumpf(value, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(9));
	putchar('\n');
}

#define BOLD "\033[1m"
#define RED "\033[31m"
#define GREEN "\033[32m"
#define YELLOW "\033[33m"
#define PLAIN "\033[0m"
#define CLEAR_LINE "\r\033[K"

static bool is_terminal(int fd)
{
	return isatty(fd) && strcmp(getenv("TERM") ?: "dumb", "dumb") != 0;
}

/* `style` may be NULL. */
static void print_styled(const char *style, const char *text)
{
	if (style && is_terminal(STDOUT_FILENO) && !*(getenv("NO_COLOR") ?: ""))
		printf("%s%s" PLAIN, style, text);
	else
		fputs(text, stdout);
}

static const char *style_of(const struct field *field, const char *text)
{
	if (strcmp(field->member, "state") != 0)
		return NULL;
	if (strcmp(text, "up") == 0)
		return GREEN;
	return strcmp(text, "down") == 0 || strcmp(text, "missing") == 0 ||
			       strcmp(text, "not-forwarding") == 0 ?
		       RED :
		       YELLOW;
}

__attribute__((format(printf, 2, 0))) static void print_safely(FILE *out, const char *format,
							       va_list arguments)
{
	char *printable;
	char *text;

	if (vasprintf(&text, format, arguments) < 0)
		fatal("out of memory");
	printable = text_printable(text);
	fputs(printable, out);
	free(printable);
	free(text);
}

void output_line(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_safely(stdout, format, arguments);
	va_end(arguments);
	putchar('\n');
}

void output_marked(const char *word, const char *format, ...)
{
	va_list arguments;

	print_styled(RED, word);
	va_start(arguments, format);
	print_safely(stdout, format, arguments);
	va_end(arguments);
	putchar('\n');
}

static bool progress_shown;

void output_progress(const char *format, ...)
{
	va_list arguments;

	if (!is_terminal(STDERR_FILENO))
		return;
	progress_shown = true;
	fputs(CLEAR_LINE, stderr);
	va_start(arguments, format);
	print_safely(stderr, format, arguments);
	va_end(arguments);
}

void output_progress_end(void)
{
	if (progress_shown)
		fputs(CLEAR_LINE, stderr);
	progress_shown = false;
}

static char *format_bytes(json_int_t bytes)
{
	static const char *const units[] = { "kB", "MB", "GB", "TB", "PB", "EB" };
	double value = (double)bytes / 1000;
	size_t unit = 0;

	if (bytes < 1000)
		return xasprintf("%lld B", bytes);
	for (; value >= 999.95; unit++)
		value /= 1000;
	return xasprintf("%.1f %s", value, units[unit]);
}

static char *format_duration(json_int_t seconds)
{
	const json_int_t minutes = seconds / 60;
	const json_int_t hours = minutes / 60;

	if (hours >= 24)
		return xasprintf("%lldd%02lldh", hours / 24, hours % 24);
	if (hours)
		return xasprintf("%lldh%02lldm", hours, minutes % 60);
	if (minutes)
		return xasprintf("%lldm%02llds", minutes, seconds % 60);
	return xasprintf("%llds", seconds);
}

static char *format_scalar(const json_t *value, enum field_format format)
{
	const json_int_t number = json_integer_value(value);

	if (json_is_string(value))
		return text_printable(json_string_value(value));
	if (json_is_boolean(value))
		return xstrdup(json_is_true(value) ? "yes" : "no");
	if (format == FIELD_BANDWIDTH)
		return xstrdup(bandwidth_text((uint64_t)number).text);
	if (format == FIELD_LABEL && number == LABEL_IMPLICIT_NULL)
		return xstrdup("implicit-null");
	if (format == FIELD_BYTES)
		return format_bytes(number);
	if (format == FIELD_DELAY)
		return xasprintf("%.3f ms", (double)number / 1000);
	if (format == FIELD_PERCENT)
		return xasprintf("%.3g%%", json_number_value(value));
	if (format == FIELD_DURATION)
		return format_duration(number);
	return xasprintf("%lld", number);
}

/* NULL if `record` has no value for the field. */
static char *format_field(const struct field *field, const json_t *record)
{
	const json_t *value = json_object_get(record, field->member);
	const char *separator = field->format == FIELD_PATH ? " > " : ", ";
	char *text = NULL;

	if (value && !json_is_array(value))
		return format_scalar(value, field->format);
	for (size_t i = 0; i < json_array_size(value); i++) {
		char *item = format_scalar(json_array_get(value, i), field->format);
		char *longer = text ? xasprintf("%s%s%s", text, separator, item) : xstrdup(item);

		free(item);
		free(text);
		text = longer;
	}
	return text;
}

/* In terminal cells. */
static int text_width(const char *text)
{
	const size_t length = strlen(text);
	wchar_t *wide = xcalloc(length + 1, sizeof(*wide));
	const size_t count = mbstowcs(wide, text, length);
	const int width = count == (size_t)-1 ? -1 : wcswidth(wide, count);

	free(wide);
	return width < 0 ? (int)length : width;
}

/* 0 for a column that is empty. */
static int column_width(const struct field *field, const json_t *records)
{
	int width = 0;

	for (size_t i = 0; i < json_array_size(records); i++) {
		char *text = format_field(field, json_array_get(records, i));

		if (text) {
			const int needed = MAX(text_width(text), (int)strlen(field->title));

			width = MAX(width, needed);
		}
		free(text);
	}
	return width;
}

/* The titles if `record` is NULL. Padding is put off until text follows, so no line ends in it. */
static void print_row(const struct field *fields, const int *widths, const json_t *record)
{
	int padding = 0;

	for (size_t i = 0; fields[i].title; i++) {
		const bool right = fields[i].format >= FIELD_NUMBER;
		char *text;
		int spare;

		if (!widths[i])
			continue;
		text = record ? format_field(&fields[i], record) : xstrdup(fields[i].title);
		spare = widths[i] - text_width(text ? text : "-");
		printf("%*s", padding + (right ? spare : 0), "");
		print_styled(record ? style_of(&fields[i], text ?: "") : BOLD, text ?: "-");
		padding = (right ? 0 : spare) + COLUMN_GAP;
		free(text);
	}
	putchar('\n');
}

void output_table(const struct field *fields, const json_t *records)
{
	size_t count = 0;
	int *widths;

	while (fields[count].title)
		count++;
	widths = xcalloc(count + 1, sizeof(*widths));
	for (size_t i = 0; i < count; i++)
		widths[i] = column_width(&fields[i], records);
	print_row(fields, widths, NULL);
	for (size_t i = 0; i < json_array_size(records); i++)
		print_row(fields, widths, json_array_get(records, i));
	free(widths);
}

void output_record(const struct field *fields, const json_t *record)
{
	int width = 0;

	for (const struct field *field = fields; field->title; field++)
		width = MAX(width, (int)strlen(field->title));
	for (const struct field *field = fields; field->title; field++) {
		char *text = format_field(field, record);

		if (text) {
			printf("%-*s", width + COLUMN_GAP, field->title);
			print_styled(style_of(field, text), text);
			putchar('\n');
		}
		free(text);
	}
}
