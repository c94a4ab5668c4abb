// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/record.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

json_t *member_at(const json_t *tree, const char *path)
{
	for (;;) {
		const size_t length = strcspn(path, "/");
		json_t *child = json_object_getn(tree, path, length);

		if (!path[length])
			return child;
		tree = child;
		path += length + 1;
	}
}

const char *member_text(const json_t *tree, const char *path)
{
	const char *text = json_string_value(member_at(tree, path));

	return text ? text : "";
}

static json_int_t number_value(const json_t *value)
{
	if (json_is_string(value))
		return strtoll(json_string_value(value), NULL, 10);
	return json_integer_value(value);
}

json_int_t member_number(const json_t *tree, const char *path)
{
	return number_value(member_at(tree, path));
}

bool member_flag(const json_t *tree, const char *path)
{
	const json_t *value = member_at(tree, path);

	return json_is_true(value);
}

enum client_result member_fetch(const struct client *client, const char *path, json_t **node,
				struct error *error)
{
	json_t *reply;
	const enum client_result result = client_get(client, path, &reply, error);

	*node = json_incref(json_object_iter_value(json_object_iter(reply)));
	json_decref(reply);
	return result;
}

static json_t *unquote_numbers(const json_t *value)
{
	json_t *numbers;

	if (!json_is_array(value))
		return json_integer(number_value(value));
	numbers = json_array();
	for (size_t i = 0; i < json_array_size(value); i++)
		json_array_append_new(numbers,
				      json_integer(number_value(json_array_get(value, i))));
	return numbers;
}

void record_map(json_t *record, const json_t *tree, const struct mapping *mappings)
{
	for (const struct mapping *mapping = mappings; mapping->member; mapping++) {
		json_t *value =
			member_at(tree, mapping->source ? mapping->source : mapping->member);

		if (value)
			json_object_set_new(record, mapping->member,
					    mapping->wide ? unquote_numbers(value) :
							    json_incref(value));
	}
}

void record_set_text(json_t *record, const char *member, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	json_object_set_new(record, member, json_vsprintf(format, arguments));
	va_end(arguments);
}
