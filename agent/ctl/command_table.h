// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What each command is called, takes and does: for checking a command line, and for the help. */
#pragma once

#include "ctl/commands.h"

#define DEFAULT_RUN_DIR "/run/mplsted"

/* Bits, above the characters that getopt_long() returns. */
enum option_flag {
	OPTION_HELP = 1 << 8,
	OPTION_JSON = 1 << 9,
	OPTION_RUN_DIR = 1 << 10,
	OPTION_TIMEOUT = 1 << 11,
	OPTION_YANG_PATH = 1 << 12,
	OPTION_CONFIRM = 1 << 13,
	OPTION_FAIL = 1 << 14,
	OPTION_COUNT = 1 << 15,
	OPTION_DOT = 1 << 16,
	OPTION_SVG = 1 << 17,
	OPTION_PATH = 1 << 18,
	OPTION_LEAF = 1 << 19,
	OPTION_SIZE = 1 << 20,
	OPTION_DROPPED = 1 << 21,
	OPTIONS_GLOBAL = OPTION_HELP | OPTION_RUN_DIR | OPTION_JSON,
};

struct command {
	const char *name;
	const char *synopsis;
	const char *summary;
	const char *details;
	const char *example;
	int arguments_min;
	int arguments_max;
	int options;
	bool silent; /* it prints nothing when it succeeds, so --json has to say that it did */
	command_handler *run;
};

const struct command *command_find(const char *word, struct error *error);
/* Lists them all if `word` is NULL. */
enum exit_status command_print_help(const char *word, struct error *error);
