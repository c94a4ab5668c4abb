// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl state. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ctl/client.h"
#include "ctl/commands.h"
/* Without RESTCONF's wrapper, the whole datastore is a document that YANG tools read. */
static void print_unwrapped(const char *text)
{
	static const char opening[] = "{\"ietf-restconf:data\": ";
	const char *end = strrchr(text, '}');

	if (end && strncmp(text, opening, strlen(opening)) == 0)
		fwrite(text + strlen(opening), 1, (size_t)(end - text) - strlen(opening), stdout);
	else
		fputs(text, stdout);
}

enum exit_status command_state(const struct invocation *invocation, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	const char *given = invocation->arguments[0] ? invocation->arguments[0] : "";
	char *path = text_percent_encode(given + strspn(given, "/"), "/:=,%");
	char *text;
	const enum client_result result = client_get_text(&client, path, &text, error);

	if (text)
		print_unwrapped(text);
	free(text);
	free(path);
	return result == CLIENT_OK ? EXIT_OK : EXIT_FAILED;
}
