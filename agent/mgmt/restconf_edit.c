// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Writes to a part of the data (RFC 8040 sections 4.4 to 4.7). */
#include <stdlib.h>
#include <string.h>

#include "mgmt/call.h"
#include "mgmt/reply.h"
#include "model/input.h"
#include "model/lower.h"
#include "model/reader.h"

const char *const edit_parameters[] = { "client", "confirm-timeout", "dry-run", "source", NULL };
const char *const placing_edit_parameters[] = { "client", "confirm-timeout", "dry-run", "insert",
						"point",  "source",	     NULL };

struct request {
	const struct call *call;
	enum edit_operation operation;
	struct api_path path;
	size_t parent_steps; /* those of the path that lead to the parent of what is written */
	struct api_path point;
	struct lyd_node *body;	 /* the top of its tree */
	struct lyd_node *change; /* within that: the first of what it says */
	bool created;
};

static const struct api_step *target_of(const struct request *request)
{
	return request->parent_steps < request->path.step_count ?
		       &request->path.steps[request->parent_steps] :
		       NULL;
}

/* Containers on the way are made. With `entries`, so are the entries of lists. */
static bool descend(const struct request *request, struct lyd_node **tree, bool entries,
		    struct lyd_node **parent)
{
	*parent = NULL;
	for (size_t i = 0; i < request->parent_steps; i++) {
		const struct api_step *step = &request->path.steps[i];
		struct lyd_node *node = api_step_find(step, *parent ? lyd_child(*parent) : *tree);

		if (!node && step->schema->nodetype == LYS_LIST && !entries)
			return false;
		if (!node) {
			node = api_step_create(step, *parent);
			if (!*parent)
				lyd_insert_sibling(*tree, node, tree);
			edit_choose_case(&(struct edit){ .tree = tree }, node);
		}
		*parent = node;
	}
	return true;
}

static bool read_body(struct request *request, const char *name, struct error *error)
{
	const struct source source = { name, error };
	const struct iovec bytes = request->call->request->body;
	const struct api_step *target = target_of(request);
	char *text = input_decode(&source, bytes.iov_base ?: "", bytes.iov_len);
	struct lyd_node *parent;
	bool read;

	descend(request, &request->body, true, &parent);
	read = text && reader_read(model_context(request->call->datastore->model), &source, text,
				   parent, &request->body);
	free(text);
	request->change = parent ? lyd_child_no_keys(parent) : request->body;
	if (!read || (!target && request->operation == EDIT_MERGE))
		return read;
	if (!request->change || request->change->next)
		return source_fail(&source, NULL, "the body must hold exactly one node or entry");
	return !target || api_step_find(target, request->change) ||
	       source_fail(&source, NULL,
			   "the body must hold the %s that the path names, with the same keys",
			   target->schema->name);
}

static enum datastore_result fail(const struct edit *edit, enum datastore_result result,
				  const char *format, const char *subpath)
{
	error_set(edit->error, "there is %s at %s", format, subpath);
	return result;
}

static enum datastore_result check_target(const struct request *request, const struct edit *edit,
					  const struct lyd_node *existing)
{
	const struct http_request *http = request->call->request;
	const struct lysc_node *schema = target_of(request)->schema;
	/* A default, and a container that only holds others, are there without being written. */
	const bool implied = schema->nodetype == LYS_LEAF || lysc_is_np_cont(schema);

	if (existing && http->if_none_match && strcmp(http->if_none_match, "*") == 0)
		return fail(edit, DATASTORE_STALE, "data already", request->call->subpath);
	if (!existing && http->if_match && strcmp(http->if_match, "*") == 0)
		return fail(edit, DATASTORE_STALE, "no data", request->call->subpath);
	if (!existing &&
	    (request->operation == EDIT_DELETE || (request->operation == EDIT_MERGE && !implied)))
		return fail(edit, DATASTORE_MISSING, "no data", request->call->subpath);
	return DATASTORE_OK;
}

static enum edit_result write_change(const struct request *request, const struct edit *edit,
				     struct lyd_node *parent)
{
	const char *where = http_parameter(request->call->request, "insert");
	enum edit_result result = EDIT_DONE;

	for (const struct lyd_node *each = request->change; each && result == EDIT_DONE;
	     each = each->next)
		result = edit_apply(edit, parent, each, request->operation);
	if (result != EDIT_DONE || !where)
		return result;
	return edit_place(
		edit, tree_counterpart(parent ? lyd_child(parent) : *edit->tree, request->change),
		where,
		request->point.step_count ? api_path_find(&request->point, *edit->tree) : NULL);
}

static enum datastore_result make(void *context, const struct edit *edit)
{
	struct request *request = context;
	const struct api_step *target = target_of(request);
	enum datastore_result result = DATASTORE_OK;
	struct lyd_node *parent, *existing = NULL;

	if (!descend(request, edit->tree, false, &parent))
		return fail(edit, DATASTORE_MISSING, "no data", request->call->subpath);
	if (target) {
		existing = api_step_find(target, parent ? lyd_child(parent) : *edit->tree);
		result = check_target(request, edit, existing);
	}
	request->created = !existing && request->operation != EDIT_MERGE;
	if (result != DATASTORE_OK)
		return result;
	if (request->operation != EDIT_DELETE)
		return datastore_result_of_edit(write_change(request, edit, parent));
	edit_remove(edit, existing);
	return DATASTORE_OK;
}

static bool is_ephemeral(const struct request *request)
{
	if (request->path.step_count)
		return strcmp(request->path.steps->schema->module->name, "i2rs-mplste") == 0;
	return request->change && !request->change->next && lower_is_ephemeral(request->change);
}

static const char *tunnel_of(const struct api_path *path)
{
	return path->step_count > 2 && strcmp(path->steps[0].schema->name, "te") == 0 &&
			       strcmp(path->steps[1].schema->name, "tunnels") == 0 ?
		       path->steps[2].keys[0] :
		       NULL;
}

static bool read_point(struct request *request, struct error *error)
{
	const char *where = http_parameter(request->call->request, "insert") ?: "";
	const bool relative = strcmp(where, "before") == 0 || strcmp(where, "after") == 0;
	char *point = NULL;
	const bool valid = call_parameter(request->call, "point", &point, error) &&
			   (relative == (point != NULL) ||
			    error_set(error, "point goes with insert=before or insert=after")) &&
			   (!point || api_path_parse(model_context(request->call->datastore->model),
						     point + (*point == '/'), &request->point,
						     error) == API_PATH_OK);

	free(point);
	return valid;
}

static enum datastore_result carry_out(struct request *request, struct write_options *options,
				       struct error *error)
{
	struct datastore_edit edit = { make,
				       request,
				       .client = options->client,
				       .terms = options->terms,
				       .preview = options->dry_run ? &options->visitor : NULL,
				       .only_check = options->dry_run,
				       .tunnel = tunnel_of(&request->path) };

	if (!read_point(request, error) ||
	    (request->operation != EDIT_DELETE && !read_body(request, options->source, error)))
		return DATASTORE_INVALID;
	edit.ephemeral = is_ephemeral(request);
	if (edit.ephemeral && edit.terms.confirm_timeout_s) {
		error_set(error, "confirm-timeout is not for ephemeral state");
		return DATASTORE_INVALID;
	}
	return datastore_edit(request->call->datastore, &edit, error);
}

/* It replies if the path is not one to write to. */
static bool check_path(const struct request *request)
{
	const struct call *call = request->call;
	const struct lysc_node *schema =
		request->path.step_count ?
			request->path.steps[request->path.step_count - 1].schema :
			NULL;

	if (schema && !(schema->flags & LYS_CONFIG_W)) {
		reply_error(call->response, REPLY_METHOD_NOT_ALLOWED,
			    "%s is state, and can only be read", schema->name);
		call->response->allow = "GET, HEAD, OPTIONS";
	} else if (schema && api_path_is_collection(&request->path)) {
		reply_error(call->response, REPLY_BAD_REQUEST,
			    "\"%s\" is a list; name one entry, as in %s=KEY, or POST to its parent",
			    schema->name, schema->name);
	} else if (schema && (lysc_is_key(schema) || (request->operation == EDIT_CREATE &&
						      schema->nodetype & LYD_NODE_TERM))) {
		reply_error(call->response, REPLY_BAD_REQUEST,
			    "%s cannot be written in this way; write its parent", schema->name);
	} else {
		return true;
	}
	return false;
}

static enum edit_operation operation_of(const char *method)
{
	if (strcmp(method, "POST") == 0)
		return EDIT_CREATE;
	if (strcmp(method, "PUT") == 0)
		return EDIT_REPLACE;
	return strcmp(method, "PATCH") == 0 ? EDIT_MERGE : EDIT_DELETE;
}

void edit_data(const struct call *call)
{
	struct request request = { call, .operation = operation_of(call->request->method) };
	struct write_options options;
	struct error error;

	if ((!*call->subpath || call_parse_path(call, call->subpath, &request.path)) &&
	    check_path(&request) && write_begin(call, &options)) {
		request.parent_steps = request.path.step_count - (request.path.step_count &&
								  request.operation != EDIT_CREATE);
		write_end(call, &options, carry_out(&request, &options, &error), &error);
	}
	if (call->response->status == 204 && request.created)
		call->response->status = 201;
	if (call->response->status == 201 && request.operation == EDIT_CREATE)
		call->response->location = api_path_of("/restconf/data", request.change);
	lyd_free_all(request.body);
	api_path_free(&request.point);
	api_path_free(&request.path);
}
