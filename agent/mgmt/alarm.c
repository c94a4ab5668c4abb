// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/alarm.h"

#include <pthread.h>
#include <stdlib.h>

struct alarm {
	void (*ring)(void *context);
	void *context;
	pthread_t thread;
	pthread_mutex_t lock;
	pthread_cond_t changed;
	uint64_t at_ms;
	bool stopping;
};

/* Returns false when it is time to stop. */
static bool wait_until_due(struct alarm *alarm)
{
	bool due;

	pthread_mutex_lock(&alarm->lock);
	while (!alarm->stopping && clock_ms(CLOCK_MONOTONIC) < alarm->at_ms) {
		const struct timespec at = { (time_t)(alarm->at_ms / 1000),
					     (long)(alarm->at_ms % 1000) * 1000000 };

		if (alarm->at_ms == ALARM_NEVER)
			pthread_cond_wait(&alarm->changed, &alarm->lock);
		else
			pthread_cond_clockwait(&alarm->changed, &alarm->lock, CLOCK_MONOTONIC, &at);
	}
	due = !alarm->stopping;
	alarm->at_ms = ALARM_NEVER;
	pthread_mutex_unlock(&alarm->lock);
	return due;
}

static void *run(void *context)
{
	struct alarm *alarm = context;

	while (wait_until_due(alarm))
		alarm->ring(alarm->context);
	return NULL;
}

static void release(struct alarm *alarm)
{
	pthread_cond_destroy(&alarm->changed);
	pthread_mutex_destroy(&alarm->lock);
	free(alarm);
}

struct alarm *alarm_start(void (*ring)(void *context), void *context, struct error *error)
{
	struct alarm *alarm = xcalloc(1, sizeof(*alarm));
	int failure;

	*alarm = (struct alarm){ .ring = ring, .context = context, .at_ms = ALARM_NEVER };
	pthread_mutex_init(&alarm->lock, NULL);
	pthread_cond_init(&alarm->changed, NULL);
	failure = pthread_create(&alarm->thread, NULL, run, alarm);
	if (!failure)
		return alarm;
	release(alarm);
	error_set_errno(error, failure, "cannot start a management thread");
	return NULL;
}

void alarm_stop(struct alarm *alarm)
{
	if (!alarm)
		return;
	pthread_mutex_lock(&alarm->lock);
	alarm->stopping = true;
	pthread_cond_signal(&alarm->changed);
	pthread_mutex_unlock(&alarm->lock);
	pthread_join(alarm->thread, NULL);
	release(alarm);
}

void alarm_set(struct alarm *alarm, uint64_t at_ms)
{
	pthread_mutex_lock(&alarm->lock);
	alarm->at_ms = at_ms;
	pthread_cond_signal(&alarm->changed);
	pthread_mutex_unlock(&alarm->lock);
}
