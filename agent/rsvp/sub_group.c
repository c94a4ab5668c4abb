// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/sub_group.h"

#include "rsvp/signal.h"

bool sub_group_equal(const struct rsvp_sender *a, const struct rsvp_sender *b)
{
	return a->lsp_id == b->lsp_id && a->sub_group_id == b->sub_group_id &&
	       a->sub_group_originator == b->sub_group_originator;
}

static bool is_taken(const struct router *router, const struct session *session, uint16_t id)
{
	for (const struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		if (lsp->downstream.sub_group_id == id ||
		    (lsp->sender.sub_group_id == id &&
		     lsp->sender.sub_group_originator == router->intent->router_id))
			return true;
	return false;
}

uint16_t sub_group_take_id(struct router *router, const struct session *session)
{
	do
		router->sub_group_id = router->sub_group_id % UINT16_MAX + 1;
	while (is_taken(router, session, router->sub_group_id));
	return router->sub_group_id;
}

static bool shares_path(const struct lsp *lsp, const struct lsp *other, bool repaired)
{
	const struct rsvp_sender own = lsp_downstream_sender(lsp);
	const struct rsvp_sender theirs = lsp_downstream_sender(other);

	return lsp == other || (lsp_are_siblings(lsp, other) && sub_group_equal(&own, &theirs) &&
				lsp->downstream.neighbor == other->downstream.neighbor &&
				(!repaired || (other->repair.state != REPAIR_NONE &&
					       other->repair.bypass == lsp->repair.bypass)));
}

struct sub_group sub_group_of(struct lsp *lsp, bool repaired, struct arena *arena)
{
	struct sub_group group = { 0 };
	size_t count = 0;

	for (const struct lsp *each = lsp->session->lsps; each; each = each->next)
		count += shares_path(lsp, each, repaired);
	group.members = arena_array(arena, count, sizeof(lsp));
	for (int routed = 1; routed >= 0; routed--)
		for (struct lsp *each = lsp->session->lsps; each && group.count < count;
		     each = each->next)
			if ((each->downstream.explicit_route.length > 0) == routed &&
			    shares_path(lsp, each, repaired))
				group.members[group.count++] = each;
	return group;
}

void sub_group_split(struct sub_group *group, size_t first)
{
	const struct lsp *lsp = group->members[0];
	const uint16_t id = sub_group_take_id(lsp->router, lsp->session);

	for (size_t i = first; i < group->count; i++) {
		group->members[i]->downstream.sub_group_id = id;
		path_send_soon(group->members[i]);
		lsp_update_soon(group->members[i]);
	}
	group->count = first;
}

void sub_group_ask_again(const struct session *session, const struct rsvp_sender *sender)
{
	for (const struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		for (struct upstream *each = lsp->upstreams; each; each = each->next)
			if (each->sender.address == sender->address &&
			    sub_group_equal(&each->sender, sender))
				tag_forget_heard(&each->heard);
}
