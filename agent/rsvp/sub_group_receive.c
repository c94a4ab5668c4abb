// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Taking a P2MP message apart, into one for each sub-LSP. */
#include "rsvp/route.h"
#include "rsvp/signal.h"
#include "rsvp/sub_group.h"

/* A secondary route that would come to more than this is left as it is, and so refused. */
#define WHOLE_ROUTE_BYTES_MAX 4096
/* One is enough for routes that are listed after those that they part from. */
#define RESOLVING_PASSES 8

struct listing {
	struct interface *interface;
	const struct rsvp_message *message;
	struct rsvp_sub_lsp *each;
	size_t count;
	bool whole[SUB_GROUP_MEMBERS_MAX]; /* its route starts here */
	struct arena arena;
};

static void add(struct listing *listing, struct rsvp_sub_lsp sub_lsp)
{
	listing->each = array_grow(listing->each, listing->count, sizeof(sub_lsp));
	listing->each[listing->count++] = sub_lsp;
}

/*
 * What leads to a hop in `route`: that very address, or else any address of `router_id`. In an
 * explicit route the hop itself is part of that, as it says by which link, and how loosely.
 */
static bool find_trunk(const struct listing *listing, struct rsvp_bytes route, ipv4_t address,
		       ipv4_t router_id, struct rsvp_bytes *trunk)
{
	const struct router *router = listing->interface->router;
	const bool inclusive = listing->message->type == RSVP_PATH;
	struct rsvp_bytes rest = route;
	struct rsvp_subobject hop;

	for (size_t before = 0; rsvp_route_next(&rest, &hop); before = route.length - rest.length) {
		*trunk = (struct rsvp_bytes){ route.data,
					      inclusive ? route.length - rest.length : before };
		if (hop.type == RSVP_SUBOBJECT_IPV4 &&
		    (router_id ? network_router_id(router, hop.address) == router_id :
				 hop.address == address))
			return true;
	}
	return false;
}

static bool find_any_trunk(const struct listing *listing, ipv4_t address, ipv4_t router_id,
			   struct rsvp_bytes *trunk)
{
	for (size_t i = 0; i < listing->count; i++)
		if (listing->whole[i] &&
		    find_trunk(listing, listing->each[i].route, address, router_id, trunk))
			return true;
	return false;
}

/* RFC 4875 section 5.2.2: a secondary route goes as another does, as far as its first hop. */
static bool make_whole(struct listing *listing, struct rsvp_bytes *route)
{
	const struct router *router = listing->interface->router;
	struct rsvp_bytes rest = *route, trunk;
	struct rsvp_subobject first;
	ipv4_t router_id;
	uint8_t *whole;

	if (!rsvp_route_next(&rest, &first) || router_owns_address(router, first.address))
		return true;
	router_id = network_router_id(router, first.address);
	if (find_any_trunk(listing, first.address, 0, &trunk))
		rest = listing->message->type == RSVP_PATH ? rest : *route;
	else if (router_id && find_any_trunk(listing, 0, router_id, &trunk))
		rest = *route;
	else
		return false;
	if (trunk.length + rest.length > WHOLE_ROUTE_BYTES_MAX)
		return false;
	whole = arena_array(&listing->arena, trunk.length + rest.length, 1);
	rsvp_bytes_put(rsvp_bytes_put(whole, trunk), rest);
	*route = (struct rsvp_bytes){ whole, trunk.length + rest.length };
	return true;
}

/* False if there are too many. */
static bool list_written(struct listing *listing, struct rsvp_bytes list,
			 struct rsvp_bytes first_route)
{
	struct rsvp_sub_lsp sub_lsp;
	bool progress = true;

	while (rsvp_sub_lsps_next(&list, &sub_lsp)) {
		if (listing->count == SUB_GROUP_MEMBERS_MAX)
			return false;
		listing->whole[listing->count] = !listing->count;
		sub_lsp.route = !listing->count && first_route.length ? first_route : sub_lsp.route;
		add(listing, sub_lsp);
	}
	for (int pass = 0; progress && pass < RESOLVING_PASSES; pass++) {
		progress = false;
		for (size_t i = 0; i < listing->count; i++)
			if (!listing->whole[i] && make_whole(listing, &listing->each[i].route))
				progress = listing->whole[i] = true;
	}
	return true;
}

/* Those that we have of the sub-group, on either side. The handler checks the rest. */
static void list_known(struct listing *listing, const struct rsvp_sender *sender)
{
	const struct session *session =
		session_find(listing->interface->router, &listing->message->session);

	for (const struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next) {
		const struct rsvp_sender downstream = lsp_downstream_sender(lsp);
		bool known = sub_group_equal(&downstream, sender);

		for (const struct upstream *each = lsp->upstreams; each; each = each->next)
			known |= sub_group_equal(&each->sender, sender);
		if (known)
			add(listing, (struct rsvp_sub_lsp){ .leaf = lsp->sender.leaf });
	}
}

static bool is_listed(const struct listing *listing, ipv4_t leaf)
{
	for (size_t i = 0; i < listing->count; i++)
		if (listing->each[i].leaf == leaf)
			return true;
	return false;
}

/* The upstream by which `lsp` is in the sub-group of the Path, or NULL. */
static struct upstream *find_member(const struct lsp *lsp, const struct rsvp_message *path)
{
	for (struct upstream *each = lsp->upstreams; each; each = each->next)
		if (each->sender.address == path->sender.address &&
		    sub_group_equal(&each->sender, &path->sender))
			return each;
	return NULL;
}

/* An old Path must neither prune what a later one grafted, nor bring back what that pruned. */
static bool is_overtaken(const struct listing *listing)
{
	const struct rsvp_message *path = listing->message;
	const struct session *session = session_find(listing->interface->router, &path->session);

	for (const struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next) {
		const struct upstream *member = find_member(lsp, path);

		if (member && tag_is_overtaken(&member->heard, listing->interface, path))
			return true;
	}
	return false;
}

/* RFC 4875 section 7.2.1. */
static void prune_unlisted(const struct listing *listing)
{
	const struct rsvp_message *path = listing->message;
	const struct session *session = session_find(listing->interface->router, &path->session);

	for (struct lsp *lsp = session ? session->lsps : NULL, *next; lsp; lsp = next) {
		struct upstream *member = find_member(lsp, path);

		next = lsp->next;
		if (member && member->neighbor->address == path->hop.address &&
		    !is_listed(listing, lsp->sender.leaf))
			upstream_end(member, NULL);
	}
}

static void set_route(uint32_t *present, uint32_t bit, struct rsvp_bytes *member,
		      struct rsvp_bytes route)
{
	*member = route;
	*present = route.length ? *present | bit : *present & ~bit;
}

static bool receive_path_side(struct listing *listing, struct rsvp_message *single,
			      message_handler *handler)
{
	const struct rsvp_message *message = listing->message;
	const bool is_path = message->type == RSVP_PATH;
	size_t handled = 0;

	/* Section 7.2.2: a PathTear is for all of its sub-group, whichever leaves it lists. */
	if (!is_path && (message->type == RSVP_PATH_TEAR || !message->sub_lsps.length)) {
		list_known(listing, &message->sender);
	} else if (!list_written(listing, message->sub_lsps, message->explicit_route) ||
		   !listing->count) {
		if (is_path)
			path_err_reply(listing->interface, single,
				       (struct rsvp_error){ .code = RSVP_ERROR_SYSTEM },
				       (struct rsvp_bytes){ 0 });
		return false;
	}
	if (is_path && is_overtaken(listing))
		return false;
	for (size_t i = 0; i < listing->count; i++) {
		single->sender.leaf = listing->each[i].leaf;
		set_route(&single->present, RSVP_HAS_EXPLICIT_ROUTE, &single->explicit_route,
			  listing->each[i].route);
		handled += handler(listing->interface, single);
	}
	if (is_path)
		prune_unlisted(listing);
	if (is_path && handled < listing->count)
		sub_group_ask_again(session_find(listing->interface->router, &message->session),
				    &message->sender);
	return handled > 0;
}

static bool receive_flow(struct listing *listing, const struct rsvp_flow *flow,
			 struct rsvp_message *single, message_handler *handler)
{
	struct rsvp_flow *own = single->flows;
	bool handled = false;

	listing->count = 0;
	if (!flow->sub_lsps.length)
		list_known(listing, &flow->filter);
	else if (!list_written(listing, flow->sub_lsps, flow->record_route))
		return false;
	*own = *flow;
	own->sub_lsps = (struct rsvp_bytes){ 0 };
	single->flow_count = 1;
	for (size_t i = 0; i < listing->count; i++) {
		own->filter.leaf = listing->each[i].leaf;
		if (flow->sub_lsps.length)
			set_route(&own->present, RSVP_HAS_RECORD_ROUTE, &own->record_route,
				  listing->each[i].route);
		handled |= handler(listing->interface, single);
	}
	return handled;
}

bool sub_group_receive(struct interface *interface, const struct rsvp_message *message,
		       message_handler *handler)
{
	struct listing listing = { .interface = interface, .message = message };
	struct rsvp_message single = *message;
	bool handled = false;

	/* Section 18.1.1: the router that caused a re-merge knows itself by the whole list. */
	if (message->type != RSVP_PATH_ERR || message->error.code != RSVP_ERROR_ROUTING ||
	    message->error.value != RSVP_ROUTING_REMERGE)
		single.sub_lsps = (struct rsvp_bytes){ 0 };
	/* Section 11.3: the failure of one branch removes no state of the others. */
	single.error.flags &= ~RSVP_ERROR_FLAG_PATH_STATE_REMOVED;
	if (message->present & RSVP_HAS_SENDER)
		handled = receive_path_side(&listing, &single, handler);
	else
		for (size_t i = 0; i < message->flow_count; i++)
			handled |= receive_flow(&listing, &message->flows[i], &single, handler);
	free(listing.each);
	arena_free(&listing.arena);
	return handled;
}
