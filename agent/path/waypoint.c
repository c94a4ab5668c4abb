// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/waypoint.h"

#include <stdlib.h>

/* The first link out of `from` that meets it, and how many do. */
static const struct ted_link *find_link(const struct ted_node *from,
					const struct waypoint *waypoint, size_t *count)
{
	const struct ted_link *first = NULL;

	*count = 0;
	for (size_t i = 0; from && i < from->link_count; i++) {
		if (!waypoint_is_met(waypoint, &from->links[i]))
			continue;
		first = first ?: &from->links[i];
		++*count;
	}
	return first;
}

static bool has_link(const struct ted_node *from, const struct waypoint *waypoint)
{
	size_t count;

	return find_link(from, waypoint, &count) != NULL;
}

/* Whether `hop` is only the far end of the link that `last` leaves by, which then takes it in. */
static bool names_far_end(const struct ted *ted, struct waypoint *last, const struct hop *hop)
{
	const struct ted_node *owner = ted_find_node(ted, hop->address);
	struct waypoint both = *last;

	if (!last->local_address || hop->kind == HOP_OUTGOING)
		return false;
	both.to = owner;
	if (hop->address != owner->router_id)
		both.remote_address = hop->address;
	if (!has_link(ted_find_node(ted, last->local_address), &both))
		return false;
	*last = both;
	return true;
}

/* Whether `hop` is the address by which the strict step `last`, from `from`, can arrive. */
static bool names_arrival(const struct ted_node *from, struct waypoint *last, const struct hop *hop)
{
	struct waypoint narrowed = *last;

	narrowed.remote_address = hop->address;
	if (!last->strict || last->remote_address || !last->to || hop->kind == HOP_OUTGOING ||
	    !has_link(from, &narrowed))
		return false;
	*last = narrowed;
	return true;
}

/* A link's address means that link where it is next: out of the router `at`, or into another. */
static struct waypoint interpret(const struct hop *hop, const struct ted_node *owner,
				 const struct ted_node *at)
{
	struct waypoint leaving = { hop, .local_address = hop->address, .strict = !hop->loose };
	struct waypoint arriving = { hop, owner, .remote_address = hop->address,
				     .strict = !hop->loose };
	const bool by_link = hop->address != owner->router_id;
	const struct ted_link *link;
	size_t count;

	if (hop->kind == HOP_OUTGOING || (owner == at && by_link && hop->kind != HOP_INCOMING)) {
		link = find_link(owner, &leaving, &count);
		leaving.to = count == 1 ? link->to : NULL;
		return leaving;
	}
	if (hop->kind != HOP_INCOMING && (hop->loose || !has_link(at, &arriving)))
		arriving.remote_address = 0;
	return arriving;
}

bool waypoints_resolve(struct waypoints *waypoints, const struct judge *judge, struct error *error)
{
	const struct constraints *constraints = judge->request->constraints;

	waypoints->count = 0;
	for (size_t i = 0; i < constraints->hop_count; i++) {
		const struct hop *hop = &constraints->hops[i];
		const struct ted_node *owner = ted_find_node(judge->ted, hop->address);
		struct waypoint *last =
			waypoints->count ? &waypoints->each[waypoints->count - 1] : NULL;
		const struct ted_node *at = last ? last->to : judge->source;
		const struct ted_node *before = waypoints->count > 1 ? last[-1].to : judge->source;

		if (!owner)
			return error_set(error, "no path: hop %s is not in the topology",
					 ipv4_text(hop->address).text);
		if ((last &&
		     (names_far_end(judge->ted, last, hop) || names_arrival(before, last, hop))) ||
		    (owner == at && hop->address == owner->router_id))
			continue;
		waypoints->each[waypoints->count++] = interpret(hop, owner, at);
	}
	return true;
}

static bool can_step(const struct judge *judge, const struct ted_node *from,
		     const struct waypoint *waypoint, struct error *error)
{
	const struct addr_text hop = ipv4_text(waypoint->hop->address);
	size_t count;
	const struct ted_link *link = find_link(from, waypoint, &count);

	if (!link)
		return error_set(error, "no path: strict hop %s is not next to %s", hop.text,
				 ipv4_text(from->router_id).text);
	for (size_t i = 0; i < from->link_count; i++)
		if (waypoint_is_met(waypoint, &from->links[i]) &&
		    judge_link(judge, &from->links[i]) == VERDICT_USABLE)
			return true;
	return error_set(error, "no path: the link from %s for hop %s %s",
			 ipv4_text(from->router_id).text, hop.text,
			 cspf_explain_link(judge, link).text);
}

static bool can_reach(const struct judge *judge, const struct ted_node *from,
		      const struct ted_node *to, struct error *error)
{
	struct judge leg = *judge;
	struct cspf_path path = { 0 };
	bool found;

	leg.source = from;
	leg.destination = to;
	found = from == to || cspf_shortest(&leg, &path, error);
	free(path.links);
	return found;
}

static bool can_follow(const struct judge *judge, const struct ted_node *at,
		       const struct waypoint *waypoint, struct error *error)
{
	const struct ted_node *owner = ted_find_node(judge->ted, waypoint->hop->address);

	if (waypoint->strict)
		return can_step(judge, at, waypoint, error);
	return can_reach(judge, at, owner, error) &&
	       (!waypoint->local_address || can_step(judge, owner, waypoint, error));
}

bool waypoints_explain(const struct waypoints *waypoints, const struct judge *judge,
		       struct error *error)
{
	const struct ted_node *at = judge->source;

	for (size_t i = 0; i < waypoints->count; i++) {
		if (at && !can_follow(judge, at, &waypoints->each[i], error))
			return true;
		at = waypoints->each[i].to;
	}
	return at && !can_reach(judge, at, judge->destination, error);
}
