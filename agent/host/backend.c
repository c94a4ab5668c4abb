// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/backend.h"

#include <semaphore.h>

#include "host/doctor.h"

struct request {
	struct node *node;
	const void *input;
	void *subject;
	struct error *error;
	bool succeeded;
};

/* False if the agent is stopping, and so `function` has not run. */
static bool carry(const struct backend *backend, loop_handler *function, struct request *request)
{
	request->node = backend->source.node;
	if (mailbox_call(backend->source.mailbox, function, request))
		return true;
	return request->error && error_set(request->error, "the agent is stopping");
}

static void take_status(void *context)
{
	struct request *request = context;

	request->subject = node_status(request->node, request->input);
}

static struct status *backend_status(void *context, const struct status_scope *scope)
{
	struct request request = { .input = scope };

	carry(context, take_status, &request);
	return request.subject;
}

static void apply(void *context)
{
	struct request *request = context;

	request->succeeded = node_apply(request->node, request->subject, request->error);
}

static bool backend_apply(void *context, struct intent *intent, struct error *error)
{
	struct request request = { .subject = intent, .error = error };

	if (!carry(context, apply, &request))
		intent_free(intent);
	return request.succeeded;
}

static void obey(void *context)
{
	struct request *request = context;

	request->succeeded = node_obey(request->node, request->input, request->error);
}

static bool backend_obey(void *context, const struct order *order, struct error *error)
{
	struct request request = { .input = order, .error = error };

	return carry(context, obey, &request) && request.succeeded;
}

static void start_ping(void *context)
{
	struct request *request = context;

	request->succeeded = node_ping(request->node, request->subject, request->error);
}

static void wake(void *semaphore)
{
	sem_post(semaphore);
}

static bool backend_ping(void *context, struct ping *ping, struct error *error)
{
	struct request request = { .subject = ping, .error = error };
	sem_t ended;

	sem_init(&ended, 0, 0);
	ping->ended = wake;
	ping->context = &ended;
	carry(context, start_ping, &request);
	while (request.succeeded && sem_wait(&ended) < 0)
		continue;
	ping->context = NULL;
	sem_destroy(&ended);
	return request.succeeded;
}

static void diagnose(void *context)
{
	const struct request *request = context;

	node_diagnose(request->node, request->subject);
}

static bool backend_diagnose(void *context, struct diagnosis *diagnosis, struct error *error)
{
	return carry(context, diagnose, &(struct request){ .subject = diagnosis, .error = error });
}

static bool backend_capture(void *context, const char *interface, bool only_dropped,
			    struct byte_stream *stream, struct error *error)
{
	struct backend *backend = context;

	return capture_start(&backend->source, interface, only_dropped, stream, error);
}

static void backend_shutdown(void *context)
{
	const struct backend *backend = context;

	mailbox_call(backend->source.mailbox, backend->shut_down, backend->context);
}

struct mgmt_backend backend_table(struct backend *backend)
{
	return (struct mgmt_backend){
		.status = backend_status,
		.apply = backend_apply,
		.obey = backend_obey,
		.ping = backend_ping,
		.diagnose = backend_diagnose,
		.capture = backend_capture,
		.shutdown = backend_shutdown,
		.context = backend,
	};
}
