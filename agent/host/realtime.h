// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Threads whose work cannot wait for the host's other load. */
#pragma once

#include <pthread.h>

#include "base/error.h"

/*
 * Starts a real-time thread that takes no signals. Where the host does not allow that priority it
 * is an ordinary thread, and the log says so once. `name` has at most 15 characters.
 */
bool realtime_start(pthread_t *thread, const char *name, void *(*run)(void *context), void *context,
		    struct error *error);

/*
 * Gives each thread its own half of the CPUs that the process may use, so that no one CPU can hold
 * up both. With a single CPU it does nothing.
 */
void realtime_keep_apart(pthread_t first, pthread_t second);
