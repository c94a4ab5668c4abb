// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The terms of an LSP: from an intent, from an LSP, and against each other. */
#include "rsvp/head.h"

static struct rsvp_fast_reroute fast_reroute_of(const struct intent_fast_reroute *intent,
						uint64_t tunnel_kbps)
{
	if (!intent->sent)
		return (struct rsvp_fast_reroute){ 0 };
	return (struct rsvp_fast_reroute){
		.setup_priority = intent->setup_priority,
		.hold_priority = intent->hold_priority,
		.hop_limit = intent->hop_limit,
		.flags = RSVP_FAST_REROUTE_FACILITY,
		.bandwidth = rsvp_rate_from_kbps(intent->sized_as_tunnel ? tunnel_kbps :
									   intent->bandwidth_kbps),
	};
}

/* They are for the routers that expand loose hops. RSVP has room for the first 32 groups. */
static struct rsvp_affinities affinities_of(const struct intent_path *path)
{
	const struct affinities *wanted;

	if (path->method == PATH_COMPUTED || !path->constraints)
		return (struct rsvp_affinities){ 0 };
	wanted = &path->constraints->affinities;
	return (struct rsvp_affinities){ wanted->exclude_any.words[0], wanted->include_any.words[0],
					 wanted->include_all.words[0] };
}

struct lsp_terms lsp_terms_for(const struct intent_tunnel *tunnel, const struct intent_path *path,
			       uint16_t tunnel_id, uint64_t tunnel_kbps)
{
	const struct intent_reservation reservation =
		intent_path_reservation(tunnel, path, tunnel_kbps);
	const bool protected = tunnel->local_protection || tunnel->node_protection ||
			       tunnel->bandwidth_protection || tunnel->fast_reroute.sent;

	return (struct lsp_terms){
		.destination = tunnel->destination,
		.tunnel_id = tunnel_id,
		.bandwidth_kbps = reservation.bandwidth_kbps,
		.setup_priority = reservation.setup_priority,
		.hold_priority = reservation.hold_priority,
		.class_type = reservation.class_type,
		.affinities = affinities_of(path),
		/* RFC 4090 section 5: protection needs the labels recorded. */
		.session_flags =
			(protected ? RSVP_SESSION_LOCAL_PROTECTION : 0) |
			(protected || tunnel->record_labels ? RSVP_SESSION_LABEL_RECORDING : 0) |
			(tunnel->reevaluation ? RSVP_SESSION_REEVALUATION : 0) |
			(tunnel->node_protection ? RSVP_SESSION_NODE_PROTECTION : 0) |
			(tunnel->bandwidth_protection ? RSVP_SESSION_BANDWIDTH_PROTECTION : 0) |
			(tunnel->soft_preemption ? RSVP_SESSION_SOFT_PREEMPTION : 0) |
			(tunnel->shared_explicit ? RSVP_SESSION_SE_STYLE : 0),
		.unrecorded = tunnel->unrecorded && !protected,
		.attribute_flags = tunnel->attribute_flags,
		.fast_reroute = fast_reroute_of(&tunnel->fast_reroute, tunnel_kbps),
	};
}

struct lsp_terms lsp_terms_of(const struct lsp *lsp)
{
	return (struct lsp_terms){
		.destination = lsp->session->key.endpoint,
		.tunnel_id = lsp->session->key.tunnel_id,
		.bandwidth_kbps = lsp_bandwidth_kbps(lsp),
		.setup_priority = lsp->path->attribute.setup_priority,
		.hold_priority = lsp->path->attribute.hold_priority,
		.class_type = lsp->path->class_type,
		.session_flags = lsp->path->attribute.flags,
		.unrecorded = !(lsp->path->present & RSVP_HAS_RECORD_ROUTE),
		.attribute_flags = lsp_attribute_flags(lsp),
		.affinities = lsp->path->attribute.affinities,
		.fast_reroute = lsp->path->fast_reroute,
	};
}

struct lsp_demand lsp_terms_demand(const struct lsp_terms *terms)
{
	return (struct lsp_demand){ terms->bandwidth_kbps, terms->setup_priority,
				    terms->class_type };
}

struct booking lsp_terms_booking(const struct lsp_terms *terms)
{
	return (struct booking){ .kbps = terms->bandwidth_kbps,
				 .hold_priority = terms->hold_priority,
				 .class_type = terms->class_type };
}

static bool same_fast_reroute(const struct rsvp_fast_reroute *a, const struct rsvp_fast_reroute *b)
{
	return a->flags == b->flags && a->setup_priority == b->setup_priority &&
	       a->hold_priority == b->hold_priority && a->hop_limit == b->hop_limit &&
	       a->bandwidth == b->bandwidth;
}

bool lsp_terms_equal(const struct lsp_terms *a, const struct lsp_terms *b)
{
	return a->destination == b->destination && a->tunnel_id == b->tunnel_id &&
	       a->bandwidth_kbps == b->bandwidth_kbps && a->setup_priority == b->setup_priority &&
	       a->class_type == b->class_type && a->hold_priority == b->hold_priority &&
	       a->unrecorded == b->unrecorded && a->session_flags == b->session_flags &&
	       a->attribute_flags == b->attribute_flags &&
	       memcmp(&a->affinities, &b->affinities, sizeof(a->affinities)) == 0 &&
	       same_fast_reroute(&a->fast_reroute, &b->fast_reroute);
}

bool lsp_terms_share(const struct lsp_terms *a, const struct lsp_terms *b)
{
	return a->destination == b->destination && a->tunnel_id == b->tunnel_id &&
	       a->class_type == b->class_type &&
	       (a->session_flags & b->session_flags & RSVP_SESSION_SE_STYLE);
}
