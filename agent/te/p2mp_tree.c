// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* One P2MP LSP from the root's side: its sub-LSPs, and what RSVP says of them. */
#include "rsvp/record.h"
#include "rsvp/sub_group.h"
#include "te/p2mp.h"
#include "te/tunnel_path.h"

/* The one that all leaves share, if they do. */
#define COMMON_SUB_GROUP 1

struct p2mp_sub_lsp *p2mp_tree_find(const struct p2mp_tree *tree, ipv4_t leaf)
{
	struct p2mp_sub_lsp *sub_lsp = NULL;

	if (tree)
		HASH_FIND(hh, tree->sub_lsps, &leaf, sizeof(leaf), sub_lsp);
	return sub_lsp;
}

static bool is_up(const struct p2mp_sub_lsp *sub_lsp)
{
	return sub_lsp && sub_lsp->lsp && lsp_is_up(sub_lsp->lsp);
}

bool p2mp_tree_reaches(const struct p2mp_tree *tree, ipv4_t leaf)
{
	return is_up(p2mp_tree_find(tree, leaf));
}

size_t p2mp_tree_count_reached(const struct p2mp_tree *tree)
{
	size_t count = 0;

	for (const struct p2mp_sub_lsp *each = tree ? tree->sub_lsps : NULL; each;
	     each = each->hh.next)
		count += is_up(each);
	return count;
}

struct route p2mp_tree_links(const struct p2mp_tree *tree)
{
	struct route links = { 0 };

	for (const struct p2mp_sub_lsp *each = tree ? tree->sub_lsps : NULL; each;
	     each = each->hh.next)
		route_unite(&links, &each->route);
	return links;
}

static void note_trouble(const struct p2mp_sub_lsp *sub_lsp, const char *news)
{
	struct p2mp *tunnel = sub_lsp->tree->tunnel;
	struct p2mp_leaf *leaf = p2mp_find_leaf(tunnel, sub_lsp->leaf);

	if (leaf)
		p2mp_set_text(tunnel, leaf, &leaf->trouble, news);
	p2mp_update_soon(tunnel);
}

static bool is_in_use(const struct p2mp_tree *tree)
{
	return tree == tree->tunnel->active || tree == tree->tunnel->pending;
}

static void on_error(struct lsp_owner *owner, const struct rsvp_error *error, bool fatal)
{
	struct p2mp_sub_lsp *sub_lsp = CONTAINER_OF(owner, struct p2mp_sub_lsp, owner);
	const struct lsp_demand demand = lsp_terms_demand(&sub_lsp->tree->terms);
	const bool cleared = sub_lsp->lsp && sub_lsp->lsp->cleared;
	struct router *router = sub_lsp->tree->tunnel->router;
	struct error news;

	if (fatal)
		sub_lsp->lsp = NULL;
	if (!is_in_use(sub_lsp->tree) ||
	    (!fatal && (sub_lsp->troubled || rsvp_error_is_about_record(error))))
		return;
	sub_lsp->troubled = true;
	if (error->code &&
	    (error->code != RSVP_ERROR_NOTIFY || error->value != RSVP_NOTIFY_PREFERABLE_PATH))
		network_blame(router, &sub_lsp->route, error, &demand);
	if (error->code)
		error_set(&news, "%s reports: %s",
			  ipv4_text(network_router_id(router, error->node) ?: error->node).text,
			  rsvp_error_text(error).text);
	else
		error_set(&news, cleared ? "its sub-LSP was cleared by the operator" :
					   "its reservation was withdrawn or timed out");
	note_trouble(sub_lsp, news.text);
}

/* A notification can be lost, but the recorded route says the same with every refresh. */
static void on_change(struct lsp_owner *owner)
{
	struct p2mp_sub_lsp *sub_lsp = CONTAINER_OF(owner, struct p2mp_sub_lsp, owner);
	struct rsvp_error notice = { .code = RSVP_ERROR_NOTIFY,
				     .value = RSVP_NOTIFY_LOCALLY_REPAIRED };
	struct router *router = sub_lsp->tree->tunnel->router;

	if (!is_up(sub_lsp) || !is_in_use(sub_lsp->tree))
		return;
	notice.node = record_repair_point(sub_lsp->lsp);
	if (notice.node)
		on_error(owner, &notice, false);
	else if (sub_lsp->on_bypass)
		sub_lsp->troubled = false;
	sub_lsp->on_bypass = notice.node != 0;
	if (!sub_lsp->answered && !sub_lsp->troubled)
		network_note_success(router, &sub_lsp->route);
	if (!sub_lsp->troubled)
		note_trouble(sub_lsp, NULL);
	sub_lsp->answered = true;
	timer_stop(&router->timers, &sub_lsp->deadline);
	p2mp_update_soon(sub_lsp->tree->tunnel);
}

/* Silence names no link, so each attempt suspects another one, from the leaf's end. */
static void give_up(struct timer *deadline)
{
	struct p2mp_sub_lsp *sub_lsp = CONTAINER_OF(deadline, struct p2mp_sub_lsp, deadline);
	const struct p2mp *tunnel = sub_lsp->tree->tunnel;
	const struct route *route = &sub_lsp->route;

	if (!sub_lsp->lsp || is_up(sub_lsp) || !is_in_use(sub_lsp->tree))
		return;
	network_note_failure(
		tunnel->router,
		&route->links[route->link_count - 1 - tunnel->graft.failures % route->link_count]);
	lsp_tear(sub_lsp->lsp);
	sub_lsp->lsp = NULL;
	note_trouble(sub_lsp, "no answer to its Path; is RSVP running on each hop?");
}

static void trace_route(struct p2mp_sub_lsp *sub_lsp)
{
	struct rsvp_bytes rest = sub_lsp->lsp->downstream.explicit_route;
	struct hop *hops = xcalloc(1 + rest.length / RSVP_SUBOBJECT_BYTES, sizeof(*hops));
	struct rsvp_subobject subobject;
	size_t count = 0;

	while (rsvp_route_next(&rest, &subobject))
		if (subobject.type == RSVP_SUBOBJECT_IPV4)
			hops[count++] =
				(struct hop){ subobject.address, HOP_LINK, subobject.loose };
	free(sub_lsp->route.links);
	sub_lsp->route = route_as_written(sub_lsp->lsp->router, hops, count, sub_lsp->leaf);
	free(hops);
}

void p2mp_tree_adopt(struct p2mp_tree *tree, struct lsp *restored, uint32_t constraints_digest)
{
	struct p2mp_sub_lsp *sub_lsp = xcalloc(1, sizeof(*sub_lsp));

	*sub_lsp = (struct p2mp_sub_lsp){ restored->sender.leaf,
					  tree,
					  { on_change, on_error },
					  restored,
					  .constraints_digest = constraints_digest };
	restored->owner = &sub_lsp->owner;
	trace_route(sub_lsp);
	HASH_ADD(hh, tree->sub_lsps, leaf, sizeof(ipv4_t), sub_lsp);
	timer_start(&restored->router->timers, &sub_lsp->deadline,
		    MAX(tree->tunnel->intent.tunnel.retry_ms, LSP_SETUP_MIN_MS), give_up);
}

bool p2mp_tree_graft(struct p2mp_tree *tree, struct p2mp_leaf *leaf, const struct route *route)
{
	struct p2mp *tunnel = tree->tunnel;
	struct router *router = tunnel->router;
	const struct intent_path path = { .method =
						  route->link_count ? PATH_COMPUTED : PATH_EXPLICIT,
					  .constraints = leaf->constraints };
	const struct lsp_request request = {
		.name = tunnel->name,
		.terms = tree->terms,
		.lsp_id = tree->lsp_id,
		.path = &path,
		.route = route,
		.leaf = leaf->address,
		.sub_group_id =
			tree->one_sub_group ?
				COMMON_SUB_GROUP :
				sub_group_take_id(router,
						  p2mp_session(router, tree->terms.tunnel_id)),
	};
	struct error error;
	struct lsp *lsp = lsp_originate(router, &request, &error);

	if (lsp)
		p2mp_tree_adopt(tree, lsp, (uint32_t)constraints_digest(leaf->constraints));
	else
		p2mp_set_text(tunnel, leaf, &leaf->trouble, error.text);
	return lsp != NULL;
}

static void prune(struct p2mp_tree *tree, struct p2mp_sub_lsp *sub_lsp)
{
	if (sub_lsp->lsp)
		lsp_tear(sub_lsp->lsp);
	timer_stop(&tree->tunnel->router->timers, &sub_lsp->deadline);
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_DEL(tree->sub_lsps, sub_lsp);
	free(sub_lsp->route.links);
	free(sub_lsp);
}

bool p2mp_tree_reap(struct p2mp_tree *tree)
{
	struct p2mp_sub_lsp *sub_lsp, *next;
	bool lost = false;

	HASH_ITER(hh, tree->sub_lsps, sub_lsp, next) {
		lost |= !sub_lsp->lsp && sub_lsp->answered;
		if (!sub_lsp->lsp || !p2mp_find_leaf(tree->tunnel, sub_lsp->leaf))
			prune(tree, sub_lsp);
	}
	tree->scarred |= lost;
	return lost;
}

void p2mp_tree_resolve(struct p2mp_tree *tree)
{
	/* A link that was found has its local address. */
	for (struct p2mp_sub_lsp *each = tree->sub_lsps; each; each = each->hh.next)
		for (size_t i = 0; each->lsp && i < each->route.link_count; i++)
			if (!each->route.links[i].local_address) {
				trace_route(each);
				break;
			}
}

struct p2mp_tree *p2mp_tree_new(struct p2mp *tunnel, struct lsp_terms terms, uint16_t lsp_id)
{
	struct p2mp_tree *tree = xcalloc(1, sizeof(*tree));
	struct id_pool *pool = &tunnel->router->lsp_ids;
	uint32_t id = lsp_id;

	tree->owns_lsp_id =
		lsp_id ? id_pool_claim(pool, id) : id_pool_take(pool, 1, UINT16_MAX, &id);
	pool->next = MAX(pool->next, lsp_id + 1U);
	tree->lsp_id = id ?: (tunnel->active ? tunnel->active->lsp_id : 0U) % UINT16_MAX + 1;
	tree->tunnel = tunnel;
	tree->terms = terms;
	tree->one_sub_group = tunnel->intent.one_sub_group;
	return tree;
}

void p2mp_tree_free(struct p2mp_tree *tree)
{
	struct router *router = tree->tunnel->router;
	struct p2mp_sub_lsp *each, *next;

	HASH_ITER(hh, tree->sub_lsps, each, next)
		prune(tree, each);
	if (tree->owns_lsp_id)
		id_pool_release(&router->lsp_ids, tree->lsp_id);
	timer_stop(&router->timers, &tree->retirement);
	free(tree);
}
