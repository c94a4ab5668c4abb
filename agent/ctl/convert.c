// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl convert. */
#include <stdio.h>
#include <stdlib.h>

#include "ctl/commands.h"
#include "model/print.h"

enum exit_status command_convert(const struct invocation *invocation, struct error *error)
{
	struct model *model = model_open(invocation->yang_path, error);
	struct document *document = model ? document_load_file(model, invocation->arguments[0],
							       DOCUMENT_FOR_ROUTER, error) :
					    NULL;
	size_t templates = 0;
	char *text = document ? document_convert(document, &templates) : NULL;

	document_release(document);
	model_close(model);
	if (!text)
		return EXIT_FAILED;
	fputs(text, stdout);
	free(text);
	if (templates)
		fprintf(stderr,
			PROGRAM_NAME ": warning: %zu P2MP template%s written into the tunnels that "
				     "name one, and cannot be named any more\n",
			templates, templates == 1 ? " is" : "s are");
	return EXIT_OK;
}
