// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The commands of mplstectl. main.c has checked the command line against its table. */
#pragma once

#include "base/error.h"

#define PROGRAM_NAME "mplstectl"
#define ARGUMENTS_MAX 256
#define FAILURES_MAX 64

enum exit_status {
	EXIT_OK,
	EXIT_FAILED,
	EXIT_USAGE,
};

enum picture {
	PICTURE_NONE,
	PICTURE_DOT,
	PICTURE_SVG,
};

struct invocation {
	const char *arguments[ARGUMENTS_MAX]; /* NULL where not given */
	size_t argument_count;
	const char *run_dir;
	const char *path; /* or NULL, as is the next */
	const char *leaf;
	const char *yang_path; /* or NULL */
	const char *failures[FAILURES_MAX];
	size_t failure_count;
	double timeout_s;
	uint32_t confirm_timeout_s; /* or 0 */
	uint32_t count;		    /* or 0 */
	uint32_t size;		    /* or 0 */
	enum picture picture;
	bool has_timeout;
	bool dropped;
	bool json;
};

/* Sets `error` unless it returns EXIT_OK. */
typedef enum exit_status command_handler(const struct invocation *invocation, struct error *error);

command_handler command_apply;
command_handler command_capture;
command_handler command_clear;
command_handler command_compute;
command_handler command_confirm;
command_handler command_convert;
command_handler command_diff;
command_handler command_doctor;
command_handler command_flood;
command_handler command_init;
command_handler command_log_level;
command_handler command_merge;
command_handler command_monitor;
command_handler command_ping;
command_handler command_protection;
command_handler command_reload;
command_handler command_reoptimize;
command_handler command_resetup;
command_handler command_rollback;
command_handler command_save;
command_handler command_show;
command_handler command_shutdown;
command_handler command_state;
command_handler command_status;
command_handler command_traceroute;
command_handler command_wait;
