// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The operations that make a P2MP tunnel of a template, and end it. Each writes a p2mp-instance. */
#include <stdlib.h>
#include <string.h>

#include "mgmt/call.h"
#include "mgmt/reply.h"
#include "model/lower.h"

static void write_instance(const struct call *call, const char *method, json_t *input)
{
	char *name = api_path_encode(json_string_value(json_object_get(input, "name")));
	char *path = xasprintf(EPHEMERAL_TOP "/mplsted:p2mp-instances/p2mp-instance=%s", name);
	json_t *body = json_pack("{s:[O]}", "mplsted:p2mp-instance", input);
	struct http_request request = *call->request;
	struct call edit = *call;

	request.method = method;
	request.body.iov_base = json_dumps(body, JSON_COMPACT);
	if (!request.body.iov_base)
		fatal("out of memory");
	request.body.iov_len = strlen(request.body.iov_base);
	edit.request = &request;
	edit.subpath = path;
	edit_data(&edit);
	if (call->response->status == 201)
		call->response->status = 204;
	free(request.body.iov_base);
	json_decref(body);
	free(path);
	free(name);
}

static void post_instance(const struct call *call, const char *method, const char *members)
{
	json_t *body = call_read_json(call), *input = NULL;

	if (!body)
		return;
	json_unpack(body, "{s:o!}", "mplsted-operations:input", &input);
	if (json_object_size(body) == 1 && json_is_string(json_object_get(input, "name")) &&
	    (strcmp(method, "PUT") == 0 || json_object_size(input) == 1))
		write_instance(call, method, input);
	else
		reply_error(call->response, REPLY_INVALID_DATA,
			    "the body must be {\"mplsted-operations:input\": {...}} with %s",
			    members);
	json_decref(body);
}

void post_start_p2mp_tunnel(const struct call *call)
{
	post_instance(call, "PUT", "name, template and groups");
}

void post_stop_p2mp_tunnel(const struct call *call)
{
	post_instance(call, "DELETE", "name");
}
