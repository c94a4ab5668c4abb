// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/p2mp.h"

#include <utlist.h>

#include "rsvp/replication.h"
#include "te/tunnel.h"

/* Leaves tend to fail together, and are then looked for together. */
#define FIRST_BACKOFF_MS 100
#define HOST_RETRY_MS 5000

static timer_handler update;

static struct timer_queue *timers_of(const struct p2mp *tunnel)
{
	return &tunnel->router->timers;
}

void p2mp_update_soon(struct p2mp *tunnel)
{
	timer_start(timers_of(tunnel), &tunnel->update, 0, update);
}

struct p2mp_leaf *p2mp_find_leaf(const struct p2mp *tunnel, ipv4_t address)
{
	struct p2mp_leaf *leaf;

	HASH_FIND(hh, tunnel->leaves, &address, sizeof(address), leaf);
	return leaf;
}

void p2mp_set_text(struct p2mp *tunnel, const struct p2mp_leaf *leaf, char **text, const char *news)
{
	if (news && (!*text || strcmp(*text, news) != 0))
		router_report_on(tunnel->router, SUBJECT(TUNNEL, tunnel->name), LOG_LEVEL_WARNING,
				 "tunnel \"%s\": %s%s%s%s", tunnel->name, leaf ? "leaf " : "",
				 leaf ? ipv4_text(leaf->address).text : "", leaf ? ": " : "", news);
	free(*text);
	*text = news ? xstrdup(news) : NULL;
}

struct lsp_terms p2mp_terms(const struct p2mp *tunnel)
{
	const struct intent_tunnel *intent = &tunnel->intent.tunnel;
	/* Any leaf may turn out to be signalled as it is written, so the affinities are sent. */
	const struct intent_path path = { .method = PATH_EXPLICIT,
					  .constraints = intent->paths->constraints };
	struct lsp_terms terms =
		lsp_terms_for(intent, &path, intent->identifier, intent->bandwidth_kbps);

	terms.destination = intent->identifier;
	return terms;
}

void p2mp_debit(struct p2mp *tunnel, bool anew)
{
	const struct p2mp_tree *tree = tunnel->pending ?: tunnel->active;

	if (!anew)
		network_credit(tunnel->router, &tunnel->debited, tunnel->debit);
	free(tunnel->debited.links);
	tunnel->debited = p2mp_tree_links(tree);
	tunnel->debit = tree ? lsp_terms_booking(&tree->terms) : (struct booking){ 0 };
	network_debit(tunnel->router, &tunnel->debited, tunnel->debit);
}

static void retry_graft(struct timer *timer)
{
	p2mp_update_soon(CONTAINER_OF(timer, struct p2mp, graft.timer));
}

static void retry_move(struct timer *timer)
{
	p2mp_update_soon(CONTAINER_OF(timer, struct p2mp, move.timer));
}

static void back_off(struct p2mp *tunnel, struct p2mp_retry *retry)
{
	const uint64_t doubled_ms = (uint64_t)FIRST_BACKOFF_MS << MIN(retry->failures, 16);
	const uint64_t wait_ms = MIN(doubled_ms, tunnel->intent.tunnel.retry_ms);

	timer_start(timers_of(tunnel), &retry->timer,
		    random_between(&tunnel->router->random, wait_ms * 3 / 4, wait_ms),
		    retry == &tunnel->graft ? retry_graft : retry_move);
	retry->failures++;
}

static void forget_failures(struct p2mp *tunnel, struct p2mp_retry *retry)
{
	retry->failures = 0;
	timer_stop(timers_of(tunnel), &retry->timer);
}

static void drop(struct p2mp_tree **tree)
{
	if (*tree)
		p2mp_tree_free(*tree);
	*tree = NULL;
}

static void end_retirement(struct timer *timer)
{
	struct p2mp_tree *tree = CONTAINER_OF(timer, struct p2mp_tree, retirement);

	LL_DELETE(tree->tunnel->retiring, tree);
	p2mp_tree_free(tree);
}

static bool is_outdated(const struct p2mp_tree *tree)
{
	const struct p2mp *tunnel = tree->tunnel;
	const struct lsp_terms terms = p2mp_terms(tunnel);

	for (const struct p2mp_sub_lsp *each = tree->sub_lsps; each; each = each->hh.next)
		if (each->constraints_digest !=
		    (uint32_t)constraints_digest(p2mp_find_leaf(tunnel, each->leaf)->constraints))
			return true;
	return !lsp_terms_equal(&tree->terms, &terms) ||
	       tree->one_sub_group != tunnel->intent.one_sub_group;
}

static bool must_move(const struct p2mp *tunnel)
{
	for (const struct p2mp_sub_lsp *each = tunnel->active->sub_lsps; each; each = each->hh.next)
		if (each->troubled)
			return true;
	return tunnel->superseded || is_outdated(tunnel->active);
}

static void end_detour(struct timer *timer)
{
	p2mp_reconsider(CONTAINER_OF(timer, struct p2mp, detour));
}

/* Nothing will tell us when a link that we went around is back. */
static void look_again_later(struct p2mp *tunnel)
{
	if (!timer_running(&tunnel->detour))
		timer_start(timers_of(tunnel), &tunnel->detour, 2 * (uint64_t)NETWORK_MEMORY_MS,
			    end_detour);
}

static void fail_to_move(struct p2mp *tunnel, const struct p2mp_leaf *leaf)
{
	struct error news;

	error_set(&news, "no new tree reaches %s: %s", ipv4_text(leaf->address).text,
		  leaf->trouble ?: "it failed");
	p2mp_set_text(tunnel, NULL, &tunnel->obstacle, news.text);
	drop(&tunnel->pending);
	back_off(tunnel, &tunnel->move);
	look_again_later(tunnel);
}

static void promote(struct p2mp *tunnel)
{
	if (tunnel->active) {
		LL_PREPEND(tunnel->retiring, tunnel->active);
		timer_start(timers_of(tunnel), &tunnel->active->retirement,
			    tunnel->intent.tunnel.cleanup_delay_ms, end_retirement);
	}
	tunnel->active = tunnel->pending;
	tunnel->pending = NULL;
	tunnel->superseded = false;
	tunnel->path_changes++;
	router_notify(tunnel->router, (struct event){ EVENT_TUNNEL_MOVED, .name = tunnel->name });
	p2mp_set_text(tunnel, NULL, &tunnel->obstacle, NULL);
	/* A tree that is in trouble from the start must not be replaced as fast as the network
	 * allows. */
	if (must_move(tunnel))
		back_off(tunnel, &tunnel->move);
	else
		tunnel->move.failures = 0;
	router_report_on(tunnel->router, SUBJECT(TUNNEL, tunnel->name), LOG_LEVEL_INFO,
			 "tunnel \"%s\": moved to LSP %u", tunnel->name, tunnel->active->lsp_id);
}

static void follow_pending(struct p2mp *tunnel)
{
	bool ready = true;

	for (const struct p2mp_leaf *leaf = tunnel->leaves; leaf; leaf = leaf->hh.next) {
		const struct p2mp_sub_lsp *successor =
			p2mp_tree_find(tunnel->pending, leaf->address);

		if (!p2mp_tree_reaches(tunnel->active, leaf->address))
			continue;
		if (!successor) {
			fail_to_move(tunnel, leaf);
			return;
		}
		ready &= successor->answered;
	}
	if (ready)
		promote(tunnel);
}

static void graft_all(struct p2mp_tree *tree, const struct p2mp_plan *plan)
{
	for (size_t i = 0; i < plan->count; i++)
		p2mp_tree_graft(tree, plan->each[i].leaf, &plan->each[i].route);
}

/* The first leaf that the active tree reaches and the plan does not, or NULL. */
static const struct p2mp_leaf *find_left_out(const struct p2mp *tunnel,
					     const struct p2mp_plan *plan)
{
	for (const struct p2mp_leaf *leaf = tunnel->leaves; leaf; leaf = leaf->hh.next) {
		size_t i = 0;

		while (i < plan->count && plan->each[i].leaf != leaf)
			i++;
		if (i == plan->count && p2mp_tree_reaches(tunnel->active, leaf->address))
			return leaf;
	}
	return NULL;
}

static void attempt_move(struct p2mp *tunnel, bool forced)
{
	struct p2mp_plan plan = p2mp_plan(tunnel, NULL);
	const struct p2mp_leaf *left_out = find_left_out(tunnel, &plan);

	tunnel->reoptimize = false;
	if (plan.detoured)
		look_again_later(tunnel);
	if (left_out && forced) {
		fail_to_move(tunnel, left_out);
	} else if (!left_out && (forced || p2mp_plan_improves(&plan, tunnel))) {
		tunnel->pending = p2mp_tree_new(tunnel, p2mp_terms(tunnel), 0);
		graft_all(tunnel->pending, &plan);
		p2mp_update_soon(tunnel);
	}
	p2mp_plan_free(&plan);
}

/*
 * What is left beyond a failure could merge with a graft, or take its traffic. So a tree that has
 * lost leaves is replaced to reach them again, unless that has been tried.
 */
static void graft_missing(struct p2mp *tunnel)
{
	struct p2mp_plan plan = p2mp_plan(tunnel, tunnel->active);

	back_off(tunnel, &tunnel->graft);
	if (plan.detoured)
		look_again_later(tunnel);
	tunnel->reoptimize |= plan.blocked;
	if (tunnel->active->scarred && (plan.count || plan.blocked) && !tunnel->move.failures)
		attempt_move(tunnel, true);
	if (!tunnel->pending)
		graft_all(tunnel->active, &plan);
	p2mp_plan_free(&plan);
}

/* A session has one style, and a tree that reaches no one is not worth keeping as it is. */
static bool must_start_afresh(const struct p2mp *tunnel)
{
	const struct p2mp_tree *tree = tunnel->active;

	if ((tree->terms.session_flags ^ p2mp_terms(tunnel).session_flags) & RSVP_SESSION_SE_STYLE)
		return true;
	return !tunnel->pending && !p2mp_tree_count_reached(tree) &&
	       (tunnel->superseded || is_outdated(tree) || (tree->scarred && !tree->sub_lsps));
}

static void drop_all(struct p2mp *tunnel)
{
	drop(&tunnel->pending);
	drop(&tunnel->active);
	while (tunnel->retiring)
		end_retirement(&tunnel->retiring->retirement);
	tunnel->superseded = false;
}

static void follow_trees(struct p2mp *tunnel)
{
	if (tunnel->active && p2mp_tree_reap(tunnel->active)) {
		tunnel->graft.failures = 0;
		back_off(tunnel, &tunnel->graft);
	}
	if (tunnel->pending)
		p2mp_tree_reap(tunnel->pending);
	if (tunnel->pending && is_outdated(tunnel->pending))
		drop(&tunnel->pending);
	if (tunnel->active && must_start_afresh(tunnel))
		drop_all(tunnel);
	if (tunnel->pending)
		follow_pending(tunnel);
	if (!tunnel->active) {
		tunnel->active = p2mp_tree_new(tunnel, p2mp_terms(tunnel), 0);
		tunnel->reoptimize = false;
	}
}

static void pursue(struct p2mp *tunnel)
{
	const bool complete = HASH_COUNT(tunnel->active->sub_lsps) == HASH_COUNT(tunnel->leaves);
	const bool forced = must_move(tunnel);

	p2mp_debit(tunnel, false);
	if (!forced && tunnel->obstacle && complete) {
		p2mp_set_text(tunnel, NULL, &tunnel->obstacle, NULL);
		forget_failures(tunnel, &tunnel->move);
	}
	if (p2mp_tree_count_reached(tunnel->active) == HASH_COUNT(tunnel->leaves))
		forget_failures(tunnel, &tunnel->graft);
	if (tunnel->pending)
		return;
	if (!complete && !timer_running(&tunnel->graft.timer))
		graft_missing(tunnel);
	if (!tunnel->pending && (forced || tunnel->reoptimize) &&
	    !timer_running(&tunnel->move.timer))
		attempt_move(tunnel, forced);
	p2mp_debit(tunnel, false);
}

static void go_down(struct p2mp *tunnel)
{
	if (tunnel->ingress.installed) {
		router_report_on(tunnel->router, SUBJECT(TUNNEL, tunnel->name), LOG_LEVEL_INFO,
				 "tunnel \"%s\": down", tunnel->name);
		router_notify(tunnel->router, (struct event){ EVENT_TUNNEL_DOWN, tunnel->name,
							      .detail = "it reaches no leaf" });
	}
	ingress_close(tunnel->router, &tunnel->ingress);
	tunnel->up_since_ms = 0;
}

static const struct lsp *any_up(const struct p2mp_tree *tree)
{
	for (const struct p2mp_sub_lsp *each = tree->sub_lsps; each; each = each->hh.next)
		if (each->lsp && lsp_is_up(each->lsp))
			return each->lsp;
	return NULL;
}

static void install(struct p2mp *tunnel)
{
	const struct lsp *lsp = any_up(tunnel->active);
	struct fwd_path paths[FWD_PATHS_MAX];
	struct router *router = tunnel->router;
	struct error error;
	bool installed;

	if (!lsp) {
		go_down(tunnel);
		return;
	}
	installed = ingress_install(router, &tunnel->ingress,
				    replication_entry(lsp, LABEL_NONE, paths), &error) &&
		    ingress_route(router, &tunnel->ingress, tunnel->steering,
				  tunnel->intent.tunnel.prefix_count, &error);
	p2mp_set_text(tunnel, NULL, &tunnel->refusal, installed ? NULL : error.text);
	if (!installed && !timer_running(&tunnel->update))
		timer_start(timers_of(tunnel), &tunnel->update, HOST_RETRY_MS, update);
	if (!installed || tunnel->up_since_ms)
		return;
	tunnel->up_since_ms = router_now_ms(router);
	router_notify(router, (struct event){ EVENT_TUNNEL_UP, .name = tunnel->name });
	router_report_on(router, SUBJECT(TUNNEL, tunnel->name), LOG_LEVEL_INFO,
			 "tunnel \"%s\": up on LSP %u", tunnel->name, tunnel->active->lsp_id);
}

static void reoptimize(struct timer *timer)
{
	p2mp_reconsider(CONTAINER_OF(timer, struct p2mp, reoptimization));
}

static void update(struct timer *timer)
{
	struct p2mp *tunnel = CONTAINER_OF(timer, struct p2mp, update);

	if (tunnel->intent.tunnel.enabled) {
		tunnel_schedule_reoptimization(tunnel->router, &tunnel->intent.tunnel,
					       &tunnel->reoptimization, reoptimize);
		follow_trees(tunnel);
		pursue(tunnel);
		install(tunnel);
	} else {
		p2mp_stop(tunnel);
	}
	p2mp_remember(tunnel);
}

void p2mp_reconsider(struct p2mp *tunnel)
{
	tunnel->reoptimize = true;
	p2mp_hasten(tunnel);
}

void p2mp_hasten(struct p2mp *tunnel)
{
	forget_failures(tunnel, &tunnel->graft);
	forget_failures(tunnel, &tunnel->move);
	p2mp_update_soon(tunnel);
}

void p2mp_stop(struct p2mp *tunnel)
{
	go_down(tunnel);
	drop_all(tunnel);
	p2mp_debit(tunnel, false);
	forget_failures(tunnel, &tunnel->graft);
	forget_failures(tunnel, &tunnel->move);
	timer_stop(timers_of(tunnel), &tunnel->reoptimization);
	timer_stop(timers_of(tunnel), &tunnel->detour);
	timer_stop(timers_of(tunnel), &tunnel->update);
	p2mp_set_text(tunnel, NULL, &tunnel->obstacle, NULL);
	p2mp_set_text(tunnel, NULL, &tunnel->refusal, NULL);
}
