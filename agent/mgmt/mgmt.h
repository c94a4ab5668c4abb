// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Management: the running configuration, the one path by which it changes, and the RESTCONF server
 * on the control socket.
 *
 * Parsing, checking and printing happen on threads of this module, so no request delays the
 * protocol. They reach the router only through the backend table, whose owner carries each call to
 * the event loop. The functions here are for the main thread, in this order: mgmt_new(),
 * mgmt_restore(), mgmt_start(), mgmt_end_start(), any number of mgmt_reload(), and mgmt_free().
 */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/stream.h"
#include "te/diagnosis.h"
#include "te/event.h"
#include "te/intent.h"
#include "te/order.h"
#include "te/ping.h"
#include "te/status.h"

#define MGMT_SOCKET_NAME "mplsted.sock"
#define MGMT_GROUP_NAME "mplsted"
#define MGMT_CONFIRM_TIMEOUT_RANGE "a whole number of seconds from 1 to 86400"

/* For the agent and mplstectl alike. */
static inline bool mgmt_parse_confirm_timeout(const char *text, uint32_t *seconds)
{
	const unsigned long number = strtoul(text, NULL, 10);

	*seconds = (uint32_t)number;
	return !text[strspn(text, "0123456789")] && number >= 1 && number <= 86400;
}

/* Called on management threads, several at once, never on the event loop. They may block. */
struct mgmt_backend {
	/* A snapshot for the caller to free, or NULL if the agent is stopping. */
	struct status *(*status)(void *context, const struct status_scope *scope);
	/* Adopts `intent` whole or changes nothing, and owns it either way. One call at a time. */
	bool (*apply)(void *context, struct intent *intent, struct error *error);
	bool (*obey)(void *context, const struct order *order, struct error *error);
	/* Sends the request that its order describes, and returns when it has ended. */
	bool (*ping)(void *context, struct ping *ping, struct error *error);
	bool (*diagnose)(void *context, struct diagnosis *diagnosis, struct error *error);
	/* What XDP forwards or drops, as pcapng. `interface` is NULL for all. */
	bool (*capture)(void *context, const char *interface, bool only_dropped,
			struct byte_stream *stream, struct error *error);
	/* Has the agent tear everything down and exit. Need not wait for that. */
	void (*shutdown)(void *context);
	void *context;
};

struct mgmt;

/*
 * Loads and checks the start-up file, touching nothing on the host and starting no thread.
 * `yang_path` is one more directory of modules, or NULL.
 */
struct mgmt *mgmt_new(const char *config_path, const char *yang_path, struct error *error);

/*
 * The intent for the caller to apply first: the running configuration that an earlier agent left in
 * `run_dir`, which the caller has locked, unless the file has changed since.
 */
struct intent *mgmt_restore(struct mgmt *mgmt, const char *run_dir);
/* Names the file that it came from, to begin an error about it. */
const char *mgmt_origin(const struct mgmt *mgmt);
/* Removes that configuration and the ephemeral state, while no mgmt is using it. */
void mgmt_forget(const char *run_dir);

/*
 * Serves MGMT_SOCKET_NAME in `run_dir`, of any length, to our own user and MGMT_GROUP_NAME. The
 * caller has made and locked that directory, so a socket found there is stale and is replaced. An
 * answer on the socket tells clients that the configuration is applied. The threads inherit the
 * caller's signal mask.
 */
bool mgmt_start(struct mgmt *mgmt, const char *run_dir, const struct mgmt_backend *backend,
		struct error *error);

/* Must follow a start that succeeded, to say whether the first intent could be applied. */
void mgmt_end_start(struct mgmt *mgmt, bool applied);

/* Passes an event on to the subscribers, and waits for none. */
void mgmt_notify(void *mgmt, const struct event *event);

/* Reads the start-up file again and applies it. Returns at once; the outcome is logged. */
void mgmt_reload(struct mgmt *mgmt);

/*
 * Closes all connections, joins the threads and removes the socket. Before that, make backend
 * calls fail instead of waiting for the loop, those already waiting included. NULL is allowed.
 */
void mgmt_free(struct mgmt *mgmt);
