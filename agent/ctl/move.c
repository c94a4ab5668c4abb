// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl reoptimize, resetup and flood: the operations tunnels-actions and link-state-update. */
#include "ctl/view.h"

/* NULL if the name is not UTF-8. */
static json_t *one_or_all(const char *member, const char *name)
{
	return name ? json_pack("{s:s}", member, name) : json_pack("{s:[n]}", "all");
}

/* Takes `input`. */
static enum exit_status invoke(const struct invocation *invocation, const char *operation,
			       json_t *input, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	const bool obeyed =
		input ? client_invoke_with(&client, operation, input, error) == CLIENT_OK :
			error_set(error, "the name is not UTF-8");

	json_decref(input);
	return obeyed ? EXIT_OK : EXIT_FAILED;
}

static enum exit_status move(const struct invocation *invocation, const char *action,
			     struct error *error)
{
	return invoke(invocation, "ietf-te:tunnels-actions",
		      json_pack("{s:{s:o, s:{s:s}}}", "ietf-te:input", "tunnel-info",
				one_or_all("tunnel", invocation->arguments[0]), "action-info",
				"action", action),
		      error);
}

enum exit_status command_reoptimize(const struct invocation *invocation, struct error *error)
{
	return move(invocation, "ietf-te:tunnel-action-reoptimize", error);
}

enum exit_status command_resetup(const struct invocation *invocation, struct error *error)
{
	return move(invocation, "ietf-te-mpls:tunnel-action-resetup", error);
}

enum exit_status command_flood(const struct invocation *invocation, struct error *error)
{
	return invoke(invocation, "ietf-te-device:link-state-update",
		      json_pack("{s:o}", "ietf-te-device:input",
				one_or_all("interface", invocation->arguments[0])),
		      error);
}
