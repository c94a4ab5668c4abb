// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* For finding faults: the operations diagnose and set-log-level, and the stream of captured frames.
 */
#include <stdlib.h>

#include "base/log.h"
#include "base/pcapng.h"
#include "base/text.h"
#include "mgmt/call.h"
#include "mgmt/reply.h"

const char *const capture_parameters[] = { "interface", "dropped", NULL };

static json_t *printable_value(const char *text)
{
	char *printable = text_printable(text);
	json_t *value = json_string(printable);

	free(printable);
	return value;
}

static json_t *output_of(const struct diagnosis *diagnosis)
{
	json_t *list = diagnosis->count ? json_array() : NULL;

	for (size_t i = 0; i < diagnosis->count; i++) {
		const struct finding *each = &diagnosis->findings[i];

		json_array_append_new(list, json_pack("{s:s, s:o, s:o, s:o}", "kind", each->kind,
						      "subject", printable_value(each->subject),
						      "problem", printable_value(each->problem),
						      "remedy", printable_value(each->remedy)));
	}
	return json_pack("{s:{s:o*}}", "mplsted-operations:output", "finding", list);
}

void post_diagnose(const struct call *call)
{
	const struct mgmt_backend *backend = &call->datastore->backend;
	struct diagnosis diagnosis = { 0 };
	struct error error;

	if (call->request->body.iov_len)
		reply_error(call->response, REPLY_BAD_REQUEST,
			    "diagnose has no input; send no body");
	else if (backend->diagnose(backend->context, &diagnosis, &error))
		reply_json(call->response, output_of(&diagnosis));
	else
		call_finish(call, DATASTORE_STOPPING, &error);
	diagnosis_free(&diagnosis);
}

static bool set_level(json_t *body, struct error *error)
{
	enum log_level level;
	const char *name;

	if (json_unpack(body, "{s:{s:s!}!}", "mplsted-operations:input", "level", &name))
		return error_set(
			error, "the body must be {\"mplsted-operations:input\": {...}} with level");
	if (!log_parse_level(name, &level, error))
		return false;
	log_info("the log level becomes %s", name);
	log_set_level(level);
	return true;
}

void post_set_log_level(const struct call *call)
{
	json_t *body = call_read_json(call);
	struct error error;

	if (body)
		call_finish(call, set_level(body, &error) ? DATASTORE_OK : DATASTORE_INVALID,
			    &error);
	json_decref(body);
}

void get_capture(const struct call *call)
{
	const struct mgmt_backend *backend = &call->datastore->backend;
	struct byte_stream stream;
	struct error error;
	char *interface;

	if (!call_parameter(call, "interface", &interface, &error))
		reply_error(call->response, REPLY_BAD_REQUEST, "%s", error.text);
	else if (backend->capture(backend->context, interface,
				  http_parameter(call->request, "dropped"), &stream, &error))
		*call->response =
			(struct http_response){ 200, CAPTURE_MEDIA_TYPE, .stream = stream };
	else
		call_finish(call, DATASTORE_REFUSED, &error);
	free(interface);
}
