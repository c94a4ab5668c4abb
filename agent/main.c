// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplsted, the agent. */
#include <stdlib.h>

#include "base/log.h"
#include "base/version.h"
#include "host/daemon.h"
#include "host/journal_log.h"
#include "host/options.h"
#include "mgmt/mgmt.h"

static bool check(const struct options *options, struct error *error)
{
	struct mgmt *mgmt = mgmt_new(options->config_path, options->yang_path, error);

	if (!mgmt)
		return false;
	mgmt_free(mgmt);
	return true;
}

static bool run(const struct options *options, struct error *error)
{
	switch (options->command) {
	case COMMAND_RUN:
		return daemon_run(options, error);
	case COMMAND_CHECK:
		return check(options, error);
	case COMMAND_CLEANUP:
		return daemon_cleanup(options, error);
	case COMMAND_HELP:
		options_print_help(stdout);
		break;
	case COMMAND_VERSION:
		puts("mplsted " MPLSTED_VERSION);
		break;
	}
	return true;
}

int main(int argc, char **argv)
{
	struct options options;
	struct error error;

	if (!options_parse(&options, argc, argv, &error)) {
		log_error("%s (see mplsted --help)", error.text);
		return EXIT_USAGE;
	}
	journal_log_use_if_connected();
	log_set_level(options.log_level);
	if (!run(&options, &error)) {
		log_error("%s", error.text);
		return EXIT_FAILURE;
	}
	return EXIT_SUCCESS;
}
