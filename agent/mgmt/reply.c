// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/reply.h"

#include <libyang/libyang.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/print.h"

static const struct {
	unsigned int status;
	const char *type;
	const char *tag;
} errors[] = {
	[REPLY_BAD_REQUEST] = { 400, "protocol", "invalid-value" },
	[REPLY_NOT_FOUND] = { 404, "protocol", "invalid-value" },
	[REPLY_METHOD_NOT_ALLOWED] = { 405, "protocol", "operation-not-supported" },
	[REPLY_NOT_ACCEPTABLE] = { 406, "protocol", "invalid-value" },
	[REPLY_TOO_BIG] = { 413, "protocol", "too-big" },
	[REPLY_UNSUPPORTED_MEDIA_TYPE] = { 415, "protocol", "invalid-value" },
	[REPLY_INVALID_DATA] = { 400, "application", "invalid-value" },
	[REPLY_REFUSED] = { 409, "application", "resource-denied" },
	[REPLY_EXISTS] = { 409, "application", "resource-denied" },
	[REPLY_IN_USE] = { 409, "protocol", "in-use" },
	[REPLY_STALE] = { 412, "protocol", "operation-failed" },
	[REPLY_FAILED] = { 500, "application", "operation-failed" },
	[REPLY_UNAVAILABLE] = { 503, "application", "operation-failed" },
};

static void reply_text(struct http_response *response, char *body)
{
	response->status = 200;
	response->content_type = RESTCONF_MEDIA_TYPE;
	response->body = body;
}

void reply_json(struct http_response *response, json_t *value)
{
	char *text = json_dumps(value, JSON_INDENT(2));

	if (!text)
		fatal("out of memory");
	reply_text(response, xasprintf("%s\n", text));
	free(text);
	json_decref(value);
}

void reply_error(struct http_response *response, enum reply_error kind, const char *format, ...)
{
	struct error error;
	va_list arguments;
	char *message;

	va_start(arguments, format);
	vsnprintf(error.text, sizeof(error.text), format, arguments);
	va_end(arguments);
	message = text_printable(error.text);
	reply_json(response, json_pack("{s:{s:[{s:s, s:s, s:s}]}}", "ietf-restconf:errors", "error",
				       "error-type", errors[kind].type, "error-tag",
				       errors[kind].tag, "error-message", message));
	response->status = errors[kind].status;
	free(message);
}

void reply_datastore(struct http_response *response, const struct lyd_node *tree)
{
	char *data = tree_print(tree, LYD_PRINT_WITHSIBLINGS);

	reply_text(response, xasprintf("{\"ietf-restconf:data\": %s}\n", data));
	free(data);
}

/* RFC 8040 section 3.5.4: what is asked for by name is returned even if it is only a default. */
static uint32_t default_handling(const struct lyd_node *target)
{
	return target->flags & LYD_DEFAULT ? LYD_PRINT_WD_ALL | LYD_PRINT_KEEPEMPTYCONT : 0;
}

void reply_node(struct http_response *response, const struct lyd_node *node)
{
	reply_text(response, tree_print(node, default_handling(node)));
}

void reply_collection(struct http_response *response, struct lyd_node *first)
{
	struct lyd_node *last = first;

	while (last->next && last->next->schema == first->schema)
		last = last->next;
	while (last->next)
		lyd_free_tree(last->next);
	reply_text(response, tree_print(first, LYD_PRINT_WITHSIBLINGS | default_handling(first)));
}
