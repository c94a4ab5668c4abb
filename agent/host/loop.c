// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/loop.h"

#include <stdlib.h>
#include <string.h>
#include <systemd/sd-event.h>

#include "base/clock.h"

#define TIMERS_PER_TURN 256

struct loop {
	sd_event *event;
	struct timer_queue timers;
};

struct loop_watch {
	sd_event_source *source;
	loop_handler *handler;
	void *context;
};

struct loop *loop_new(struct error *error)
{
	struct loop *loop = xcalloc(1, sizeof(*loop));
	int result = sd_event_new(&loop->event);

	if (result >= 0)
		result = sd_event_set_watchdog(loop->event, true);
	if (result < 0) {
		error_set_errno(error, result, "cannot create the event loop");
		loop_free(loop);
		return NULL;
	}
	return loop;
}

void loop_free(struct loop *loop)
{
	if (!loop)
		return;
	sd_event_unref(loop->event);
	timer_queue_free(&loop->timers);
	free(loop);
}

static struct loop_watch *watch_new(loop_handler *handler, void *context)
{
	const struct loop_watch watch = { .handler = handler, .context = context };

	return xmemdup(&watch, sizeof(watch));
}

static int on_readable(sd_event_source *source, int fd, uint32_t events, void *context)
{
	const struct loop_watch *watch = context;

	watch->handler(watch->context);
	return 0;
}

static int on_signal(sd_event_source *source, const struct signalfd_siginfo *info, void *context)
{
	const struct loop_watch *watch = context;

	watch->handler(watch->context);
	return 0;
}

struct loop_watch *loop_watch(struct loop *loop, int fd, enum loop_priority priority,
			      loop_handler *readable, void *context, struct error *error)
{
	struct loop_watch *watch = watch_new(readable, context);
	int result = sd_event_add_io(loop->event, &watch->source, fd, EPOLLIN, on_readable, watch);

	if (result >= 0 && priority == LOOP_PRIORITY_URGENT)
		result = sd_event_source_set_priority(watch->source, SD_EVENT_PRIORITY_IMPORTANT);
	if (result < 0) {
		error_set_errno(error, result, "cannot watch a descriptor");
		loop_unwatch(watch);
		return NULL;
	}
	return watch;
}

struct loop_watch *loop_watch_signal(struct loop *loop, int signal, loop_handler *caught,
				     void *context, struct error *error)
{
	struct loop_watch *watch = watch_new(caught, context);
	const int result =
		sd_event_add_signal(loop->event, &watch->source, signal, on_signal, watch);

	if (result < 0) {
		error_set_errno(error, result, "cannot watch signal %d", signal);
		loop_unwatch(watch);
		return NULL;
	}
	return watch;
}

void loop_unwatch(struct loop_watch *watch)
{
	if (!watch)
		return;
	sd_event_source_disable_unref(watch->source);
	free(watch);
}

uint64_t loop_now_ms(void)
{
	return clock_ms(CLOCK_MONOTONIC);
}

void loop_start_timer(struct loop *loop, struct timer *timer, uint64_t delay_ms,
		      timer_handler *expired)
{
	/* The queue's clock stood still while the loop slept. */
	timer_queue_advance(&loop->timers, loop_now_ms(), 0);
	timer_start(&loop->timers, timer, delay_ms, expired);
}

void loop_stop_timer(struct loop *loop, struct timer *timer)
{
	timer_stop(&loop->timers, timer);
}

void loop_turn(struct loop *loop, uint64_t deadline_ms)
{
	const uint64_t due_ms = MIN(deadline_ms, timer_queue_next_ms(&loop->timers));
	const uint64_t now_ms = loop_now_ms();
	uint64_t wait_us = UINT64_MAX;
	int result;

	if (due_ms != TIME_NEVER)
		wait_us = due_ms > now_ms ? (due_ms - now_ms) * 1000 : 0;
	result = sd_event_run(loop->event, wait_us);
	if (result < 0)
		fatal("the event loop failed: %s", strerror(-result));
	timer_queue_advance(&loop->timers, loop_now_ms(), TIMERS_PER_TURN);
}
