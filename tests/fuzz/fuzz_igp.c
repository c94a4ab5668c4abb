// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What ospfd or isisd (1 byte) prints of its database, with separators between the commands. */
#include "fuzz.h"
#include "igp/database.h"
#include "path/cspf.h"
#include "path/shortcut.h"
#include "tests/unit/igp_samples.h"

static void visit(void *context, const struct ip_prefix *prefix, const uint32_t *chosen,
		  size_t count)
{
	REQUIRE(count == 1 && prefix->length <= 128);
}

static void use(const struct topology *topology)
{
	struct ted *ted = ted_new(topology);
	struct cspf_path path = { 0 };
	struct error error;

	if (ted->node_count > 1) {
		const ipv4_t head = ted->nodes[0].router_id, tail = ted->nodes[1].router_id;

		cspf_compute(ted, &(struct cspf_request){ head, .destination = tail }, &path,
			     &error);
		shortcuts_compute(ted, head, AF_INET, &(struct shortcut){ .tail = tail }, 1, visit,
				  NULL);
	}
	free(path.links);
	ted_free(ted);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader input = reader_over(data, size);
	const struct database_format *format = read_u8(&input) & 1 ? &isis_format : &ospf_format;
	char *outputs[DATABASE_COMMANDS_MAX];
	struct graph graph = { 0 };
	struct arena arena = { 0 };
	struct topology topology;

	for (size_t i = 0; i < DATABASE_COMMANDS_MAX; i++) {
		const struct reader piece = input_next_piece(&input);

		outputs[i] = xasprintf("%.*s", (int)piece.left,
				       piece.left ? (const char *)piece.next : "");
	}
	format->read(&graph, &(struct intent_igp){ 0 }, outputs);
	for (size_t i = 0; i < DATABASE_COMMANDS_MAX; i++)
		free(outputs[i]);
	topology = graph_finish(&graph, &arena);
	use(&topology);
	arena_free(&arena);
	return 0;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	static const char ospf[] = "0" OSPF_ROUTERS SEPARATOR OSPF_NETWORKS SEPARATOR OSPF_TE;
	static const char isis[] = "1" ISIS_HOSTS SEPARATOR ISIS_DATABASE;

	seed_add("igp", ospf, strlen(ospf));
	seed_add("igp", isis, strlen(isis));
	return 0;
}
