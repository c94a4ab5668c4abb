// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Real-time priority does not help on a CPU that is held up in the kernel or by a hypervisor, and a
 * thread's timer waits with its CPU. So there are two threads on different CPUs. The lead does the
 * work; the relief looks a moment after each deadline, and does whatever it finds undone.
 */
#include "host/bfd_runner.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <time.h>

#include "base/clock.h"
#include "host/bfd_socket.h"
#include "host/realtime.h"
#include "host/sockets.h"

#define SECOND_US 1000000
#define OFFERS_MAX 64
#define RELIEF_DELAY_US 2000

struct running {
	bool used;
	int fd;
	struct bfd_endpoints endpoints;
	struct bfd_session session;
	uint64_t deadline_us;
	unsigned int announced; /* the summary that the loop was last woken for */
};

struct worker {
	struct bfd_runner *runner;
	uint64_t delay_us; /* after each deadline */
	int event;
	int news_fd; /* or -1 */
	pthread_t thread;
	bool started;
};

struct bfd_runner {
	struct dataplane *dataplane;
	loop_handler *changed;
	void *context;
	int loop_event;
	struct loop_watch *watch;
	struct worker lead, relief;

	pthread_mutex_t lock; /* over all that follows */
	bool stopping;
	bool any_changed;
	struct random random;
	struct bfd_news offers[OFFERS_MAX];
	size_t offer_count;
	uint32_t slot_limit; /* none from here on has been used */
	struct running slots[DATAPLANE_BFD_SLOTS];
};

uint64_t bfd_now_us(void)
{
	return clock_us(CLOCK_MONOTONIC);
}

/* All that the loop acts on, as one number. */
static unsigned int summary(const struct bfd_session *session)
{
	return session->state | session->remote.state << 2 | session->failed << 4 |
	       !session->remote.my_discriminator << 5;
}

static void wake_workers(const struct bfd_runner *runner)
{
	eventfd_write(runner->lead.event, 1);
	eventfd_write(runner->relief.event, 1);
}

static void step(struct bfd_runner *runner, uint32_t slot)
{
	struct running *running = &runner->slots[slot];
	struct bfd_session *session = &running->session;
	/* Read first: were we held up after the load, the peer would seem silent for that long. */
	const uint64_t now_us = bfd_now_us();
	struct bfd_packet packet;

	dataplane_bfd_load(runner->dataplane, slot, session);
	bfd_session_advance(session, now_us);
	while (bfd_session_transmit(session, now_us, &runner->random, &packet)) {
		dataplane_bfd_store(runner->dataplane, slot, session);
		bfd_socket_send(running->fd, &running->endpoints, &packet);
	}
	dataplane_bfd_store(runner->dataplane, slot, session);
	running->deadline_us = bfd_session_deadline_us(session);
	if (running->announced != summary(session)) {
		running->announced = summary(session);
		runner->any_changed = true;
		eventfd_write(runner->loop_event, 1);
		/* Either may be asleep until a deadline of the old state's. */
		wake_workers(runner);
	}
}

static void on_news(void *context, const struct bfd_news *news)
{
	struct bfd_runner *runner = context;
	struct running *running = &runner->slots[news->slot];

	if (!news->slot && runner->offer_count < OFFERS_MAX) {
		runner->offers[runner->offer_count++] = *news;
		eventfd_write(runner->loop_event, 1);
	}
	/* The slot may have changed hands since the packet came. */
	if (!running->used || running->endpoints.ifindex != news->endpoints.ifindex ||
	    !ip_addr_equal(&running->endpoints.peer.address, &news->endpoints.peer.address))
		return;
	bfd_session_receive(&running->session, &news->packet, bfd_now_us());
	step(runner, news->slot);
}

/* Returns when there will be more to do. */
static uint64_t work(struct bfd_runner *runner)
{
	const uint64_t now_us = bfd_now_us();
	uint64_t deadline_us = BFD_NEVER;

	dataplane_bfd_drain(runner->dataplane, on_news, runner);
	for (uint32_t slot = 1; slot < runner->slot_limit; slot++) {
		const struct running *running = &runner->slots[slot];

		if (!running->used)
			continue;
		if (running->deadline_us <= now_us)
			step(runner, slot);
		deadline_us = MIN(deadline_us, running->deadline_us);
	}
	return deadline_us;
}

static void wait_until(const struct worker *worker, uint64_t deadline_us)
{
	struct pollfd watched[] = {
		{ .fd = worker->event, .events = POLLIN },
		{ .fd = worker->news_fd, .events = POLLIN },
	};
	const uint64_t now_us = bfd_now_us();
	const uint64_t wait_us = MAX(deadline_us, now_us) - now_us + worker->delay_us;
	const struct timespec wait = { .tv_sec = (time_t)(wait_us / SECOND_US),
				       .tv_nsec = (long)(wait_us % SECOND_US * 1000) };
	eventfd_t count;

	ppoll(watched, ARRAY_SIZE(watched), deadline_us == BFD_NEVER ? NULL : &wait, NULL);
	if (watched[0].revents)
		eventfd_read(worker->event, &count);
}

static void *run(void *context)
{
	const struct worker *worker = context;
	struct bfd_runner *runner = worker->runner;

	pthread_mutex_lock(&runner->lock);
	while (!runner->stopping) {
		const uint64_t deadline_us = work(runner);

		pthread_mutex_unlock(&runner->lock);
		wait_until(worker, deadline_us);
		pthread_mutex_lock(&runner->lock);
	}
	pthread_mutex_unlock(&runner->lock);
	return NULL;
}

/* The event loop's side. */

static void unlock_and_wake(struct bfd_runner *runner)
{
	pthread_mutex_unlock(&runner->lock);
	wake_workers(runner);
}

void bfd_runner_start(struct bfd_runner *runner, uint32_t slot,
		      const struct bfd_endpoints *endpoints, int fd,
		      const struct bfd_session *session)
{
	pthread_mutex_lock(&runner->lock);
	runner->slots[slot] = (struct running){
		.used = true,
		.fd = fd,
		.endpoints = *endpoints,
		.session = *session,
		.announced = summary(session),
	};
	runner->slot_limit = MAX(runner->slot_limit, slot + 1);
	unlock_and_wake(runner);
}

void bfd_runner_stop(struct bfd_runner *runner, uint32_t slot)
{
	pthread_mutex_lock(&runner->lock);
	runner->slots[slot].used = false;
	pthread_mutex_unlock(&runner->lock);
	socket_close(runner->slots[slot].fd);
}

void bfd_runner_configure(struct bfd_runner *runner, uint32_t slot,
			  const struct bfd_settings *settings)
{
	struct bfd_session *session = &runner->slots[slot].session;

	pthread_mutex_lock(&runner->lock);
	session->passive = settings->passive;
	bfd_session_configure(session, settings->interval_us, settings->multiplier);
	bfd_session_enable(session, settings->enabled);
	step(runner, slot);
	unlock_and_wake(runner);
}

struct bfd_session bfd_runner_session(struct bfd_runner *runner, uint32_t slot)
{
	struct bfd_session session;

	pthread_mutex_lock(&runner->lock);
	session = runner->slots[slot].session;
	pthread_mutex_unlock(&runner->lock);
	return session;
}

bool bfd_runner_take_change(struct bfd_runner *runner)
{
	bool changed;

	pthread_mutex_lock(&runner->lock);
	changed = runner->any_changed;
	runner->any_changed = false;
	pthread_mutex_unlock(&runner->lock);
	return changed;
}

bool bfd_runner_take_offer(struct bfd_runner *runner, struct bfd_news *offer)
{
	bool taken;

	pthread_mutex_lock(&runner->lock);
	taken = runner->offer_count;
	if (taken)
		*offer = runner->offers[--runner->offer_count];
	pthread_mutex_unlock(&runner->lock);
	return taken;
}

static void on_event(void *context)
{
	const struct bfd_runner *runner = context;
	eventfd_t count;

	eventfd_read(runner->loop_event, &count);
	runner->changed(runner->context);
}

static struct worker new_worker(struct bfd_runner *runner, uint64_t delay_us, int news_fd)
{
	return (struct worker){ .runner = runner,
				.delay_us = delay_us,
				.event = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC),
				.news_fd = news_fd };
}

static bool start_worker(struct worker *worker, const char *name, struct error *error)
{
	worker->started = realtime_start(&worker->thread, name, run, worker, error);
	return worker->started;
}

static void join_worker(const struct worker *worker)
{
	if (worker->started)
		pthread_join(worker->thread, NULL);
}

static bool launch(struct bfd_runner *runner, struct loop *loop, struct error *error)
{
	runner->lead = new_worker(runner, 0, dataplane_bfd_fd(runner->dataplane));
	runner->relief = new_worker(runner, RELIEF_DELAY_US, -1);
	runner->loop_event = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	if (runner->lead.event < 0 || runner->relief.event < 0 || runner->loop_event < 0)
		return error_set_errno(error, errno, "cannot make descriptors for the BFD threads");
	runner->watch =
		loop_watch(loop, runner->loop_event, LOOP_PRIORITY_URGENT, on_event, runner, error);
	if (!runner->watch || !start_worker(&runner->lead, "bfd", error) ||
	    !start_worker(&runner->relief, "bfd-relief", error))
		return false;
	realtime_keep_apart(runner->lead.thread, runner->relief.thread);
	return true;
}

struct bfd_runner *bfd_runner_new(struct loop *loop, struct dataplane *dataplane,
				  loop_handler *changed, void *context, struct error *error)
{
	struct bfd_runner *runner = xcalloc(1, sizeof(*runner));
	pthread_mutexattr_t attributes;

	runner->dataplane = dataplane;
	runner->changed = changed;
	runner->context = context;
	runner->random.state = bfd_now_us();
	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
	pthread_mutex_init(&runner->lock, &attributes);
	pthread_mutexattr_destroy(&attributes);
	if (launch(runner, loop, error))
		return runner;
	bfd_runner_free(runner);
	return NULL;
}

void bfd_runner_free(struct bfd_runner *runner)
{
	if (!runner)
		return;
	pthread_mutex_lock(&runner->lock);
	runner->stopping = true;
	unlock_and_wake(runner);
	join_worker(&runner->lead);
	join_worker(&runner->relief);
	for (uint32_t slot = 1; slot < runner->slot_limit; slot++)
		if (runner->slots[slot].used)
			socket_close(runner->slots[slot].fd);
	loop_unwatch(runner->watch);
	socket_close(runner->lead.event);
	socket_close(runner->relief.event);
	socket_close(runner->loop_event);
	pthread_mutex_destroy(&runner->lock);
	free(runner);
}
