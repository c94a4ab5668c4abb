// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/mailbox.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>
#include <utlist.h>

/* Lives on its caller's stack. */
struct call {
	loop_handler *function;
	void *context;
	bool done;
	struct call *next;
};

struct mailbox {
	int doorbell; /* counts the calls, so that the loop serves other events between them */
	struct loop_watch *watch;
	pthread_mutex_t lock;
	pthread_cond_t changed;
	struct call *calls;
	bool closed;
};

static void serve_one(void *context)
{
	struct mailbox *mailbox = context;
	struct call *call;
	eventfd_t rings;

	if (eventfd_read(mailbox->doorbell, &rings) < 0)
		return;
	pthread_mutex_lock(&mailbox->lock);
	call = mailbox->calls;
	if (call)
		mailbox->calls = call->next;
	pthread_mutex_unlock(&mailbox->lock);
	if (!call)
		return;

	call->function(call->context);

	pthread_mutex_lock(&mailbox->lock);
	call->done = true;
	pthread_cond_broadcast(&mailbox->changed);
	pthread_mutex_unlock(&mailbox->lock);
}

struct mailbox *mailbox_new(struct loop *loop, struct error *error)
{
	const int doorbell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE);
	struct mailbox *mailbox;

	if (doorbell < 0) {
		error_set_errno(error, errno, "cannot create an eventfd");
		return NULL;
	}
	mailbox = xcalloc(1, sizeof(*mailbox));
	mailbox->doorbell = doorbell;
	pthread_mutex_init(&mailbox->lock, NULL);
	pthread_cond_init(&mailbox->changed, NULL);
	mailbox->watch =
		loop_watch(loop, doorbell, LOOP_PRIORITY_NORMAL, serve_one, mailbox, error);
	if (!mailbox->watch) {
		mailbox_free(mailbox);
		return NULL;
	}
	return mailbox;
}

bool mailbox_call(struct mailbox *mailbox, loop_handler *function, void *context)
{
	struct call call = { .function = function, .context = context };

	pthread_mutex_lock(&mailbox->lock);
	if (!mailbox->closed) {
		LL_APPEND(mailbox->calls, &call);
		eventfd_write(mailbox->doorbell, 1);
	}
	while (!call.done && !mailbox->closed)
		pthread_cond_wait(&mailbox->changed, &mailbox->lock);
	pthread_mutex_unlock(&mailbox->lock);
	/* NOLINTNEXTLINE(clang-analyzer-core.StackAddressEscape): done or closed, it is unlisted */
	return call.done;
}

void mailbox_close(struct mailbox *mailbox)
{
	pthread_mutex_lock(&mailbox->lock);
	mailbox->closed = true;
	mailbox->calls = NULL;
	pthread_cond_broadcast(&mailbox->changed);
	pthread_mutex_unlock(&mailbox->lock);
}

void mailbox_free(struct mailbox *mailbox)
{
	if (!mailbox)
		return;
	loop_unwatch(mailbox->watch);
	close(mailbox->doorbell);
	pthread_cond_destroy(&mailbox->changed);
	pthread_mutex_destroy(&mailbox->lock);
	free(mailbox);
}
