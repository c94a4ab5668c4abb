// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Receiving a Path: a new LSP, a change to one, a refresh, or a backup to merge. */
#include <linux/if_ether.h>

#include "rsvp/admission.h"
#include "rsvp/loose.h"
#include "rsvp/next_hop.h"
#include "rsvp/record.h"
#include "rsvp/replication.h"
#include "rsvp/signal.h"
#include "rsvp/sub_lsp_list.h"

/* In one session. A shared reservation must list them all in one Resv. */
#define SENDERS_MAX 32
/* Likewise: two LSPs of a tree of the greatest size, and their backups. */
#define SUB_LSPS_MAX (4 * INTENT_LEAVES_MAX)

static bool refuse(struct interface *interface, const struct rsvp_message *message,
		   enum rsvp_error_code code, uint16_t value)
{
	path_err_reply(interface, message, (struct rsvp_error){ .code = code, .value = value },
		       (struct rsvp_bytes){ 0 });
	return false;
}

/* RFC 4920 section 6: a head end that will try another way is told which link it was. */
static void refuse_link(struct interface *interface, const struct rsvp_message *message,
			const struct next_hop *next_hop, struct rsvp_error error)
{
	const uint32_t flags = rsvp_attributes_flags(message->lsp_attributes) |
			       rsvp_attributes_flags(message->required_attributes);

	if (next_hop->interface && (flags & RSVP_ATTRIBUTE_END_TO_END_REROUTING))
		error.interface = interface_address_toward(next_hop->interface, next_hop->address);
	path_err_reply(interface, message, error, (struct rsvp_bytes){ 0 });
}

static bool can_carry(uint16_t l3pid)
{
	return l3pid == ETH_P_IP || l3pid == ETH_P_IPV6 || l3pid == ETH_P_MPLS_UC;
}

/* RFC 3209 section 4.2.5: labels cannot cross a router that forwards our messages as mere IP. */
static bool crossed_plain_router(const struct interface *interface,
				 const struct rsvp_message *message)
{
	return message->ip_ttl != message->send_ttl &&
	       !interface_reaches(interface, message->hop.address) &&
	       !router_owns_address(interface->router, message->destination);
}

static bool keeps_next_hop(const struct lsp *lsp, const struct next_hop *next_hop)
{
	const struct neighbor *now = lsp ? lsp->downstream.neighbor : NULL;

	return now && now->interface == next_hop->interface && now->address == next_hop->address;
}

/* Returns 0, or the value of the Routing Problem that keeps the Path from going there. */
static uint16_t check_way(const struct lsp *lsp, const struct rsvp_message *message,
			  const struct next_hop *next_hop)
{
	if (!next_hop->interface)
		return can_carry(message->l3pid) ? 0 : RSVP_ROUTING_UNSUPPORTED_L3PID;
	if (message->ip_ttl <= 1)
		return RSVP_ROUTING_LOOP;
	/* An LSP that has this next hop already may be living on its bypass. */
	if (keeps_next_hop(lsp, next_hop) ||
	    neighbor_is_sound(neighbor_get(next_hop->interface, next_hop->address)))
		return 0;
	return RSVP_ROUTING_NO_ROUTE;
}

/* RFC 4875 section 18.1.1: a re-merge is reported with some leaves of the other branch. */
static bool may_join_tree(struct interface *interface, const struct rsvp_message *message,
			  const struct next_hop *next_hop)
{
	ipv4_t others[REPLICATION_OTHERS_MAX] = { 0 };
	const uint16_t problem = replication_check(
		interface->router, message, neighbor_get_previous(interface, message->hop.address),
		next_hop->interface ? neighbor_get(next_hop->interface, next_hop->address) : NULL,
		others);
	uint8_t bytes[(1 + REPLICATION_OTHERS_MAX) * RSVP_SUB_LSP_BYTES];
	struct writer list = writer_over(bytes, sizeof(bytes));
	struct rsvp_message refused;

	if (!problem)
		return true;
	rsvp_sub_lsp_write_leaf(&list, message->sender.leaf);
	for (size_t i = 0;
	     problem == RSVP_ROUTING_REMERGE && i < REPLICATION_OTHERS_MAX && others[i]; i++)
		rsvp_sub_lsp_write_leaf(&list, others[i]);
	refused = *message;
	refused.sub_lsps = (struct rsvp_bytes){ bytes, list.length };
	return refuse(interface, &refused, RSVP_ERROR_ROUTING, problem);
}

static bool admit(struct lsp *lsp, const struct rsvp_message *message, struct interface *outgoing)
{
	struct stored_path *path = stored_path_new(message);
	const bool admitted = admission_book_path(lsp, outgoing, path);

	free(path);
	return admitted;
}

/* A refused change leaves an existing `lsp` as it was. Returns the LSP, or NULL if refused. */
static struct lsp *adopt(struct interface *interface, const struct rsvp_message *message,
			 struct lsp *lsp, const struct next_hop *next_hop)
{
	const enum lsp_role role = next_hop->interface ? LSP_ROLE_TRANSIT : LSP_ROLE_TAIL;
	const uint16_t problem = check_way(lsp, message, next_hop);
	const uint16_t class_problem =
		admission_check_class(interface->router, next_hop->interface, message);

	if (class_problem) {
		refuse(interface, message, RSVP_ERROR_DS_TE, class_problem);
		return NULL;
	}
	if (problem) {
		refuse_link(interface, message, next_hop,
			    (struct rsvp_error){ .code = RSVP_ERROR_ROUTING, .value = problem });
		return NULL;
	}
	if (rsvp_is_p2mp(&message->session) && !may_join_tree(interface, message, next_hop))
		return NULL;
	if (lsp && lsp->role != role) {
		lsp_tear(lsp);
		lsp = NULL;
	}
	if (!lsp)
		lsp = lsp_new(interface->router, message, role);
	if (role == LSP_ROLE_TRANSIT && !admit(lsp, message, next_hop->interface)) {
		if (!lsp->upstreams)
			lsp_free(lsp);
		refuse_link(interface, message, next_hop,
			    (struct rsvp_error){ .code = RSVP_ERROR_ADMISSION,
						 .value = RSVP_ADMISSION_NO_BANDWIDTH });
		return NULL;
	}
	lsp_set_path(lsp, message);
	if (role == LSP_ROLE_TRANSIT)
		next_hop_adopt(lsp, next_hop);
	lsp_update_soon(lsp);
	return lsp;
}

/* RFC 4090 section 7.1.1: the protected LSP that differs only in its sender's address. */
static struct lsp *find_protected(const struct session *session, const struct rsvp_message *message,
				  const struct next_hop *next_hop)
{
	/* Two head ends can share a session only if it has no extended tunnel ID. */
	if (!session || (!session->key.extended_tunnel_id &&
			 (message->attribute.flags & RSVP_SESSION_LOCAL_PROTECTION)))
		return NULL;
	for (struct lsp *lsp = session->lsps; lsp; lsp = lsp->next)
		if (lsp->sender.lsp_id == message->sender.lsp_id && lsp->role != LSP_ROLE_HEAD &&
		    lsp->sender.leaf == message->sender.leaf &&
		    lsp->sender.address != message->sender.address && lsp_wants_protection(lsp) &&
		    (lsp->role == LSP_ROLE_TAIL || next_hop->our_choice ||
		     keeps_next_hop(lsp, next_hop)))
			return lsp;
	return NULL;
}

static void refresh(struct upstream *upstream, struct interface *interface,
		    const struct rsvp_message *message)
{
	if (message->present & RSVP_HAS_RECOVERY_LABEL)
		upstream->lsp->recovery_label = message->recovery_label;
	upstream_refresh(upstream, neighbor_get_previous(interface, message->hop.address), message);
	loose_reevaluate(upstream->lsp);
}

static bool receive_news(struct interface *interface, const struct rsvp_message *message)
{
	struct router *router = interface->router;
	const struct session *session = session_find(router, &message->session);
	struct lsp *lsp = session_find_lsp(session, &message->sender);
	struct lsp *protected;
	struct next_hop next_hop;
	const struct rsvp_error unmet = rsvp_attributes_refusal(message->required_attributes);
	uint16_t problem = 0;

	if (unmet.code)
		return refuse(interface, message, unmet.code, unmet.value);

	if (router_owns_address(router, message->sender.address) ||
	    record_shows_loop(router, message->record_route))
		return refuse(interface, message, RSVP_ERROR_ROUTING, RSVP_ROUTING_LOOP);
	/* Whatever else has changed, an LSP moves only when its explicit route does. */
	if (lsp && lsp->role == LSP_ROLE_TRANSIT &&
	    rsvp_bytes_equal(lsp->path->explicit_route, message->explicit_route))
		next_hop_keep(lsp, &next_hop);
	else
		problem = next_hop_choose(router, message, true, &next_hop);
	if (problem) {
		path_err_reply(interface, message,
			       (struct rsvp_error){ .code = RSVP_ERROR_ROUTING, .value = problem },
			       next_hop.rest);
		return false;
	}
	protected = lsp ? NULL : find_protected(session, message, &next_hop);
	if (!lsp && !protected && crossed_plain_router(interface, message))
		return refuse(interface, message, RSVP_ERROR_ROUTING, RSVP_ROUTING_NON_RSVP_ROUTER);
	lsp = protected ?: adopt(interface, message, lsp, &next_hop);
	if (!lsp)
		return false;
	refresh(session_find_upstream(lsp->session, &message->sender) ?:
			upstream_new(lsp, &message->sender),
		interface, message);
	return true;
}

static bool has_room(const struct interface *interface, const struct session *session)
{
	size_t senders = 0;

	for (const struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		for (const struct upstream *each = lsp->upstreams; each; each = each->next)
			senders++;
	return interface->upstream_count < interface->intent->lsps_max &&
	       senders < (session && rsvp_is_p2mp(&session->key) ? SUB_LSPS_MAX : SENDERS_MAX);
}

bool path_receive(struct interface *interface, const struct rsvp_message *message)
{
	const uint32_t needed = RSVP_HAS_SENDER | RSVP_HAS_TSPEC | RSVP_HAS_LABEL_REQUEST;
	const struct session *session = session_find(interface->router, &message->session);
	struct upstream *upstream = session_find_upstream(session, &message->sender);

	if ((message->present & RSVP_HAS_CLASS_TYPE) &&
	    !(message->present & RSVP_HAS_LABEL_REQUEST))
		return refuse(interface, message, RSVP_ERROR_DS_TE, RSVP_DS_TE_UNEXPECTED_OBJECT);
	if ((message->present & needed) != needed) {
		router_complain(interface->router,
				"dropped a Path from %s: it has no sender or asks for no label",
				ipv4_text(message->hop.address).text);
		return false;
	}
	if (!upstream)
		return has_room(interface, session) ?
			       receive_news(interface, message) :
			       refuse(interface, message, RSVP_ERROR_SYSTEM, 0);
	if (tag_is_overtaken(&upstream->heard, interface, message))
		return false;
	if (upstream_is_backup(upstream) || stored_path_matches(upstream->lsp->path, message)) {
		refresh(upstream, interface, message);
		return true;
	}
	/* RFC 2205 section 2.5: a change that is refused does not cost the LSP what it has. */
	if (upstream->neighbor->interface == interface &&
	    upstream->neighbor->address == message->hop.address)
		refresh(upstream, interface, message);
	if (receive_news(interface, message))
		return true;
	/* With its ID unknown, the next Srefresh brings the change again. */
	session = session_find(interface->router, &message->session);
	upstream = session_find_upstream(session, &message->sender);
	if (upstream)
		tag_forget_heard(&upstream->heard);
	return false;
}
