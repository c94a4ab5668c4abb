// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Confirming to the routers that ask: ResvConf (RFC 2205 section 3.1.9), and IOS's ResvTearConf. */
#include "rsvp/signal.h"
#include "rsvp/transmit.h"

static void begin(struct rsvp_message *message, enum rsvp_type type,
		  const struct neighbor *neighbor, const struct rsvp_message *request)
{
	transmit_begin(message, type, &request->session, neighbor);
	message->present |= RSVP_HAS_ERROR | RSVP_HAS_CONFIRM | RSVP_HAS_STYLE;
	message->error.node = neighbor_local_address(neighbor);
	message->confirm = request->confirm;
	message->style = request->style;
}

static void add_flow(struct rsvp_message *message, const struct rsvp_flow *flow)
{
	message->flows[message->flow_count] = *flow;
	message->flows[message->flow_count++].present &= RSVP_HAS_FLOWSPEC;
}

/* It is addressed to the receiver, and each router on the way takes it in by its Router Alert. */
static void send_down(struct lsp *lsp, const struct rsvp_message *cause,
		      const struct rsvp_flow *flow)
{
	struct rsvp_message message;

	begin(&message, RSVP_RESV_CONF, lsp->downstream.neighbor, cause);
	add_flow(&message, flow);
	message.flows[0].filter = lsp_downstream_sender(lsp);
	message.destination = cause->confirm;
	message.router_alert = true;
	if (cause->type == RSVP_RESV_CONF) {
		message.error = cause->error;
		message.send_ttl = cause->ip_ttl - 1;
	}
	if (lsp->repair.state == REPAIR_NONE) {
		transmit(lsp->downstream.neighbor, &message);
		return;
	}
	repair_readdress(lsp, &message, &message.flows[0].filter);
	transmit_through_bypass(lsp, &message);
}

void resv_conf_request(struct lsp *lsp, const struct rsvp_message *resv,
		       const struct rsvp_flow *flow)
{
	if (!(resv->present & RSVP_HAS_CONFIRM))
		return;
	/* The request goes no further than the first router that has the reservation already. */
	if (lsp->role == LSP_ROLE_HEAD ||
	    (lsp->downstream.resv && stored_resv_matches(lsp->downstream.resv, resv, flow)))
		send_down(lsp, resv, flow);
	else
		lsp->confirm_to = resv->confirm;
}

bool resv_conf_receive(struct interface *interface, const struct rsvp_message *message)
{
	const struct session *session = session_find(interface->router, &message->session);
	bool handled = false;

	for (size_t i = 0; i < message->flow_count && message->ip_ttl > 1; i++) {
		const struct upstream *upstream =
			session_find_upstream(session, &message->flows[i].filter);

		if (!upstream || upstream->neighbor->interface != interface ||
		    !upstream->lsp->downstream.resv)
			continue;
		send_down(upstream->lsp, message, &message->flows[i]);
		handled = true;
	}
	return handled;
}

void resv_tear_conf_reply(struct interface *interface, const struct rsvp_message *tear)
{
	struct neighbor *neighbor;
	struct rsvp_message message;

	if (!(tear->present & RSVP_HAS_CONFIRM) || !interface_reaches(interface, tear->hop.address))
		return;
	neighbor = neighbor_get(interface, tear->hop.address);
	begin(&message, RSVP_RESV_TEAR_CONF, neighbor, tear);
	for (size_t i = 0; i < tear->flow_count; i++)
		add_flow(&message, &tear->flows[i]);
	transmit(neighbor, &message);
}
