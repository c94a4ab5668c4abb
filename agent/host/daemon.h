// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The life of the agent: start, the event loop with its signals and management calls, and the end.
 */
#pragma once

#include "host/options.h"

/* Runs until a signal or a shutdown. A start that fails leaves the host as it was. */
bool daemon_run(const struct options *options, struct error *error);
/* Removes all that an agent with these directories left. Refuses while one is running. */
bool daemon_cleanup(const struct options *options, struct error *error);
