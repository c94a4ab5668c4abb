// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/events.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>
#include <utlist.h>

#include "mgmt/alarm.h"

#define RING_SIZE 8192
#define SUBSCRIPTIONS_MAX 32

struct slot {
	struct dated_event dated; /* but for its time and its pointers */
	uint64_t time_ms;
};

struct subscription {
	struct events *events;
	int fd;
	bool woken;
	uint64_t taken; /* the number of the next event */
	struct subscription *prev, *next;
};

struct events {
	pthread_mutex_t lock;
	struct slot *ring; /* while there are subscriptions */
	uint64_t published;
	struct subscription *subscriptions;
	_Atomic size_t subscription_count;
	_Atomic bool closed;
};

struct events *events_new(void)
{
	struct events *events = xcalloc(1, sizeof(*events));

	pthread_mutex_init(&events->lock, NULL);
	return events;
}

static void wake_all(const struct events *events)
{
	for (struct subscription *each = events->subscriptions; each; each = each->next) {
		if (!each->woken)
			eventfd_write(each->fd, 1);
		each->woken = true;
	}
}

void events_publish(struct events *events, const struct event *event)
{
	const char *const texts[] = { event->name, event->detail, event->interface };

	if (!events->subscription_count)
		return;
	pthread_mutex_lock(&events->lock);
	if (events->ring) {
		struct slot *slot = &events->ring[events->published++ % RING_SIZE];

		slot->dated.event = *event;
		slot->time_ms = clock_ms(CLOCK_REALTIME);
		for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
			snprintf(slot->dated.texts[i], EVENT_TEXT_SIZE, "%s", texts[i] ?: "");
		wake_all(events);
	}
	pthread_mutex_unlock(&events->lock);
}

void events_close(struct events *events)
{
	pthread_mutex_lock(&events->lock);
	events->closed = true;
	wake_all(events);
	pthread_mutex_unlock(&events->lock);
}

void events_free(struct events *events)
{
	pthread_mutex_destroy(&events->lock);
	free(events);
}

struct subscription *events_subscribe(struct events *events)
{
	struct subscription *subscription = NULL;
	int fd;

	pthread_mutex_lock(&events->lock);
	fd = events->subscription_count < SUBSCRIPTIONS_MAX ?
		     eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC) :
		     -1;
	if (fd >= 0) {
		subscription = xcalloc(1, sizeof(*subscription));
		*subscription = (struct subscription){ events, fd, .taken = events->published };
		events->ring = events->ring ?: xcalloc(RING_SIZE, sizeof(*events->ring));
		DL_APPEND(events->subscriptions, subscription);
		events->subscription_count++;
	}
	pthread_mutex_unlock(&events->lock);
	return subscription;
}

int subscription_fd(const struct subscription *subscription)
{
	return subscription->fd;
}

static bool take_slot(struct subscription *subscription, struct slot *slot)
{
	const struct events *events = subscription->events;
	const uint64_t waiting = events->published - subscription->taken;
	eventfd_t count;

	if (!waiting) {
		eventfd_read(subscription->fd, &count);
		subscription->woken = false;
	} else if (waiting > RING_SIZE) {
		/* Half of the ring goes too, or the next event would overrun it again. */
		*slot = (struct slot){ .dated.event = { EVENT_LOST,
							.number = waiting - RING_SIZE / 2 },
				       .time_ms = clock_ms(CLOCK_REALTIME) };
		subscription->taken += slot->dated.event.number;
	} else {
		*slot = events->ring[subscription->taken++ % RING_SIZE];
	}
	return waiting;
}

bool subscription_take(struct subscription *subscription, struct dated_event *taken)
{
	struct slot slot;
	struct tm parts;
	time_t seconds;
	size_t length;
	bool found;

	pthread_mutex_lock(&subscription->events->lock);
	found = take_slot(subscription, &slot);
	pthread_mutex_unlock(&subscription->events->lock);
	if (!found)
		return false;
	*taken = slot.dated;
	taken->event.name = taken->texts[0];
	taken->event.detail = taken->texts[1];
	taken->event.interface = taken->texts[2];
	seconds = (time_t)(slot.time_ms / 1000);
	length = strftime(taken->time, sizeof(taken->time), "%Y-%m-%dT%H:%M:%S",
			  gmtime_r(&seconds, &parts));
	snprintf(taken->time + length, sizeof(taken->time) - length, ".%03uZ",
		 (unsigned int)(slot.time_ms % 1000));
	return true;
}

bool subscription_has_ended(const struct subscription *subscription)
{
	return subscription->events->closed;
}

void subscription_free(struct subscription *subscription)
{
	struct events *events = subscription ? subscription->events : NULL;

	if (!events)
		return;
	pthread_mutex_lock(&events->lock);
	DL_DELETE(events->subscriptions, subscription);
	if (!--events->subscription_count) {
		free(events->ring);
		events->ring = NULL;
	}
	pthread_mutex_unlock(&events->lock);
	close(subscription->fd);
	free(subscription);
}
