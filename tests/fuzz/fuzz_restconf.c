// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A RESTCONF request: it gets a status, and a body that is JSON if it says so.
 *
 * An input is lines: the method, the path, the query, Accept and Content-Type; the rest is the
 * body. The router refuses every change, so that each input meets the same datastore.
 */
#include <jansson.h>
#include <libyang/libyang.h>

#include "fuzz.h"
#include "mgmt/api_path.h"
#include "mgmt/datastore.h"
#include "mgmt/reply.h"
#include "mgmt/restconf.h"
#include "model/print.h"
#include "model/selection.h"
#include "tests/sim/sim.h"

#define CONFIGURATION                                                 \
	"{\"ietf-routing:routing\": {\"router-id\": \"10.255.0.0\"}," \
	" \"ietf-te:te\": {\"tunnels\": {\"tunnel\":"                 \
	" [{\"name\": \"protected\", \"destination\": \"10.255.0.2\"}]}}}"

static struct datastore datastore;
static struct sim *sim;

static struct status *take_status(void *context, const struct status_scope *scope)
{
	struct status *status = status_new();

	status->scope = *scope;
	router_status(sim->routers->core, status);
	return status;
}

static bool refuse_intent(void *context, struct intent *intent, struct error *error)
{
	intent_free(intent);
	return error_set(error, "refused");
}

static bool refuse_order(void *context, const struct order *order, struct error *error)
{
	return error_set(error, "refused for %s", order->name ?: "all");
}

static void stay(void *context)
{
}

static void split_query(char *query, struct http_request *request)
{
	while (query && *query && request->parameter_count < HTTP_PARAMETERS_MAX) {
		char *value = strsep(&query, "&");
		const char *name = strsep(&value, "=");

		request->parameters[request->parameter_count++] =
			(struct http_parameter){ name, value ?: "" };
	}
}

/* NULL for one that is empty or missing. */
static char *next_line(char **rest)
{
	char *line = strsep(rest, "\n");

	return line && *line ? line : NULL;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = memcpy(xcalloc(size + 1, 1), data, size);
	struct http_response response = { 0 };
	struct http_request request = { 0 };
	char *rest = text;

	request.method = next_line(&rest) ?: "GET";
	request.path = next_line(&rest) ?: "/";
	split_query(next_line(&rest), &request);
	request.accept = next_line(&rest);
	request.content_type = next_line(&rest);
	request.body =
		rest ? (struct iovec){ rest, text + size - rest } : (struct iovec){ text, 0 };
	restconf_handle(&datastore, &request, &response);
	REQUIRE(response.status >= 200 && response.status < 600);
	if (response.body && strcmp(response.content_type, RESTCONF_MEDIA_TYPE) == 0) {
		json_t *json = json_loads(response.body, JSON_REJECT_DUPLICATES, NULL);

		REQUIRE(json);
		json_decref(json);
	}
	http_response_free(&response);
	free(text);
	return 0;
}

static void seed_with(const char *method, const char *path, const char *query, const char *body)
{
	char *seed = xasprintf("%s\n%s\n%s\n" RESTCONF_MEDIA_TYPE
			       ", */*;q=0.1\n" RESTCONF_MEDIA_TYPE "\n%s",
			       method, path, query, body);

	seed_add("restconf", seed, strlen(seed));
	free(seed);
}

/* Each with no input, and with each of its input nodes. */
static void seed_with_operations(const char *parent, const struct lysc_node_action *first)
{
	for (const struct lysc_node_action *each = first; each; each = each->next) {
		char *path = xasprintf("%s/%s:%s", parent, each->module->name, each->name);

		seed_with("POST", path, "", "");
		for (const struct lysc_node *input = each->input.child; input;
		     input = input->next) {
			char *body = xasprintf("{\"%s:input\": {\"%s\": \"1\"}}",
					       each->module->name, input->name);

			seed_with("POST", path, "", body);
			free(body);
		}
		free(path);
	}
}

static void seed_with_edits(const char *path, const struct lyd_node *node)
{
	char *body = tree_print(node, LYD_PRINT_SHRINK);

	if (node->schema->flags & LYS_CONFIG_W) {
		seed_with("PUT", path, "client=a", body);
		seed_with("PATCH", path, "dry-run", body);
		seed_with("DELETE", path, "", "");
	}
	free(body);
}

static void seed_with_nodes(const struct lyd_node *first)
{
	for (const struct lyd_node *node = first; node; node = node->next) {
		char *path = api_path_of("/restconf/data", node);

		/* The first entry of a list stands for the rest, and the first leaf likewise. */
		if (node == first ||
		    (node->schema != node->prev->schema && node->schema->nodetype != LYS_LEAF)) {
			seed_with("GET", path, "", "");
			seed_with_edits(path, node);
			seed_with_operations(path, lysc_node_actions(node->schema));
			seed_with_nodes(lyd_child(node));
		}
		free(path);
	}
}

static void end_ping(void *ended)
{
	*(bool *)ended = true;
}

static bool ping_in_sim(void *context, struct ping *ping, struct error *error)
{
	bool ended = false, sent;

	ping->ended = end_ping;
	ping->context = &ended;
	sim_enter(sim->routers);
	sent = router_ping(sim->routers->core, ping, error);
	sim_leave(sim->routers);
	while (sent && !ended)
		sim_run(sim, 100);
	ping->context = NULL;
	return sent;
}

static bool diagnose(void *context, struct diagnosis *diagnosis, struct error *error)
{
	router_diagnose(sim->routers->core, diagnosis);
	return true;
}

static bool refuse_capture(void *context, const char *interface, bool only_dropped,
			   struct byte_stream *stream, struct error *error)
{
	return error_set(error, "there is no XDP here");
}

static void add_seeds(void)
{
	const struct selection everything = { .context = model_context(datastore.model) };
	const struct lys_module *module;
	struct lyd_node *tree;
	struct error error;
	uint32_t index = 0;

	seed_with("GET", "/.well-known/host-meta", "", "");
	seed_with("GET", "/metrics", "", "");
	seed_with("POST", "/restconf/operations/mplsted-operations:lsp-ping", "",
		  "{\"mplsted-operations:input\": {\"name\": \"t\", \"ttl\": 2, \"trace\": "
		  "{\"downstream\": {\"address\": \"10.0.0.1\", \"label\": [{\"value\": 3}]}}}}");
	seed_with("OPTIONS", "/restconf", "", "");
	seed_with("HEAD", "/restconf/operations", "", "");
	seed_with("GET", "/restconf/data/ietf-te:te", "fields=tunnels/tunnel(name;destination)",
		  "");
	seed_with("PUT", "/restconf/data", "dry-run=true&source=a%20b", "{}");
	seed_with("PUT", "/restconf/data", "confirm-timeout=60", CONFIGURATION);
	seed_with("PATCH", "/restconf/data", "", CONFIGURATION);
	seed_with("POST", "/restconf/data", "", CONFIGURATION);
	while ((module = ly_ctx_get_module_iter(everything.context, &index)))
		if (module->compiled)
			seed_with_operations("/restconf/operations", module->compiled->rpcs);
	REQUIRE(datastore_read(&datastore, &everything, &tree, &error) == DATASTORE_OK);
	seed_with_nodes(tree);
	lyd_free_all(tree);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	static const struct mgmt_backend backend = {
		.status = take_status,
		.apply = refuse_intent,
		.obey = refuse_order,
		.ping = ping_in_sim,
		.diagnose = diagnose,
		.capture = refuse_capture,
		.shutdown = stay,
	};
	const char *path = input_file("mplsted.json", CONFIGURATION, strlen(CONFIGURATION));
	struct error error;

	log_set_level(LOG_LEVEL_ERROR);
	sim = scenario_start(1);
	if (!datastore_open(&datastore, path, NULL, &error))
		fatal("%s", error.text);
	datastore_restore(&datastore, input_directory());
	REQUIRE(datastore_start(&datastore, &backend, &error));
	datastore_end_start(&datastore, true);
	add_seeds();
	return 0;
}
