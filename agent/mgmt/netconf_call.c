// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The models' own RPCs and actions. Each is handed to the RESTCONF resource of the same name. */
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#include "mgmt/api_path.h"
#include "mgmt/netconf_session.h"
#include "mgmt/restconf.h"
#include "model/print.h"

static const struct lyd_node *find_operation(const struct lyd_node *node)
{
	while (node && !(node->schema->nodetype & (LYS_RPC | LYS_ACTION)))
		node = lyd_child_no_keys(node);
	return node;
}

/* NULL if it has no input. */
static char *body_of(const struct lyd_node *operation)
{
	char *text = lyd_child(operation) ? tree_print(operation, LYD_PRINT_SHRINK) : NULL;
	char *body = text ? xasprintf("{\"%s:input\":%s", operation->schema->module->name,
				      strchr(text + 1, '{')) :
			    NULL;

	free(text);
	return body;
}

static struct nc_server_reply *refusal_of(const struct netconf_session *session, json_t *body)
{
	static const struct {
		const char *name;
		NC_ERR tag;
	} tags[] = {
		{ "invalid-value", NC_ERR_INVALID_VALUE },
		{ "resource-denied", NC_ERR_RES_DENIED },
		{ "in-use", NC_ERR_IN_USE },
	};
	const char *name = "", *message = "";
	NC_ERR tag = NC_ERR_OP_FAILED;

	json_unpack(body, "{s:{s:[{s:s, s:s}]}}", "ietf-restconf:errors", "error", "error-tag",
		    &name, "error-message", &message);
	for (size_t i = 0; i < ARRAY_SIZE(tags); i++)
		if (strcmp(tags[i].name, name) == 0)
			tag = tags[i].tag;
	return netconf_error(session, tag, "%s", message);
}

static struct nc_server_reply *answer_of(const struct lyd_node *operation, json_t *body)
{
	json_t *members = json_object_iter_value(json_object_iter(body));
	struct lyd_node *output;
	struct ly_in *in;
	char *text, *name;
	json_t *renamed;

	if (!members)
		return nc_server_reply_ok();
	name = xasprintf("%s:%s", operation->schema->module->name, operation->schema->name);
	renamed = json_pack("{s:O}", name, members);
	text = json_dumps(renamed, JSON_COMPACT);
	if (!text || ly_in_new_memory(text, &in) ||
	    lyd_parse_op(LYD_CTX(operation), lyd_parent(operation), in, LYD_JSON,
			 LYD_TYPE_REPLY_YANG, NULL, &output))
		fatal("cannot build the output of %s: %s", name, ly_errmsg(LYD_CTX(operation)));
	lyd_unlink_tree(output);
	ly_in_free(in, true);
	json_decref(renamed);
	free(name);
	return netconf_answer(output);
}

struct nc_server_reply *netconf_call(struct netconf_session *session, struct lyd_node *rpc)
{
	const struct caller caller = { session->id, session->link->user };
	const struct lyd_node *operation = find_operation(rpc);
	struct http_request request = { .method = "POST" };
	struct http_response response = { 0 };
	struct nc_server_reply *reply;
	char *path, *input;
	json_t *body;

	if (!operation)
		return netconf_error(session, NC_ERR_INVALID_VALUE,
				     "the request must lead to one action alone");
	request.path = path = api_path_of(
		operation->schema->nodetype == LYS_RPC ? "/restconf/operations" : "/restconf/data",
		operation);
	input = body_of(operation);
	request.body = (struct iovec){ input, input ? strlen(input) : 0 };
	restconf_handle_for(session->netconf->datastore, &caller, &request, &response);
	session->afterwards = response.afterwards;
	body = json_loads(response.body ?: "", 0, NULL);
	reply = response.status / 100 == 2 ? answer_of(operation, body) : refusal_of(session, body);
	json_decref(body);
	http_response_free(&response);
	free(input);
	free(path);
	return reply;
}
