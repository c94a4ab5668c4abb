// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl wait. */
#include <string.h>

#include "ctl/deadline.h"
#include "ctl/view.h"

/* Even the last attempt, made as the time runs out, gets this long for its answer. */
#define REQUEST_TIME_MIN_S 2
/* A reload that was asked for just now may be about to add the tunnel, or to enable it. */
#define RELOAD_GRACE_S 2

enum verdict {
	VERDICT_UP,
	VERDICT_NOT_YET,
	VERDICT_NOT_CONFIGURED,
	VERDICT_FAILED,
};

static bool state_is(const json_t *tunnel, const char *state)
{
	return strcmp(member_text(tunnel, "state"), state) == 0;
}

static void explain(const json_t *tunnel, struct error *error)
{
	const char *name = member_text(tunnel, "name");

	if (state_is(tunnel, "disabled"))
		error_set(error, "tunnel \"%s\" is disabled; set its admin-state to up", name);
	else if (state_is(tunnel, "down"))
		error_set(error, "tunnel \"%s\" is down: %s", name, member_text(tunnel, "reason"));
	else if (state_is(tunnel, "partial"))
		error_set(error, "tunnel \"%s\" is not whole: %s", name,
			  member_text(tunnel, "reason"));
	else if (member_at(tunnel, "leaves") && !member_at(tunnel, "reason"))
		error_set(error,
			  "tunnel \"%s\" is not forwarding: no next hop of its tree is alive",
			  name);
	else if (member_at(tunnel, "reason"))
		error_set(error, "tunnel \"%s\" is not forwarding: %s", name,
			  member_text(tunnel, "reason"));
	else if (member_at(tunnel, "static-lsp"))
		error_set(error,
			  "tunnel \"%s\" is not forwarding: no next hop of static LSP \"%s\" is "
			  "alive",
			  name, member_text(tunnel, "static-lsp"));
	else
		error_set(error,
			  "tunnel \"%s\" is not forwarding: its next hop %s on %s is unresolved or "
			  "dead",
			  name, member_text(tunnel, "next-hop"),
			  member_text(tunnel, "out-interface"));
}

static enum verdict check_one(const struct client *client, const char *name, struct error *error)
{
	json_t *tunnel;
	const enum client_result result = tunnel_fetch(client, name, &tunnel, error);
	enum verdict verdict = VERDICT_UP;

	if (result == CLIENT_NOT_FOUND)
		return VERDICT_NOT_CONFIGURED;
	if (result != CLIENT_OK)
		return result == CLIENT_NO_AGENT ? VERDICT_NOT_YET : VERDICT_FAILED;
	if (!state_is(tunnel, "up")) {
		explain(tunnel, error);
		verdict = state_is(tunnel, "disabled") ? VERDICT_NOT_CONFIGURED : VERDICT_NOT_YET;
	}
	json_decref(tunnel);
	return verdict;
}

/* Counts the tunnels of a list that are not up, and explains the first. False if it cannot be read.
 */
static bool count_waiting(const struct client *client, const char *path,
			  json_t *(*record_of)(const json_t *entry), size_t *waiting,
			  struct error *error)
{
	json_t *entries;
	struct error failure;
	const enum client_result result = member_fetch(client, path, &entries, &failure);

	if (result != CLIENT_OK && result != CLIENT_NOT_FOUND)
		return error_set(error, "%s", failure.text);
	for (size_t i = 0; i < json_array_size(entries); i++) {
		json_t *tunnel = record_of(json_array_get(entries, i));

		if (!state_is(tunnel, "up") && !state_is(tunnel, "disabled") && (*waiting)++ == 0)
			explain(tunnel, error);
		json_decref(tunnel);
	}
	json_decref(entries);
	return true;
}

/* Explains the first tunnel that is not up. Returns false if all are, by now. */
static bool explain_all(const struct client *client, struct error *error)
{
	size_t waiting = 0;

	if (!count_waiting(client, PATH_TUNNELS "?fields=" TUNNEL_FIELDS, tunnel_record, &waiting,
			   error) ||
	    !count_waiting(client, PATH_P2MP_TUNNELS, p2mp_record, &waiting, error))
		return true;
	if (waiting > 1)
		error_prefix(error,
			     "%zu tunnels are not up (see " PROGRAM_NAME
			     " show tunnels); the first",
			     waiting);
	return waiting > 0;
}

/* The summary is cheap however many tunnels there are, so the list is read only at the `last`. */
static enum verdict check_all(const struct client *client, bool last, struct error *error)
{
	json_t *summary;
	const enum client_result result = member_fetch(client, PATH_SUMMARY, &summary, error);
	const struct client patient = { .run_dir = client->run_dir };
	bool up;

	if (result != CLIENT_OK)
		return result == CLIENT_NO_AGENT ? VERDICT_NOT_YET : VERDICT_FAILED;
	up = member_number(summary, "tunnels-forwarding") >=
	     member_number(summary, "tunnels-enabled");
	error_set(error, "%lld of %lld tunnels are up",
		  member_number(summary, "tunnels-forwarding"),
		  member_number(summary, "tunnels-enabled"));
	json_decref(summary);
	return up || (last && !explain_all(&patient, error)) ? VERDICT_UP : VERDICT_NOT_YET;
}

enum exit_status command_wait(const struct invocation *invocation, struct error *error)
{
	struct deadline deadline = deadline_start(invocation->timeout_s);
	const struct deadline grace = deadline_start(MIN(invocation->timeout_s, RELOAD_GRACE_S));
	const char *name = invocation->arguments[0];

	for (;; deadline_pause(&deadline)) {
		const double remaining_s = deadline_remaining_s(&deadline);
		const bool last = remaining_s <= 0;
		const struct client client = { invocation->run_dir,
					       MAX(remaining_s, REQUEST_TIME_MIN_S) };
		const enum verdict verdict =
			name ? check_one(&client, name, error) : check_all(&client, last, error);

		if (verdict == VERDICT_UP)
			return EXIT_OK;
		if (verdict == VERDICT_FAILED ||
		    (verdict == VERDICT_NOT_CONFIGURED && deadline_remaining_s(&grace) <= 0))
			return EXIT_FAILED;
		if (last) {
			error_prefix(error, "timed out after %g s", invocation->timeout_s);
			return EXIT_FAILED;
		}
		output_progress("%.0f s left: %.64s", remaining_s, error->text);
	}
}
