// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Timers on a clock that the caller turns, so that the same code runs in real and simulated time.
 * A timer lives inside its owner, who finds itself with CONTAINER_OF() and stops it before it goes.
 * Zeroed timers and queues are idle and ready.
 */
#pragma once

#include "base/util.h"

#define TIME_NEVER UINT64_MAX

struct timer;
typedef void timer_handler(struct timer *timer);

struct timer {
	uint64_t due_ms;
	timer_handler *expired;
	uint32_t position; /* in the heap, counted from 1; 0 while idle */
	uint32_t order; /* timers that are due together fire in the order that they were started */
};

struct timer_queue {
	uint64_t now_ms;
	struct timer **heap;
	size_t count;
	size_t capacity;
	uint32_t started;
};

/* Starts or restarts `timer`. It is idle again by the time `expired` is called. */
void timer_start(struct timer_queue *queue, struct timer *timer, uint64_t delay_ms,
		 timer_handler *expired);
void timer_stop(struct timer_queue *queue, struct timer *timer);
bool timer_running(const struct timer *timer);
/* 0 for an idle timer. */
uint64_t timer_remaining_ms(const struct timer_queue *queue, const struct timer *timer);

/* Sets the clock, which never goes back, and fires up to `limit` timers that are due, in order. */
void timer_queue_advance(struct timer_queue *queue, uint64_t now_ms, size_t limit);
/* When the next timer is due, or TIME_NEVER. */
uint64_t timer_queue_next_ms(const struct timer_queue *queue);
void timer_queue_free(struct timer_queue *queue);
