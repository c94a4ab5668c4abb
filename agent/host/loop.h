// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The event loop: sd-event for descriptors, signals and the watchdog, with base/timer.h on the
 * monotonic clock. Everything in host/ runs on it, except where a header says otherwise.
 */
#pragma once

#include "base/error.h"
#include "base/timer.h"

struct loop;
struct loop_watch;
typedef void loop_handler(void *context);

enum loop_priority {
	LOOP_PRIORITY_NORMAL,
	LOOP_PRIORITY_URGENT, /* served before anything else that is ready */
};

struct loop *loop_new(struct error *error);
/* Every watch must have been ended. NULL is allowed. */
void loop_free(struct loop *loop);

/* Calls `readable` while `fd` is. The descriptor stays the caller's. */
struct loop_watch *loop_watch(struct loop *loop, int fd, enum loop_priority priority,
			      loop_handler *readable, void *context, struct error *error);
/* The signal must be blocked in every thread. */
struct loop_watch *loop_watch_signal(struct loop *loop, int signal, loop_handler *caught,
				     void *context, struct error *error);
/* NULL is allowed. */
void loop_unwatch(struct loop_watch *watch);

uint64_t loop_now_ms(void);
void loop_start_timer(struct loop *loop, struct timer *timer, uint64_t delay_ms,
		      timer_handler *expired);
void loop_stop_timer(struct loop *loop, struct timer *timer);

/* Serves one event or the timers that are due, waiting no longer than until `deadline_ms`. */
void loop_turn(struct loop *loop, uint64_t deadline_ms);
