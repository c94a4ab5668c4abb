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
#include "ctl/commands.h"
#include "ctl/words.h"
#include "mgmt/mgmt.h"

#define DEFAULT_RUN_DIR "/run/mplsted"
#define DEFAULT_TIMEOUT_S 60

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
	OPTIONS_GLOBAL = OPTION_HELP | OPTION_RUN_DIR,
};

static const struct option options[] = {
	{ "confirm", required_argument, NULL, OPTION_CONFIRM },
	{ "count", required_argument, NULL, OPTION_COUNT },
	{ "fail", required_argument, NULL, OPTION_FAIL },
	{ "help", no_argument, NULL, OPTION_HELP },
	{ "json", no_argument, NULL, OPTION_JSON },
	{ "run-dir", required_argument, NULL, OPTION_RUN_DIR },
	{ "timeout", required_argument, NULL, OPTION_TIMEOUT },
	{ "yang-path", required_argument, NULL, OPTION_YANG_PATH },
	{ 0 },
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
	command_handler *run;
};

static command_handler command_help;

static const struct command commands[] = {
	{
		.name = "status",
		.synopsis = "status [--json]",
		.summary = "Sum up the router",
		.details = "Exits 0 once the agent has applied its configuration.",
		.example = "status",
		.options = OPTION_JSON,
		.run = command_status,
	},
	{
		.name = "show",
		.synopsis = "show WHAT [NAME] [--json]",
		.summary = "Print a table, or one entry of it",
		.details = "WHAT is tunnels, lsps, forwarding, routes, interfaces, neighbors, bfd, "
			   "igp,\n"
			   "topology, performance or counters. For a tunnel, NAME gives its paths, "
			   "labels,\n"
			   "protection and traffic, or why it is down.",
		.example = "show tunnels to-r3",
		.arguments_max = 2,
		.options = OPTION_JSON,
		.run = command_show,
	},
	{
		.name = "state",
		.synopsis = "state [PATH]",
		.summary = "Print configuration and state as JSON",
		.details =
			"The encoding is RFC 7951. PATH is a RESTCONF path; within a key, write\n"
			"/ as %2F, a comma as %2C and % as %25.",
		.example = "state ietf-te:te/tunnels/tunnel=to-r3",
		.arguments_max = 1,
		.options = OPTION_JSON,
		.run = command_state,
	},
	{
		.name = "wait",
		.synopsis = "wait [TUNNEL] [--timeout SECONDS]",
		.summary = "Wait until tunnels are up and forwarding",
		.details = "Without TUNNEL, waits for every enabled one. Also waits for an agent "
			   "that is\n"
			   "still starting. After the time-out, 60 s unless given, says why and "
			   "exits 1.",
		.example = "wait to-r3 --timeout 10",
		.arguments_max = 1,
		.options = OPTION_TIMEOUT,
		.run = command_wait,
	},
	{
		.name = "monitor",
		.synopsis = "monitor [--count N] [--json]",
		.summary = "Print notifications as they come",
		.details = "One line for each, until N have come or the agent stops.",
		.example = "monitor --json",
		.options = OPTION_COUNT | OPTION_JSON,
		.run = command_monitor,
	},
	{
		.name = "convert",
		.synopsis = "convert FILE",
		.summary = "Rewrite mplste in the IETF's models",
		.details = "Prints a configuration that means the same. Needs neither root nor an "
			   "agent.",
		.example = "convert mplste.json >ietf.json",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_YANG_PATH,
		.run = command_convert,
	},
	{
		.name = "compute",
		.synopsis = "compute FILE [--fail WHAT] [--json]",
		.summary = "Route a file's tunnels offline",
		.details =
			"Routes each tunnel from its source over the file's topology, in order, "
			"reserving\n"
			"as it goes, and tells how full each link gets. Needs neither root nor an "
			"agent.\n"
			"--fail, which may be repeated, takes out a router (by node-id or router "
			"ID), a\n"
			"link (by link-id or an address), or all links between two routers (A,B).\n"
			"--yang-path DIR adds a place to look for YANG modules.",
		.example = "compute plan.json --fail r2,r3",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_JSON | OPTION_YANG_PATH | OPTION_FAIL,
		.run = command_compute,
	},
	{
		.name = "diff",
		.synopsis = "diff FILE [--json]",
		.summary = "Preview what applying a file would change",
		.details = "FILE is - for standard input. Prints nothing if nothing differs.\n"
			   "Exits 0 either way, and 1 if the file is refused.",
		.example = "diff new.json",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_JSON,
		.run = command_diff,
	},
	{
		.name = "apply",
		.synopsis = "apply FILE [--confirm SECONDS]",
		.summary = "Replace the running configuration",
		.details = "FILE is - for standard input. It is applied whole or not at all.\n"
			   "With --confirm, it is rolled back unless confirmed in that time.",
		.example = "apply new.json --confirm 60",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_CONFIRM,
		.run = command_apply,
	},
	{
		.name = "confirm",
		.synopsis = "confirm",
		.summary = "Keep a change made with --confirm",
		.details = "Exits 1 if none is waiting, as when it has already been rolled back.",
		.example = "confirm",
		.run = command_confirm,
	},
	{
		.name = "rollback",
		.synopsis = "rollback",
		.summary = "Undo the last change",
		.details = "A second rollback undoes the first, unless the change was unconfirmed.",
		.example = "rollback",
		.run = command_rollback,
	},
	{
		.name = "save",
		.synopsis = "save",
		.summary = "Write the running configuration to the file",
		.details = "Replaces the agent's start-up file. If that fails, the old one stays.",
		.example = "save",
		.run = command_save,
	},
	{
		.name = "protection",
		.synopsis = "protection TUNNEL ORDER [PATH]",
		.summary = "Move or hold a tunnel's traffic",
		.details = "ORDER is one of:\n"
			   "  manual    switch to PATH, or the first secondary, if it is sound\n"
			   "  forced    the same, and stay there whenever it is up\n"
			   "  lockout   keep traffic off the secondary paths\n"
			   "  clear     end any of those\n"
			   "  freeze    stay on the present path whatever happens\n"
			   "  unfreeze  end a freeze",
		.example = "protection to-r3 manual standby",
		.arguments_min = 2,
		.arguments_max = 3,
		.run = command_protection,
	},
	{
		.name = "reoptimize",
		.synopsis = "reoptimize [TUNNEL]",
		.summary = "Move tunnels to better paths, if any",
		.details = "Without TUNNEL, all of them. Each moves by make-before-break, unless "
			   "it is\n"
			   "locked down.",
		.example = "reoptimize to-r3",
		.arguments_max = 1,
		.run = command_reoptimize,
	},
	{
		.name = "resetup",
		.synopsis = "resetup [TUNNEL]",
		.summary = "Signal tunnels anew",
		.details = "Without TUNNEL, all of them. Each gets new LSPs on the best paths "
			   "there are, by\n"
			   "make-before-break, even if it is locked down.",
		.example = "resetup to-r3",
		.arguments_max = 1,
		.run = command_resetup,
	},
	{
		.name = "flood",
		.synopsis = "flood [INTERFACE]",
		.summary = "Give the IGP a link's bandwidth now",
		.details =
			"Without INTERFACE, every link's. The flooding thresholds are passed over.",
		.example = "flood eth1",
		.arguments_max = 1,
		.run = command_flood,
	},
	{
		.name = "clear",
		.synopsis = "clear WHAT [NAME]",
		.summary = "Tear LSPs down, to be signalled again",
		.details = "Their traffic stops until they are back. WHAT is one of:\n"
			   "  session NAME      a tunnel's name, a signalled name, or\n"
			   "                    ENDPOINT,TUNNEL-ID,EXTENDED-TUNNEL-ID\n"
			   "  neighbor ADDRESS  the LSPs shared with that neighbour\n"
			   "  all-sessions, all-neighbors",
		.example = "clear session to-r3",
		.arguments_min = 1,
		.arguments_max = 2,
		.run = command_clear,
	},
	{
		.name = "shutdown",
		.synopsis = "shutdown [--timeout SECONDS]",
		.summary = "Tear everything down and stop the agent",
		.details = "Tears down all LSPs, removes all forwarding state, and returns when "
			   "the agent is\n"
			   "gone. To stop the agent and keep forwarding, send it SIGTERM instead.",
		.example = "shutdown",
		.options = OPTION_TIMEOUT,
		.run = command_shutdown,
	},
	{
		.name = "help",
		.synopsis = "help [COMMAND]",
		.summary = "Explain a command",
		.details = "Without COMMAND, lists them all.",
		.example = "help wait",
		.arguments_max = 1,
		.run = command_help,
	},
};

static const struct command *find_command(const char *word, struct error *error)
{
	return WORD_FIND(commands, "command", word, error);
}

static void print_overview(void)
{
	puts("Usage: " PROGRAM_NAME " [--run-dir DIR] COMMAND\n");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		printf("  %-37s%s\n", commands[i].synopsis, commands[i].summary);
	puts("\nDIR is the agent's run directory, " DEFAULT_RUN_DIR " unless given.\n"
	     "Exit status is 0 for success, 1 for refused or failed, and 2 for wrong usage.");
}

static enum exit_status print_help(const char *word, struct error *error)
{
	const struct command *command;

	if (!word) {
		print_overview();
		return EXIT_OK;
	}
	command = find_command(word, error);
	if (!command)
		return EXIT_USAGE;
	printf("Usage: " PROGRAM_NAME " %s\n\n%s.\n%s\n\nExample: " PROGRAM_NAME " %s\n",
	       command->synopsis, command->summary, command->details, command->example);
	return EXIT_OK;
}

static enum exit_status command_help(const struct invocation *invocation, struct error *error)
{
	return print_help(invocation->arguments[0], error);
}

static bool parse_seconds(const char *text, double *seconds, struct error *error)
{
	char *end;

	*seconds = strtod(text, &end);
	if (end == text || *end || !isfinite(*seconds) || *seconds < 0)
		return error_set(error, "--timeout takes a number of seconds, not \"%s\"", text);
	return true;
}

static bool parse_count(const char *text, uint32_t *count, struct error *error)
{
	const unsigned long number = strtoul(text, NULL, 10);

	*count = (uint32_t)number;
	return (!text[strspn(text, "0123456789")] && number >= 1 && number <= UINT32_MAX) ||
	       error_set(error, "--count takes a whole number from 1 up, not \"%s\"", text);
}

/* Moves the other words to the end of `argv`, from `optind` on. */
static bool parse_options(int argc, char **argv, struct invocation *invocation, int *given,
			  struct error *error)
{
	int option;

	while ((option = getopt_long(argc, argv, ":h", options, NULL)) != -1) {
		if (option == ':')
			return error_set(error, "%s needs a value", argv[optind - 1]);
		if (option == '?' && optopt > 0 && optopt < OPTION_HELP)
			return error_set(error, "unknown option -%c; see " PROGRAM_NAME " help",
					 optopt);
		if (option == '?')
			return error_set(error, "unknown option %s; see " PROGRAM_NAME " help",
					 argv[optind - 1]);
		if (option == OPTION_TIMEOUT &&
		    !parse_seconds(optarg, &invocation->timeout_s, error))
			return false;
		if (option == OPTION_COUNT && !parse_count(optarg, &invocation->count, error))
			return false;
		if (option == OPTION_CONFIRM &&
		    !mgmt_parse_confirm_timeout(optarg, &invocation->confirm_timeout_s))
			return error_set(
				error, "--confirm takes " MGMT_CONFIRM_TIMEOUT_RANGE ", not \"%s\"",
				optarg);
		if (option == OPTION_FAIL && invocation->failure_count == FAILURES_MAX)
			return error_set(error, "--fail can be given at most %d times",
					 FAILURES_MAX);
		if (option == OPTION_FAIL)
			invocation->failures[invocation->failure_count++] = optarg;
		if (option == OPTION_RUN_DIR)
			invocation->run_dir = optarg;
		if (option == OPTION_YANG_PATH)
			invocation->yang_path = optarg;
		*given |= option == 'h' ? OPTION_HELP : option;
	}
	invocation->json = *given & OPTION_JSON;
	return true;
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
	int given = 0;

	if (!parse_options(argc, argv, &invocation, &given, error))
		return EXIT_USAGE;
	if (given & OPTION_HELP)
		return print_help(argv[optind], error);
	command = find_command(argv[optind++], error);
	if (!command || !check_usage(command, argc - optind, given, error))
		return EXIT_USAGE;
	for (int i = optind; i < argc; i++)
		invocation.arguments[i - optind] = argv[i];
	return command->run(&invocation, error);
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
