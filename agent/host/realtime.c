// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/realtime.h"

#include <signal.h>
#include <string.h>

#include "base/log.h"

/* Below the kernel's interrupt threads, at 50, which bring these threads their work. */
#define PRIORITY 10

bool realtime_start(pthread_t *thread, const char *name, void *(*run)(void *context), void *context,
		    struct error *error)
{
	const struct sched_param parameters = { .sched_priority = PRIORITY };
	static bool warned;
	sigset_t all, before;
	int failure;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	failure = pthread_create(thread, NULL, run, context);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (failure)
		return error_set_errno(error, failure, "cannot start the %s thread", name);
	pthread_setname_np(*thread, name);
	failure = pthread_setschedparam(*thread, SCHED_FIFO, &parameters);
	if (failure && !warned)
		log_warning("threads cannot have real-time priority (%s), so load on this host may "
			    "delay local repair; grant CAP_SYS_NICE",
			    strerror(failure));
	warned |= failure != 0;
	return true;
}

void realtime_keep_apart(pthread_t first, pthread_t second)
{
	cpu_set_t allowed, halves[2];
	size_t dealt = 0;

	if (sched_getaffinity(0, sizeof(allowed), &allowed) != 0 || CPU_COUNT(&allowed) < 2)
		return;
	CPU_ZERO(&halves[0]);
	CPU_ZERO(&halves[1]);
	for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, &allowed))
			CPU_SET(cpu, &halves[dealt++ % 2]);
	pthread_setaffinity_np(first, sizeof(halves[0]), &halves[0]);
	pthread_setaffinity_np(second, sizeof(halves[1]), &halves[1]);
}
