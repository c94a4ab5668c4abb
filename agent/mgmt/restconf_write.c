// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The RESTCONF requests that change something: replacing the datastore, and the operations. */
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "mgmt/api_path.h"
#include "mgmt/call.h"
#include "mgmt/reply.h"

#define SOURCE_NAME_MAX 255

const char *const put_datastore_parameters[] = { "confirm-timeout", "dry-run", "source", NULL };

struct put_options {
	uint32_t confirm_timeout_s;
	bool dry_run;
	char *source;
};

static void add_object(void *context, enum diff_change change, const char *path)
{
	static const char *const words[] = {
		[DIFF_ADDED] = "added",
		[DIFF_REMOVED] = "removed",
		[DIFF_CHANGED] = "changed",
	};

	json_array_append_new(context, json_pack("{s:s, s:s, s:[]}", "change", words[change],
						 "object", path, "leaves"));
}

static void add_leaf(void *context, const struct diff_leaf *leaf)
{
	const json_t *object = json_array_get(context, json_array_size(context) - 1);

	json_array_append_new(json_object_get(object, "leaves"),
			      json_pack("{s:s, s:s*, s:s*, s:o*}", "name", leaf->name, "before",
					leaf->before, "after", leaf->after, "order",
					leaf->order ? json_true() : NULL));
}

static void preview(const struct call *call, const struct candidate *candidate)
{
	json_t *changes = json_array();
	const struct diff_visitor visitor = { add_object, add_leaf, changes };

	datastore_diff(call->datastore, candidate, &visitor);
	reply_json(call->response, json_pack("{s:o}", "changes", changes));
}

static void commit(const struct call *call, struct candidate *candidate,
		   const struct put_options *options)
{
	struct error error;
	const enum datastore_result result =
		datastore_commit(call->datastore, candidate, options->confirm_timeout_s, &error);

	if (result == DATASTORE_OK && options->confirm_timeout_s)
		log_info("applied %s, to be confirmed within %u s", options->source,
			 options->confirm_timeout_s);
	else if (result == DATASTORE_OK)
		log_info("applied %s", options->source);
	else if (result == DATASTORE_REFUSED)
		error_prefix(&error, "%s", options->source);
	call_finish(call, result, &error);
}

/* Free `options->source` whatever the result. */
static bool parse_options(const struct http_request *request, struct put_options *options,
			  struct error *error)
{
	const char *timeout = http_parameter(request, "confirm-timeout");
	const char *dry_run = http_parameter(request, "dry-run");
	const char *source = http_parameter(request, "source");

	*options = (struct put_options){ .dry_run = dry_run != NULL,
					 .source = xstrdup(source ? source : "request") };
	if (dry_run && *dry_run)
		return error_set(error, "dry-run takes no value");
	if (timeout && !mgmt_parse_confirm_timeout(timeout, &options->confirm_timeout_s))
		return error_set(error, "confirm-timeout takes " MGMT_CONFIRM_TIMEOUT_RANGE);
	if (!api_path_decode(options->source, error))
		return false;
	/* An error must keep room for its cause. */
	if (strlen(options->source) > SOURCE_NAME_MAX) {
		char *tail = xasprintf("...%s", strchr(options->source, '\0') - SOURCE_NAME_MAX);

		free(options->source);
		options->source = tail;
	}
	return true;
}

void put_datastore(const struct call *call)
{
	const struct http_request *request = call->request;
	struct candidate candidate = { 0 };
	struct put_options options = { 0 };
	struct error error;

	if (!call_has_json_body(call))
		return;
	if (!parse_options(request, &options, &error))
		reply_error(call->response, REPLY_BAD_REQUEST, "%s", error.text);
	else if (!candidate_load(&candidate, call->datastore->model, options.source, request->body,
				 &error))
		reply_error(call->response, REPLY_INVALID_DATA, "%s", error.text);
	else if (options.dry_run)
		preview(call, &candidate);
	else
		commit(call, &candidate, &options);
	candidate_free(&candidate);
	free(options.source);
}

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
	{ "mplsted-operations:rollback", .run = datastore_rollback },
	{ "mplsted-operations:save", .run = datastore_save },
	{ "mplsted-operations:shutdown", .afterwards = shut_down },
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
	call_finish(call, operation->run ? operation->run(call->datastore, &error) : DATASTORE_OK,
		    &error);
	call->response->afterwards = operation->afterwards;
}
