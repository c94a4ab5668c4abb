// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* GET of data, with its query parameters (RFC 8040 section 4.8). */
#include <stdlib.h>
#include <string.h>

#include "mgmt/call.h"
#include "mgmt/reply.h"
#include "model/selection.h"

const char *const get_data_parameters[] = { "content", "depth", "fields", NULL };

static bool read_content(const char *text, struct selection *selection, struct error *error)
{
	if (!text || strcmp(text, "all") == 0)
		selection->content = CONTENT_ALL;
	else if (strcmp(text, "config") == 0)
		selection->content = CONTENT_CONFIGURATION;
	else if (strcmp(text, "nonconfig") == 0)
		selection->content = CONTENT_STATE;
	else
		return error_set(error, "content takes config, nonconfig or all");
	return true;
}

static bool read_depth(const char *text, struct selection *selection, struct error *error)
{
	const unsigned long depth = text ? strtoul(text, NULL, 10) : 0;

	selection->depth = (uint16_t)depth;
	return !text || strcmp(text, "unbounded") == 0 ||
	       (!text[strspn(text, "0123456789")] && depth >= 1 && depth <= UINT16_MAX) ||
	       error_set(error, "depth takes a number from 1 to 65535, or unbounded");
}

static bool read_query(const struct call *call, struct selection *selection, struct error *error)
{
	char *fields = NULL;
	const bool valid =
		read_content(http_parameter(call->request, "content"), selection, error) &&
		read_depth(http_parameter(call->request, "depth"), selection, error) &&
		call_parameter(call, "fields", &fields, error) &&
		(!fields || selection_narrow(selection, fields, error));

	free(fields);
	return valid;
}

/* On failure it has replied. */
static bool read_tree(const struct call *call, const char *scope, struct lyd_node **tree)
{
	enum datastore_result result = DATASTORE_FAILED;
	struct selection selection;
	struct error error;

	if (selection_parse(&selection, model_context(call->datastore->model), scope, &error)) {
		if (!read_query(call, &selection, &error)) {
			selection_free(&selection);
			reply_error(call->response, REPLY_BAD_REQUEST, "%s", error.text);
			return false;
		}
		result = datastore_read(call->datastore, &selection, tree, &error);
		selection_free(&selection);
	}
	if (result != DATASTORE_OK)
		call_finish(call, result, &error);
	return result == DATASTORE_OK;
}

struct lyd_node *call_find(const struct call *call, const struct api_path *path,
			   struct lyd_node **tree)
{
	char *scope = api_path_scope(path);
	struct lyd_node *target = NULL;

	if (read_tree(call, scope, tree)) {
		target = api_path_find(path, *tree);
		if (!target)
			reply_error(call->response, REPLY_NOT_FOUND, "there is no data at %s",
				    call->subpath);
	}
	free(scope);
	return target;
}

static void get_datastore(const struct call *call)
{
	struct lyd_node *tree = NULL;

	if (read_tree(call, NULL, &tree))
		reply_datastore(call->response, tree);
	lyd_free_all(tree);
}

static void get_node(const struct call *call)
{
	struct lyd_node *tree = NULL;
	struct lyd_node *target = NULL;
	struct api_path path;

	if (call_parse_path(call, call->subpath, &path))
		target = call_find(call, &path, &tree);
	if (target && api_path_is_collection(&path))
		reply_collection(call->response, target);
	else if (target)
		reply_node(call->response, target);
	lyd_free_all(tree);
	api_path_free(&path);
}

/* The version is taken first, so that a write that relies on it can fail but never overwrite. */
void get_data(const struct call *call)
{
	const struct datastore_version version = datastore_version(call->datastore);
	const char *content = http_parameter(call->request, "content");

	if (*call->subpath)
		get_node(call);
	else
		get_datastore(call);
	if (call->response->status != 200)
		return;
	call_tell_version(call, version);
	/* State changes without the version. */
	if (content && strcmp(content, "config") == 0 && call_has_version(call, version))
		call->response->status = 304;
}
