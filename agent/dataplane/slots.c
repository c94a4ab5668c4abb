// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/slots.h"

#include <bpf/bpf.h>
#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Slots that have been given back wait in a ring. The three positions in it only ever grow. */
struct pool {
	uint32_t size;
	uint32_t untouched; /* this slot and those above have never been handed out */
	bool *adopted;
	uint32_t *ring;
	uint64_t taken; /* from here to `safe`, slots are free */
	uint64_t safe;	/* from here to `retired`, they await a grace period */
	uint64_t retired;
};

struct slots {
	int outer_map_fd;
	int inner_map_fd;
	pthread_t thread;
	bool running;

	pthread_mutex_t lock; /* for all below */
	pthread_cond_t changed;
	bool stopping;
	struct pool pools[SLOT_KIND_COUNT];
};

/*
 * An update to a map of maps returns only when no program can still see the old value. Unlike
 * MEMBARRIER_CMD_GLOBAL, it also works on hosts with nohz_full, as routers often are.
 */
void slots_wait_for_readers(const struct slots *slots)
{
	const uint32_t key = 0;

	if (bpf_map_update_elem(slots->outer_map_fd, &key, &slots->inner_map_fd, BPF_ANY))
		fatal("cannot wait for a grace period: %s", strerror(errno));
}

static bool create_grace_maps(struct slots *slots)
{
	struct bpf_map_create_opts options = { .sz = sizeof(options) };
	const uint32_t size = sizeof(uint32_t);

	slots->inner_map_fd =
		bpf_map_create(BPF_MAP_TYPE_ARRAY, "mplste_grace", size, size, 1, NULL);
	if (slots->inner_map_fd < 0)
		return false;
	options.inner_map_fd = slots->inner_map_fd;
	slots->outer_map_fd =
		bpf_map_create(BPF_MAP_TYPE_ARRAY_OF_MAPS, "mplste_grace", size, size, 1, &options);
	return slots->outer_map_fd >= 0;
}

static bool any_retired(const struct slots *slots)
{
	for (int kind = 0; kind < SLOT_KIND_COUNT; kind++)
		if (slots->pools[kind].safe != slots->pools[kind].retired)
			return true;
	return false;
}

static void reclaim_batch(struct slots *slots)
{
	uint64_t retired[SLOT_KIND_COUNT];

	for (int kind = 0; kind < SLOT_KIND_COUNT; kind++)
		retired[kind] = slots->pools[kind].retired;
	pthread_mutex_unlock(&slots->lock);
	slots_wait_for_readers(slots);
	pthread_mutex_lock(&slots->lock);
	for (int kind = 0; kind < SLOT_KIND_COUNT; kind++)
		slots->pools[kind].safe = retired[kind];
	pthread_cond_broadcast(&slots->changed);
}

static void *reclaim(void *argument)
{
	struct slots *slots = argument;

	pthread_mutex_lock(&slots->lock);
	while (!slots->stopping) {
		if (any_retired(slots))
			reclaim_batch(slots);
		else
			pthread_cond_wait(&slots->changed, &slots->lock);
	}
	pthread_mutex_unlock(&slots->lock);
	return NULL;
}

/* Signals are the event loop's, whenever it comes to block them. */
static int start_thread(struct slots *slots)
{
	sigset_t all, before;
	int failure;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	failure = pthread_create(&slots->thread, NULL, reclaim, slots);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	slots->running = !failure;
	return failure;
}

struct slots *slots_new(const uint32_t sizes[SLOT_KIND_COUNT], struct error *error)
{
	struct slots *slots = xcalloc(1, sizeof(*slots));
	int failure;

	slots->outer_map_fd = -1;
	pthread_mutex_init(&slots->lock, NULL);
	pthread_cond_init(&slots->changed, NULL);
	for (int kind = 0; kind < SLOT_KIND_COUNT; kind++)
		slots->pools[kind] = (struct pool){
			.size = sizes[kind],
			.untouched = 1,
			.adopted = xcalloc(sizes[kind], sizeof(bool)),
			.ring = xcalloc(sizes[kind], sizeof(uint32_t)),
		};

	failure = create_grace_maps(slots) ? start_thread(slots) : errno;
	if (failure) {
		error_set_errno(error, failure, "cannot set up the reuse of forwarding entries");
		slots_free(slots);
		return NULL;
	}
	return slots;
}

void slots_free(struct slots *slots)
{
	if (!slots)
		return;
	if (slots->running) {
		pthread_mutex_lock(&slots->lock);
		slots->stopping = true;
		pthread_cond_broadcast(&slots->changed);
		pthread_mutex_unlock(&slots->lock);
		pthread_join(slots->thread, NULL);
	}
	for (int kind = 0; kind < SLOT_KIND_COUNT; kind++) {
		free(slots->pools[kind].adopted);
		free(slots->pools[kind].ring);
	}
	if (slots->outer_map_fd >= 0)
		close(slots->outer_map_fd);
	if (slots->inner_map_fd >= 0)
		close(slots->inner_map_fd);
	pthread_cond_destroy(&slots->changed);
	pthread_mutex_destroy(&slots->lock);
	free(slots);
}

void slots_adopt(struct slots *slots, enum slot_kind kind, uint32_t slot)
{
	slots->pools[kind].adopted[slot] = true;
}

/* Used slots come first, which keeps those in use close together. */
static uint32_t pool_take(struct pool *pool)
{
	if (pool->taken != pool->safe)
		return pool->ring[pool->taken++ % pool->size];
	while (pool->untouched < pool->size && pool->adopted[pool->untouched])
		pool->untouched++;
	return pool->untouched < pool->size ? pool->untouched++ : 0;
}

uint32_t slots_take(struct slots *slots, enum slot_kind kind)
{
	struct pool *pool = &slots->pools[kind];
	uint32_t slot;

	pthread_mutex_lock(&slots->lock);
	slot = pool_take(pool);
	while (!slot && pool->safe != pool->retired) {
		pthread_cond_wait(&slots->changed, &slots->lock);
		slot = pool_take(pool);
	}
	pthread_mutex_unlock(&slots->lock);
	return slot;
}

void slots_retire(struct slots *slots, enum slot_kind kind, uint32_t slot)
{
	struct pool *pool = &slots->pools[kind];

	pthread_mutex_lock(&slots->lock);
	pool->ring[pool->retired++ % pool->size] = slot;
	pthread_cond_broadcast(&slots->changed);
	pthread_mutex_unlock(&slots->lock);
}
