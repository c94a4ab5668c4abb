// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl protection: the tunnel's action protection-external-commands. */
#include <stdlib.h>

#include "ctl/view.h"
#include "ctl/words.h"

static const struct order {
	const char *name;
	const char *identity;
	bool takes_path;
} orders[] = {
	{ "forced", "ietf-te-types:action-forced-switch", true },
	{ "manual", "ietf-te-types:action-manual-switch", true },
	{ "lockout", "ietf-te-types:action-lockout-of-protection", false },
	{ "freeze", "ietf-te-types:action-freeze", false },
	{ "unfreeze", "ietf-te-types:clear-freeze", false },
	{ "clear", "ietf-te-types:clear", false },
};

static bool send_order(const struct client *client, const char *tunnel, const json_t *input,
		       struct error *error)
{
	char *key = text_percent_encode(tunnel, "");
	char *action = xasprintf(PATH_TUNNELS "=%s/protection-external-commands", key);
	const enum client_result result = client_act(client, action, input, error);

	if (result == CLIENT_NOT_FOUND)
		error_set(error, NO_SUCH_TUNNEL, tunnel);
	free(action);
	free(key);
	return result == CLIENT_OK;
}

enum exit_status command_protection(const struct invocation *invocation, struct error *error)
{
	const struct order *order = WORD_FIND(orders, "order", invocation->arguments[1], error);
	const struct client client = { .run_dir = invocation->run_dir };
	const char *path = invocation->arguments[2];
	json_t *input;
	bool obeyed;

	if (!order)
		return EXIT_USAGE;
	if (path && !order->takes_path) {
		error_set(error, "%s is for the whole tunnel, and takes no path", order->name);
		return EXIT_USAGE;
	}
	input = json_pack("{s:{s:s, s:s*}}", "ietf-te:input", "protection-external-command",
			  order->identity, "path-ref", path);
	/* Packing leaves out text that is not UTF-8, and the switch would go to another path. */
	if (!input || (path && !member_at(input, "ietf-te:input/path-ref")))
		obeyed = error_set(error, "the path's name is not UTF-8");
	else
		obeyed = send_order(&client, invocation->arguments[0], input, error);
	json_decref(input);
	return obeyed ? EXIT_OK : EXIT_FAILED;
}
