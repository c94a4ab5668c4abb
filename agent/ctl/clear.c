// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl clear: the operations clear-session and clear-neighbor. */
#include <stdio.h>
#include <stdlib.h>

#include "ctl/view.h"
#include "ctl/words.h"

/* ENDPOINT,TUNNEL-ID,EXTENDED-TUNNEL-ID as in a RESTCONF path; anything else is a name. */
static json_t *name_session(const char *text)
{
	char endpoint[16], tunnel_id[6], extended_id[16], more;

	if (sscanf(text, "%15[0-9.],%5[0-9],%15[0-9.]%c", endpoint, tunnel_id, extended_id,
		   &more) != 3)
		return json_pack("{s:{s:s}}", "session-info", "mplsted:name", text);
	return json_pack("{s:{s:s, s:I, s:s}}", "session-info", "mplsted:tunnel-endpoint", endpoint,
			 "mplsted:tunnel-id", (json_int_t)strtol(tunnel_id, NULL, 10),
			 "mplsted:extended-tunnel-id", extended_id);
}

static json_t *name_neighbor(const char *text)
{
	return json_pack("{s:s}", "neighbor-address", text);
}

static const struct target {
	const char *name;
	const char *operation;
	json_t *(*name_one)(const char *text); /* NULL for all */
} targets[] = {
	{ "session", "ietf-rsvp:clear-session", name_session },
	{ "neighbor", "ietf-rsvp:clear-neighbor", name_neighbor },
	{ "all-sessions", "ietf-rsvp:clear-session", NULL },
	{ "all-neighbors", "ietf-rsvp:clear-neighbor", NULL },
};

/* The operations must be told which protocol instance is meant, though only one can be. */
static bool add_instance(const struct client *client, json_t *input, struct error *error)
{
	json_t *protocols;
	const enum client_result result =
		member_fetch(client, PATH_PROTOCOLS "?fields=name", &protocols, error);

	if (result == CLIENT_NOT_FOUND)
		error_set(error, "RSVP is not configured");
	if (result == CLIENT_OK)
		json_object_set(json_object_get(input, "ietf-rsvp:input"),
				"routing-protocol-instance-name",
				json_object_get(json_array_get(protocols, 0), "name"));
	json_decref(protocols);
	return result == CLIENT_OK;
}

enum exit_status command_clear(const struct invocation *invocation, struct error *error)
{
	const struct target *target = WORD_FIND(targets, "target", invocation->arguments[0], error);
	const struct client client = { .run_dir = invocation->run_dir };
	const char *name = invocation->arguments[1];
	json_t *input;
	bool obeyed;

	if (!target)
		return EXIT_USAGE;
	if (name && !target->name_one) {
		error_set(error, "%s takes no name", target->name);
		return EXIT_USAGE;
	}
	if (!name && target->name_one) {
		error_set(error, "say which %s, or write all-%ss", target->name, target->name);
		return EXIT_USAGE;
	}
	input = json_pack("{s:o}", "ietf-rsvp:input",
			  name ? target->name_one(name) : json_pack("{s:[n]}", "all"));
	if (input)
		obeyed = add_instance(&client, input, error) &&
			 client_invoke_with(&client, target->operation, input, error) == CLIENT_OK;
	else
		obeyed = error_set(error, "the name is not UTF-8");
	json_decref(input);
	return obeyed ? EXIT_OK : EXIT_FAILED;
}
