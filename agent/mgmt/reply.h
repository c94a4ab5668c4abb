// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The bodies of RESTCONF responses, in the JSON encoding of RFC 7951. */
#pragma once

#include <jansson.h>

#include "mgmt/http.h"

#define RESTCONF_MEDIA_TYPE "application/yang-data+json"
#define STREAM_MEDIA_TYPE "text/event-stream"

struct lyd_node;

/* Each stands for a status code with an error-type and error-tag (RFC 8040 section 7). */
enum reply_error {
	REPLY_BAD_REQUEST,
	REPLY_NOT_FOUND,
	REPLY_METHOD_NOT_ALLOWED,
	REPLY_NOT_ACCEPTABLE,
	REPLY_TOO_BIG,
	REPLY_UNSUPPORTED_MEDIA_TYPE,
	REPLY_INVALID_DATA,
	REPLY_REFUSED,
	REPLY_EXISTS,
	REPLY_IN_USE,
	REPLY_STALE,
	REPLY_FAILED,
	REPLY_UNAVAILABLE,
};

/* The message may quote the request: it is made printable. */
void reply_error(struct http_response *response, enum reply_error kind, const char *format, ...)
	PRINTF_LIKE(3);
/* Takes the reference to `value`. */
void reply_json(struct http_response *response, json_t *value);
/* `tree`, which may be NULL, and its siblings as the whole datastore. */
void reply_datastore(struct http_response *response, const struct lyd_node *tree);
void reply_node(struct http_response *response, const struct lyd_node *node);
/* All entries of a list or leaf-list. Frees the siblings that follow them. */
void reply_collection(struct http_response *response, struct lyd_node *first);
