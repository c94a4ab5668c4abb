// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* PathErr: raising one, and passing one on toward the head end. */
#include "rsvp/loose.h"
#include "rsvp/signal.h"
#include "rsvp/transmit.h"

#define SENDER_DESCRIPTOR (RSVP_HAS_SENDER | RSVP_HAS_TSPEC | RSVP_HAS_ADSPEC)

/* `from` supplies the sender descriptor: a Path, or a PathErr from downstream. */
static void begin(struct rsvp_message *message, const struct neighbor *neighbor,
		  const struct rsvp_message *from, const struct rsvp_error *error)
{
	transmit_begin(message, RSVP_PATH_ERR, &from->session, neighbor);
	message->present |= RSVP_HAS_ERROR | (from->present & SENDER_DESCRIPTOR);
	message->error = *error;
	message->sender = from->sender;
	message->sub_lsps = from->sub_lsps;
	message->tspec = from->tspec;
	message->adspec = from->adspec;
}

/* RFC 3473 section 4.4: the flag for an error that leaves us with no state, where it is wanted. */
static uint8_t removal_flag(const struct interface *interface, const struct rsvp_session *session)
{
	return !rsvp_is_p2mp(session) && interface->intent &&
			       interface->intent->patherr_state_removal ?
		       RSVP_ERROR_FLAG_PATH_STATE_REMOVED :
		       0;
}

void path_err_reply(struct interface *interface, const struct rsvp_message *path,
		    struct rsvp_error error, struct rsvp_bytes offending)
{
	struct neighbor *neighbor = neighbor_get_previous(interface, path->hop.address);
	struct upstream *upstream = session_find_upstream(
		session_find(interface->router, &path->session), &path->sender);
	struct rsvp_message message;
	uint32_t id;

	error.node = neighbor_local_address(neighbor);
	if (!upstream)
		error.flags |= removal_flag(interface, &path->session);
	router_complain(interface->router, "refused a Path for tunnel %u from %s to %s: %s",
			path->session.tunnel_id, ipv4_text(path->sender.address).text,
			ipv4_text(rsvp_tail(&path->session, &path->sender)).text,
			rsvp_error_text(&error).text);
	begin(&message, neighbor, path, &error);
	if (offending.length) {
		message.present |= RSVP_HAS_EXPLICIT_ROUTE;
		message.explicit_route = offending;
	}
	id = transmit_refusal(neighbor, &message);
	if (upstream && upstream->neighbor == neighbor)
		outbox_tie(neighbor, id, &upstream->told, OUTBOX_ANY_TOPIC);
}

static uint32_t topic_of(enum rsvp_error_code code, uint16_t value)
{
	return (uint32_t)code << 16 | value;
}

/* `received` is the PathErr that is being passed on, or NULL for one of our own. */
static void send_upstream(const struct lsp *lsp, const struct rsvp_error *error,
			  const struct rsvp_message *received, bool removing)
{
	struct rsvp_message path = { .session = lsp->session->key, .present = RSVP_HAS_SENDER };
	struct rsvp_message message;

	stored_path_fill(lsp->path, &path);
	for (struct upstream *each = lsp->upstreams; each; each = each->next) {
		path.sender = each->sender;
		begin(&message, each->neighbor, &path, error);
		if (removing)
			message.error.flags |=
				removal_flag(each->neighbor->interface, &path.session);
		if (received) {
			message.present |= received->present & RSVP_HAS_EXPLICIT_ROUTE;
			message.explicit_route = received->explicit_route;
			message.error_tlvs = received->error_tlvs;
			message.sub_lsps = received->sub_lsps;
			transmit_set_opaque(&message, received);
		}
		/* Word that the state is gone is all that outlives it. */
		if (removing || (error->flags & RSVP_ERROR_FLAG_PATH_STATE_REMOVED))
			transmit(each->neighbor, &message);
		else
			transmit_tied(each->neighbor, &message, &each->told,
				      topic_of(error->code, error->value));
	}
}

void path_err_raise(struct lsp *lsp, const struct rsvp_error *error, bool fatal)
{
	if (lsp->owner)
		lsp->owner->error(lsp->owner, error, fatal);
	else
		send_upstream(lsp, error, NULL, fatal);
}

void path_err_withdraw(const struct lsp *lsp, enum rsvp_error_code code, uint16_t value)
{
	for (struct upstream *each = lsp->upstreams; each; each = each->next)
		outbox_withdraw(&each->told, topic_of(code, value));
}

/* RFC 5711: all but these say that the LSP is not there, or no longer. */
static bool is_advice(const struct rsvp_error *error)
{
	return error->code == RSVP_ERROR_NOTIFY || error->code == RSVP_ERROR_REROUTE;
}

bool path_err_receive(struct interface *interface, const struct rsvp_message *message)
{
	struct lsp *lsp = session_find_downstream(interface, message, &message->sender);
	const bool state_removed = message->error.flags & RSVP_ERROR_FLAG_PATH_STATE_REMOVED;
	const bool fatal = state_removed || !is_advice(&message->error);

	if (!lsp || !repair_carries_traffic(lsp, &message->sender))
		return false;
	/* A refusal that is repeated after a later Resv is no longer true. */
	if (fatal && tag_is_overtaken(&lsp->downstream.heard, interface, message))
		return false;
	if (lsp->owner)
		lsp->owner->error(lsp->owner, &message->error, fatal);
	else
		send_upstream(lsp, &message->error, message, false);
	loose_learn(lsp, &message->error);
	/* RFC 3209 section 4.4.3. */
	if (lsp->owner && !lsp->record_dropped && rsvp_error_is_about_record(&message->error)) {
		lsp->record_dropped = true;
		path_send_soon(lsp);
	}
	/* RFC 3473 section 4.4: to pass the flag on is to promise that our state is gone too. */
	if (state_removed)
		lsp_free(lsp);
	else if (lsp->owner && fatal)
		lsp_tear(lsp);
	else if (fatal && lsp->downstream.inherited && lsp->downstream.resv)
		lsp_lose_resv(lsp);
	return true;
}
