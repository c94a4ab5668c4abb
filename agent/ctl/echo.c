// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/echo.h"

#include <stdlib.h>

#define DEFAULT_TIMEOUT_MS 2000

json_t *echo_input(const struct invocation *invocation, struct error *error)
{
	const json_int_t timeout_ms =
		invocation->has_timeout ? (json_int_t)MIN(invocation->timeout_s * 1000, INT32_MAX) :
					  DEFAULT_TIMEOUT_MS;
	json_t *input = json_pack("{s:s, s:s*, s:s*, s:I, s:I}", "name", invocation->arguments[0],
				  "path", invocation->path, "leaf", invocation->leaf, "size",
				  (json_int_t)invocation->size, "timeout", timeout_ms);

	if (!input)
		error_set(error, "the name is not UTF-8");
	return input;
}

json_t *echo_request(const struct invocation *invocation, const json_t *input, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	json_t *body = json_pack("{s:O}", "mplsted-operations:input", input);
	json_t *output = NULL;

	client_ask(&client, "mplsted-operations:lsp-ping", body, &output, error);
	json_decref(body);
	return output;
}

static json_t *labels_of(const json_t *holder)
{
	const json_t *entries = member_at(holder, "label");
	json_t *labels = json_array();

	for (size_t i = 0; i < json_array_size(entries); i++)
		json_array_append(labels, member_at(json_array_get(entries, i), "value"));
	return labels;
}

json_t *echo_mapping_record(const json_t *mapping)
{
	return json_pack("{s:O*, s:O*, s:o}", "address", member_at(mapping, "address"), "mtu",
			 member_at(mapping, "mtu"), "labels", labels_of(mapping));
}

json_t *echo_reply_record(const json_t *reply)
{
	static const struct mapping mappings[] = {
		{ .member = "responder" },
		{ .member = "return-code" },
		{ .member = "return-subcode" },
		{ .member = "meaning" },
		{ "round-trip-us", .source = "round-trip" },
		{ "received-on", .source = "arrival/interface-address" },
		{ 0 },
	};
	const json_t *downstream = member_at(reply, "downstream");
	json_t *record = json_object();

	record_map(record, reply, mappings);
	if (member_at(reply, "arrival"))
		json_object_set_new(record, "received-labels",
				    labels_of(member_at(reply, "arrival")));
	if (downstream)
		json_object_set_new(record, "downstream", json_array());
	for (size_t i = 0; i < json_array_size(downstream); i++)
		json_array_append_new(member_at(record, "downstream"),
				      echo_mapping_record(json_array_get(downstream, i)));
	return record;
}

bool echo_was_switched(const json_t *record)
{
	const json_int_t code = member_number(record, "return-code");

	return code == 6 || code == 8 || code == 15;
}

char *echo_result_text(const json_t *record)
{
	const json_t *labels = member_at(record, "received-labels");
	char *stack, *text;

	if (!labels)
		return xstrdup(member_text(record, "meaning"));
	stack = label_stack_text(labels);
	text = xasprintf("%s (it got %s%s)", member_text(record, "meaning"),
			 json_array_size(labels) ? "label " : "no label",
			 json_array_size(labels) ? stack : "");
	free(stack);
	return text;
}
