// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What all writes of data have in common, and the one that replaces the whole configuration. */
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "mgmt/call.h"
#include "mgmt/reply.h"

#define SOURCE_NAME_MAX 255
#define CLIENT_NAME_MAX 255

const char *const put_datastore_parameters[] = { "confirm-timeout", "dry-run", "source", NULL };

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

static bool read_source(const struct call *call, char **source, struct error *error)
{
	if (!call_parameter(call, "source", source, error))
		return false;
	*source = *source ?: xstrdup("request");
	/* An error must keep room for its cause. */
	if (strlen(*source) > SOURCE_NAME_MAX) {
		char *tail = xasprintf("...%s", strchr(*source, '\0') - SOURCE_NAME_MAX);

		free(*source);
		*source = tail;
	}
	return true;
}

static bool read_client(const struct call *call, char **client, struct error *error)
{
	char *printable;
	bool plain;

	if (!call_parameter(call, "client", client, error))
		return false;
	*client = *client ?: xstrdup(call->caller->client);
	printable = text_printable(*client);
	plain = strcmp(printable, *client) == 0;
	free(printable);
	return (plain && **client && strlen(*client) <= CLIENT_NAME_MAX) ||
	       error_set(error, "client takes a name of 1 to %d bytes of printable text",
			 CLIENT_NAME_MAX);
}

static bool read_options(const struct call *call, struct write_options *options,
			 struct error *error)
{
	const char *timeout = http_parameter(call->request, "confirm-timeout");
	const char *dry_run = http_parameter(call->request, "dry-run");

	options->dry_run = dry_run != NULL;
	if (dry_run && *dry_run)
		return error_set(error, "dry-run takes no value");
	if (timeout && !mgmt_parse_confirm_timeout(timeout, &options->terms.confirm_timeout_s))
		return error_set(error, "confirm-timeout takes " MGMT_CONFIRM_TIMEOUT_RANGE);
	return read_source(call, &options->source, error) &&
	       read_client(call, &options->client, error);
}

static void free_options(struct write_options *options)
{
	free(options->source);
	free(options->client);
	json_decref(options->changes);
}

bool write_begin(const struct call *call, struct write_options *options)
{
	struct error error;

	*options = (struct write_options){ .terms.session = call->caller->session,
					   .changes = json_array() };
	options->terms.reached = &options->reached;
	options->visitor = (struct diff_visitor){ add_object, add_leaf, options->changes };
	if (!read_options(call, options, &error))
		reply_error(call->response, REPLY_BAD_REQUEST, "%s", error.text);
	else if (!call_requires_version(call, &options->terms.version))
		reply_error(call->response, REPLY_STALE, DATASTORE_STALE_TEXT);
	else if (call_has_json_body(call))
		return true;
	free_options(options);
	return false;
}

void write_end(const struct call *call, struct write_options *options, enum datastore_result result,
	       struct error *error)
{
	const uint32_t timeout_s = options->terms.confirm_timeout_s;

	if (result == DATASTORE_REFUSED)
		error_prefix(error, "%s", options->source);
	call_finish(call, result, error);
	if (result == DATASTORE_OK && options->dry_run)
		reply_json(call->response, json_pack("{s:O}", "changes", options->changes));
	else if (result == DATASTORE_OK && timeout_s)
		log_info("applied %s, to be confirmed within %u s", options->source, timeout_s);
	else if (result == DATASTORE_OK)
		log_info("applied %s", options->source);
	if (result == DATASTORE_OK && options->reached.number)
		call_tell_version(call, options->reached);
	free_options(options);
}

void put_datastore(const struct call *call)
{
	enum datastore_result result = DATASTORE_OK;
	struct write_options options;
	struct candidate candidate;
	struct error error;

	if (!write_begin(call, &options))
		return;
	if (!candidate_load(&candidate, call->datastore->model, options.source, call->request->body,
			    &error))
		result = DATASTORE_INVALID;
	else if (options.dry_run)
		datastore_diff(call->datastore, &candidate, &options.visitor);
	else
		result = datastore_commit(call->datastore, &candidate, &options.terms, &error);
	write_end(call, &options, result, &error);
	candidate_free(&candidate);
}
