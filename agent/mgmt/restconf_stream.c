// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Notifications as server-sent events (RFC 8040 section 6). */
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "mgmt/call.h"
#include "mgmt/reply.h"
#include "model/filter.h"
#include "model/notification.h"
#include "model/print.h"

/* A write is how a client that has gone is found out. */
#define KEEP_ALIVE_MS 5000

const char *const stream_parameters[] = { "filter", NULL };

struct stream {
	const struct ly_ctx *context;
	struct subscription *subscription;
	char *filter;
	bool begun;
};

/* NULL if the filter leaves it out. */
static char *format_event(const struct stream *stream, const struct dated_event *dated)
{
	struct lyd_node *notification = notification_new(stream->context, &dated->event);
	char *json = NULL, *text = NULL;

	if (!stream->filter || dated->event.kind == EVENT_LOST ||
	    filter_holds(notification, stream->filter)) {
		json = tree_print(notification, LYD_PRINT_SHRINK);
		text = xasprintf(
			"data: {\"ietf-restconf:notification\":{\"eventTime\":\"%s\",%s}\n\n",
			dated->time, json + 1);
	}
	free(json);
	lyd_free_all(notification);
	return text;
}

static struct iovec next_part(void *context)
{
	struct stream *stream = context;
	struct pollfd news = { subscription_fd(stream->subscription), .events = POLLIN };
	const uint64_t until_ms = clock_ms(CLOCK_MONOTONIC) + KEEP_ALIVE_MS;
	struct dated_event dated;
	char *text = NULL;

	if (!stream->begun)
		text = xstrdup(": subscribed\n\n");
	stream->begun = true;
	while (!text) {
		if (clock_ms(CLOCK_MONOTONIC) >= until_ms)
			text = xstrdup(":\n\n");
		else if (subscription_take(stream->subscription, &dated))
			text = format_event(stream, &dated);
		else if (subscription_has_ended(stream->subscription))
			return (struct iovec){ 0 };
		else
			poll(&news, 1, KEEP_ALIVE_MS);
	}
	return (struct iovec){ text, strlen(text) };
}

static void end_stream(void *context)
{
	struct stream *stream = context;

	subscription_free(stream->subscription);
	free(stream->filter);
	free(stream);
}

void get_stream(const struct call *call)
{
	struct stream *stream = xcalloc(1, sizeof(*stream));
	struct error error;

	stream->context = model_context(call->datastore->model);
	stream->subscription = events_subscribe(call->datastore->events);
	if (!stream->subscription) {
		reply_error(call->response, REPLY_REFUSED, "there are too many subscribers");
	} else if (!call_parameter(call, "filter", &stream->filter, &error) ||
		   (stream->filter && !filter_check(stream->context, stream->filter, &error))) {
		reply_error(call->response, REPLY_BAD_REQUEST, "%s", error.text);
	} else {
		*call->response =
			(struct http_response){ 200, STREAM_MEDIA_TYPE,
						.stream = { next_part, end_stream, stream } };
		return;
	}
	end_stream(stream);
}
