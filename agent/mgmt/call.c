// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/call.h"

#include <stdlib.h>
#include <string.h>

#include "mgmt/reply.h"

void call_finish(const struct call *call, enum datastore_result result, const struct error *error)
{
	static const enum reply_error kinds[] = {
		[DATASTORE_REFUSED] = REPLY_REFUSED,	  [DATASTORE_STOPPING] = REPLY_UNAVAILABLE,
		[DATASTORE_FAILED] = REPLY_FAILED,	  [DATASTORE_INVALID] = REPLY_INVALID_DATA,
		[DATASTORE_UNKNOWN] = REPLY_INVALID_DATA, [DATASTORE_EXISTS] = REPLY_EXISTS,
		[DATASTORE_MISSING] = REPLY_NOT_FOUND,	  [DATASTORE_IN_USE] = REPLY_IN_USE,
		[DATASTORE_STALE] = REPLY_STALE,
	};

	if (result == DATASTORE_OK)
		call->response->status = 204;
	else
		reply_error(call->response, kinds[result], "%s", error->text);
}

bool call_parameter(const struct call *call, const char *name, char **value, struct error *error)
{
	const char *encoded = http_parameter(call->request, name);

	*value = encoded ? xstrdup(encoded) : NULL;
	return !encoded || api_path_decode(*value, error);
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

/* Any other type passes for JSON, as curl labels what it sends as a form unless told. */
bool call_has_json_body(const struct call *call)
{
	const char *type = call->request->content_type;

	if (!type || !(strcasestr(type, "xml") || strcasestr(type, "patch")))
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
