// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A configuration: it is refused with a reason, or a router can take it and report on it. */
#include <libyang/libyang.h>

#include "fuzz.h"
#include "model/model.h"
#include "model/selection.h"
#include "tests/sim/sim.h"

static struct model *model;

static void run_router(const struct document *document)
{
	struct sim *sim = sim_new(1, 1);
	struct sim_router *router = sim->routers;
	const struct router_host host = sim_host(router);
	const struct selection everything = { .context = model_context(model) };

	router->core = router_new(&host, 1, sim->clock.now_ms);
	router_apply(router->core, intent_share(document_intent(document)));
	sim_leave(router);
	sim_run(sim, SECONDS);
	router_status(router->core, router->status = status_new());
	lyd_free_all(document_tree(document, router->status, &everything));
	sim_free(sim);
}

static struct document *load(const uint8_t *data, size_t size, enum document_use use)
{
	struct error error = { "" };
	struct document *document =
		document_load_text(model, "input", (const char *)data, size, use, &error);

	REQUIRE(document || strncmp(error.text, "input:", strlen("input:")) == 0);
	return document;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct document *document = load(data, size, DOCUMENT_FOR_ROUTER);

	if (document)
		run_router(document);
	else
		document = load(data, size, DOCUMENT_FOR_PLANNING);
	document_release(document);
	return 0;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	struct error error;

	model = model_open(NULL, &error);
	if (!model)
		fatal("%s", error.text);
	return 0;
}
