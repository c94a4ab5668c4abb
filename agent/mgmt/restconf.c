// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/restconf.h"

#include <libyang/libyang.h>
#include <stdlib.h>
#include <string.h>

#include "mgmt/api_path.h"
#include "mgmt/call.h"
#include "mgmt/reply.h"
#include "model/selection.h"

#define YANG_LIBRARY_REVISION "2019-01-04"
#define HOST_META_MEDIA_TYPE "application/xrd+xml"

struct method {
	method_handler *handle;
	const char *const *parameters; /* those that it takes, ended by NULL; or NULL */
};

struct resource {
	const char *path;
	bool (*has_subpath)(const char *subpath); /* NULL if the resource is `path` itself */
	const char *media_type;			  /* of its representation; NULL if it has none */
	const char *allow;
	struct method get;
	struct method post;
	struct method put;
};

/* RFC 8040 section 3.1. */
static void get_host_meta(const struct call *call)
{
	call->response->status = 200;
	call->response->content_type = HOST_META_MEDIA_TYPE;
	call->response->body = xstrdup("<XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>\n"
				       "  <Link rel='restconf' href='/restconf'/>\n"
				       "</XRD>\n");
}

static void get_root(const struct call *call)
{
	reply_json(call->response,
		   json_pack("{s:{s:{}, s:{}, s:s}}", "ietf-restconf:restconf", "data",
			     "operations", "yang-library-version", YANG_LIBRARY_REVISION));
}

static void get_library_version(const struct call *call)
{
	reply_json(call->response,
		   json_pack("{s:s}", "ietf-restconf:yang-library-version", YANG_LIBRARY_REVISION));
}

void call_finish(const struct call *call, enum datastore_result result, const struct error *error)
{
	static const enum reply_error kinds[] = {
		[DATASTORE_REFUSED] = REPLY_REFUSED,
		[DATASTORE_STOPPING] = REPLY_UNAVAILABLE,
		[DATASTORE_FAILED] = REPLY_FAILED,
	};

	if (result == DATASTORE_OK)
		call->response->status = 204;
	else
		reply_error(call->response, kinds[result], "%s", error->text);
}

static const char *const get_data_parameters[] = { "fields", NULL };

static bool read_fields(const struct http_request *request, struct selection *selection,
			struct error *error)
{
	for (size_t i = 0; i < request->parameter_count; i++) {
		char *text;
		bool valid;

		if (strcmp(request->parameters[i].name, "fields") != 0)
			continue;
		text = xstrdup(request->parameters[i].value ?: "");
		valid = api_path_decode(text, error) && selection_narrow(selection, text, error);
		free(text);
		return valid;
	}
	return true;
}

/* On failure it has replied. */
static bool read_tree(const struct call *call, const char *scope, struct lyd_node **tree)
{
	enum datastore_result result = DATASTORE_FAILED;
	struct selection selection;
	struct error error;

	if (selection_parse(&selection, model_context(call->datastore->model), scope, &error)) {
		if (!read_fields(call->request, &selection, &error)) {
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

static void get_datastore(const struct call *call)
{
	struct lyd_node *tree = NULL;

	if (read_tree(call, NULL, &tree))
		reply_datastore(call->response, tree);
	lyd_free_all(tree);
}

bool call_parse_path(const struct call *call, const char *text, struct api_path *path)
{
	struct error error;
	const enum api_path_result result =
		api_path_parse(model_context(call->datastore->model), text, path, &error);

	if (result != API_PATH_OK)
		reply_error(call->response,
			    result == API_PATH_UNKNOWN ? REPLY_NOT_FOUND : REPLY_BAD_REQUEST, "%s",
			    error.text);
	return result == API_PATH_OK;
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

/* Any other type passes for JSON, as curl labels what it sends as a form unless told. */
bool call_has_json_body(const struct call *call)
{
	const char *type = call->request->content_type;

	if (!type || !strcasestr(type, "xml"))
		return true;
	reply_error(call->response, REPLY_UNSUPPORTED_MEDIA_TYPE,
		    "the body must be " RESTCONF_MEDIA_TYPE);
	return false;
}

json_t *call_read_json(const struct call *call)
{
	const struct iovec text = call->request->body;
	json_error_t syntax;
	json_t *body;

	if (!call_has_json_body(call))
		return NULL;
	body = json_loadb(text.iov_base ?: "", text.iov_len, JSON_REJECT_DUPLICATES, &syntax);
	if (!body)
		reply_error(call->response, REPLY_BAD_REQUEST, "the body is not JSON: %s",
			    syntax.text);
	return body;
}

static void get_data(const struct call *call)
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

static bool any_subpath(const char *subpath)
{
	return true;
}

#define READ_ONLY(handler, type) \
	.media_type = (type), .allow = "GET, HEAD, OPTIONS", .get = { .handle = (handler) }

static const struct resource resources[] = {
	{ "/.well-known/host-meta", READ_ONLY(get_host_meta, HOST_META_MEDIA_TYPE) },
	{ "/restconf", READ_ONLY(get_root, RESTCONF_MEDIA_TYPE) },
	{ "/restconf/data", .media_type = RESTCONF_MEDIA_TYPE, .allow = "GET, HEAD, OPTIONS, PUT",
	  .get = { get_datastore, get_data_parameters },
	  .put = { put_datastore, put_datastore_parameters } },
	{ "/restconf/data", is_action_path, .allow = "OPTIONS, POST",
	  .post = { .handle = post_action } },
	{ "/restconf/data", any_subpath, .media_type = RESTCONF_MEDIA_TYPE,
	  .allow = "GET, HEAD, OPTIONS", .get = { get_data, get_data_parameters } },
	{ "/restconf/operations", READ_ONLY(get_operations, RESTCONF_MEDIA_TYPE) },
	{ "/restconf/operations", operation_exists, .allow = "OPTIONS, POST",
	  .post = { .handle = post_operation } },
	{ "/restconf/yang-library-version", READ_ONLY(get_library_version, RESTCONF_MEDIA_TYPE) },
};

static const struct resource *find_resource(const char *path, const char **subpath)
{
	for (size_t i = 0; i < ARRAY_SIZE(resources); i++) {
		const size_t length = strlen(resources[i].path);

		if (strncmp(path, resources[i].path, length) != 0 ||
		    (path[length] && path[length] != '/'))
			continue;
		*subpath = path + length + (path[length] == '/');
		if (resources[i].has_subpath ? resources[i].has_subpath(*subpath) : !**subpath)
			return &resources[i];
	}
	return NULL;
}

/* Its handler is NULL if the resource does not allow it. */
static struct method find_method(const struct resource *resource, const char *name)
{
	if (strcmp(name, "GET") == 0 || strcmp(name, "HEAD") == 0)
		return resource->get;
	if (strcmp(name, "PUT") == 0)
		return resource->put;
	return strcmp(name, "POST") == 0 ? resource->post : (struct method){ 0 };
}

/* RFC 8040 section 4.8: an unexpected parameter is an error, and so is a repeated one. */
static bool check_parameters(const struct http_request *request, const char *const *known,
			     struct error *error)
{
	for (size_t i = 0; i < request->parameter_count; i++) {
		const char *name = request->parameters[i].name;
		const char *const *match = known;

		while (match && *match && strcmp(*match, name) != 0)
			match++;
		if (!match || !*match)
			return error_set(error, "the query parameter \"%s\" is not supported",
					 name);
		for (size_t j = 0; j < i; j++)
			if (strcmp(request->parameters[j].name, name) == 0)
				return error_set(error, "the query parameter \"%s\" is given twice",
						 name);
	}
	return true;
}

/* Plain JSON is taken to include RESTCONF's, which is what a generic client means by it. */
static bool is_acceptable(const struct http_request *request, const char *media_type)
{
	return !media_type || http_accepts(request, media_type) ||
	       (strcmp(media_type, RESTCONF_MEDIA_TYPE) == 0 &&
		http_accepts(request, "application/json"));
}

static void dispatch(const struct call *call, const struct resource *resource)
{
	const struct http_request *request = call->request;
	struct http_response *response = call->response;
	const struct method method = find_method(resource, request->method);
	struct error error;

	if (strcmp(request->method, "OPTIONS") == 0) {
		response->status = 200;
		response->allow = resource->allow;
	} else if (!method.handle) {
		reply_error(response, REPLY_METHOD_NOT_ALLOWED, "%.200s allows %s, and not %s",
			    request->path, resource->allow, request->method);
		response->allow = resource->allow;
	} else if (request->body_is_too_large) {
		reply_error(response, REPLY_TOO_BIG, "the body is larger than the limit of %zu MiB",
			    DOCUMENT_SIZE_MAX >> 20);
	} else if (!check_parameters(request, method.parameters, &error)) {
		reply_error(response, REPLY_BAD_REQUEST, "%s", error.text);
	} else if (!is_acceptable(request, resource->media_type)) {
		reply_error(response, REPLY_NOT_ACCEPTABLE,
			    "this resource comes only as %s; accept that", resource->media_type);
	} else {
		method.handle(call);
	}
}

void restconf_handle(void *context, const struct http_request *request,
		     struct http_response *response)
{
	struct call call = { .datastore = context, .request = request, .response = response };
	const struct resource *resource = find_resource(request->path, &call.subpath);

	if (resource)
		dispatch(&call, resource);
	else
		reply_error(response, REPLY_NOT_FOUND,
			    "there is no resource %s; data is under /restconf/data", request->path);
}
