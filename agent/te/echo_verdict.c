// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What to say to an echo request: RFC 8029 section 4.4, and RFC 6425 section 4.2 for trees. */
#include "rsvp/lsp.h"

/* The labels that say something of a packet's way, outermost first. */
struct stack {
	uint32_t labels[ECHO_LABELS_MAX];
	size_t count;
};

/* What the data plane does with a request. Depths count from 1 at the bottom of the stack. */
struct handling {
	size_t depth; /* of the label that decides, or 0 if all are popped */
	uint32_t label;
	bool known;
	struct fwd_entry entry;
	struct fwd_path paths[FWD_PATHS_MAX];
};

static uint32_t label_at(const struct probe *probe, size_t depth)
{
	return probe->shims[probe->shim_count - depth] >> 12;
}

static struct stack significant(const uint32_t *words, size_t count, unsigned int shift)
{
	struct stack stack = { 0 };

	for (size_t i = 0; i < count; i++) {
		const uint32_t label = words[i] >> shift;

		if (label == LABEL_ENTROPY_INDICATOR)
			i++;
		else if (label != LABEL_IMPLICIT_NULL && label != LABEL_ROUTER_ALERT)
			stack.labels[stack.count++] = label;
	}
	return stack;
}

static bool look_up(const struct interface *interface, struct handling *handling)
{
	const struct router_host *host = &interface->router->host;
	struct fwd_entry *entry = &handling->entry;

	if (!host->look_up(host->context, (struct fwd_key){ FWD_KEY_LABEL, handling->label }, entry,
			   handling->paths) ||
	    (entry->incoming_interface[0] &&
	     strcmp(entry->incoming_interface, interface->name) != 0))
		return false;
	return !entry->path_count || !entry->paths->tunnel_index ||
	       host->look_up(host->context,
			     (struct fwd_key){ FWD_KEY_TUNNEL, entry->paths->tunnel_index }, entry,
			     handling->paths);
}

/* Steps 3 and 4. */
static void follow_labels(const struct echo_case *inquiry, struct handling *handling)
{
	for (handling->depth = inquiry->probe->shim_count; handling->depth; handling->depth--) {
		handling->label = label_at(inquiry->probe, handling->depth);
		if (handling->label == LABEL_ENTROPY_INDICATOR && handling->depth > 1)
			handling->depth--;
		else if (handling->label > LABEL_IPV6_EXPLICIT_NULL &&
			 (!(handling->known = look_up(inquiry->interface, handling)) ||
			  handling->entry.path_count))
			return;
	}
}

static bool is_in(const struct label_range *range, uint32_t label)
{
	return label >= range->first && label <= range->last;
}

static bool is_sub_lsp_of(const struct lsp *lsp, const struct echo_fec *fec)
{
	return lsp->sender.address == fec->sender && lsp->sender.lsp_id == fec->lsp_id &&
	       lsp->role != LSP_ROLE_HEAD;
}

static struct lsp *lsps_of(const struct router *router, const struct echo_fec *fec)
{
	const struct rsvp_session key = { fec->endpoint, fec->extended_tunnel_id, fec->tunnel_id, 0,
					  fec->type == ECHO_FEC_RSVP ? RSVP_CTYPE_LSP_TUNNEL :
								       RSVP_CTYPE_P2MP_SESSION };
	const struct session *session = session_find(router, &key);

	return session ? session->lsps : NULL;
}

static enum echo_code check_signalled(struct echo_case *inquiry, const struct echo_fec *fec,
				      uint32_t label, bool at_egress)
{
	enum echo_code code = ECHO_NO_MAPPING;

	for (const struct lsp *lsp = lsps_of(inquiry->interface->router, fec); lsp;
	     lsp = lsp->next) {
		if (!is_sub_lsp_of(lsp, fec) || !lsp_is_up(lsp))
			continue;
		inquiry->lsp = lsp;
		code = ECHO_WRONG_LABEL;
		if (at_egress == (lsp->role == LSP_ROLE_TAIL) &&
		    (lsp->in_label == label || lsp->in_label == LABEL_IMPLICIT_NULL))
			return interface_runs_rsvp(inquiry->interface) ? ECHO_NO_CODE :
									 ECHO_WRONG_PROTOCOL;
	}
	return code;
}

/* A host route is a router's name, so to have a way to it is not to be its end. */
static bool is_egress_for(const struct router *router, const struct ip_prefix *prefix)
{
	const ipv4_t ipv4 = ip_addr_to_ipv4(&prefix->addr);

	if (ipv4 && interface_any_within(router, ipv4, prefix->length))
		return true;
	if (ipv4 && prefix->length == 32) {
		for (const struct interface *each = router->interfaces; each; each = each->hh.next)
			if (interface_reaches(each, ipv4))
				return true;
		return false;
	}
	return router->host.has_route(router->host.context, &prefix->addr);
}

/* Section 4.4.1. A static label is bound to no FEC, so only the egress can check one of those. */
static enum echo_code check_fec(struct echo_case *inquiry, const struct echo_fec *fec,
				uint32_t label, bool at_egress)
{
	const struct router *router = inquiry->interface->router;

	switch (fec->type) {
	case ECHO_FEC_NIL:
		return label <= LABEL_IMPLICIT_NULL ? ECHO_NO_CODE : ECHO_WRONG_LABEL;
	case ECHO_FEC_RSVP:
	case ECHO_FEC_RSVP_P2MP:
		return check_signalled(inquiry, fec, label, at_egress);
	case ECHO_FEC_GENERIC_IPV4:
	case ECHO_FEC_GENERIC_IPV6:
		return !at_egress || is_egress_for(router, &fec->prefix) ? ECHO_NO_CODE :
									   ECHO_NO_MAPPING;
	case ECHO_FEC_STATIC:
		return !at_egress || router_owns_address(router, fec->endpoint) ? ECHO_NO_CODE :
										  ECHO_NO_MAPPING;
	default:
		return ECHO_NO_MAPPING;
	}
}

static void conclude(const struct echo_case *inquiry, enum echo_code code, size_t depth)
{
	inquiry->reply->code = code;
	inquiry->reply->subcode = (uint8_t)depth;
}

static bool validate(struct echo_case *inquiry, size_t depth, uint32_t label, bool at_egress)
{
	const struct echo_message *request = inquiry->request;
	enum echo_code code = ECHO_NO_CODE;

	if (depth <= request->fec_count && request->fecs->type != ECHO_FEC_NIL)
		code = check_fec(inquiry, &request->fecs[request->fec_count - depth], label,
				 at_egress);
	if (code)
		conclude(inquiry, code, depth);
	return !code;
}

static bool names(const struct echo_mapping *mapping, ipv4_t ipv4, const char *ipv6)
{
	return ip_addr_to_ipv4(&mapping->place.router) == ipv4 ||
	       strcmp(ip_addr_text(&mapping->place.router).text, ipv6) == 0;
}

static bool names_all_routers(const struct echo_mapping *mapping)
{
	return names(mapping, ECHO_ALL_ROUTERS, "ff02::2");
}

static bool names_no_one(const struct echo_mapping *mapping)
{
	return names(mapping, ECHO_UNKNOWN_NEIGHBOR, "::1");
}

/* The core knows no IPv6 addresses, so those are taken on trust. */
static bool came_as_expected(const struct echo_case *inquiry)
{
	const struct echo_mapping *mapping = inquiry->request->mappings;
	const struct stack expected = significant(mapping->labels, mapping->label_count, 0);
	const struct stack actual =
		significant(inquiry->probe->shims, inquiry->probe->shim_count, 12);
	const ipv4_t router = ip_addr_to_ipv4(&mapping->place.router);
	const ipv4_t interface = ip_addr_to_ipv4(&mapping->place.interface);

	if (!inquiry->request->mapping_count || names_all_routers(mapping))
		return true;
	if (mapping->label_count &&
	    (expected.count != actual.count ||
	     memcmp(expected.labels, actual.labels, sizeof(actual.labels)) != 0))
		return false;
	return names_no_one(mapping) ||
	       ((!router || router_owns_address(inquiry->interface->router, router)) &&
		(!interface || interface_has_address(inquiry->interface, interface)));
}

static void describe_arrival(const struct echo_case *inquiry)
{
	const ipv4_t router_id = inquiry->interface->router->intent->router_id;
	const struct link_state *link = &inquiry->interface->link;
	struct echo_arrival *arrival = &inquiry->reply->arrival;

	arrival->place.router = ip_addr_from_ipv4(router_id ?: link->addresses->address);
	if (link->address_count)
		arrival->place.interface = ip_addr_from_ipv4(link->addresses->address);
	for (; arrival->shim_count < inquiry->probe->shim_count; arrival->shim_count++)
		arrival->shims[arrival->shim_count] = inquiry->probe->shims[arrival->shim_count];
}

static struct fwd_next_hop resolve(const struct router *router, const struct fwd_next_hop *next_hop)
{
	struct fwd_next_hop routed;

	return !next_hop->interface[0] && router->host.find_route(router->host.context,
								  &next_hop->address, &routed) ?
		       routed :
		       *next_hop;
}

struct echo_mapping echo_mapping_of(const struct router *router, const struct fwd_leg *leg,
				    const struct lsp *lsp)
{
	const struct fwd_next_hop next_hop = resolve(router, &leg->next_hop);
	const struct interface *interface = interface_find(router, next_hop.interface);
	struct echo_mapping mapping = {
		.place = { next_hop.address, next_hop.address },
		.mtu = interface ? MIN(interface->labelled_mtu ?: interface->link.mtu, UINT16_MAX) :
				   0,
		.protocol = lsp ? ECHO_PROTOCOL_RSVP : ECHO_PROTOCOL_STATIC,
		.labels = { LABEL_IMPLICIT_NULL },
		.label_count = leg->label_count ?: 1,
	};

	memcpy(mapping.labels, leg->labels, leg->label_count * sizeof(*leg->labels));
	/* Section 3.4.1.2. Beneath a bypass to its egress, the LSP has a place and no label. */
	if (lsp && lsp->repair.bypass && lsp->repair.merge_label == LABEL_IMPLICIT_NULL &&
	    ip_addr_to_ipv4(&next_hop.address) != lsp->downstream.neighbor->address)
		mapping.labels[mapping.label_count++] = LABEL_IMPLICIT_NULL;
	/* In the pipe model an outer label hides its hops, so the next to answer is not known. */
	if (leg->label_count > 1 && router->intent->forwarding.ttl_model == TTL_PIPE)
		mapping.place =
			(struct echo_place){ .router = ip_addr_from_ipv4(ECHO_ALL_ROUTERS) };
	return mapping;
}

/* Each implicit null at or beneath the label has a FEC, and no place in the packet. */
static size_t fec_depth_of(const struct echo_mapping *mapping, size_t label_depth)
{
	size_t depth = 0;

	while (label_depth) {
		depth++;
		label_depth -= depth > mapping->label_count ||
			       mapping->labels[mapping->label_count - depth] != LABEL_IMPLICIT_NULL;
	}
	return depth;
}

/* The LSP that the request names, if `label` is its own here. */
static const struct lsp *owner_of(const struct echo_case *inquiry, uint32_t label)
{
	const struct echo_fec *fec = inquiry->request->fecs;
	const struct lsp *lsp = lsps_of(inquiry->interface->router, fec);

	while (lsp && !(is_sub_lsp_of(lsp, fec) && lsp->in_label == label))
		lsp = lsp->next;
	return lsp;
}

static void add_mapping(const struct echo_case *inquiry, const struct fwd_leg *leg,
			const struct handling *handling)
{
	const struct router *router = inquiry->interface->router;
	const struct echo_mapping *told = inquiry->request->mappings;
	struct echo_mapping *mapping = &inquiry->reply->mappings[inquiry->reply->mapping_count++];
	const bool is_told = fec_depth_of(told, handling->depth) <= told->label_count;

	*mapping = echo_mapping_of(router, leg, owner_of(inquiry, handling->label));
	if (is_in(&router->intent->signalled_labels, handling->label))
		mapping->protocol = ECHO_PROTOCOL_RSVP;
	/* Only the hop before can say which implicit nulls lie beneath. */
	for (size_t depth = (is_told ? fec_depth_of(told, handling->depth) : handling->depth) - 1;
	     depth && mapping->label_count < ECHO_LABELS_MAX; depth--)
		mapping->labels[mapping->label_count++] =
			is_told ? told->labels[told->label_count - depth] :
				  label_at(inquiry->probe, depth);
	if (handling->entry.delivers)
		mapping->code = ECHO_SWITCHED;
	if (handling->entry.path_count == 1) {
		mapping->multipath_type = inquiry->request->mappings->multipath_type;
		mapping->multipath = inquiry->request->mappings->multipath;
	}
}

/* `branch` is the sub-LSP that alone is asked about, or NULL. */
static void add_mappings(const struct echo_case *inquiry, const struct handling *handling,
			 const struct lsp *branch)
{
	const struct fwd_path own = branch ? lsp_forwarding(branch) : (struct fwd_path){ 0 };

	for (size_t i = 0; inquiry->request->mapping_count && i < handling->entry.path_count; i++) {
		const struct fwd_leg *leg = &handling->paths[i].primary;

		if (!branch ||
		    memcmp(&leg->next_hop, &own.primary.next_hop, sizeof(leg->next_hop)) == 0)
			add_mapping(inquiry, leg, handling);
	}
}

static bool leaves_with_mpls(const struct router *router, const struct handling *handling)
{
	for (size_t i = 0; i < handling->entry.path_count; i++) {
		const struct interface *out = interface_find(
			router, resolve(router, &handling->paths[i].primary.next_hop).interface);

		if (!out || !out->intent)
			return false;
	}
	return true;
}

static void judge_transit(struct echo_case *inquiry, const struct handling *handling,
			  const struct lsp *branch)
{
	const struct echo_message *request = inquiry->request;

	if (!came_as_expected(inquiry)) {
		conclude(inquiry, ECHO_MISMATCH, handling->depth);
		return;
	}
	if (!leaves_with_mpls(inquiry->interface->router, handling)) {
		conclude(inquiry, ECHO_NO_MPLS, handling->depth);
		return;
	}
	conclude(inquiry, names_no_one(request->mappings) ? ECHO_UPSTREAM_UNKNOWN : ECHO_SWITCHED,
		 handling->depth);
	add_mappings(inquiry, handling, branch);
	if (request->mapping_count && !names_all_routers(request->mappings) &&
	    request->flags & ECHO_VALIDATE_FEC)
		validate(inquiry, fec_depth_of(request->mappings, handling->depth), handling->label,
			 false);
}

/* Steps 5 and 6. A FEC whose label is implicit null uses up none of the packet's. */
static void judge_egress(struct echo_case *inquiry)
{
	struct stack stack = significant(inquiry->probe->shims, inquiry->probe->shim_count, 12);

	if (!names_no_one(inquiry->request->mappings) && !came_as_expected(inquiry)) {
		conclude(inquiry, ECHO_MISMATCH, 1);
		return;
	}
	for (size_t depth = 1; depth == 1 || (stack.count && depth <= inquiry->request->fec_count);
	     depth++) {
		if (!validate(inquiry, depth,
			      stack.count ? stack.labels[stack.count - 1] : LABEL_IMPLICIT_NULL,
			      true))
			return;
		stack.count -= stack.count &&
			       !(inquiry->lsp && inquiry->lsp->in_label == LABEL_IMPLICIT_NULL);
		conclude(inquiry, ECHO_EGRESS, depth);
	}
}

/* RFC 6425 section 3.2. `*branch` becomes the sub-LSP to the leaf that the request is about. */
static bool is_asked(const struct echo_case *inquiry, const struct lsp **branch)
{
	const struct echo_message *request = inquiry->request;
	const struct echo_fec *fec = &request->fecs[request->fec_count - 1];
	const struct router *router = inquiry->interface->router;
	bool on_tree = false;

	if (!request->audience || fec->type != ECHO_FEC_RSVP_P2MP)
		return true;
	for (const struct lsp *lsp = lsps_of(router, fec); lsp; lsp = lsp->next) {
		if (!is_sub_lsp_of(lsp, fec) || !lsp_is_up(lsp))
			continue;
		on_tree = true;
		if (request->audience == ECHO_ON_THE_WAY &&
		    lsp->sender.leaf == request->audience_address)
			*branch = lsp;
	}
	return !on_tree || *branch ||
	       (request->audience_address &&
		router_owns_address(router, request->audience_address));
}

static bool has_expired(const struct probe *probe)
{
	for (size_t i = 0; i < probe->shim_count; i++)
		if ((uint8_t)probe->shims[i] <= 1)
			return true;
	return !probe->shim_count;
}

bool echo_judge(struct echo_case *inquiry)
{
	const struct router *router = inquiry->interface->router;
	const struct lsp *branch = NULL;
	struct handling handling = { 0 };

	if ((inquiry->request->flags & ECHO_ONLY_IF_EXPIRED && !has_expired(inquiry->probe)) ||
	    !is_asked(inquiry, &branch))
		return false;
	follow_labels(inquiry, &handling);
	if (handling.depth && !handling.known) {
		/* A label of the kernel's own is its business, and we cannot tell which those are.
		 */
		if (!is_in(&router->intent->signalled_labels, handling.label) &&
		    router->host.shares_labels(router->host.context))
			return false;
		conclude(inquiry, ECHO_NO_LABEL_ENTRY, handling.depth);
	} else if (handling.depth &&
		   !(handling.entry.delivers && (!branch || branch->role == LSP_ROLE_TAIL))) {
		judge_transit(inquiry, &handling,
			      branch && branch->downstream.resv ? branch : NULL);
	} else {
		judge_egress(inquiry);
		if (handling.depth && !branch && inquiry->reply->code == ECHO_EGRESS)
			add_mappings(inquiry, &handling, NULL);
	}
	if (inquiry->request->mappings->wants_arrival ||
	    (inquiry->reply->code != ECHO_EGRESS && inquiry->reply->code != ECHO_SWITCHED))
		describe_arrival(inquiry);
	return true;
}
