// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplsted's command line. */
#pragma once

#include <stdio.h>

#include "base/log.h"

#define EXIT_USAGE 2

enum command {
	COMMAND_RUN,
	COMMAND_CHECK,
	COMMAND_CLEANUP,
	COMMAND_HELP,
	COMMAND_VERSION,
};

struct options {
	enum command command;
	enum log_level log_level;
	const char *config_path;
	const char *run_dir;
	const char *bpf_dir;
	const char *yang_path; /* or NULL */
};

/* Fails for wrong usage. `options` points into `argv`. */
bool options_parse(struct options *options, int argc, char **argv, struct error *error);
void options_print_help(FILE *stream);
