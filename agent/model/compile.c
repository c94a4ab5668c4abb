// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/compile.h"

#include <stdlib.h>

#include "base/text.h"

static bool claim_within(struct compiler *compiler, const struct lyd_node *leaf, const char *what,
			 ipv4_t router, const char *interface)
{
	char *key = xasprintf("%x %s/%s %s", router, interface, what, lyd_get_value(leaf));
	const struct lyd_node *earlier = index_claim(&compiler->claims, key, leaf);

	free(key);
	return !earlier || source_fail_taken(compiler->source, leaf, earlier, what);
}

bool compile_claim(struct compiler *compiler, const struct lyd_node *leaf, const char *what,
		   ipv4_t router)
{
	return claim_within(compiler, leaf, what, router, "");
}

bool compile_check_either(struct compiler *compiler, const struct lyd_node *parent,
			  const char *ours, const char *published)
{
	const struct lyd_node *leaf = tree_find(parent, ours);

	return !leaf || !tree_find_written(parent, published) ||
	       source_fail(compiler->source, leaf, "%s takes the place of %s; keep one", ours,
			   published);
}

bool compile_router_id(struct compiler *compiler, const struct lyd_node *leaf, ipv4_t *router_id)
{
	if (!leaf || (ipv4_parse(lyd_get_value(leaf), router_id) && *router_id != 0))
		return true;
	return source_fail(compiler->source, leaf,
			   "%s cannot be %s; write one of the router's IPv4 addresses",
			   leaf->schema->name, lyd_get_value(leaf));
}

bool compile_prefix(struct compiler *compiler, const struct lyd_node *leaf, ipv4_t router,
		    const char *interface, struct ip_prefix *prefix)
{
	if (!leaf)
		return true;
	if (!ip_prefix_parse(lyd_get_value(leaf), prefix))
		return source_fail(compiler->source, leaf, "%s is not a prefix",
				   lyd_get_value(leaf));
	return claim_within(compiler, leaf, "prefix", router, interface);
}

static bool refuse_bandwidth(struct compiler *compiler, const struct lyd_node *leaf)
{
	return source_fail(compiler->source, leaf,
			   "bandwidth %.40s is above the limit of %s; check its unit",
			   lyd_get_value(leaf), bandwidth_text(BANDWIDTH_MAX_KBPS).text);
}

bool compile_kbps(struct compiler *compiler, const struct lyd_node *leaf, uint64_t *kbps)
{
	if (!leaf)
		return true;
	*kbps = strtoull(lyd_get_value(leaf), NULL, 10);
	return *kbps <= BANDWIDTH_MAX_KBPS || refuse_bandwidth(compiler, leaf);
}

bool compile_te_bandwidth(struct compiler *compiler, const struct lyd_node *leaf, uint64_t *kbps)
{
	double exact_kbps;

	if (!leaf)
		return true;
	/* strtod() reads every form, and stops harmlessly at an exponent that has no digits. */
	exact_kbps = strtod(lyd_get_value(leaf), NULL) * 8 / 1000;
	if (exact_kbps > (double)BANDWIDTH_MAX_KBPS)
		return refuse_bandwidth(compiler, leaf);
	*kbps = (uint64_t)(exact_kbps + 0.5);
	return true;
}

static bool compile_label_range(struct compiler *compiler, const char *name,
				struct label_range *range)
{
	const struct lyd_node *node = tree_find(compiler->mpls, name);

	if (!node)
		return true;
	range->first = (uint32_t)tree_number(node, "first");
	range->last = (uint32_t)tree_number(node, "last");
	return range->first <= range->last ||
	       source_fail(compiler->source, node, "%s: first, %u, is above last, %u; change one",
			   name, range->first, range->last);
}

static bool compile_label_ranges(struct compiler *compiler)
{
	struct label_range *fixed = &compiler->intent->static_labels;
	struct label_range *signalled = &compiler->intent->signalled_labels;

	if (!compile_label_range(compiler, "mplsted:static-labels", fixed) ||
	    !compile_label_range(compiler, "mplsted:signalled-labels", signalled))
		return false;
	return fixed->last < signalled->first || signalled->last < fixed->first ||
	       source_fail(compiler->source, tree_find(compiler->mpls, "mplsted:static-labels"),
			   "mplsted:static-labels (%u to %u) overlap mplsted:signalled-labels "
			   "(%u to %u); move one of the ranges",
			   fixed->first, fixed->last, signalled->first, signalled->last);
}

static void compile_forwarding(const struct lyd_node *mpls, struct fwd_settings *settings)
{
	if (tree_is(mpls, "mplsted:ttl-model", "pipe"))
		settings->ttl_model = TTL_PIPE;
	for (const struct lyd_node *entry = tree_find(mpls, "mplsted:dscp-map"); entry;
	     entry = tree_next(entry))
		settings->traffic_class[tree_number(entry, "dscp")] =
			(uint8_t)tree_number(entry, "traffic-class");
}

static void compile_echo(const struct lyd_node *node, struct intent *intent)
{
	const struct lyd_node *source = tree_find(node, "sources");
	struct ip_prefix *sources =
		arena_array(&intent->arena, tree_count(source), sizeof(*sources));

	intent->echo.rate = (uint32_t)tree_number_or(node, "rate", intent->echo.rate);
	intent->echo.sources = sources;
	for (; source; source = tree_next(source))
		ip_prefix_parse(lyd_get_value(source), &sources[intent->echo.source_count++]);
}

static bool compile_entry_limit(struct compiler *compiler)
{
	const char *name = "mplsted:max-forwarding-entries";
	const struct lyd_node *limit = tree_find(compiler->mpls, name);
	struct intent *intent = compiler->intent;
	size_t needed = intent->tunnel_count + 2 * intent->p2mp_count;

	for (size_t i = 0; i < intent->tunnel_count; i++)
		needed += intent->tunnels[i].binding_label != 0;
	for (size_t i = 0; i < intent->static_lsp_count; i++)
		needed += intent->static_lsps[i].in_segment != IN_SEGMENT_TUNNEL;

	if (limit)
		intent->forwarding_entries_max = (uint32_t)tree_number(compiler->mpls, name);
	return needed <= intent->forwarding_entries_max || compiler->use == DOCUMENT_FOR_PLANNING ||
	       source_fail(compiler->source, limit,
			   "the static LSPs and tunnels need %zu forwarding entries, above the "
			   "limit of %u; raise %s",
			   needed, intent->forwarding_entries_max, name);
}

struct intent *compile_intent(const struct source *source, const struct lyd_node *tree,
			      enum document_use use)
{
	const struct lyd_node *routing = tree_find_top(tree, "ietf-routing:routing");
	struct compiler compiler = {
		.source = source,
		.use = use,
		.intent = intent_new(),
		.routing = routing,
		.mpls = tree_find(routing, "ietf-mpls:mpls"),
		.te = tree_find_top(tree, "ietf-te:te"),
		.networks = tree_find_top(tree, "ietf-network:networks"),
	};
	bool good =
		compile_router_id(&compiler, tree_find(routing, "router-id"),
				  &compiler.intent->router_id) &&
		compile_label_ranges(&compiler) && compile_named_srlgs(&compiler) &&
		compile_named_groups(&compiler) && compile_named_constraints(&compiler) &&
		compile_igp(&compiler) && compile_measurement(&compiler) &&
		compile_key_chains(&compiler, tree_find_top(tree, "ietf-key-chain:key-chains")) &&
		compile_te_classes(&compiler) && compile_interfaces(&compiler) &&
		compile_static_lsps(&compiler) && compile_tunnels(&compiler) &&
		compile_p2mp_tunnels(&compiler) && compile_multicast_groups(&compiler) &&
		compile_static_backups(&compiler) && compile_static_bookings(&compiler) &&
		compile_entry_limit(&compiler) && compile_topology(&compiler);

	compile_forwarding(compiler.mpls, &compiler.intent->forwarding);
	compile_echo(tree_find(compiler.mpls, "mplsted:lsp-ping"), compiler.intent);
	compile_management(compiler.intent, tree_find_top(tree, "mplsted:management"));
	index_free(&compiler.static_lsps);
	index_free(&compiler.static_tunnels);
	index_free(&compiler.tunnels);
	index_free(&compiler.srlgs);
	index_free(&compiler.groups);
	index_free(&compiler.constraints);
	index_free(&compiler.sharers);
	index_free(&compiler.interfaces);
	index_free(&compiler.claims);
	if (good)
		return compiler.intent;
	intent_free(compiler.intent);
	return NULL;
}
