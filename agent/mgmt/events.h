// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Events on their way to subscribers. Publishing never waits for one: each reads from a ring at its
 * own pace, and one that falls behind is told how many it has lost. Any thread may call these.
 */
#pragma once

#include "te/event.h"

#define EVENT_TEXT_SIZE 272

struct dated_event {
	struct event event; /* its texts lie in the next */
	char texts[3][EVENT_TEXT_SIZE];
	char time[sizeof("2026-01-01T00:00:00.000Z")];
};

struct events;
struct subscription;

struct events *events_new(void);
void events_publish(struct events *events, const struct event *event);
/* Wakes every subscriber, to find that its subscription has ended. */
void events_close(struct events *events);
/* They must all have gone. */
void events_free(struct events *events);

/* NULL if there are too many already. */
struct subscription *events_subscribe(struct events *events);
/* Readable when there may be more to take. */
int subscription_fd(const struct subscription *subscription);
bool subscription_take(struct subscription *subscription, struct dated_event *taken);
bool subscription_has_ended(const struct subscription *subscription);
/* NULL is allowed. */
void subscription_free(struct subscription *subscription);
