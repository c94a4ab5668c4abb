// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Finding LSPs, making them and ending them. */
#include <stdio.h>
#include <utlist.h>

#include "rsvp/admission.h"
#include "rsvp/label.h"
#include "rsvp/lsp.h"
#include "rsvp/return_path.h"
#include "rsvp/signal.h"
#include "rsvp/sub_group.h"

static bool same_sender(const struct rsvp_sender *a, const struct rsvp_sender *b)
{
	return memcmp(a, b, sizeof(*a)) == 0;
}

struct session *session_find(const struct router *router, const struct rsvp_session *key)
{
	struct session *session;

	HASH_FIND(hh, router->sessions, key, sizeof(*key), session);
	return session;
}

struct lsp *session_find_lsp(const struct session *session, const struct rsvp_sender *sender)
{
	for (struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		if (same_sender(&lsp->sender, sender))
			return lsp;
	return NULL;
}

struct upstream *session_find_upstream(const struct session *session,
				       const struct rsvp_sender *sender)
{
	for (struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		for (struct upstream *each = lsp->upstreams; each; each = each->next)
			if (same_sender(&each->sender, sender))
				return each;
	return NULL;
}

/* A neighbour may sign with any of its addresses, but not with another router's on the link. */
static bool is_from(const struct neighbor *neighbor, const struct interface *interface,
		    const struct rsvp_message *message)
{
	const ipv4_t address = rsvp_generator(message);
	const ipv4_t router_id = network_router_id(interface->router, address);

	if (!neighbor || neighbor->interface != interface)
		return false;
	if (address == neighbor->address)
		return true;
	if (router_id)
		return router_id == network_router_id(interface->router, neighbor->address);
	return !interface_reaches(interface, address);
}

struct lsp *session_find_downstream(const struct interface *interface,
				    const struct rsvp_message *message,
				    const struct rsvp_sender *sender)
{
	const struct session *session = session_find(interface->router, &message->session);

	for (struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next) {
		const struct rsvp_sender own = lsp_downstream_sender(lsp);

		/* A merge point's answers are routed, and may come in anywhere. */
		if (repair_is_backup_sender(lsp, sender))
			return lsp;
		if (same_sender(&own, sender) &&
		    is_from(lsp->downstream.neighbor, interface, message))
			return lsp;
	}
	return NULL;
}

struct lsp *lsp_new(struct router *router, const struct rsvp_message *path, enum lsp_role role)
{
	struct session *session = session_find(router, &path->session);
	struct lsp *lsp = xcalloc(1, sizeof(*lsp));

	if (!session) {
		session = xcalloc(1, sizeof(*session));
		session->key = path->session;
		HASH_ADD(hh, router->sessions, key, sizeof(session->key), session);
	}
	lsp->router = router;
	lsp->session = session;
	lsp->sender = path->sender;
	lsp->role = role;
	lsp->created_ms = router_now_ms(router);
	lsp->in_label = LABEL_NONE;
	DL_APPEND(session->lsps, lsp);
	lsp_set_path(lsp, path);
	return lsp;
}

void lsp_set_path(struct lsp *lsp, const struct rsvp_message *path)
{
	lsp->record_withdrawn = !(path->present & RSVP_HAS_RECORD_ROUTE) &&
				(lsp->record_withdrawn ||
				 (lsp->path && (lsp->path->present & RSVP_HAS_RECORD_ROUTE)));
	free(lsp->path);
	lsp->path = stored_path_new(path);
	lsp->record_dropped = false;
	return_path_remove(lsp);
	return_path_add(lsp);
}

static void clear_downstream(struct lsp *lsp)
{
	struct downstream *downstream = &lsp->downstream;

	if (!downstream->neighbor)
		return;
	repair_tell_siblings(lsp);
	repair_clear(lsp);
	tag_forget_sent(&downstream->sent);
	tag_forget_heard(&downstream->heard);
	outbox_withdraw(&downstream->told, OUTBOX_ANY_TOPIC);
	timer_stop(&lsp->router->timers, &downstream->path_refresh);
	timer_stop(&lsp->router->timers, &downstream->expiry);
	DL_DELETE2(downstream->neighbor->downstream_of, lsp, downstream.prev, downstream.next);
	neighbor_release(downstream->neighbor);
	free((void *)downstream->explicit_route.data);
	free(downstream->expansion.links);
	free(downstream->resv);
	*downstream = (struct downstream){ .holder = downstream->holder };
}

void lsp_set_downstream(struct lsp *lsp, struct neighbor *neighbor,
			struct rsvp_bytes explicit_route)
{
	struct downstream *downstream = &lsp->downstream;
	const uint8_t *copy = xmemdup(explicit_route.data, explicit_route.length);

	if (downstream->neighbor != neighbor) {
		if (downstream->neighbor) {
			path_tear_send(lsp, NULL);
			lsp_lose_resv(lsp);
			clear_downstream(lsp);
		}
		neighbor_watch(neighbor);
		if (!neighbor->asked)
			neighbor->asked_ms = router_now_ms(lsp->router);
		neighbor->asked = true;
		downstream->neighbor = neighbor;
		DL_APPEND2(neighbor->downstream_of, lsp, downstream.prev, downstream.next);
	}
	free((void *)downstream->explicit_route.data);
	downstream->explicit_route = (struct rsvp_bytes){ copy, explicit_route.length };
	path_send_soon(lsp);
}

void lsp_free(struct lsp *lsp)
{
	struct router *router = lsp->router;
	struct session *session = lsp->session;

	if (lsp->announced)
		lsp_notify(lsp, EVENT_LSP_DOWN, NULL, NULL);
	lsp_forget(lsp);
	label_withdraw(lsp);
	admission_release(lsp);
	clear_downstream(lsp);
	while (lsp->upstreams)
		upstream_free(lsp->upstreams);
	return_path_remove(lsp);
	timer_stop(&router->timers, &lsp->update);
	DL_DELETE(session->lsps, lsp);
	if (!session->lsps) {
		HASH_DEL(router->sessions, session);
		free(session);
	}
	free(lsp->path);
	free(lsp);
}

void lsp_tear(struct lsp *lsp)
{
	if (lsp->downstream.neighbor)
		path_tear_send(lsp, NULL);
	lsp_free(lsp);
}

void lsp_abort(struct lsp *lsp, enum rsvp_error_code code, uint16_t value)
{
	const struct neighbor *next = lsp->downstream.neighbor;
	const bool names_link =
		next && (lsp_attribute_flags(lsp) & RSVP_ATTRIBUTE_END_TO_END_REROUTING);
	const struct rsvp_error error = {
		.node = lsp->router->intent->router_id,
		.interface = names_link ? neighbor_local_address(next) : 0,
		.code = code,
		.value = value,
	};

	if (lsp_is_p2mp(lsp) && lsp->upstreams)
		sub_group_ask_again(lsp->session, &lsp->upstreams->sender);
	path_err_raise(lsp, &error, true);
	resv_tear_send(lsp, NULL);
	lsp_tear(lsp);
}

void lsp_abort_relayed(struct router *router)
{
	struct session *session, *next_session;
	struct lsp *lsp, *next;

	HASH_ITER(hh, router->sessions, session, next_session)
		DL_FOREACH_SAFE(session->lsps, lsp, next)
			if (lsp->role != LSP_ROLE_HEAD)
				lsp_abort(lsp, RSVP_ERROR_ROUTING, RSVP_ROUTING_NO_ROUTE);
}

struct lsp_text lsp_text(const struct lsp *lsp)
{
	struct lsp_text out;

	snprintf(out.text, sizeof(out.text), "LSP %u of tunnel %u from %.15s to %.15s",
		 lsp->sender.lsp_id, lsp->session->key.tunnel_id,
		 ipv4_text(lsp->sender.address).text,
		 ipv4_text(rsvp_tail(&lsp->session->key, &lsp->sender)).text);
	return out;
}
