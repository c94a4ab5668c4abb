// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A RESTCONF request on its way to a handler, and the handlers. */
#pragma once

#include <jansson.h>

#include "mgmt/api_path.h"
#include "mgmt/datastore.h"
#include "mgmt/restconf.h"

struct call {
	struct datastore *datastore;
	const struct caller *caller;
	const struct http_request *request;
	const char *subpath; /* what follows the resource's own path and a slash */
	struct http_response *response;
};

typedef void method_handler(const struct call *call);

/* call.c. Replies with the error, or with 204 for DATASTORE_OK. */
void call_finish(const struct call *call, enum datastore_result result, const struct error *error);
/* A query parameter, decoded, for the caller to free; or NULL. */
bool call_parameter(const struct call *call, const char *name, char **value, struct error *error);

/* These reply if they fail. Free `path` either way. */
bool call_parse_path(const struct call *call, const char *text, struct api_path *path);
bool call_has_json_body(const struct call *call);
/* The body, for the caller to release, or NULL. */
json_t *call_read_json(const struct call *call);

/* restconf_read.c */
extern const char *const get_data_parameters[];
method_handler get_data;
/* The node that `path` names in the configuration and state; or NULL, with a reply. Free `*tree`.
 */
struct lyd_node *call_find(const struct call *call, const struct api_path *path,
			   struct lyd_node **tree);

/* restconf_version.c: entity tags and times of change, which all data has in common. */
void call_tell_version(const struct call *call, struct datastore_version version);
/* Whether the request's conditions say that the client has this version. */
bool call_has_version(const struct call *call, struct datastore_version version);
/* False if a write's conditions fail now. Else `*number` is the version that they need, or 0. */
bool call_requires_version(const struct call *call, uint64_t *number);

/* restconf_write.c */
struct write_options {
	struct change_terms terms;
	struct datastore_version reached;
	bool dry_run;
	char *source; /* what errors and the log call the body */
	char *client;
	json_t *changes; /* for a dry run, which the next fills */
	struct diff_visitor visitor;
};

extern const char *const put_datastore_parameters[];
/* It replies if it fails, and there is then nothing to end. */
bool write_begin(const struct call *call, struct write_options *options);
/* Replies, and logs a change that was made. */
void write_end(const struct call *call, struct write_options *options, enum datastore_result result,
	       struct error *error);
method_handler put_datastore;

/* restconf_edit.c: PUT, POST, PATCH and DELETE. */
extern const char *const edit_parameters[];
extern const char *const placing_edit_parameters[];
method_handler edit_data;

/* restconf_stream.c */
extern const char *const stream_parameters[];
method_handler get_stream;

/* restconf_operations.c */
extern const char *const operation_parameters[];
method_handler get_operations;
method_handler post_operation;
bool operation_exists(const char *name);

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

/* restconf_p2mp.c */
method_handler post_start_p2mp_tunnel;
method_handler post_stop_p2mp_tunnel;

/* restconf_ping.c */
method_handler post_lsp_ping;

/* restconf_diagnosis.c */
method_handler post_diagnose;
method_handler post_set_log_level;
extern const char *const capture_parameters[];
method_handler get_capture;
