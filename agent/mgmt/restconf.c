// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/restconf.h"

#include <libyang/libyang.h>
#include <stdlib.h>
#include <string.h>

#include "base/pcapng.h"
#include "mgmt/api_path.h"
#include "mgmt/call.h"
#include "mgmt/metrics.h"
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
	struct method patch;
	struct method delete;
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

static void get_metrics(const struct call *call)
{
	metrics_reply(&call->datastore->backend, call->response);
}

static bool any_subpath(const char *subpath)
{
	return true;
}

#define READ_ONLY(handler, type) \
	.media_type = (type), .allow = "GET, HEAD, OPTIONS", .get = { .handle = (handler) }

static const struct resource resources[] = {
	{ "/.well-known/host-meta", READ_ONLY(get_host_meta, HOST_META_MEDIA_TYPE) },
	{ METRICS_PATH, READ_ONLY(get_metrics, NULL) },
	{ CAPTURE_PATH, .allow = "GET, HEAD, OPTIONS", .get = { get_capture, capture_parameters } },
	{ "/restconf", READ_ONLY(get_root, RESTCONF_MEDIA_TYPE) },
	{ "/restconf/data", .media_type = RESTCONF_MEDIA_TYPE,
	  .allow = "GET, HEAD, OPTIONS, PATCH, POST, PUT", .get = { get_data, get_data_parameters },
	  .put = { put_datastore, put_datastore_parameters },
	  .post = { edit_data, edit_parameters }, .patch = { edit_data, edit_parameters } },
	{ "/restconf/data", is_action_path, .allow = "OPTIONS, POST",
	  .post = { .handle = post_action } },
	{ "/restconf/data", any_subpath, .media_type = RESTCONF_MEDIA_TYPE,
	  .allow = "DELETE, GET, HEAD, OPTIONS, PATCH, POST, PUT",
	  .get = { get_data, get_data_parameters }, .put = { edit_data, placing_edit_parameters },
	  .post = { edit_data, placing_edit_parameters }, .patch = { edit_data, edit_parameters },
	  .delete = { edit_data, edit_parameters } },
	{ MODEL_STREAM_PATH, .media_type = STREAM_MEDIA_TYPE, .allow = "GET, HEAD, OPTIONS",
	  .get = { get_stream, stream_parameters } },
	{ "/restconf/operations", READ_ONLY(get_operations, RESTCONF_MEDIA_TYPE) },
	{ "/restconf/operations", operation_exists, .allow = "OPTIONS, POST",
	  .post = { post_operation, operation_parameters } },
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
	if (strcmp(name, "PATCH") == 0)
		return resource->patch;
	if (strcmp(name, "DELETE") == 0)
		return resource->delete;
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
		response->accept_patch = resource->patch.handle ? RESTCONF_MEDIA_TYPE : NULL;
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

void restconf_handle_for(struct datastore *datastore, const struct caller *caller,
			 const struct http_request *request, struct http_response *response)
{
	struct call call = { datastore, caller, request, .response = response };
	const struct resource *resource = find_resource(request->path, &call.subpath);

	if (resource)
		dispatch(&call, resource);
	else
		reply_error(response, REPLY_NOT_FOUND,
			    "there is no resource %s; data is under /restconf/data", request->path);
}

void restconf_handle(void *context, const struct http_request *request,
		     struct http_response *response)
{
	restconf_handle_for(context, &(struct caller){ .client = "local" }, request, response);
}
