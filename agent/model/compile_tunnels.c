// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The tunnels of ietf-te, with what the MPLS and RSVP modules add to them. */
#include <string.h>

#include "model/compile.h"
#include "model/lsp_attributes.h"

/* SESSION_ATTRIBUTE gives the name's length in one byte (RFC 3209 section 4.7.1). */
#define TUNNEL_NAME_MAX 255

static bool read_source(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_tunnel *tunnel)
{
	const struct lyd_node *source = tree_find(entry, "source");
	ipv4_t router_id = compiler->intent->router_id;
	bool planning = compiler->use == DOCUMENT_FOR_PLANNING;

	tunnel->source = router_id;
	if (!compile_router_id(compiler, source, &tunnel->source))
		return false;
	if (!planning && !router_id)
		return source_fail(compiler->source, entry,
				   "a tunnel needs a router ID; set router-id under "
				   "ietf-routing:routing");
	if (!planning && tunnel->source != router_id)
		return source_fail(compiler->source, source,
				   "source %s is not this router, %s; correct it or leave it out",
				   lyd_get_value(source), ipv4_text(router_id).text);
	return tunnel->source ||
	       source_fail(compiler->source, entry, "it has no source; add that router's ID");
}

static bool read_destination(struct compiler *compiler, const struct lyd_node *entry,
			     struct intent_tunnel *tunnel)
{
	const struct lyd_node *destination = tree_find(entry, "destination");

	if (!destination)
		return source_fail(compiler->source, entry,
				   "it has no destination; add that router's ID");
	if (!compile_router_id(compiler, destination, &tunnel->destination))
		return false;
	if (tunnel->destination == tunnel->source)
		return source_fail(compiler->source, destination,
				   "destination %s is also its source; name the far router",
				   lyd_get_value(destination));
	return true;
}

static bool read_identifier(struct compiler *compiler, const struct lyd_node *entry,
			    struct intent_tunnel *tunnel)
{
	const struct lyd_node *leaf = tree_find(entry, "identifier");

	tunnel->has_identifier = leaf != NULL;
	tunnel->identifier = (uint16_t)tree_number(entry, "identifier");
	return !leaf || compile_claim(compiler, leaf, "identifier", tunnel->source);
}

static bool read_priorities(struct compiler *compiler, const struct lyd_node *entry,
			    struct intent_tunnel *tunnel)
{
	tunnel->setup_priority = (uint8_t)tree_number(entry, "setup-priority");
	tunnel->hold_priority = (uint8_t)tree_number(entry, "hold-priority");
	return compile_check_priorities(compiler, entry, tunnel->setup_priority,
					tunnel->hold_priority);
}

static void read_delay(const struct compiler *compiler, const struct lyd_node *entry,
		       const char *name, uint64_t *delay_ms)
{
	const struct lyd_node *holder =
		tree_find(entry, name) ? entry : tree_find(compiler->te, "globals");

	if (tree_find(holder, name))
		*delay_ms = 1000 * tree_number(holder, name);
}

static void read_timers(const struct compiler *compiler, const struct lyd_node *entry,
			struct intent_tunnel *tunnel)
{
	const uint32_t retry_s = (uint32_t)tree_number(entry, "ietf-rsvp-te:retry-timer");

	if (retry_s)
		tunnel->retry_ms = retry_s * 1000;
	tunnel->reoptimize_ms = 1000 * (uint32_t)tree_number(entry, "reoptimize-timer");
	read_delay(compiler, entry, "ietf-te-device:lsp-install-interval",
		   &tunnel->install_delay_ms);
	read_delay(compiler, entry, "ietf-te-device:lsp-cleanup-interval",
		   &tunnel->cleanup_delay_ms);
}

static bool read_wide_timers(struct compiler *compiler, const struct lyd_node *entry,
			     struct intent_tunnel *tunnel)
{
	const struct lyd_node *timers = tree_find(entry, "mplsted:timers");

	tunnel->wait_to_revert_ms =
		1000 * (uint32_t)tree_number_or(timers, "wait-to-revert",
						tunnel->wait_to_revert_ms / 1000);
	tunnel->reoptimize_ms =
		1000 * (uint32_t)tree_number_or(timers, "reoptimize", tunnel->reoptimize_ms / 1000);
	tunnel->install_delay_ms = tree_number_or(timers, "install", tunnel->install_delay_ms);
	return !lyd_child(timers) ||
	       (compile_check_either(compiler, entry, "mplsted:timers/wait-to-revert",
				     "protection/wait-to-revert") &&
		compile_check_either(compiler, entry, "mplsted:timers/wait-to-revert",
				     "restoration/wait-to-revert") &&
		compile_check_either(compiler, entry, "mplsted:timers/reoptimize",
				     "reoptimize-timer") &&
		compile_check_either(compiler, entry, "mplsted:timers/install",
				     "ietf-te-device:lsp-install-interval"));
}

static void read_flags(const struct lyd_node *leaf, struct intent_tunnel *tunnel)
{
	const struct {
		const char *name;
		bool *asked;
	} flags[] = {
		{ "ietf-te-types:local-protection-desired", &tunnel->local_protection },
		{ "ietf-te-types:node-protection-desired", &tunnel->node_protection },
		{ "ietf-te-types:bandwidth-protection-desired", &tunnel->bandwidth_protection },
		{ "ietf-te-types:local-recording-desired", &tunnel->record_labels },
		{ "ietf-te-types:path-reevaluation-request", &tunnel->reevaluation },
		{ "ietf-te-types:se-style-desired", &tunnel->shared_explicit },
		{ "ietf-te-types:soft-preemption-desired", &tunnel->soft_preemption },
	};

	for (; leaf; leaf = tree_next(leaf))
		for (size_t i = 0; i < ARRAY_SIZE(flags); i++)
			*flags[i].asked |= strcmp(lyd_get_value(leaf), flags[i].name) == 0;
}

bool compile_fast_reroute(struct compiler *compiler, const struct lyd_node *node,
			  struct intent_tunnel *tunnel)
{
	struct intent_fast_reroute *request = &tunnel->fast_reroute;

	if (!node)
		return true;
	*request = (struct intent_fast_reroute){
		.sent = true,
		.setup_priority = tunnel->setup_priority,
		.hold_priority = tunnel->hold_priority,
		.hop_limit = (uint8_t)tree_number(node, "hop-limit"),
		.sized_as_tunnel = tunnel->bandwidth_protection && !tree_find(node, "bandwidth"),
		.bandwidth_kbps = tunnel->bandwidth_protection ? tunnel->bandwidth_kbps : 0,
	};
	if (tree_find(node, "setup-priority"))
		request->setup_priority = (uint8_t)tree_number(node, "setup-priority");
	if (tree_find(node, "hold-priority"))
		request->hold_priority = (uint8_t)tree_number(node, "hold-priority");
	if (request->setup_priority < request->hold_priority)
		return source_fail(compiler->source, node,
				   "fast-reroute: setup-priority %u is better than hold-priority "
				   "%u; give it a lower hold-priority",
				   request->setup_priority, request->hold_priority);
	return compile_kbps(compiler, tree_find(node, "bandwidth"), &request->bandwidth_kbps);
}

static bool read_session_attributes(struct compiler *compiler, const struct lyd_node *entry,
				    struct intent_tunnel *tunnel)
{
	const struct lyd_node *generic = tree_find(entry, "ietf-rsvp-te:session-attribute");
	const struct lyd_node *mpls = tree_find(entry, "ietf-rsvp-te-mpls:session-attribute");

	const struct lyd_node *style = tree_find(entry, "mplsted:style");

	tunnel->shared_explicit = !generic && !mpls && !style;
	read_flags(generic, tunnel);
	read_flags(mpls, tunnel);
	if (style && tunnel->shared_explicit)
		return source_fail(compiler->source, style,
				   "style fixed-filter cannot go with se-style-desired; keep one");
	if (!compile_fast_reroute(compiler, tree_find(entry, "mplsted:fast-reroute"), tunnel))
		return false;
	/* A bypass needs the merge point's label, so it has to be recorded (RFC 4090 section 5). */
	tunnel->local_protection |= tunnel->node_protection || tunnel->bandwidth_protection ||
				    tunnel->fast_reroute.sent;
	tunnel->record_labels |= tunnel->local_protection;
	tunnel->unrecorded =
		tree_is(entry, "mplsted:record-route", "false") && !tunnel->record_labels;
	return true;
}

static bool read_lsp_attributes(struct compiler *compiler, const struct lyd_node *entry,
				struct intent_tunnel *tunnel)
{
	const struct lyd_node *name = tree_find(entry, "ietf-rsvp-te:lsp-signaled-name");
	const struct lyd_node *flag = tree_find(entry, "ietf-rsvp-te:lsp-attribute");

	for (; flag; flag = tree_next(flag))
		for (size_t bit = 0; bit < ARRAY_SIZE(lsp_attribute_identities); bit++)
			if (strcmp(lyd_get_value(flag), lsp_attribute_identities[bit]) == 0)
				tunnel->attribute_flags |= RSVP_ATTRIBUTE_BIT(bit);
	if (!name)
		return true;
	tunnel->signaled_name = arena_text(&compiler->intent->arena, lyd_get_value(name));
	return (*tunnel->signaled_name && strlen(tunnel->signaled_name) <= TUNNEL_NAME_MAX) ||
	       source_fail(compiler->source, name,
			   "RSVP signals a name of 1 to %d bytes; change lsp-signaled-name",
			   TUNNEL_NAME_MAX);
}

bool compile_tunnel_identity(struct compiler *compiler, const struct lyd_node *entry,
			     struct intent_tunnel *tunnel)
{
	*tunnel = intent_default_tunnel();
	tunnel->name = arena_text(&compiler->intent->arena, tree_key(entry));
	tunnel->enabled = tree_is(entry, "admin-state", "ietf-te:tunnel-admin-up");
	if (!*tunnel->name || strlen(tunnel->name) > TUNNEL_NAME_MAX)
		return source_fail(compiler->source, entry,
				   "RSVP signals a name of 1 to %d bytes; rename the tunnel",
				   TUNNEL_NAME_MAX);
	return read_source(compiler, entry, tunnel) && read_identifier(compiler, entry, tunnel) &&
	       read_priorities(compiler, entry, tunnel);
}

static bool read_tunnel(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_tunnel *tunnel)
{
	if (!compile_tunnel_identity(compiler, entry, tunnel))
		return false;
	index_claim(&compiler->tunnels, tunnel->name, tunnel);
	read_timers(compiler, entry, tunnel);
	tunnel->bfd_interval_ms = (uint32_t)tree_number(entry, "mplsted:bfd/interval");
	tunnel->bfd_multiplier = (uint8_t)tree_number(entry, "mplsted:bfd/multiplier");
	return read_destination(compiler, entry, tunnel) &&
	       compile_tunnel_bandwidth(compiler, entry, tunnel) &&
	       read_session_attributes(compiler, entry, tunnel) &&
	       read_lsp_attributes(compiler, entry, tunnel) &&
	       compile_paths(compiler, entry, tunnel) &&
	       compile_class_type(compiler, entry, tunnel) &&
	       read_wide_timers(compiler, entry, tunnel) &&
	       compile_steering(compiler, entry, tunnel) &&
	       compile_adjacency(compiler, tree_find(entry, "mplsted:forwarding-adjacency"),
				 tunnel);
}

bool compile_tunnels(struct compiler *compiler)
{
	const struct lyd_node *entry = tree_find(compiler->te, "tunnels/tunnel");
	struct intent *intent = compiler->intent;
	intent->tunnels = arena_array(&intent->arena, tree_count(entry), sizeof(*intent->tunnels));
	for (; entry; entry = tree_next(entry))
		if (!read_tunnel(compiler, entry, &intent->tunnels[intent->tunnel_count++]))
			return false;
	return compile_check_sharers(compiler);
}
