// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl apply, merge, diff, confirm, rollback, reload and save. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "ctl/commands.h"
#include "ctl/output.h"
#include "ctl/record.h"
#include "model/input.h"

/* The bytes go as they are, with the file's name, so that the agent's errors point into it. */
static bool submit(const struct invocation *invocation, const char *method, const char *more_query,
		   json_t **reply, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	const bool piped = strcmp(invocation->arguments[0], "-") == 0;
	const struct source source = { .name = piped ? "standard input" : invocation->arguments[0],
				       .error = error };
	char *name = text_percent_encode(source.name, "");
	char *query = xasprintf("source=%s%s", name, more_query);
	struct iovec body;
	bool accepted;

	body.iov_base = piped ? input_read_descriptor(&source, STDIN_FILENO, &body.iov_len) :
				input_read_file(&source, &body.iov_len);
	accepted = body.iov_base &&
		   client_write(&client, method, query, body, reply, error) == CLIENT_OK;
	free(body.iov_base);
	free(query);
	free(name);
	return accepted;
}

static enum exit_status commit(const struct invocation *invocation, const char *method,
			       struct error *error)
{
	const uint32_t timeout_s = invocation->confirm_timeout_s;
	char query[32] = "";

	if (timeout_s)
		snprintf(query, sizeof(query), "&confirm-timeout=%u", timeout_s);
	output_progress("Applying");
	if (!submit(invocation, method, query, NULL, error))
		return EXIT_FAILED;
	output_progress_end();
	if (timeout_s && !invocation->json)
		output_line("Applied. Run \"" PROGRAM_NAME
			    " confirm\" within %u s, or it is rolled back.",
			    timeout_s);
	return EXIT_OK;
}

enum exit_status command_apply(const struct invocation *invocation, struct error *error)
{
	return commit(invocation, "PUT", error);
}

enum exit_status command_merge(const struct invocation *invocation, struct error *error)
{
	return commit(invocation, "PATCH", error);
}

static void print_leaf(const json_t *leaf)
{
	const char *name = member_text(leaf, "name");
	const char *before = json_string_value(member_at(leaf, "before"));
	const char *after = json_string_value(member_at(leaf, "after"));
	const char *value = member_text(leaf, after ? "after" : "before");

	if (before && after)
		output_line("    ~ %s%s: %s -> %s", member_flag(leaf, "order") ? "order of " : "",
			    name, before, after);
	else
		output_line("    %c %s%s%s", after ? '+' : '-', name, *value ? ": " : "", value);
}

static char change_sign(const char *change)
{
	if (strcmp(change, "added") == 0)
		return '+';
	return strcmp(change, "removed") == 0 ? '-' : '~';
}

static void print_change(const json_t *change)
{
	const json_t *leaves = member_at(change, "leaves");

	output_line("%c %s", change_sign(member_text(change, "change")),
		    member_text(change, "object"));
	for (size_t i = 0; i < json_array_size(leaves); i++)
		print_leaf(json_array_get(leaves, i));
}

enum exit_status command_diff(const struct invocation *invocation, struct error *error)
{
	json_t *reply;
	const json_t *changes;

	if (!submit(invocation, "PUT", "&dry-run", &reply, error))
		return EXIT_FAILED;
	changes = member_at(reply, "changes");
	if (invocation->json)
		output_json(reply);
	else
		for (size_t i = 0; i < json_array_size(changes); i++)
			print_change(json_array_get(changes, i));
	json_decref(reply);
	return EXIT_OK;
}

static enum exit_status invoke(const struct invocation *invocation, const char *operation,
			       struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };

	return client_invoke(&client, operation, error) == CLIENT_OK ? EXIT_OK : EXIT_FAILED;
}

enum exit_status command_confirm(const struct invocation *invocation, struct error *error)
{
	return invoke(invocation, "mplsted-operations:confirm", error);
}

enum exit_status command_rollback(const struct invocation *invocation, struct error *error)
{
	return invoke(invocation, "mplsted-operations:rollback", error);
}

enum exit_status command_reload(const struct invocation *invocation, struct error *error)
{
	return invoke(invocation, "mplsted-operations:reload", error);
}

enum exit_status command_save(const struct invocation *invocation, struct error *error)
{
	return invoke(invocation, "mplsted-operations:save", error);
}
