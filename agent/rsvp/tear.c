// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Receiving PathTear and ResvTear. Only the neighbour that holds the state may remove it. */
#include "rsvp/signal.h"

bool path_tear_receive(struct interface *interface, const struct rsvp_message *message)
{
	const struct session *session = session_find(interface->router, &message->session);
	struct upstream *upstream = session_find_upstream(session, &message->sender);

	if (!upstream || upstream->neighbor->address != message->hop.address ||
	    tag_is_overtaken(&upstream->heard, interface, message))
		return false;
	/* A bypass may have moved since its last Path. */
	if (upstream->neighbor->interface != interface && !upstream->neighbor->remote)
		return false;
	upstream_end(upstream, message);
	return true;
}

/* RFC 2205 section 3.1.6. */
static bool is_of_other_style(const struct downstream *downstream, const struct rsvp_message *tear)
{
	return downstream->resv && downstream->resv->style != tear->style &&
	       !downstream->style_refused;
}

bool resv_tear_receive(struct interface *interface, const struct rsvp_message *message)
{
	bool handled = false;

	resv_tear_conf_reply(interface, message);

	for (size_t i = 0; i < message->flow_count; i++) {
		const struct rsvp_sender *sender = &message->flows[i].filter;
		struct lsp *lsp = session_find_downstream(interface, message, sender);

		if (!lsp || !repair_carries_traffic(lsp, sender) ||
		    is_of_other_style(&lsp->downstream, message) ||
		    tag_is_overtaken(&lsp->downstream.heard, interface, message))
			continue;
		/* So that a Resv which this has overtaken is not taken for a new one. */
		tag_note_heard(&lsp->downstream.heard, lsp->downstream.neighbor, message, NULL);
		if (!lsp->downstream.resv)
			continue;
		resv_tear_send(lsp, message);
		lsp_lose_resv(lsp);
		handled = true;
	}
	return handled;
}
