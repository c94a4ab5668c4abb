// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What goes into a tunnel: its prefixes, its shortcuts and its binding label. */
#include <stdlib.h>
#include <string.h>
#include <utlist.h>

#include "model/compile.h"

#define FORWARDING "ietf-te-mpls:forwarding/"

/* The tunnels that list one prefix. */
struct sharers {
	struct intent_tunnel *first;
	size_t count;
	bool meant; /* one of them means to share it */
	const struct lyd_node *second;
	struct sharers *next;
};

static bool means_to_share(const struct intent_tunnel *tunnel)
{
	return tunnel->load_share || tunnel->policy_class;
}

static const char *incoming_interface_of(const struct intent_tunnel *tunnel)
{
	return tunnel->paths->static_lsp ? tunnel->paths->static_lsp->incoming_interface : "";
}

static bool read_prefix(struct compiler *compiler, const struct lyd_node *leaf,
			struct intent_tunnel *tunnel, struct ip_prefix *prefix)
{
	const char *interface = incoming_interface_of(tunnel);
	char *key = xasprintf("%x %s %s", tunnel->source, interface, lyd_get_value(leaf));
	struct sharers *sharers = index_find(&compiler->sharers, key);

	if (!sharers) {
		sharers = arena_array(&compiler->sharers.arena, 1, sizeof(*sharers));
		sharers->first = tunnel;
		index_claim(&compiler->sharers, key, sharers);
	}
	free(key);
	sharers->meant |= means_to_share(tunnel);
	if (!sharers->count++)
		return compile_prefix(compiler, leaf, tunnel->source, interface, prefix);
	if (!sharers->second) {
		sharers->second = leaf;
		LL_PREPEND(compiler->contested, sharers);
	}
	tunnel->shares_prefixes = sharers->first->shares_prefixes = true;
	ip_prefix_parse(lyd_get_value(leaf), prefix);
	return sharers->count <= FWD_PATHS_MAX ||
	       source_fail(compiler->source, leaf, "at most %d tunnels can share a prefix",
			   FWD_PATHS_MAX);
}

bool compile_check_sharers(struct compiler *compiler)
{
	struct ip_prefix prefix;

	for (const struct sharers *each = compiler->contested; each; each = each->next)
		if (!each->meant && !compile_prefix(compiler, each->second, each->first->source,
						    incoming_interface_of(each->first), &prefix))
			return false;
	return true;
}

static bool read_prefixes(struct compiler *compiler, const struct lyd_node *entry,
			  struct intent_tunnel *tunnel)
{
	const struct lyd_node *leaf = tree_find(entry, "mplsted:prefixes");
	struct ip_prefix *prefixes =
		arena_array(&compiler->intent->arena, tree_count(leaf), sizeof(*prefixes));

	tunnel->prefixes = prefixes;
	for (; leaf; leaf = tree_next(leaf))
		if (!read_prefix(compiler, leaf, tunnel, &prefixes[tunnel->prefix_count++]))
			return false;
	return true;
}

static bool read_families(struct compiler *compiler, const struct lyd_node *leaf,
			  struct intent_shortcut *shortcut)
{
	shortcut->ipv4 = shortcut->ipv6 = !leaf;
	for (; leaf; leaf = tree_next(leaf)) {
		if (strcmp(lyd_get_value(leaf), "unknown") == 0)
			return source_fail(compiler->source, leaf,
					   "routing-afs cannot be unknown; write ipv4 or ipv6");
		*(strcmp(lyd_get_value(leaf), "ipv4") == 0 ? &shortcut->ipv4 : &shortcut->ipv6) =
			true;
	}
	return true;
}

static bool read_shortcut(struct compiler *compiler, const struct lyd_node *node,
			  struct intent_tunnel *tunnel)
{
	const struct lyd_node *metric = tree_find(node, "metric");
	struct intent_shortcut shortcut = {
		.absolute = tree_is(node, "metric-type", "ietf-te-types:lsp-metric-absolute"),
		.metric = metric ? (int32_t)strtol(lyd_get_value(metric), NULL, 10) : 0,
	};

	if (metric && tree_is(node, "metric-type", "ietf-te-types:lsp-metric-inherited"))
		return source_fail(compiler->source, metric,
				   "an inherited metric is the IGP's; make metric-type "
				   "lsp-metric-absolute or lsp-metric-relative");
	if (shortcut.absolute && shortcut.metric < 1)
		return source_fail(compiler->source, metric ?: node,
				   "lsp-metric-absolute needs a metric of 1 or more");
	if (!read_families(compiler, tree_find(node, "routing-afs"), &shortcut))
		return false;
	if (compiler->shortcuts && tree_is(node, "shortcut-eligible", "true"))
		tunnel->shortcut = shortcut;
	return true;
}

bool compile_steering(struct compiler *compiler, const struct lyd_node *entry,
		      struct intent_tunnel *tunnel)
{
	const struct lyd_node *label = tree_find(entry, FORWARDING "binding-label");

	tunnel->load_share = (uint32_t)tree_number(entry, FORWARDING "load-share");
	tunnel->policy_class = (uint8_t)tree_number(entry, FORWARDING "policy-class");
	return (!label ||
		compile_incoming_label(compiler, label, tunnel->source, &tunnel->binding_label)) &&
	       read_shortcut(compiler, tree_find(entry, "ietf-te-mpls:tunnel-igp-shortcut"),
			     tunnel) &&
	       read_prefixes(compiler, entry, tunnel);
}
