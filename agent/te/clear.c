// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/clear.h"

#include "te/tunnel.h"

/* Its own timer ends it, so that clearing them all does not hold the loop. */
static void clear_lsp(struct lsp *lsp)
{
	lsp->cleared = true;
	lsp_update_soon(lsp);
}

static void clear_session(const struct session *session)
{
	for (struct lsp *lsp = session->lsps; lsp; lsp = lsp->next)
		clear_lsp(lsp);
}

static bool clear_keyed(struct router *router, const struct rsvp_session *key, struct error *error)
{
	struct rsvp_session p2mp = *key;
	const struct session *session;

	p2mp.ctype = RSVP_CTYPE_P2MP_SESSION;
	session = session_find(router, key) ?: session_find(router, &p2mp);
	if (!session)
		return error_set(
			error,
			"there is no session to %s with tunnel ID %u and extended tunnel ID %s",
			ipv4_text(key->endpoint).text, key->tunnel_id,
			ipv4_text(key->extended_tunnel_id).text);
	clear_session(session);
	return true;
}

static bool clear_tunnel(const struct tunnel *tunnel, struct error *error)
{
	bool found = false;

	for (const struct tunnel_path *path = tunnel->paths; path; path = path->next) {
		const struct tunnel_lsp *const both[] = { path->active, path->pending };

		for (size_t i = 0; i < ARRAY_SIZE(both); i++) {
			if (!both[i] || !both[i]->lsp)
				continue;
			clear_session(both[i]->lsp->session);
			found = true;
		}
	}
	return found || error_set(error, "tunnel \"%.80s\" has no signalled LSP", tunnel->name);
}

static bool has_name(const struct session *session, const char *name)
{
	const struct rsvp_bytes wanted = { (const uint8_t *)name, strlen(name) };

	for (const struct lsp *lsp = session->lsps; lsp; lsp = lsp->next)
		if (rsvp_bytes_equal(lsp->path->attribute.name, wanted))
			return true;
	return false;
}

static bool clear_named(struct router *router, const char *name, struct error *error)
{
	const struct session *found = NULL;
	const struct tunnel *tunnel;

	HASH_FIND_STR(router->tunnels, name, tunnel);
	if (tunnel)
		return clear_tunnel(tunnel, error);
	for (const struct session *session = router->sessions; session;
	     session = session->hh.next) {
		if (!has_name(session, name))
			continue;
		if (found)
			return error_set(error,
					 "several sessions are named \"%.80s\"; give the endpoint, "
					 "tunnel ID and extended tunnel ID of one",
					 name);
		found = session;
	}
	if (!found)
		return error_set(error, "no tunnel or session is named \"%.80s\"", name);
	clear_session(found);
	return true;
}

static bool clear_neighbor(struct router *router, ipv4_t address, struct error *error)
{
	bool found = false;

	for (const struct interface *each = router->interfaces; each; each = each->hh.next) {
		const struct neighbor *neighbor = neighbor_find(each, address);

		if (!neighbor)
			continue;
		found = true;
		for (struct lsp *lsp = neighbor->downstream_of; lsp; lsp = lsp->downstream.next)
			clear_lsp(lsp);
		for (const struct upstream *up = neighbor->upstream_of; up; up = up->neighbor_next)
			clear_lsp(up->lsp);
	}
	return found || error_set(error, "there is no neighbour %s; give its address on the link",
				  ipv4_text(address).text);
}

bool router_clear(struct router *router, const struct clear_order *order, struct error *error)
{
	switch (order->kind) {
	case CLEAR_SESSION:
		return clear_keyed(router, &order->session, error);
	case CLEAR_NAMED_SESSION:
		return clear_named(router, order->name, error);
	case CLEAR_NEIGHBOR:
		return clear_neighbor(router, order->neighbor, error);
	case CLEAR_ALL:
		break;
	}
	for (const struct session *session = router->sessions; session; session = session->hh.next)
		clear_session(session);
	return true;
}
