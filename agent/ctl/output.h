// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What mplstectl prints. Commands gather their facts as records, which are flat JSON objects, and
 * --json prints those as they are. For people, a table of fields says which members to show and in
 * what form. All text passes through here, and is made safe for a terminal on the way.
 */
#pragma once

#include <jansson.h>

#include "base/util.h"

enum field_format {
	FIELD_TEXT,	 /* any value; an array is joined with commas */
	FIELD_PATH,	 /* an array, joined with arrows */
	FIELD_NUMBER,	 /* this and the rest are aligned to the right */
	FIELD_BANDWIDTH, /* kbit/s */
	FIELD_BYTES,
	FIELD_LABEL,
	FIELD_DURATION, /* seconds */
	FIELD_DELAY,	/* microseconds */
	FIELD_PERCENT,
};

/* A list of fields ends with a zeroed one. */
struct field {
	const char *title;
	const char *member;
	enum field_format format;
};

void output_json(const json_t *value);
/* A row for each of `records`. A column that no record has a value for is left out. */
void output_table(const struct field *fields, const json_t *records);
/* A line for each field that `record` has a value for. */
void output_record(const struct field *fields, const json_t *record);
void output_line(const char *format, ...) PRINTF_LIKE(1);
/* The same after `word`, which on a terminal is in the colour of a fault. */
void output_marked(const char *word, const char *format, ...) PRINTF_LIKE(2);

/* One line on standard error that each call overwrites, if that is a terminal. */
void output_progress(const char *format, ...) PRINTF_LIKE(1);
void output_progress_end(void);
