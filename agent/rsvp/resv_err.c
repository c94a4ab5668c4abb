// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* ResvErr: raising one, and passing one on toward the tail. */
#include "rsvp/signal.h"
#include "rsvp/transmit.h"

static void begin(struct rsvp_message *message, const struct neighbor *neighbor,
		  const struct rsvp_message *from, const struct rsvp_error *error)
{
	transmit_begin(message, RSVP_RESV_ERR, &from->session, neighbor);
	transmit_set_hop(message, neighbor, 0);
	message->present |= RSVP_HAS_ERROR | RSVP_HAS_STYLE;
	message->error = *error;
	message->style = from->style;
}

static void add_flow(struct rsvp_message *message, const struct rsvp_flow *flow)
{
	message->flows[message->flow_count] = *flow;
	message->flows[message->flow_count++].present &= RSVP_HAS_FLOWSPEC | RSVP_HAS_LABEL;
}

void resv_err_reply(struct interface *interface, const struct rsvp_message *resv,
		    const struct rsvp_flow *flow, struct rsvp_error error)
{
	struct neighbor *neighbor = neighbor_get(interface, resv->hop.address);
	struct rsvp_message message;

	error.node = neighbor_local_address(neighbor);
	/* A Resv that crosses our PathTear on the wire is no news. */
	if (error.code != RSVP_ERROR_NO_PATH && error.code != RSVP_ERROR_NO_SENDER)
		router_complain(interface->router, "refused a Resv for tunnel %u from %s: %s",
				resv->session.tunnel_id, ipv4_text(resv->hop.address).text,
				rsvp_error_text(&error).text);
	begin(&message, neighbor, resv, &error);
	for (size_t i = 0; i < resv->flow_count; i++) {
		if (flow && flow != &resv->flows[i])
			continue;
		/* RFC 2205 section 3.1.8: fixed filters fail one by one. */
		if (message.flow_count && resv->style == RSVP_STYLE_FIXED_FILTER) {
			transmit_refusal(neighbor, &message);
			message.flow_count = 0;
		}
		add_flow(&message, &resv->flows[i]);
	}
	transmit_refusal(neighbor, &message);
}

static void pass_on(struct lsp *lsp, const struct rsvp_message *received,
		    const struct rsvp_flow *flow)
{
	struct rsvp_message message;

	begin(&message, lsp->downstream.neighbor, received, &received->error);
	add_flow(&message, flow);
	message.error_tlvs = received->error_tlvs;
	message.flows[0].filter = lsp_downstream_sender(lsp);
	message.flows[0].label = lsp->downstream.resv->label;
	transmit_set_opaque(&message, received);
	if (lsp->repair.state == REPAIR_NONE) {
		transmit_tied(lsp->downstream.neighbor, &message, &lsp->downstream.told,
			      OUTBOX_ANY_TOPIC);
		return;
	}
	repair_readdress(lsp, &message, &message.flows[0].filter);
	transmit_through_bypass(lsp, &message);
}

/* RFC 3209 section 4.4.3: only the head end can stop the recording, so the tail tells it. */
static void notify_head_end(struct lsp *lsp)
{
	const struct rsvp_error notice = {
		.node = lsp->router->intent->router_id,
		.code = RSVP_ERROR_NOTIFY,
		.value = RSVP_NOTIFY_RRO,
	};

	path_err_raise(lsp, &notice, false);
}

void resv_err_record_dropped(struct lsp *lsp)
{
	struct rsvp_message notice = {
		.session = lsp->session->key,
		.error = { .node = lsp->router->intent->router_id,
			   .code = RSVP_ERROR_NOTIFY,
			   .value = RSVP_NOTIFY_RRO_TOO_LARGE },
	};

	if (!lsp->downstream.resv)
		return;
	stored_resv_fill(lsp->downstream.resv, &lsp->sender, &notice);
	notice.opaque_count = 0;
	pass_on(lsp, &notice, notice.flows);
}

bool resv_err_receive(struct interface *interface, const struct rsvp_message *message)
{
	const struct session *session = session_find(interface->router, &message->session);
	bool handled = false;

	for (size_t i = 0; i < message->flow_count; i++) {
		const struct rsvp_flow *flow = &message->flows[i];
		const struct upstream *upstream = session_find_upstream(session, &flow->filter);

		if (!upstream ||
		    (upstream->neighbor->interface != interface && !upstream->neighbor->remote))
			continue;
		if (upstream->lsp->downstream.resv)
			pass_on(upstream->lsp, message, flow);
		else if (rsvp_error_is_about_record(&message->error))
			notify_head_end(upstream->lsp);
		else
			router_complain(interface->router, "%s: %s refused the reservation: %s",
					lsp_text(upstream->lsp).text,
					ipv4_text(message->error.node).text,
					rsvp_error_text(&message->error).text);
		handled = true;
	}
	return handled;
}
