// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The log: one line per call, on standard error, from any thread. Control characters and invalid
 * UTF-8 are escaped, so names from users and peers cannot forge a line. The protocol core does
 * not log; it reports through its table of calls.
 */
#pragma once

#include "base/error.h"

enum log_level {
	LOG_LEVEL_ERROR,
	LOG_LEVEL_WARNING,
	LOG_LEVEL_INFO,
	LOG_LEVEL_DEBUG,
};

/* Lines less important than `level` are left out. The default is LOG_LEVEL_INFO. */
void log_set_level(enum log_level level);
const char *log_level_name(void);
bool log_parse_level(const char *name, enum log_level *level, struct error *error);

/* What a line is about, for a log that has fields. Zeroed, it is nothing in particular. */
struct log_subject {
	const char *kind; /* "TUNNEL", "STATIC_LSP", "INTERFACE" or "NEIGHBOR" */
	const char *name;
};

/* Takes the place of standard error, for each line that it accepts. Set it before any thread runs.
 */
typedef bool log_writer(enum log_level level, struct log_subject subject, const char *text);
void log_set_writer(log_writer *writer);

void log_about(struct log_subject subject, enum log_level level, const char *format, ...)
	PRINTF_LIKE(3);

#define log_line(...) log_about((struct log_subject){ 0 }, __VA_ARGS__)

#define log_error(...) log_line(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_line(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_line(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_debug(...) log_line(LOG_LEVEL_DEBUG, __VA_ARGS__)
