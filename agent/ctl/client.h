// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* An ordinary RESTCONF client of the agent's control socket: the only user of libcurl. */
#pragma once

#include <jansson.h>
#include <sys/types.h>
#include <sys/uio.h>

#include "base/error.h"
#include "base/text.h"

struct client {
	const char *run_dir;
	double timeout_s; /* for each request; 0 for the default */
};

enum client_result {
	CLIENT_OK,
	CLIENT_NOT_FOUND, /* the agent answered that there is no such thing */
	CLIENT_NO_AGENT,  /* none is there, or it does not answer; trying again may help */
	CLIENT_FAILED,
};

/* `path` follows /restconf/data/ and is percent-encoded. `*reply` is the caller's, or NULL. */
enum client_result client_get(const struct client *client, const char *path, json_t **reply,
			      struct error *error);
/* The same, without the cost of parsing the answer. */
enum client_result client_get_text(const struct client *client, const char *path, char **text,
				   struct error *error);
/* PUTs or PATCHes the datastore. `query` is percent-encoded. `reply` is NULL if none is expected.
 */
enum client_result client_write(const struct client *client, const char *method, const char *query,
				struct iovec body, json_t **reply, struct error *error);
/* Runs an operation that has no input or output. */
enum client_result client_invoke(const struct client *client, const char *operation,
				 struct error *error);
/* Runs one that has input. */
enum client_result client_invoke_with(const struct client *client, const char *operation,
				      const json_t *input, struct error *error);
/* Runs one of module mplsted-operations that has output. `input` may be NULL. */
enum client_result client_ask(const struct client *client, const char *operation,
			      const json_t *input, json_t **output, struct error *error);
/* Runs an action that has no output. `path` is as for client_get(). */
enum client_result client_act(const struct client *client, const char *path, const json_t *input,
			      struct error *error);
/* Only connects. `*pid` is the agent's, or 0 if it is in a PID namespace that we cannot see. */
enum client_result client_probe(const struct client *client, pid_t *pid, struct error *error);

/* Takes a record from the start of `bytes`, and returns its size: 0 if it is not whole, -1 to end.
 */
typedef ssize_t record_taker(void *context, char *bytes, size_t size);
/* Reads the stream at `path`, from the root. */
enum client_result client_listen(const struct client *client, const char *path, record_taker *take,
				 void *context, struct error *error);
