// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl state. */
#include <stdlib.h>
#include <string.h>

#include "ctl/client.h"
#include "ctl/commands.h"
#include "ctl/output.h"

enum exit_status command_state(const struct invocation *invocation, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	const char *given = invocation->arguments[0] ? invocation->arguments[0] : "";
	char *path = client_escape(given + strspn(given, "/"), "/:=,%");
	json_t *reply;
	const enum client_result result = client_get(&client, path, &reply, error);
	const json_t *datastore = json_object_get(reply, "ietf-restconf:data");

	/* Without RESTCONF's wrapper, the whole datastore is a document that YANG tools read. */
	if (result == CLIENT_OK)
		output_json(datastore ? datastore : reply);
	json_decref(reply);
	free(path);
	return result == CLIENT_OK ? EXIT_OK : EXIT_FAILED;
}
