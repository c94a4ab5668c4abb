// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A tunnel's actions (RFC 8040 section 3.6), and protection-external-commands among them. */
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "mgmt/call.h"
#include "mgmt/reply.h"
#include "model/tree.h"

#define IDENTITY_MODULE "ietf-te-types:"

static const char *const identities[] = {
	[PROTECTION_CLEAR] = IDENTITY_MODULE "clear",
	[PROTECTION_MANUAL_SWITCH] = IDENTITY_MODULE "action-manual-switch",
	[PROTECTION_FORCED_SWITCH] = IDENTITY_MODULE "action-forced-switch",
	[PROTECTION_LOCKOUT_OF_PROTECTION] = IDENTITY_MODULE "action-lockout-of-protection",
	[PROTECTION_LOCKOUT_OF_NORMAL] = IDENTITY_MODULE "action-lockout-of-normal",
	[PROTECTION_CLEAR_LOCKOUT_OF_NORMAL] = IDENTITY_MODULE "clear-lockout-of-normal",
	[PROTECTION_FREEZE] = IDENTITY_MODULE "action-freeze",
	[PROTECTION_CLEAR_FREEZE] = IDENTITY_MODULE "clear-freeze",
};

bool is_action_path(const char *subpath)
{
	return fnmatch("ietf-te:te/tunnels/tunnel=*/protection-external-commands", subpath,
		       FNM_PATHNAME) == 0 ||
	       fnmatch("ietf-te:te/tunnels/tunnel=*/tunnel-action", subpath, FNM_PATHNAME) == 0;
}

static bool read_command(const char *identity, enum protection_command *command,
			 struct error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(identities); i++) {
		if (strcmp(identities[i], identity) == 0) {
			*command = (enum protection_command)i;
			return true;
		}
	}
	return error_set(
		error,
		"protection-external-command \"%.80s\" is not supported; after " IDENTITY_MODULE
		" write action-manual-switch, action-forced-switch, "
		"action-lockout-of-protection, action-lockout-of-normal, action-freeze, "
		"clear, clear-lockout-of-normal or clear-freeze",
		identity);
}

/* Only a switch is about one path, so the others must not seem to be. */
static bool check_path(const struct lyd_node *tunnel, const struct order *order,
		       struct error *error)
{
	const struct lyd_node *secondaries = tree_find(tunnel, "secondary-paths/secondary-path");
	const bool secondary = order->path && tree_entry(secondaries, order->path);

	if (!order->path)
		return true;
	if (!secondary && !tree_entry(tree_find(tunnel, "primary-paths/primary-path"), order->path))
		return error_set(error, "tunnel \"%.80s\" has no path \"%.80s\"", order->name,
				 order->path);
	return order->command != PROTECTION_LOCKOUT_OF_PROTECTION ||
	       (secondary && !tree_next(secondaries)) ||
	       error_set(error, "a lockout is of all secondary paths; leave path-ref out");
}

/* `order` points into `body` and `tunnel`. */
static bool read_order(json_t *body, const struct lyd_node *tunnel, struct order *order,
		       struct error *error)
{
	const char *identity, *ingress = NULL, *traffic = NULL;
	json_error_t fault;

	*order = (struct order){ .kind = ORDER_PROTECTION, .name = tree_key(tunnel) };
	if (json_unpack_ex(body, &fault, JSON_STRICT, "{s:{s:s, s?s, s?s, s?s}}", "ietf-te:input",
			   "protection-external-command", &identity, "path-ref", &order->path,
			   "traffic-type", &traffic, "protection-group-ingress-node-id", &ingress))
		return error_set(error,
				 "the body must be {\"ietf-te:input\": {...}} with "
				 "protection-external-command, and at most path-ref, traffic-type "
				 "and protection-group-ingress-node-id: %s",
				 fault.text);
	if (traffic && strcmp(traffic, "normal-traffic") != 0)
		return error_set(error,
				 "traffic-type \"%.80s\" is not supported; only normal-traffic is",
				 traffic);
	if (ingress && !tree_is(tunnel, "mplsted:state/source", ingress))
		return error_set(error,
				 "protection-group-ingress-node-id \"%.80s\" is not the tunnel's "
				 "source; leave it out",
				 ingress);
	return read_command(identity, &order->command, error) && check_path(tunnel, order, error);
}

static void obey(const struct call *call, const struct order *order)
{
	const struct mgmt_backend *backend = &call->datastore->backend;
	struct error error;
	const bool obeyed = backend->obey(backend->context, order, &error);

	if (obeyed)
		log_info("tunnel \"%s\": the operator commands %s", order->name,
			 identities[order->command] + strlen(IDENTITY_MODULE));
	call_finish(call, obeyed ? DATASTORE_OK : DATASTORE_REFUSED, &error);
}

static void act_on(const struct call *call, const struct lyd_node *tunnel)
{
	json_t *body = call_read_json(call);
	struct order order;
	struct error error;

	if (!body)
		return;
	if (strcmp(strrchr(call->subpath, '/'), "/tunnel-action") == 0)
		act_on_tunnel(call, body, tunnel);
	else if (read_order(body, tunnel, &order, &error))
		obey(call, &order);
	else
		reply_error(call->response, REPLY_INVALID_DATA, "%s", error.text);
	json_decref(body);
}

void post_action(const struct call *call)
{
	const int length = (int)(strrchr(call->subpath, '/') - call->subpath);
	char *tunnel_path = xasprintf("%.*s", length, call->subpath);
	const struct lyd_node *tunnel = NULL;
	struct lyd_node *tree = NULL;
	struct api_path path;

	if (call_parse_path(call, tunnel_path, &path) && call_has_json_body(call))
		tunnel = call_find(call, &path, &tree);
	if (tunnel)
		act_on(call, tunnel);
	lyd_free_all(tree);
	api_path_free(&path);
	free(tunnel_path);
}
