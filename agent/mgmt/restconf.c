// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/restconf.h"

#include <libyang/libyang.h>
#include <stdlib.h>
#include <string.h>

#include "mgmt/api_path.h"
#include "mgmt/datastore.h"
#include "mgmt/reply.h"

#define YANG_LIBRARY_REVISION "2019-01-04"
#define SHUTDOWN_OPERATION "mplsted-operations:shutdown"
#define HOST_META_MEDIA_TYPE "application/xrd+xml"

struct call {
	struct datastore *datastore;
	const struct http_request *request;
	const char *subpath; /* what follows the resource's own path and a slash */
	struct http_response *response;
};

typedef void method_handler(const struct call *call);

struct resource {
	const char *path;
	bool has_subpaths;
	const char *media_type; /* of its representation; NULL if it has none */
	const char *allow;
	method_handler *get;
	method_handler *post;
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

static void get_operations(const struct call *call)
{
	reply_json(call->response,
		   json_pack("{s:{s:[n]}}", "ietf-restconf:operations", SHUTDOWN_OPERATION));
}

/* On failure it has replied. */
static bool read_tree(const struct call *call, const char *scope, struct lyd_node **tree)
{
	struct error error;
	const enum datastore_result result = datastore_read(call->datastore, scope, tree, &error);

	if (result != DATASTORE_OK)
		reply_error(call->response,
			    result == DATASTORE_STOPPING ? REPLY_UNAVAILABLE : REPLY_FAILED, "%s",
			    error.text);
	return result == DATASTORE_OK;
}

static void get_datastore(const struct call *call)
{
	struct lyd_node *tree = NULL;

	if (read_tree(call, NULL, &tree))
		reply_datastore(call->response, tree);
	lyd_free_all(tree);
}

static void get_subtree(const struct call *call, const struct api_path *path)
{
	char *scope = api_path_scope(path);
	struct lyd_node *tree = NULL;

	if (read_tree(call, scope, &tree)) {
		struct lyd_node *target = api_path_find(path, tree);

		if (!target)
			reply_error(call->response, REPLY_NOT_FOUND, "there is no data at %s",
				    call->subpath);
		else if (api_path_is_collection(path))
			reply_collection(call->response, target);
		else
			reply_node(call->response, target);
	}
	lyd_free_all(tree);
	free(scope);
}

static void get_data(const struct call *call)
{
	enum api_path_result result;
	struct api_path path;
	struct error error;

	if (!*call->subpath) {
		get_datastore(call);
		return;
	}
	result =
		api_path_parse(model_context(call->datastore->model), call->subpath, &path, &error);
	if (result == API_PATH_OK)
		get_subtree(call, &path);
	else
		reply_error(call->response,
			    result == API_PATH_UNKNOWN ? REPLY_NOT_FOUND : REPLY_BAD_REQUEST, "%s",
			    error.text);
	api_path_free(&path);
}

static void shut_down(void *context)
{
	const struct datastore *datastore = context;

	datastore->backend.shutdown(datastore->backend.context);
}

static void post_shutdown(const struct call *call)
{
	if (call->request->has_body) {
		reply_error(call->response, REPLY_BAD_REQUEST,
			    SHUTDOWN_OPERATION " has no input; send no body");
		return;
	}
	/* The reply goes first, as the agent closes every connection when it stops. */
	call->response->status = 204;
	call->response->afterwards = shut_down;
}

#define READ_ONLY(handler, type) \
	.media_type = (type), .allow = "GET, HEAD, OPTIONS", .get = (handler)

static const struct resource resources[] = {
	{ "/.well-known/host-meta", READ_ONLY(get_host_meta, HOST_META_MEDIA_TYPE) },
	{ "/restconf", READ_ONLY(get_root, RESTCONF_MEDIA_TYPE) },
	{ "/restconf/data", .has_subpaths = true, READ_ONLY(get_data, RESTCONF_MEDIA_TYPE) },
	{ "/restconf/operations", READ_ONLY(get_operations, RESTCONF_MEDIA_TYPE) },
	{ "/restconf/operations/" SHUTDOWN_OPERATION, .allow = "OPTIONS, POST",
	  .post = post_shutdown },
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
		if (!**subpath || resources[i].has_subpaths)
			return &resources[i];
	}
	return NULL;
}

static method_handler *find_handler(const struct resource *resource, const char *method)
{
	if (strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0)
		return resource->get;
	return strcmp(method, "POST") == 0 ? resource->post : NULL;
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
	method_handler *handler = find_handler(resource, request->method);

	if (strcmp(request->method, "OPTIONS") == 0) {
		response->status = 200;
		response->allow = resource->allow;
	} else if (!handler) {
		reply_error(response, REPLY_METHOD_NOT_ALLOWED, "%s allows %s, and not %s",
			    resource->path, resource->allow, request->method);
		response->allow = resource->allow;
	} else if (request->parameter) {
		reply_error(response, REPLY_BAD_REQUEST,
			    "the query parameter \"%s\" is not supported", request->parameter);
	} else if (!is_acceptable(request, resource->media_type)) {
		reply_error(response, REPLY_NOT_ACCEPTABLE,
			    "this resource comes only as %s; accept that", resource->media_type);
	} else {
		handler(call);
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
