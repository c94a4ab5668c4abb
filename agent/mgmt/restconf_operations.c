// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The operations, and those of them that have no input. */
#include <string.h>

#include "mgmt/call.h"
#include "mgmt/reply.h"

const char *const operation_parameters[] = { "client", NULL };

static void shut_down(void *context)
{
	const struct datastore *datastore = context;

	datastore->backend.shutdown(datastore->backend.context);
}

/* One that closes every connection runs only after its reply. */
static const struct operation {
	const char *name;
	datastore_operation *run;
	void (*afterwards)(void *context);
	method_handler *handle; /* in place of those two, for one that has input */
} operations[] = {
	{ "ietf-rsvp:clear-neighbor", .handle = post_clear_neighbor },
	{ "ietf-rsvp:clear-session", .handle = post_clear_session },
	{ "ietf-te-device:link-state-update", .handle = post_link_state_update },
	{ "ietf-te:tunnels-actions", .handle = post_tunnels_actions },
	{ "mplsted-operations:confirm", .run = datastore_confirm },
	{ "mplsted-operations:diagnose", .handle = post_diagnose },
	{ "mplsted-operations:lsp-ping", .handle = post_lsp_ping },
	{ "mplsted-operations:reload", .run = datastore_reload },
	{ "mplsted-operations:rollback", .run = datastore_rollback },
	{ "mplsted-operations:save", .run = datastore_save },
	{ "mplsted-operations:set-log-level", .handle = post_set_log_level },
	{ "mplsted-operations:shutdown", .afterwards = shut_down },
	{ "mplsted-operations:start-p2mp-tunnel", .handle = post_start_p2mp_tunnel },
	{ "mplsted-operations:stop-p2mp-tunnel", .handle = post_stop_p2mp_tunnel },
};

static const struct operation *find_operation(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(operations); i++)
		if (strcmp(operations[i].name, name) == 0)
			return &operations[i];
	return NULL;
}

bool operation_exists(const char *name)
{
	return find_operation(name) != NULL;
}

void get_operations(const struct call *call)
{
	json_t *names = json_object();

	for (size_t i = 0; i < ARRAY_SIZE(operations); i++)
		json_object_set_new(names, operations[i].name, json_pack("[n]"));
	reply_json(call->response, json_pack("{s:o}", "ietf-restconf:operations", names));
}

void post_operation(const struct call *call)
{
	const struct operation *operation = find_operation(call->subpath);
	struct error error;

	if (operation->handle) {
		operation->handle(call);
		return;
	}
	if (call->request->body.iov_len) {
		reply_error(call->response, REPLY_BAD_REQUEST, "%s has no input; send no body",
			    operation->name);
		return;
	}
	call_finish(call,
		    operation->run ?
			    operation->run(call->datastore, call->caller->session, &error) :
			    DATASTORE_OK,
		    &error);
	call->response->afterwards = operation->afterwards;
}
