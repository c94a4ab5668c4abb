// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/http.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CONNECTIONS_MAX 128
#define IDLE_TIMEOUT_S 30

struct http_server {
	struct MHD_Daemon *daemon;
	size_t body_size_max;
	http_handler *handler;
	void *context;
};

/* One request and its response. */
struct exchange {
	struct http_request request;
	struct http_response response;
	size_t received;
	size_t capacity; /* of the request's body */
};

static size_t keep_escapes(void *unused, struct MHD_Connection *connection, char *text)
{
	return strlen(text);
}

static enum MHD_Result note_parameter(void *context, enum MHD_ValueKind kind, const char *name,
				      const char *value)
{
	struct http_request *request = context;

	request->parameters[request->parameter_count++] =
		(struct http_parameter){ name, value ? value : "" };
	return request->parameter_count < HTTP_PARAMETERS_MAX ? MHD_YES : MHD_NO;
}

struct flow {
	struct byte_stream stream;
	struct iovec piece;
	size_t sent;
};

static ssize_t read_flow(void *context, uint64_t position, char *buffer, size_t size)
{
	struct flow *flow = context;

	if (flow->sent == flow->piece.iov_len) {
		free(flow->piece.iov_base);
		flow->piece = flow->stream.next(flow->stream.context);
		flow->sent = 0;
	}
	if (!flow->piece.iov_base)
		return MHD_CONTENT_READER_END_OF_STREAM;
	size = MIN(size, flow->piece.iov_len - flow->sent);
	memcpy(buffer, (char *)flow->piece.iov_base + flow->sent, size);
	flow->sent += size;
	return (ssize_t)size;
}

static void end_flow(void *context)
{
	struct flow *flow = context;

	flow->stream.end(flow->stream.context);
	free(flow->piece.iov_base);
	free(flow);
}

static struct MHD_Response *create_reply(const struct http_response *response)
{
	if (!response->stream.next)
		return MHD_create_response_from_buffer(response->body ? strlen(response->body) : 0,
						       response->body, MHD_RESPMEM_MUST_FREE);
	return MHD_create_response_from_callback(
		MHD_SIZE_UNKNOWN, BUFSIZ, read_flow,
		xmemdup(&(struct flow){ .stream = response->stream }, sizeof(struct flow)),
		end_flow);
}

void http_response_free(struct http_response *response)
{
	if (response->stream.end)
		response->stream.end(response->stream.context);
	free(response->body);
	free(response->location);
}

static enum MHD_Result send_response(struct MHD_Connection *connection,
				     const struct http_response *response)
{
	const char *const headers[][2] = {
		{ MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache" },
		{ MHD_HTTP_HEADER_CONTENT_TYPE, response->content_type },
		{ MHD_HTTP_HEADER_ALLOW, response->allow },
		{ MHD_HTTP_HEADER_ACCEPT_PATCH, response->accept_patch },
		{ MHD_HTTP_HEADER_LOCATION, response->location },
		{ MHD_HTTP_HEADER_ETAG, response->entity_tag },
		{ MHD_HTTP_HEADER_LAST_MODIFIED, response->last_modified },
	};
	struct MHD_Response *reply = create_reply(response);
	enum MHD_Result result;

	if (!reply)
		fatal("out of memory");
	for (size_t i = 0; i < ARRAY_SIZE(headers); i++)
		if (headers[i][1] && *headers[i][1])
			MHD_add_response_header(reply, headers[i][0], headers[i][1]);
	free(response->location);
	result = MHD_queue_response(connection, response->status, reply);
	MHD_destroy_response(reply);
	return result;
}

static const char *header(struct MHD_Connection *connection, const char *name)
{
	return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

/*
 * The library cannot answer in the middle of a body. So one of unstated length that passes the
 * limit is read off, for the client to see the refusal, and is cut off if it goes on as far again.
 */
static bool receive(struct exchange *exchange, const char *bytes, size_t size, size_t size_max)
{
	struct iovec *body = &exchange->request.body;

	exchange->received += size;
	if (exchange->received > size_max) {
		free(body->iov_base);
		*body = (struct iovec){ 0 };
		exchange->request.body_is_too_large = true;
		return exchange->received <= 2 * size_max;
	}
	if (exchange->received > exchange->capacity) {
		exchange->capacity = MIN(2 * exchange->received, size_max);
		body->iov_base = xreallocarray(body->iov_base, exchange->capacity, 1);
	}
	memcpy((char *)body->iov_base + body->iov_len, bytes, size);
	body->iov_len += size;
	return true;
}

/* Called once for the headers, once for each piece of the body, and once more at its end. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
				  const char *path, const char *method, const char *version,
				  const char *upload, size_t *upload_size, void **state)
{
	const struct http_server *server = context;
	struct exchange *exchange = *state;

	if (!exchange) {
		const char *length = header(connection, MHD_HTTP_HEADER_CONTENT_LENGTH);

		*state = exchange = xcalloc(1, sizeof(*exchange));
		if (!length || strtoull(length, NULL, 10) <= server->body_size_max)
			return MHD_YES;
		exchange->request.body_is_too_large = true;
	} else if (*upload_size) {
		const bool more = receive(exchange, upload, *upload_size, server->body_size_max);

		*upload_size = 0;
		return more ? MHD_YES : MHD_NO;
	}
	exchange->request.method = method;
	exchange->request.path = path;
	exchange->request.accept = header(connection, MHD_HTTP_HEADER_ACCEPT);
	exchange->request.content_type = header(connection, MHD_HTTP_HEADER_CONTENT_TYPE);
	exchange->request.if_match = header(connection, MHD_HTTP_HEADER_IF_MATCH);
	exchange->request.if_none_match = header(connection, MHD_HTTP_HEADER_IF_NONE_MATCH);
	exchange->request.if_modified_since = header(connection, MHD_HTTP_HEADER_IF_MODIFIED_SINCE);
	exchange->request.if_unmodified_since =
		header(connection, MHD_HTTP_HEADER_IF_UNMODIFIED_SINCE);
	MHD_get_connection_values(connection, MHD_GET_ARGUMENT_KIND, note_parameter,
				  &exchange->request);
	server->handler(server->context, &exchange->request, &exchange->response);
	return send_response(connection, &exchange->response);
}

static void on_completed(void *context, struct MHD_Connection *connection, void **state,
			 enum MHD_RequestTerminationCode reason)
{
	const struct http_server *server = context;
	struct exchange *exchange = *state;

	if (exchange && exchange->response.afterwards)
		exchange->response.afterwards(server->context);
	if (exchange)
		free(exchange->request.body.iov_base);
	free(exchange);
	*state = NULL;
}

struct http_server *http_start(int listen_fd, size_t body_size_max, http_handler *handler,
			       void *context, struct error *error)
{
	const unsigned int flags =
		MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
	struct http_server *server = xcalloc(1, sizeof(*server));
	const int daemon_fd = fcntl(listen_fd, F_DUPFD_CLOEXEC, 0); /* the daemon closes it */
	const struct MHD_OptionItem options[] = {
		{ MHD_OPTION_LISTEN_SOCKET, daemon_fd, NULL },
		{ MHD_OPTION_CONNECTION_LIMIT, CONNECTIONS_MAX, NULL },
		{ MHD_OPTION_CONNECTION_TIMEOUT, IDLE_TIMEOUT_S, NULL },
		{ MHD_OPTION_UNESCAPE_CALLBACK, (intptr_t)keep_escapes, NULL },
		{ MHD_OPTION_NOTIFY_COMPLETED, (intptr_t)on_completed, server },
		{ MHD_OPTION_END, 0, NULL },
	};

	server->body_size_max = body_size_max;
	server->handler = handler;
	server->context = context;
	/* Given no socket, the library would open a TCP port of its own. */
	if (daemon_fd >= 0)
		server->daemon = MHD_start_daemon(flags, 0, NULL, NULL, on_request, server,
						  MHD_OPTION_ARRAY, options, MHD_OPTION_END);
	if (server->daemon)
		return server;
	error_set(error, "cannot start an HTTP server; check the limits on threads and files");
	free(server);
	return NULL;
}

void http_stop(struct http_server *server)
{
	if (!server)
		return;
	MHD_stop_daemon(server->daemon);
	free(server);
}

const char *http_parameter(const struct http_request *request, const char *name)
{
	for (size_t i = 0; i < request->parameter_count; i++)
		if (strcmp(request->parameters[i].name, name) == 0)
			return request->parameters[i].value;
	return NULL;
}

/* `range` is one element of an Accept header (RFC 7231 section 5.3.2), and is cut up. */
static bool range_admits(char *range, const char *media_type)
{
	const char *weight = strcasestr(range, "q=");

	if (weight && strtod(weight + strlen("q="), NULL) <= 0)
		return false;
	range += strspn(range, " \t");
	range[strcspn(range, "; \t")] = '\0';
	return fnmatch(range, media_type, FNM_CASEFOLD) == 0;
}

bool http_accepts(const struct http_request *request, const char *media_type)
{
	char *ranges = xstrdup(request->accept && *request->accept ? request->accept : "*/*");
	bool accepted = false;

	for (char *rest = ranges; rest && !accepted;)
		accepted = range_admits(strsep(&rest, ","), media_type);
	free(ranges);
	return accepted;
}
