// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A RESTCONF request on its way to a handler, and the handlers that restconf.c does not hold. */
#pragma once

#include <jansson.h>

#include "mgmt/api_path.h"
#include "mgmt/datastore.h"
#include "mgmt/http.h"

struct call {
	struct datastore *datastore;
	const struct http_request *request;
	const char *subpath; /* what follows the resource's own path and a slash */
	struct http_response *response;
};

typedef void method_handler(const struct call *call);

/* Replies with the error, or with 204 for DATASTORE_OK. */
void call_finish(const struct call *call, enum datastore_result result, const struct error *error);

/* These reply if they fail. Free `path` and `*tree` either way. */
bool call_parse_path(const struct call *call, const char *text, struct api_path *path);
/* The node that `path` names in the current configuration and state, or NULL. */
struct lyd_node *call_find(const struct call *call, const struct api_path *path,
			   struct lyd_node **tree);
bool call_has_json_body(const struct call *call);
/* The body, for the caller to release, or NULL. */
json_t *call_read_json(const struct call *call);

/* restconf_action.c */
method_handler post_action;
bool is_action_path(const char *subpath);

/* restconf_te.c. `tunnel` is its entry, with its state. */
void act_on_tunnel(const struct call *call, json_t *body, const struct lyd_node *tunnel);
method_handler post_tunnels_actions;
method_handler post_link_state_update;

/* restconf_clear.c */
method_handler post_clear_session;
method_handler post_clear_neighbor;

/* restconf_write.c */
extern const char *const put_datastore_parameters[];
method_handler put_datastore;
method_handler get_operations;
method_handler post_operation;
bool operation_exists(const char *name);
