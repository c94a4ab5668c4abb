// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/planner.h"

#include <stdlib.h>
#include <string.h>

#include "ctl/record.h"
#include "path/cspf.h"

/* What the file's tunnels hold on the link with the same index in the database. */
struct planned_link {
	uint64_t advertised_kbps[TE_CLASS_COUNT];
	struct bandwidth_book book;
	uint32_t lsp_count;

	/* A tunnel's paths share what they hold on a link. */
	const void *last_holder;
	struct bandwidth_book last_share;
};

struct planner {
	const struct intent *intent;
	struct ted *ted;
	struct planned_link *links;
	uint64_t routed_count;
};

static struct planned_link *plan_of(const struct planner *planner, const struct ted_link *link)
{
	return &planner->links[link - planner->ted->links];
}

static void book(struct planner *planner, struct ted_link *link, const void *holder,
		 const struct booking *booking)
{
	struct planned_link *planned = plan_of(planner, link);
	struct bandwidth_book before = { 0 };

	if (planned->last_holder == holder)
		before = planned->last_share;
	planned->last_holder = holder;
	planned->last_share = before;
	bandwidth_share(&planned->last_share, booking);
	bandwidth_exchange(&planned->book, &before, &planned->last_share);
	bandwidth_debit(&link->attributes, planned->advertised_kbps, &planned->book,
			&planner->intent->te_classes);
}

static void reserve(struct planner *planner, const struct ted_link *link, const void *holder,
		    struct booking booking)
{
	plan_of(planner, link)->lsp_count++;
	for (size_t i = 0; i < link->from->link_count; i++)
		if (ted_links_share_port(&link->from->links[i], link))
			book(planner, &link->from->links[i], holder, &booking);
}

/* A path is booked on the link of `router` whose far end is its next hop. */
static void book_static_lsp(struct planner *planner, const struct ted_node *router,
			    const struct intent_static_lsp *lsp)
{
	uint64_t shares_kbps[FWD_PATHS_MAX];

	intent_static_lsp_shares(lsp, shares_kbps);
	for (size_t i = 0; i < lsp->path_count; i++) {
		const ipv4_t next_hop = ip_addr_to_ipv4(&lsp->paths[i].primary.next_hop.address);

		for (size_t j = 0; next_hop && j < router->link_count; j++)
			if (router->links[j].attributes.remote_address == next_hop)
				reserve(planner, &router->links[j], &lsp->paths[i],
					(struct booking){ .kbps = shares_kbps[i],
							  .hold_priority = lsp->hold_priority });
	}
}

struct planner *planner_new(const struct intent *intent, const struct topology *topology)
{
	struct planner *planner = xcalloc(1, sizeof(*planner));
	struct ted *ted = ted_new(topology);
	const struct ted_node *router =
		intent->router_id ? ted_find_node(ted, intent->router_id) : NULL;

	*planner = (struct planner){ intent, ted,
				     .links = xcalloc(ted->link_count, sizeof(*planner->links)) };
	for (size_t i = 0; i < ted->link_count; i++)
		memcpy(planner->links[i].advertised_kbps, ted->links[i].attributes.unreserved_kbps,
		       sizeof(planner->links[i].advertised_kbps));
	for (size_t i = 0; router && i < intent->static_lsp_count; i++)
		book_static_lsp(planner, router, &intent->static_lsps[i]);
	return planner;
}

void planner_free(struct planner *planner)
{
	ted_free(planner->ted);
	free(planner->links);
	free(planner);
}

static json_t *address_value(ipv4_t address)
{
	return address ? json_string(ipv4_text(address).text) : NULL;
}

/* The far end of each link tells parallel ones apart. */
static json_t *path_record(const struct cspf_path *path)
{
	json_t *hops = json_pack("[o]", address_value(path->links[0]->from->router_id));
	json_t *addresses = json_array();

	for (size_t i = 0; i < path->link_count; i++) {
		const struct topology_link *link = &path->links[i]->attributes;

		json_array_append_new(hops, address_value(link->to));
		json_array_append_new(addresses,
				      address_value(link->remote_address) ?: json_null());
	}
	return json_pack("{s:o, s:I, s:o}", "hops", hops, "metric", (json_int_t)path->metric,
			 "addresses", addresses);
}

/* The message may have been cut short in the middle of a character, which JSON cannot hold. */
static json_t *failure(const char *message)
{
	char *text = text_printable(message);
	json_t *record = json_pack("{s:s}", "error", text);

	free(text);
	return record;
}

/* One tunnel's paths, or its trials, while they are being routed. */
struct attempt {
	struct planner *planner;
	const struct intent_tunnel *tunnel;
	const struct intent_path *paths;
	size_t count;
	bool reserves;
	struct cspf_path primary; /* the first that has been routed */
};

/* What the tunnel has on the link already is there for its other paths too. */
static uint64_t held_kbps(const struct ted_link *link, const void *context)
{
	const struct attempt *attempt = context;
	const struct planned_link *planned = plan_of(attempt->planner, link);

	return planned->last_holder == attempt->tunnel ?
		       bandwidth_held(&planned->last_share, attempt->tunnel->setup_priority) :
		       0;
}

static struct cspf_request request_for(const struct attempt *attempt,
				       const struct intent_path *path)
{
	const struct intent_tunnel *tunnel = attempt->tunnel;
	struct planner *planner = attempt->planner;
	const struct intent_reservation wanted =
		intent_path_reservation(tunnel, path, tunnel->bandwidth_kbps);

	return (struct cspf_request){
		.source = tunnel->source,
		.destination = tunnel->destination,
		.bandwidth_kbps = wanted.bandwidth_kbps,
		.setup_priority = wanted.setup_priority,
		.class_type = wanted.class_type,
		.te_classes = &planner->intent->te_classes,
		.constraints = path->constraints,
		.seed = planner->routed_count,
		.held_kbps = held_kbps,
		.context = attempt,
	};
}

static bool compute(const struct attempt *attempt, const struct intent_path *path,
		    struct cspf_path *found, struct error *error)
{
	const struct intent_path *standby = intent_standby(attempt->paths, attempt->count);
	struct cspf_request request = request_for(attempt, path), other;
	const struct ted *ted = attempt->planner->ted;
	bool good;

	if (path->role == PATH_PRIMARY && path->method == PATH_COMPUTED && standby) {
		other = request_for(attempt, standby);
		return cspf_compute_primary(ted, &request, &other, standby->disjointness, found,
					    error);
	}
	if (path->disjointness)
		request.avoided = cspf_risks(&attempt->primary, path->disjointness);
	good = cspf_compute(ted, &request, found, error);
	free(request.avoided.items);
	return good;
}

/* An explicit path needs no topology, and the file may have none for it. */
static bool is_off_the_map(const struct attempt *attempt, const struct intent_path *path)
{
	const struct ted *ted = attempt->planner->ted;
	bool known = ted_find_node(ted, attempt->tunnel->source);

	if (path->method == PATH_COMPUTED || !path->constraints || !path->constraints->hop_count)
		return false;
	for (size_t i = 0; i < path->constraints->hop_count; i++)
		known = known && ted_find_node(ted, path->constraints->hops[i].address);
	return !known;
}

static json_t *written_record(const struct intent_tunnel *tunnel,
			      const struct constraints *constraints)
{
	json_t *hops = json_pack("[o]", address_value(tunnel->source));

	for (size_t i = 0; i < constraints->hop_count; i++)
		json_array_append_new(hops, address_value(constraints->hops[i].address));
	return json_pack("{s:o, s:b}", "hops", hops, "as-written", true);
}

static json_t *route_path(struct attempt *attempt, const struct intent_path *path)
{
	const struct intent_tunnel *tunnel = attempt->tunnel;
	const struct intent_reservation held =
		intent_path_reservation(tunnel, path, tunnel->bandwidth_kbps);
	const struct booking booking = { .kbps = held.bandwidth_kbps,
					 .hold_priority = held.hold_priority,
					 .class_type = held.class_type };
	struct cspf_path found;
	struct error error;
	json_t *record;

	if (path->static_lsp)
		return json_pack("{s:s}", "static-lsp", path->static_lsp->name);
	if (is_off_the_map(attempt, path))
		return written_record(tunnel, path->constraints);
	if (!compute(attempt, path, &found, &error))
		return failure(error.text);
	for (size_t i = 0; attempt->reserves && i < found.link_count; i++)
		reserve(attempt->planner, found.links[i], tunnel, booking);
	record = path_record(&found);
	if (path->role == PATH_PRIMARY && !attempt->primary.links)
		attempt->primary = found;
	else
		free(found.links);
	return record;
}

/* Each path is tried until one is found, and a standby in any case. */
static void route_paths(struct attempt *attempt, json_t *records)
{
	bool carried = false;

	for (size_t i = 0; i < attempt->count; i++) {
		const struct intent_path *path = &attempt->paths[i];
		json_t *record;

		if (attempt->reserves && carried && path->role != PATH_STANDBY)
			continue;
		record = json_pack("{s:s}", "name", path->name ?: "primary");
		json_object_update_new(record, route_path(attempt, path));
		if (!attempt->reserves)
			json_object_set_new(record, "compute-only", json_true());
		carried |= !member_at(record, "error");
		json_array_append_new(records, record);
	}
}

/* The one that would have the traffic; failing that, the first. */
static json_t *leading_path(const json_t *records)
{
	json_t *first = json_array_get(records, 0);

	for (size_t i = 0; i < json_array_size(records); i++) {
		json_t *record = json_array_get(records, i);

		if (!member_at(record, "error") &&
		    member_flag(record, "compute-only") == member_flag(first, "compute-only"))
			return record;
	}
	return first;
}

static json_t *route_tunnel(struct planner *planner, const struct intent_tunnel *tunnel)
{
	struct attempt attempt = { planner, tunnel, tunnel->paths, tunnel->path_count,
				   .reserves = true };
	json_t *record = json_pack("{s:s}", "name", tunnel->name);
	json_t *paths = json_array();

	if (tunnel->enabled)
		route_paths(&attempt, paths);
	else if (!tunnel->only_trials)
		json_object_update_new(record, failure("disabled: its admin-state is down"));
	attempt = (struct attempt){ planner, tunnel, tunnel->trials, tunnel->trial_count,
				    .primary = attempt.primary };
	if (tunnel->enabled || tunnel->only_trials)
		route_paths(&attempt, paths);
	json_object_update_missing(record, leading_path(paths));
	if (json_array_size(paths) > 1)
		json_object_set(record, "paths", paths);
	json_decref(paths);
	free(attempt.primary.links);
	return record;
}

json_t *planner_route_tunnels(struct planner *planner)
{
	json_t *records = json_array();

	for (size_t i = 0; i < planner->intent->tunnel_count; i++, planner->routed_count++)
		json_array_append_new(records, route_tunnel(planner, &planner->intent->tunnels[i]));
	return records;
}

/* `tree` is as in a struct cspf_request, and gains the leaf's path. */
static json_t *route_leaf(struct planner *planner, const struct intent_tunnel *tunnel,
			  const struct intent_leaf *leaf, const struct ted_link **tree)
{
	const struct attempt attempt = { planner, tunnel, .reserves = true };
	const struct booking booking = { .kbps = tunnel->bandwidth_kbps,
					 .hold_priority = tunnel->hold_priority,
					 .class_type = tunnel->class_type };
	struct cspf_request request =
		request_for(&attempt, &(struct intent_path){ .constraints = leaf->constraints });
	struct cspf_path found;
	struct error error;
	json_t *record;

	request.destination = leaf->address;
	request.tree = tree;
	if (!cspf_compute(planner->ted, &request, &found, &error))
		return failure(error.text);
	for (size_t i = 0; i < found.link_count; i++) {
		const struct ted_link **place = &tree[found.links[i]->to - planner->ted->nodes];

		if (!*place)
			reserve(planner, found.links[i], tunnel, booking);
		*place = found.links[i];
	}
	record = path_record(&found);
	free(found.links);
	return record;
}

/* As in the agent, the leaves that have hops to keep to go first. */
static json_t *route_tree(struct planner *planner, const struct intent_p2mp *p2mp)
{
	const struct ted_link **tree =
		xcalloc(planner->ted->node_count + 1, sizeof(struct ted_link *));
	json_t *leaves = json_array();

	for (size_t i = 0; i < p2mp->leaf_count; i++)
		json_array_append_new(leaves, json_pack("{s:o}", "address",
							address_value(p2mp->leaves[i].address)));
	for (int bound = 1; bound >= 0; bound--)
		for (size_t i = 0; i < p2mp->leaf_count; i++)
			if ((p2mp->leaves[i].constraints &&
			     p2mp->leaves[i].constraints->hop_count) == bound)
				json_object_update_new(
					json_array_get(leaves, i),
					p2mp->tunnel.enabled ?
						route_leaf(planner, &p2mp->tunnel, &p2mp->leaves[i],
							   tree) :
						failure("disabled: its admin-state is down"));
	free(tree);
	return json_pack("{s:s, s:o}", "name", p2mp->tunnel.name, "leaves", leaves);
}

json_t *planner_route_trees(struct planner *planner)
{
	json_t *records = json_array();

	for (size_t i = 0; i < planner->intent->p2mp_count; i++, planner->routed_count++)
		json_array_append_new(records,
				      route_tree(planner, &planner->intent->p2mp_tunnels[i]));
	return records;
}

static json_t *link_record(const struct planner *planner, const struct ted_link *link)
{
	const struct topology_link *is = &link->attributes;
	const struct planned_link *planned = plan_of(planner, link);
	const uint64_t reserved_kbps = bandwidth_held(&planned->book, PRIORITY_WORST);
	const bool limited = is->reservable_kbps != BANDWIDTH_UNLIMITED;
	const bool up = is->up && link->reverse && link->reverse->attributes.up;

	return json_pack(
		"{s:o, s:o, s:o*, s:o*, s:s, s:i, s:I, s:o*, s:o*}", "from",
		address_value(is->from), "to", address_value(is->to), "local-address",
		address_value(is->local_address), "remote-address",
		address_value(is->remote_address), "state", up ? "up" : "down", "lsps",
		(int)planned->lsp_count, "reserved-kbps", (json_int_t)reserved_kbps,
		"reservable-kbps", limited ? json_integer((json_int_t)is->reservable_kbps) : NULL,
		"utilisation-percent",
		limited && is->reservable_kbps ?
			json_real(100 * (double)reserved_kbps / (double)is->reservable_kbps) :
			NULL);
}

json_t *planner_links(const struct planner *planner)
{
	json_t *records = json_array();

	for (size_t i = 0; i < planner->ted->link_count; i++)
		json_array_append_new(records, link_record(planner, &planner->ted->links[i]));
	return records;
}
