// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/tunnel_lsp.h"

#include <utlist.h>

#include "rsvp/record.h"
#include "te/tunnel.h"

static void blame(struct tunnel_lsp *lsp, const struct rsvp_error *error)
{
	const struct lsp_demand demand = lsp_terms_demand(&lsp->terms);

	lsp->lacked_bandwidth = rsvp_error_is_about_bandwidth(error);
	lsp->blamed = network_blame(lsp->path->tunnel->router, &lsp->route, error, &demand);
}

static void on_error(struct lsp_owner *owner, const struct rsvp_error *error, bool fatal)
{
	struct tunnel_lsp *lsp = CONTAINER_OF(owner, struct tunnel_lsp, owner);
	struct tunnel_path *path = lsp->path;
	struct tunnel *tunnel = path->tunnel;
	const bool in_use = lsp == path->active || lsp == path->pending;
	const bool cleared = lsp->lsp && lsp->lsp->cleared;
	const bool about_record = rsvp_error_is_about_record(error);
	const ipv4_t node = network_router_id(tunnel->router, error->node) ?: error->node;

	if (fatal)
		lsp->lsp = NULL;
	if (!in_use || (!fatal && (about_record || lsp->troubled)))
		return;
	lsp->troubled = true;
	if (error->code) {
		if (error->code != RSVP_ERROR_NOTIFY || error->value != RSVP_NOTIFY_PREFERABLE_PATH)
			blame(lsp, error);
		tunnel_path_note_trouble(path, "%s reports: %s", ipv4_text(node).text,
					 rsvp_error_text(error).text);
		path->last_error =
			(struct path_error){ *error, lsp->lsp_id, router_now_ms(tunnel->router) };
		path->last_error.error.node = node;
	} else if (cleared) {
		tunnel_path_note_trouble(path, "its LSP was cleared by the operator");
	} else {
		tunnel_path_note_trouble(path, "the reservation from %s was withdrawn or timed out",
					 ipv4_text(lsp->route.links[0].remote_address).text);
	}
	tunnel_update_soon(tunnel);
}

/* A notification can be lost, but the recorded route says the same with every refresh. */
static void look_for_repair(struct tunnel_lsp *lsp)
{
	const struct rsvp_error notice = {
		.node = record_repair_point(lsp->lsp),
		.code = RSVP_ERROR_NOTIFY,
		.value = RSVP_NOTIFY_LOCALLY_REPAIRED,
	};

	if (notice.node)
		on_error(&lsp->owner, &notice, false);
	else if (lsp->on_bypass)
		lsp->troubled = false;
	lsp->on_bypass = notice.node != 0;
}

static void on_change(struct lsp_owner *owner)
{
	struct tunnel_lsp *lsp = CONTAINER_OF(owner, struct tunnel_lsp, owner);

	if (!tunnel_lsp_is_up(lsp))
		return;
	lsp->answered = true;
	look_for_repair(lsp);
	tunnel_update_soon(lsp->path->tunnel);
}

/* Silence names no link, so each attempt suspects another one of the route. */
static void give_up(struct timer *deadline)
{
	struct tunnel_lsp *lsp = CONTAINER_OF(deadline, struct tunnel_lsp, deadline);
	struct tunnel_path *path = lsp->path;
	struct tunnel *tunnel = path->tunnel;

	if (!lsp->lsp || lsp_is_up(lsp->lsp))
		return;
	network_note_failure(tunnel->router,
			     &lsp->route.links[path->failures % lsp->route.link_count]);
	lsp->blamed = true;
	tunnel_path_note_trouble(path,
				 "no answer to the Path sent to %s; is RSVP running on each hop?",
				 ipv4_text(lsp->route.links[0].remote_address).text);
	lsp_tear(lsp->lsp);
	lsp->lsp = NULL;
	tunnel_update_soon(tunnel);
}

static bool uses_lsp_id(const struct tunnel *tunnel, uint16_t lsp_id)
{
	for (const struct tunnel_path *path = tunnel->paths; path; path = path->next) {
		if ((path->active && path->active->lsp_id == lsp_id) ||
		    (path->pending && path->pending->lsp_id == lsp_id))
			return true;
		for (const struct tunnel_lsp *each = path->retiring; each; each = each->next)
			if (each->lsp_id == lsp_id)
				return true;
	}
	return false;
}

/* Some routers tell LSPs apart by sender and LSP ID alone, so IDs are unique while they last. */
static void choose_lsp_id(struct tunnel_lsp *lsp, uint16_t wanted)
{
	struct router *router = lsp->path->tunnel->router;
	uint32_t id = wanted ?: 1;

	lsp->owns_lsp_id = wanted ? id_pool_claim(&router->lsp_ids, id) :
				    id_pool_take(&router->lsp_ids, 1, UINT16_MAX, &id);
	if (lsp->owns_lsp_id && uses_lsp_id(lsp->path->tunnel, id)) {
		id_pool_release(&router->lsp_ids, id);
		lsp->owns_lsp_id = false;
	}
	while (uses_lsp_id(lsp->path->tunnel, id))
		id = id % UINT16_MAX + 1;
	lsp->lsp_id = id;
}

static struct tunnel_lsp *create(struct tunnel_path *path, const struct lsp_terms *terms,
				 struct route route)
{
	struct tunnel_lsp *lsp = xcalloc(1, sizeof(*lsp));

	lsp->path = path;
	lsp->owner = (struct lsp_owner){ on_change, on_error };
	lsp->terms = *terms;
	lsp->route = route;
	lsp->constraints_digest = path->constraints_digest;
	return lsp;
}

struct tunnel_lsp *tunnel_lsp_adopt(struct tunnel_path *path, struct lsp *restored,
				    struct route route, uint64_t bandwidth_kbps)
{
	struct id_pool *lsp_ids = &path->tunnel->router->lsp_ids;
	struct lsp_terms terms = lsp_terms_of(restored);
	struct tunnel_lsp *lsp;

	/* The wire rounds it. */
	terms.bandwidth_kbps = bandwidth_kbps;
	lsp = create(path, &terms, route);
	lsp->lsp = restored;
	lsp->lsp_id = restored->sender.lsp_id;
	lsp->owns_lsp_id = id_pool_claim(lsp_ids, lsp->lsp_id);
	lsp_ids->next = MAX(lsp_ids->next, lsp->lsp_id + 1U);
	restored->owner = &lsp->owner;
	return lsp;
}

struct tunnel_lsp *tunnel_lsp_start(struct tunnel_path *path, const struct lsp_terms *terms,
				    struct route route, uint16_t lsp_id, struct error *error)
{
	const struct tunnel *tunnel = path->tunnel;
	struct tunnel_lsp *lsp = create(path, terms, route);
	struct lsp_request request = {
		.name = tunnel_path_signaled_name(path),
		.terms = *terms,
		.path = &path->intent,
		.route = &lsp->route,
		.owner = &lsp->owner,
	};

	choose_lsp_id(lsp, lsp_id);
	request.lsp_id = lsp->lsp_id;
	lsp->lsp = lsp_originate(tunnel->router, &request, error);
	if (!lsp->lsp) {
		tunnel_lsp_end(lsp);
		return NULL;
	}
	tunnel_explicit_expand(&lsp->route, &lsp->lsp->downstream.expansion);
	timer_start(&tunnel->router->timers, &lsp->deadline,
		    MAX(tunnel->intent.retry_ms, LSP_SETUP_MIN_MS), give_up);
	return lsp;
}

void tunnel_lsp_end(struct tunnel_lsp *lsp)
{
	struct router *router = lsp->path->tunnel->router;

	if (lsp->lsp)
		lsp_tear(lsp->lsp);
	if (lsp->owns_lsp_id)
		id_pool_release(&router->lsp_ids, lsp->lsp_id);
	timer_stop(&router->timers, &lsp->deadline);
	measurement_stop(&lsp->monitor);
	free(lsp->route.links);
	free(lsp);
}
