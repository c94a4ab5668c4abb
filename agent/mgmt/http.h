// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * HTTP as plain structs: the only user of libmicrohttpd. Each connection has its own thread, so a
 * handler may block and a stuck client holds up nobody else.
 */
#pragma once

#include <sys/uio.h>

#include "base/error.h"
#include "base/stream.h"

#define HTTP_PARAMETERS_MAX 16
#define HTTP_VALUE_SIZE 40

/* Still percent-encoded. The value is "" if none is given. */
struct http_parameter {
	const char *name;
	const char *value;
};

struct http_request {
	const char *method;
	const char *path;	  /* still percent-encoded, so that %2F differs from a slash */
	const char *accept;	  /* or NULL */
	const char *content_type; /* or NULL, as are the next four */
	const char *if_match, *if_none_match, *if_modified_since, *if_unmodified_since;
	/* The first of them. No resource takes so many, so one that is lost is never missed. */
	struct http_parameter parameters[HTTP_PARAMETERS_MAX];
	size_t parameter_count;
	struct iovec body;
	bool body_is_too_large; /* and so is left out */
};

struct http_response {
	unsigned int status;
	const char *content_type; /* of the body */
	char *body;		  /* or NULL; the server frees it, and leaves it out for HEAD */
	const char *allow;	  /* or NULL */
	const char *accept_patch; /* or NULL */
	char *location;		  /* or NULL; the server frees it */
	char entity_tag[HTTP_VALUE_SIZE]; /* these two may be empty */
	char last_modified[HTTP_VALUE_SIZE];

	struct byte_stream stream; /* optional, in place of a body */
	/* Optional. Called with the handler's context once the response is sent or abandoned. */
	void (*afterwards)(void *context);
};

/* For one that is not given to the server. */
void http_response_free(struct http_response *response);

/* `response` starts zeroed. */
typedef void http_handler(void *context, const struct http_request *request,
			  struct http_response *response);

struct http_server;

/* `listen_fd` stays the caller's. */
struct http_server *http_start(int listen_fd, size_t body_size_max, http_handler *handler,
			       void *context, struct error *error);
/* Closes all connections and waits for their handlers. NULL is allowed. */
void http_stop(struct http_server *server);

/* The value of the first query parameter of that name, or NULL. */
const char *http_parameter(const struct http_request *request, const char *name);
/* Whether the request's Accept header admits `media_type`. */
bool http_accepts(const struct http_request *request, const char *media_type);
