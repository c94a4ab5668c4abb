// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/timer.h"

#include <stdlib.h>

static bool is_earlier(const struct timer *a, const struct timer *b)
{
	if (a->due_ms != b->due_ms)
		return a->due_ms < b->due_ms;
	return (int32_t)(a->order - b->order) < 0;
}

static void place(struct timer_queue *queue, struct timer *timer, size_t position)
{
	queue->heap[position] = timer;
	timer->position = position;
}

/* Moves `timer` up or down the binary heap from `position`, until the heap is in order. */
static void settle(struct timer_queue *queue, struct timer *timer, size_t position)
{
	while (position > 1 && is_earlier(timer, queue->heap[position / 2])) {
		place(queue, queue->heap[position / 2], position);
		position /= 2;
	}
	for (size_t child = position * 2; child <= queue->count; child = position * 2) {
		if (child < queue->count && is_earlier(queue->heap[child + 1], queue->heap[child]))
			child++;
		if (!is_earlier(queue->heap[child], timer))
			break;
		place(queue, queue->heap[child], position);
		position = child;
	}
	place(queue, timer, position);
}

void timer_start(struct timer_queue *queue, struct timer *timer, uint64_t delay_ms,
		 timer_handler *expired)
{
	timer->due_ms = queue->now_ms + delay_ms;
	timer->expired = expired;
	timer->order = queue->started++;
	if (!timer->position)
		timer->position = ++queue->count;
	if (queue->count >= queue->capacity) {
		queue->capacity = MAX(queue->capacity * 2, 64);
		queue->heap = xreallocarray(queue->heap, queue->capacity, sizeof(struct timer *));
	}
	settle(queue, timer, timer->position);
}

void timer_stop(struct timer_queue *queue, struct timer *timer)
{
	struct timer *last;

	if (!timer->position)
		return;
	last = queue->heap[queue->count--];
	if (last != timer)
		settle(queue, last, timer->position);
	timer->position = 0;
}

bool timer_running(const struct timer *timer)
{
	return timer->position != 0;
}

uint64_t timer_remaining_ms(const struct timer_queue *queue, const struct timer *timer)
{
	return timer->position && timer->due_ms > queue->now_ms ? timer->due_ms - queue->now_ms : 0;
}

void timer_queue_advance(struct timer_queue *queue, uint64_t now_ms, size_t limit)
{
	queue->now_ms = MAX(queue->now_ms, now_ms);
	for (; limit > 0 && timer_queue_next_ms(queue) <= queue->now_ms; limit--) {
		struct timer *timer = queue->heap[1];

		timer_stop(queue, timer);
		timer->expired(timer);
	}
}

uint64_t timer_queue_next_ms(const struct timer_queue *queue)
{
	return queue->count ? queue->heap[1]->due_ms : TIME_NEVER;
}

void timer_queue_free(struct timer_queue *queue)
{
	free(queue->heap);
	*queue = (struct timer_queue){ 0 };
}
