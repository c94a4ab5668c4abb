// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Each line of input is a configuration, and perhaps a tab and ephemeral state. Each line of output
 * is a digest of all the bytes of its intent, or "refused: " and why.
 *
 * Pointers are followed and then cleared. One that is forgotten here makes equal intents differ.
 */
#include <libyang/libyang.h>
#include <xxhash.h>

#include "model/model.h"
#include "model/reader.h"

#if !__has_builtin(__builtin_clear_padding)
#define __builtin_clear_padding(object) ((void)(object)) // NOLINT: only gcc builds this
#endif

static uint64_t digest;

static void add_bytes(const void *bytes, size_t size)
{
	digest = XXH3_64bits_withSeed(bytes, size, digest + 1);
}

#define ADD(object) (__builtin_clear_padding(&(object)), add_bytes(&(object), sizeof(object)))
#define TEXT(pointer) (add_bytes(pointer, (pointer) ? strlen(pointer) + 1 : 0), (pointer) = NULL)
#define EACH(pointer, count, add)                                      \
	do {                                                           \
		for (size_t at = 0; (pointer) && at < (count); at++) { \
			__auto_type item = ((void)0, (pointer)[at]);   \
			add(item);                                     \
		}                                                      \
		(pointer) = NULL;                                      \
	} while (0)

static void add_constraints(struct constraints it)
{
	EACH(it.group_names, GROUP_COUNT, TEXT);
	EACH(it.excluded_srlgs.values, it.excluded_srlgs.count, ADD);
	EACH(it.excluded, it.excluded_count, ADD);
	EACH(it.hops, it.hop_count, ADD);
	ADD(it);
}

static void add_key(struct key it)
{
	EACH(it.secret, it.secret_length, ADD);
	ADD(it);
}

static void add_chain(struct key_chain it)
{
	TEXT(it.name);
	EACH(it.keys, it.key_count, add_key);
	ADD(it);
}

static void add_interface(struct intent_interface it)
{
	EACH(it.authentication.keys, 1, add_chain);
	EACH(it.srlgs.values, it.srlgs.count, ADD);
	EACH(it.thresholds, 1, ADD);
	EACH(it.bypasses, it.bypass_count, TEXT);
	EACH(it.multicast_groups, it.multicast_group_count, ADD);
	ADD(it);
}

static void add_static_lsp(struct intent_static_lsp it)
{
	TEXT(it.name);
	EACH(it.paths, it.path_count, ADD);
	ADD(it);
}

static void add_path(struct intent_path it)
{
	TEXT(it.name);
	TEXT(it.constraint_name);
	EACH(it.static_lsp, 1, add_static_lsp);
	EACH(it.constraints, 1, add_constraints);
	EACH(it.reservation, 1, ADD);
	ADD(it);
}

static void add_tunnel(struct intent_tunnel it)
{
	TEXT(it.name);
	TEXT(it.signaled_name);
	EACH(it.paths, it.path_count, add_path);
	EACH(it.trials, it.trial_count, add_path);
	EACH(it.auto_bandwidth, 1, ADD);
	EACH(it.adjacency, 1, ADD);
	EACH(it.prefixes, it.prefix_count, ADD);
	ADD(it);
}

static void add_leaf(struct intent_leaf it)
{
	EACH(it.constraints, 1, add_constraints);
	ADD(it);
}

static void add_p2mp(struct intent_p2mp it)
{
	add_tunnel(it.tunnel);
	ADD(it.one_sub_group);
	EACH(it.leaves, it.leaf_count, add_leaf);
}

static void add_node(struct topology_node it)
{
	TEXT(it.name);
	EACH(it.prefixes, it.prefix_count, ADD);
	ADD(it);
}

static void add_link(struct topology_link it)
{
	EACH(it.srlgs.values, it.srlgs.count, ADD);
	ADD(it);
}

static void add_user(struct intent_user it)
{
	TEXT(it.name);
	EACH(it.keys, it.key_count, TEXT);
	ADD(it);
}

static void add_client(struct intent_client it)
{
	TEXT(it.name);
	ADD(it);
}

static void add_intent(struct intent it)
{
	memset(&it.arena, 0, sizeof(it.arena));
	TEXT(it.igp.directory);
	EACH(it.echo.sources, it.echo.source_count, ADD);
	TEXT(it.management.host_key);
	EACH(it.management.users, it.management.user_count, add_user);
	EACH(it.management.clients, it.management.client_count, add_client);
	EACH(it.srlg_costs, it.srlg_cost_count, ADD);
	EACH(it.key_chains, it.key_chain_count, add_chain);
	EACH(it.interfaces, it.interface_count, add_interface);
	EACH(it.static_lsps, it.static_lsp_count, add_static_lsp);
	EACH(it.tunnels, it.tunnel_count, add_tunnel);
	EACH(it.p2mp_tunnels, it.p2mp_count, add_p2mp);
	EACH(it.link_names, it.topology.link_count, TEXT);
	EACH(it.topology.nodes, it.topology.node_count, add_node);
	EACH(it.topology.links, it.topology.link_count, add_link);
	ADD(it);
}

static struct document *load(const struct model *model, char *line, struct error *error)
{
	const char *text = strsep(&line, "\t");
	struct document *configuration =
		document_load_text(model, "line", text, strlen(text), DOCUMENT_FOR_ROUTER, error);
	struct document *effective = NULL;
	struct lyd_node *ephemeral = NULL;

	if (configuration &&
	    (!line || reader_parse(model_context(model), &(struct source){ "ephemeral", error },
				   line, &ephemeral)))
		effective = document_overlay(configuration, ephemeral, error);
	lyd_free_all(ephemeral);
	document_release(configuration);
	return effective;
}

int main(void)
{
	struct error error;
	struct model *model = model_open(NULL, &error);
	char *line = NULL;
	size_t size = 0;

	if (!model)
		fatal("%s", error.text);
	while (getline(&line, &size, stdin) > 0) {
		struct document *document = load(model, line, &error);

		digest = 0;
		if (document) {
			add_intent(*document_intent(document));
			printf("%016" PRIx64 "\n", digest);
		} else {
			printf("refused: %s\n", error.text);
		}
		document_release(document);
	}
	free(line);
	model_close(model);
	return 0;
}
