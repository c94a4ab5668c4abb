// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The previous hops of an LSP, and the life of the path state that each one holds. */
#include <utlist.h>

#include "rsvp/graceful.h"
#include "rsvp/label.h"
#include "rsvp/signal.h"

bool upstream_is_backup(const struct upstream *upstream)
{
	return upstream->sender.address != upstream->lsp->sender.address;
}

struct upstream *upstream_new(struct lsp *lsp, const struct rsvp_sender *sender)
{
	struct upstream *upstream = xcalloc(1, sizeof(*upstream));

	upstream->lsp = lsp;
	upstream->sender = *sender;
	LL_APPEND(lsp->upstreams, upstream);
	return upstream;
}

static void leave_neighbor(struct upstream *upstream)
{
	if (!upstream->neighbor)
		return;
	tag_forget_heard(&upstream->heard);
	tag_forget_sent(&upstream->sent);
	outbox_withdraw(&upstream->told, OUTBOX_ANY_TOPIC);
	upstream->neighbor->interface->upstream_count--;
	DL_DELETE2(upstream->neighbor->upstream_of, upstream, neighbor_prev, neighbor_next);
	neighbor_release(upstream->neighbor);
}

void upstream_free(struct upstream *upstream)
{
	struct timer_queue *timers = &upstream->lsp->router->timers;

	timer_stop(timers, &upstream->expiry);
	timer_stop(timers, &upstream->resv_refresh);
	leave_neighbor(upstream);
	LL_DELETE(upstream->lsp->upstreams, upstream);
	free(upstream);
}

void upstream_end(struct upstream *upstream, const struct rsvp_message *cause)
{
	struct lsp *lsp = upstream->lsp;

	if (lsp_is_p2mp(lsp) && !lsp->upstreams->next)
		resv_bequeath(lsp);
	upstream_free(upstream);
	/* State from behind a failure was kept only for the sake of the repair that has now ended.
	 */
	for (const struct upstream *each = lsp->upstreams; each; each = each->next)
		if (!each->lost) {
			lsp_remember(lsp);
			return;
		}
	if (lsp->downstream.neighbor)
		path_tear_send(lsp, cause);
	lsp_free(lsp);
}

static void expire(struct timer *expiry)
{
	struct upstream *upstream = CONTAINER_OF(expiry, struct upstream, expiry);
	const uint64_t reprieve_ms = upstream->lost ? 0 : graceful_reprieve_ms(upstream->neighbor);

	if (reprieve_ms) {
		timer_start(&upstream->lsp->router->timers, expiry, reprieve_ms, expire);
		return;
	}
	if (!upstream->lost && !upstream->next && upstream->lsp->upstreams == upstream)
		router_complain(upstream->lsp->router, "%s: no Path from %s in time",
				lsp_text(upstream->lsp).text,
				ipv4_text(upstream->neighbor->address).text);
	upstream_end(upstream, NULL);
}

static uint64_t lifetime_ms(const struct upstream *upstream)
{
	return neighbor_lifetime_ms(upstream->neighbor, upstream->refresh_ms);
}

/*
 * A Path that says nothing new, but has a new ID or comes sooner than a refresh can, is asking for
 * our Resv again.
 */
static bool is_retransmission(const struct upstream *upstream, const struct rsvp_message *path)
{
	const uint64_t left_ms =
		timer_remaining_ms(&upstream->lsp->router->timers, &upstream->expiry);

	if (path->present & RSVP_HAS_MESSAGE_ID)
		return !upstream->heard.neighbor || upstream->heard.id != path->message_id.id;
	return left_ms + upstream->refresh_ms / 3 > lifetime_ms(upstream);
}

void upstream_refresh(struct upstream *upstream, struct neighbor *neighbor,
		      const struct rsvp_message *path)
{
	const bool moved = upstream->neighbor != neighbor;
	const bool news = moved || upstream->handle != path->hop.handle ||
			  upstream->refresh_ms != path->refresh_ms;
	const bool answer = news || upstream->lost || upstream->recovering ||
			    (path->present & RSVP_HAS_RECOVERY_LABEL) ||
			    is_retransmission(upstream, path);

	/* A sub-LSP's label is shared with those from its previous hop, and stays with them. */
	if (lsp_is_p2mp(upstream->lsp) && (moved || upstream->lost)) {
		if (moved && upstream->neighbor && !upstream_is_backup(upstream))
			label_withdraw(upstream->lsp);
		lsp_update_soon(upstream->lsp);
	}
	if (moved) {
		leave_neighbor(upstream);
		neighbor_watch(neighbor);
		upstream->neighbor = neighbor;
		neighbor->interface->upstream_count++;
		DL_APPEND2(neighbor->upstream_of, upstream, neighbor_prev, neighbor_next);
	}
	upstream->lost = upstream->recovering = false;
	upstream->handle = path->hop.handle;
	upstream->refresh_ms = path->refresh_ms;
	timer_start(&upstream->lsp->router->timers, &upstream->expiry, lifetime_ms(upstream),
		    expire);
	tag_note_heard(&upstream->heard, neighbor, path, &upstream->expiry);
	if (answer)
		resv_send_soon_to(upstream);
	if (news && upstream->lsp->remembered)
		lsp_remember(upstream->lsp);
}

void upstream_neighbor_changed(struct upstream *upstream)
{
	/* RFC 4090 section 7.2: give a point of local repair a whole lifetime to take over. */
	const uint64_t grace_ms = lsp_wants_protection(upstream->lsp) ? lifetime_ms(upstream) : 0;

	if (upstream->neighbor->up)
		return;
	upstream->lost = true;
	if (lsp_is_p2mp(upstream->lsp))
		lsp_update_soon(upstream->lsp);
	tag_forget_heard(&upstream->heard);
	tag_forget_sent(&upstream->sent);
	timer_start(&upstream->lsp->router->timers, &upstream->expiry, grace_ms, expire);
}
