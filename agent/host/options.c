// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/options.h"

#include <getopt.h>

#define DEFAULT_CONFIG "/etc/mplsted/mplsted.json"
#define DEFAULT_RUN_DIR "/run/mplsted"
#define DEFAULT_BPF_DIR "/sys/fs/bpf/mplsted"

enum {
	OPTION_HELP = 'h',
	OPTION_CONFIG = 256,
	OPTION_RUN_DIR,
	OPTION_BPF_DIR,
	OPTION_YANG_PATH,
	OPTION_LOG_LEVEL,
	OPTION_CHECK,
	OPTION_CLEANUP,
	OPTION_VERSION,
};

static const struct option known_options[] = {
	{ "config", required_argument, NULL, OPTION_CONFIG },
	{ "run-dir", required_argument, NULL, OPTION_RUN_DIR },
	{ "bpf-dir", required_argument, NULL, OPTION_BPF_DIR },
	{ "yang-path", required_argument, NULL, OPTION_YANG_PATH },
	{ "log-level", required_argument, NULL, OPTION_LOG_LEVEL },
	{ "check", required_argument, NULL, OPTION_CHECK },
	{ "cleanup", no_argument, NULL, OPTION_CLEANUP },
	{ "help", no_argument, NULL, OPTION_HELP },
	{ "version", no_argument, NULL, OPTION_VERSION },
	{ 0 },
};

void options_print_help(FILE *stream)
{
	fputs("Usage: mplsted [--config FILE] [--run-dir DIR] [--bpf-dir DIR]\n"
	      "       mplsted --check FILE\n"
	      "       mplsted --cleanup [--run-dir DIR] [--bpf-dir DIR]\n"
	      "\n"
	      "Makes this host an MPLS-TE router. Runs in the foreground and logs to standard "
	      "error.\n"
	      "\n"
	      "  --config FILE    the configuration (" DEFAULT_CONFIG ")\n"
	      "  --run-dir DIR    where the control socket goes (" DEFAULT_RUN_DIR ")\n"
	      "  --bpf-dir DIR    where maps are pinned, on a bpffs (" DEFAULT_BPF_DIR ")\n"
	      "  --yang-path DIR  one more place to look for YANG modules\n"
	      "  --log-level WORD error, warning, info or debug (info)\n"
	      "  --check FILE     validate FILE and exit; needs neither root nor the interfaces\n"
	      "  --cleanup        with no agent running, remove its programs, pins, devices and "
	      "routes\n"
	      "  -h, --help       print this text\n"
	      "  --version        print the version\n"
	      "\n"
	      "SIGHUP reloads the configuration. SIGTERM stops the agent and leaves forwarding in\n"
	      "place for the next one; \"mplstectl shutdown\" removes it.\n"
	      "\n"
	      "Exit status: 0 for success, 1 for refused or failed, 2 for wrong usage.\n",
	      stream);
}

static bool set_command(struct options *options, enum command command, struct error *error)
{
	if (options->command != COMMAND_RUN && options->command != command)
		return error_set(error, "give only one of --check, --cleanup and --version");
	options->command = command;
	return true;
}

/* Taking the last of two values would leave a file unchecked, or the wrong agent stopped. */
static bool set_path(const char **path, const char *names, struct error *error)
{
	if (*path)
		return error_set(error, "%s may be given only once", names);
	if (!optarg[0])
		return error_set(error, "%s needs a path that is not empty", names);
	*path = optarg;
	return true;
}

static bool take_option(struct options *options, int option, const char *word, struct error *error)
{
	switch (option) {
	case OPTION_CHECK:
		return set_command(options, COMMAND_CHECK, error) &&
		       set_path(&options->config_path, "--config or --check", error);
	case OPTION_CONFIG:
		return set_path(&options->config_path, "--config or --check", error);
	case OPTION_RUN_DIR:
		return set_path(&options->run_dir, "--run-dir", error);
	case OPTION_BPF_DIR:
		return set_path(&options->bpf_dir, "--bpf-dir", error);
	case OPTION_YANG_PATH:
		return set_path(&options->yang_path, "--yang-path", error);
	case OPTION_LOG_LEVEL:
		return log_parse_level(optarg, &options->log_level, error);
	case OPTION_CLEANUP:
		return set_command(options, COMMAND_CLEANUP, error);
	case OPTION_VERSION:
		return set_command(options, COMMAND_VERSION, error);
	case ':':
		return error_set(error, "%s needs a value", word);
	default:
		if (optopt > 0 && optopt < OPTION_CONFIG && optopt != OPTION_HELP)
			return error_set(error, "unknown option -%c", optopt);
		return error_set(error, "unknown option %s", word);
	}
}

bool options_parse(struct options *options, int argc, char **argv, struct error *error)
{
	int option;

	*options = (struct options){ .command = COMMAND_RUN, .log_level = LOG_LEVEL_INFO };
	while ((option = getopt_long(argc, argv, ":h", known_options, NULL)) != -1) {
		if (option == OPTION_HELP) {
			options->command = COMMAND_HELP;
			return true;
		}
		if (!take_option(options, option, argv[optind - 1], error))
			return false;
	}
	if (optind < argc)
		return error_set(
			error, "unexpected argument \"%s\"; a configuration file follows --config",
			argv[optind]);
	if (!options->config_path)
		options->config_path = DEFAULT_CONFIG;
	if (!options->run_dir)
		options->run_dir = DEFAULT_RUN_DIR;
	if (!options->bpf_dir)
		options->bpf_dir = DEFAULT_BPF_DIR;
	return true;
}
