// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The networks of RFC 8795, all joined into one topology. */
#include <stdlib.h>
#include <string.h>

#include "model/compile.h"

#define LINKS "ietf-network-topology:link"
#define POINTS "ietf-network-topology:termination-point"
#define ROUTER_ID "ietf-te-topology:te-node-id"

/* Links name nodes and termination points within their own network. */
struct names {
	struct index nodes;  /* node-id -> struct topology_node */
	struct index points; /* point_key() -> the list entry */
};

/* No name holds a control character like this one. */
static char *point_key(const char *node, const char *point)
{
	return xasprintf("%s\x01%s", node, point);
}

static void read_prefixes(struct arena *arena, const struct lyd_node *leaf,
			  struct topology_node *node)
{
	struct topology_prefix *prefixes = arena_array(arena, tree_count(leaf), sizeof(*prefixes));

	node->prefixes = prefixes;
	for (; leaf; leaf = tree_next(leaf))
		node->prefix_count +=
			ip_prefix_parse(lyd_get_value(leaf), &prefixes[node->prefix_count].prefix);
}

static bool read_node(struct compiler *compiler, struct names *names, const struct lyd_node *entry)
{
	struct topology *topology = &compiler->intent->topology;
	struct topology_node *node = &topology->nodes[topology->node_count++];
	const struct lyd_node *router_id = tree_find(entry, ROUTER_ID);

	if (!router_id)
		return source_fail(compiler->source, entry, "it has no router ID; add " ROUTER_ID);
	node->name = arena_text(&compiler->intent->arena, tree_key(entry));
	index_claim(&names->nodes, node->name, node);
	read_prefixes(&compiler->intent->arena, tree_find(entry, "mplsted:prefixes"), node);
	for (const struct lyd_node *point = tree_find(entry, POINTS); point;
	     point = tree_next(point)) {
		const struct lyd_node *address = tree_find(point, "ietf-te-topology:te-tp-id");
		char *key;

		if (address && strpbrk(lyd_get_value(address), ":%"))
			return source_fail(compiler->source, address,
					   "RSVP runs over IPv4; give te-tp-id as an IPv4 address");
		key = point_key(node->name, tree_key(point));
		index_claim(&names->points, key, point);
		free(key);
	}
	return compile_router_id(compiler, router_id, &node->router_id) &&
	       compile_claim(compiler, router_id, "te-node-id", 0);
}

static bool read_end(struct compiler *compiler, const struct names *names,
		     const struct lyd_node *link, const char *node_path, const char *point_path,
		     ipv4_t *router_id, ipv4_t *address)
{
	const char *node_name = tree_text(link, node_path);
	const char *point_name = tree_text(link, point_path);
	const struct topology_node *node;
	const struct lyd_node *point;
	const char *point_id;
	char *key;

	if (!node_name)
		return source_fail(compiler->source, link, "it has no %s; add one", node_path);
	node = index_find(&names->nodes, node_name);
	if (!node)
		return source_fail(compiler->source, tree_find(link, node_path),
				   "this network has no node \"%.80s\"; add it or correct %s",
				   node_name, node_path);
	*router_id = node->router_id;
	if (!point_name)
		return true;

	key = point_key(node_name, point_name);
	point = index_find(&names->points, key);
	free(key);
	if (!point)
		return source_fail(
			compiler->source, tree_find(link, point_path),
			"node \"%.80s\" has no termination-point \"%.80s\"; add it or correct %s",
			node_name, point_name, point_path);
	point_id = tree_text(point, "ietf-te-topology:te-tp-id");
	if (!point_id || !ipv4_parse(point_id, address))
		*address = 0; /* unnumbered */
	return true;
}

static bool read_bandwidth(struct compiler *compiler, const struct lyd_node *attributes,
			   struct topology_link *link)
{
	const struct lyd_node *capacity =
		tree_find(attributes, "max-link-bandwidth/te-bandwidth/generic");
	const struct lyd_node *reservable =
		tree_find(attributes, "max-resv-link-bandwidth/te-bandwidth/generic");
	uint64_t most_unreserved_kbps = 0;
	bool limited = false;

	link->reservable_kbps = BANDWIDTH_UNLIMITED;
	if (!compile_te_bandwidth(compiler, capacity, &link->reservable_kbps) ||
	    !compile_te_bandwidth(compiler, reservable, &link->reservable_kbps))
		return false;
	for (size_t i = 0; i < PRIORITY_COUNT; i++)
		link->unreserved_kbps[i] = BANDWIDTH_UNLIMITED;
	for (const struct lyd_node *entry = tree_find(attributes, "unreserved-bandwidth"); entry;
	     entry = tree_next(entry)) {
		const struct lyd_node *leaf = tree_find(entry, "te-bandwidth/generic");
		uint64_t *kbps = &link->unreserved_kbps[tree_number(entry, "priority")];

		if (!leaf)
			continue;
		if (!compile_te_bandwidth(compiler, leaf, kbps))
			return false;
		if (*kbps > link->reservable_kbps)
			return source_fail(compiler->source, leaf,
					   "more is unreserved than the link lets be reserved; "
					   "lower it, or raise max-resv-link-bandwidth");
		most_unreserved_kbps = MAX(most_unreserved_kbps, *kbps);
		limited = true;
	}
	if (limited && link->reservable_kbps == BANDWIDTH_UNLIMITED)
		link->reservable_kbps = most_unreserved_kbps;
	for (size_t i = 0; i < PRIORITY_COUNT; i++)
		link->unreserved_kbps[i] = MIN(link->unreserved_kbps[i], link->reservable_kbps);
	return true;
}

static uint32_t read_metric(const struct lyd_node *attributes, const char *name, const char *other)
{
	return (uint32_t)tree_number_or(attributes, name, tree_number_or(attributes, other, 1));
}

static bool read_quality(struct compiler *compiler, const struct lyd_node *attributes,
			 struct link_quality *quality)
{
	const struct lyd_node *delay = tree_find(attributes, "te-delay-metric");
	const struct lyd_node *loss = tree_find(attributes, "mplsted:packet-loss");

	quality->has_delay = delay != NULL;
	quality->delay_us = quality->min_delay_us =
		(uint32_t)tree_number(attributes, "te-delay-metric");
	quality->has_loss = loss != NULL;
	quality->loss = loss ? compile_loss(loss) : 0;
	return quality->delay_us <= DELAY_MAX_US ||
	       source_fail(compiler->source, delay,
			   "te-delay-metric is in microseconds, and at most %d; lower it",
			   DELAY_MAX_US);
}

static struct srlgs read_srlgs(struct arena *arena, const struct lyd_node *attributes)
{
	const struct lyd_node *leaf = tree_find(attributes, "te-srlgs/value");
	uint32_t *values = arena_array(arena, tree_count(leaf), sizeof(*values));
	size_t count = 0;

	for (; leaf; leaf = tree_next(leaf))
		values[count++] = (uint32_t)strtoul(lyd_get_value(leaf), NULL, 10);
	return (struct srlgs){ values, count };
}

static bool read_link(struct compiler *compiler, const struct names *names,
		      const struct lyd_node *entry)
{
	struct topology *topology = &compiler->intent->topology;
	struct topology_link *link = &topology->links[topology->link_count++];
	const struct lyd_node *attributes =
		tree_find(entry, "ietf-te-topology:te/te-link-attributes");

	compiler->intent->link_names[topology->link_count - 1] =
		arena_text(&compiler->intent->arena, tree_key(entry));
	link->up =
		!tree_find(attributes, "admin-status") || tree_is(attributes, "admin-status", "up");
	link->te_metric = read_metric(attributes, "te-default-metric", "te-igp-metric");
	link->igp_metric = read_metric(attributes, "te-igp-metric", "te-default-metric");
	link->srlgs = read_srlgs(&compiler->intent->arena, attributes);
	return read_end(compiler, names, entry, "source/source-node", "source/source-tp",
			&link->from, &link->local_address) &&
	       read_end(compiler, names, entry, "destination/dest-node", "destination/dest-tp",
			&link->to, &link->remote_address) &&
	       read_bandwidth(compiler, attributes, link) &&
	       read_quality(compiler, attributes, &link->quality) &&
	       compile_group_value(compiler, tree_find(attributes, "administrative-group"),
				   &link->groups);
}

static bool read_network(struct compiler *compiler, const struct lyd_node *network)
{
	struct names names = { 0 };
	bool good = true;

	for (const struct lyd_node *node = tree_find(network, "node"); good && node;
	     node = tree_next(node))
		good = read_node(compiler, &names, node);
	for (const struct lyd_node *link = tree_find(network, LINKS); good && link;
	     link = tree_next(link))
		good = read_link(compiler, &names, link);
	index_free(&names.nodes);
	index_free(&names.points);
	return good;
}

bool compile_topology(struct compiler *compiler)
{
	const struct lyd_node *first = tree_find(compiler->networks, "network");
	struct intent *intent = compiler->intent;
	size_t nodes = 0;
	size_t links = 0;

	for (const struct lyd_node *network = first; network; network = tree_next(network)) {
		nodes += tree_count(tree_find(network, "node"));
		links += tree_count(tree_find(network, LINKS));
	}
	intent->topology.nodes = arena_array(&intent->arena, nodes, sizeof(struct topology_node));
	intent->topology.links = arena_array(&intent->arena, links, sizeof(struct topology_link));
	intent->link_names = arena_array(&intent->arena, links, sizeof(const char *));
	for (const struct lyd_node *network = first; network; network = tree_next(network))
		if (!read_network(compiler, network))
			return false;
	return true;
}
