// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl: the command line, checked against one table that also gives the help. */
#include <errno.h>
#include <getopt.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "ctl/command_table.h"
#include "ctl/output.h"
#include "ctl/words.h"
#include "mgmt/mgmt.h"

#define DEFAULT_TIMEOUT_S 60

static const struct option options[] = {
	{ "confirm", required_argument, NULL, OPTION_CONFIRM },
	{ "count", required_argument, NULL, OPTION_COUNT },
	{ "dot", no_argument, NULL, OPTION_DOT },
	{ "dropped", no_argument, NULL, OPTION_DROPPED },
	{ "fail", required_argument, NULL, OPTION_FAIL },
	{ "help", no_argument, NULL, OPTION_HELP },
	{ "json", no_argument, NULL, OPTION_JSON },
	{ "leaf", required_argument, NULL, OPTION_LEAF },
	{ "path", required_argument, NULL, OPTION_PATH },
	{ "run-dir", required_argument, NULL, OPTION_RUN_DIR },
	{ "size", required_argument, NULL, OPTION_SIZE },
	{ "svg", no_argument, NULL, OPTION_SVG },
	{ "timeout", required_argument, NULL, OPTION_TIMEOUT },
	{ "yang-path", required_argument, NULL, OPTION_YANG_PATH },
	{ 0 },
};

static bool parse_seconds(const char *text, double *seconds, struct error *error)
{
	char *end;

	*seconds = strtod(text, &end);
	if (end == text || *end || !isfinite(*seconds) || *seconds < 0)
		return error_set(error, "--timeout takes a number of seconds, not \"%s\"", text);
	return true;
}

static bool parse_count(const char *option, const char *text, uint32_t *count, struct error *error)
{
	const unsigned long number = strtoul(text, NULL, 10);

	*count = (uint32_t)number;
	return (!text[strspn(text, "0123456789")] && number >= 1 && number <= UINT32_MAX) ||
	       error_set(error, "%s takes a whole number from 1 up, not \"%s\"", option, text);
}

static bool refuse_option(const char *word, struct error *error)
{
	const char *closest = word_closest(options, ARRAY_SIZE(options) - 1, sizeof(*options),
					   word + strspn(word, "-"));

	if (optopt > 0 && optopt < OPTION_HELP)
		return error_set(error, "unknown option -%c; see " PROGRAM_NAME " help", optopt);
	if (closest && !optopt)
		return error_set(error, "unknown option %s (did you mean --%s?)", word, closest);
	return error_set(error, "unknown option %s; see " PROGRAM_NAME " help", word);
}

static bool take_value(int option, struct invocation *invocation, struct error *error)
{
	switch (option) {
	case OPTION_TIMEOUT:
		return parse_seconds(optarg, &invocation->timeout_s, error);
	case OPTION_COUNT:
		return parse_count("--count", optarg, &invocation->count, error);
	case OPTION_SIZE:
		return parse_count("--size", optarg, &invocation->size, error);
	case OPTION_CONFIRM:
		return mgmt_parse_confirm_timeout(optarg, &invocation->confirm_timeout_s) ||
		       error_set(error,
				 "--confirm takes " MGMT_CONFIRM_TIMEOUT_RANGE ", not \"%s\"",
				 optarg);
	case OPTION_FAIL:
		if (invocation->failure_count == FAILURES_MAX)
			return error_set(error, "--fail can be given at most %d times",
					 FAILURES_MAX);
		invocation->failures[invocation->failure_count++] = optarg;
		break;
	case OPTION_RUN_DIR:
		invocation->run_dir = optarg;
		break;
	case OPTION_YANG_PATH:
		invocation->yang_path = optarg;
		break;
	case OPTION_PATH:
		invocation->path = optarg;
		break;
	case OPTION_LEAF:
		invocation->leaf = optarg;
		break;
	default:
		break;
	}
	return true;
}

/* Moves the other words to the end of `argv`, from `optind` on. */
static bool parse_options(int argc, char **argv, struct invocation *invocation, int *given,
			  struct error *error)
{
	int option;

	while ((option = getopt_long(argc, argv, ":h", options, NULL)) != -1) {
		if (option == ':')
			return error_set(error, "%s needs a value", argv[optind - 1]);
		if (option == '?')
			return refuse_option(argv[optind - 1], error);
		if (!take_value(option, invocation, error))
			return false;
		*given |= option == 'h' ? OPTION_HELP : option;
	}
	invocation->json = *given & OPTION_JSON;
	invocation->has_timeout = *given & OPTION_TIMEOUT;
	invocation->dropped = *given & OPTION_DROPPED;
	if (*given & (OPTION_DOT | OPTION_SVG))
		invocation->picture = *given & OPTION_DOT ? PICTURE_DOT : PICTURE_SVG;
	return __builtin_popcount(*given & (OPTION_JSON | OPTION_DOT | OPTION_SVG)) <= 1 ||
	       error_set(error, "give only one of --json, --dot and --svg");
}

static bool check_usage(const struct command *command, int argument_count, int given,
			struct error *error)
{
	for (const struct option *option = options; option->name; option++)
		if (option->val & given & ~(command->options | OPTIONS_GLOBAL))
			return error_set(error, "%s takes no --%s; usage: " PROGRAM_NAME " %s",
					 command->name, option->name, command->synopsis);
	if (argument_count < command->arguments_min || argument_count > command->arguments_max)
		return error_set(error, "too %s arguments; usage: " PROGRAM_NAME " %s",
				 argument_count < command->arguments_min ? "few" : "many",
				 command->synopsis);
	return true;
}

static enum exit_status run(int argc, char **argv, struct error *error)
{
	struct invocation invocation = { .run_dir = DEFAULT_RUN_DIR,
					 .timeout_s = DEFAULT_TIMEOUT_S };
	const struct command *command;
	enum exit_status status;
	int given = 0;

	if (!parse_options(argc, argv, &invocation, &given, error))
		return EXIT_USAGE;
	if (given & OPTION_HELP)
		return command_print_help(argv[optind], error);
	command = command_find(argv[optind++], error);
	if (!command || !check_usage(command, argc - optind, given, error))
		return EXIT_USAGE;
	for (int i = optind; i < argc; i++)
		invocation.arguments[invocation.argument_count++] = argv[i];
	status = command->run(&invocation, error);
	output_progress_end();
	if (status == EXIT_OK && command->silent && invocation.json)
		puts("{\"result\": \"ok\"}");
	return status;
}

int main(int argc, char **argv)
{
	enum exit_status status;
	struct error error;

	/* All our text is UTF-8, whatever the user's locale; tables need its widths. */
	setlocale(LC_CTYPE, "C.UTF-8");
	status = run(argc, argv, &error);
	if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_OK) {
		error_set_errno(&error, errno, "cannot write the output");
		status = EXIT_FAILED;
	}
	if (status != EXIT_OK) {
		char *text = text_printable(error.text);

		fprintf(stderr, PROGRAM_NAME ": %s\n", text);
		free(text);
	}
	return (int)status;
}
