// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Choosing the bypass that protects an LSP, before anything has failed (RFC 4090 section 6.4.2). */
#include "rsvp/record.h"
#include "te/bypass.h"

static const struct intent_interface *settings_of(const struct lsp *lsp)
{
	const struct neighbor *neighbor = lsp->downstream.neighbor;
	const struct intent_interface *intent = neighbor ? neighbor->interface->intent : NULL;

	if (!intent || !lsp_wants_protection(lsp))
		return NULL;
	return intent->auto_bypass != AUTO_BYPASS_NONE || intent->bypass_count ? intent : NULL;
}

/* Configured bypasses are looked for afresh with every intent, as their tunnels may have changed.
 */
static uint8_t mode_of(const struct lsp *lsp)
{
	const struct intent_interface *settings = settings_of(lsp);

	return !settings ? 0 : settings->bypass_count ? UINT8_MAX : settings->auto_bypass;
}

bool repair_settings_changed(const struct lsp *lsp)
{
	return lsp->repair.mode != mode_of(lsp) || lsp->repair.mode == UINT8_MAX;
}

/* RFC 4090 section 6.2: from the FAST_REROUTE object if there is one, else from the LSP's own. */
static struct bypass_need need_of(const struct lsp *lsp)
{
	const struct stored_path *path = lsp->path;
	const bool flagged = path->attribute.flags & RSVP_SESSION_BANDWIDTH_PROTECTION;
	struct bypass_need need = {
		.interface = lsp->downstream.neighbor->interface,
		.kbps = flagged ? lsp_bandwidth_kbps(lsp) : 0,
		.setup_priority = path->attribute.setup_priority,
		.hold_priority = path->attribute.hold_priority,
		.hop_limit = UINT8_MAX,
	};

	if (!(path->present & RSVP_HAS_FAST_REROUTE))
		return need;
	need.kbps = rsvp_rate_to_kbps(path->fast_reroute.bandwidth) ?: need.kbps;
	need.setup_priority = MIN(path->fast_reroute.setup_priority, PRIORITY_WORST);
	need.hold_priority = MIN(path->fast_reroute.hold_priority, PRIORITY_WORST);
	need.hop_limit = path->fast_reroute.hop_limit ?: UINT8_MAX;
	need.affinities = path->fast_reroute.affinities;
	return need;
}

/*
 * RFC 4090 section 6: around the node if that is asked for and can be done, else around the link;
 * and each with the bandwidth if it can, else without. A choice with no merge point is not open.
 */
static void list_choices(const struct lsp *lsp, struct bypass_need needs[REPAIR_CHOICES],
			 uint32_t labels[REPAIR_CHOICES])
{
	const struct intent_interface *settings = settings_of(lsp);
	const struct bypass_need need = need_of(lsp);
	const ipv4_t next_router = record_next_router(lsp);
	const bool node_asked = lsp->path->attribute.flags & RSVP_SESSION_NODE_PROTECTION;
	uint32_t label_after_next = LABEL_NONE;
	ipv4_t after_next = 0;

	/* An operator who lists a tunnel to the router after next means it to be used. */
	if (!next_router || lsp_is_p2mp(lsp) ||
	    !(settings->bypass_count ||
	      (node_asked && settings->auto_bypass == AUTO_BYPASS_NODE_OR_LINK)) ||
	    !record_router_after_next(lsp, &after_next, &label_after_next))
		after_next = 0;
	for (size_t i = 0; i < REPAIR_CHOICES; i++) {
		const bool around_node = i < 2, with_bandwidth = i % 2 == 0;

		needs[i] = need;
		needs[i].merge_point = around_node ? after_next : next_router;
		needs[i].avoided = around_node ? next_router : 0;
		needs[i].kbps = with_bandwidth ? need.kbps : 0;
		labels[i] = around_node ? label_after_next : lsp->downstream.resv->label;
		if (with_bandwidth && !need.kbps)
			needs[i].merge_point = 0;
	}
}

void repair_leave_bypasses(struct lsp *lsp)
{
	struct repair *repair = &lsp->repair;

	for (size_t i = 0; repair->uses && i < REPAIR_CHOICES; i++)
		bypass_use(&repair->uses[i], NULL);
	free(repair->uses);
	repair->uses = NULL;
	repair->bypass = NULL;
}

struct bypass_use *repair_uses(struct lsp *lsp)
{
	struct repair *repair = &lsp->repair;

	if (!repair->uses) {
		repair->uses = xcalloc(REPAIR_CHOICES, sizeof(*repair->uses));
		for (size_t i = 0; i < REPAIR_CHOICES; i++)
			repair->uses[i].lsp = lsp;
	}
	return repair->uses;
}

static bool shares_branch(const struct lsp *lsp, const struct lsp *other)
{
	return other->downstream.resv && other->downstream.neighbor == lsp->downstream.neighbor &&
	       lsp_are_siblings(lsp, other);
}

static struct lsp *oldest_on_branch(const struct lsp *lsp)
{
	struct lsp *each = lsp->session->lsps;

	while (each != lsp && !shares_branch(lsp, each))
		each = each->next;
	return each;
}

void repair_tell_siblings(const struct lsp *lsp)
{
	if (!lsp_is_p2mp(lsp) || !lsp->repair.mode || oldest_on_branch(lsp) != lsp)
		return;
	for (struct lsp *each = lsp->next; each; each = each->next)
		if (shares_branch(lsp, each))
			lsp_update_soon(each);
}

/* One copy goes through the bypass for them all, so only the oldest asks for bandwidth. */
static void follow_sibling(struct lsp *lsp, const struct lsp *oldest)
{
	struct repair *repair = &lsp->repair;

	repair_leave_bypasses(lsp);
	if (!bypass_leg(oldest->repair.bypass))
		return;
	bypass_use_set(repair_uses(lsp), oldest->repair.bypass, 0);
	repair->bypass = oldest->repair.bypass;
	repair->flags = oldest->repair.flags;
	repair->merge_label = lsp->downstream.resv->label;
}

static void choose_own(struct lsp *lsp)
{
	struct repair *repair = &lsp->repair;
	struct bypass_need needs[REPAIR_CHOICES];
	uint32_t labels[REPAIR_CHOICES];
	bool hopeful = false;

	list_choices(lsp, needs, labels);
	repair->bypass = NULL;
	for (size_t i = 0; i < REPAIR_CHOICES; i++) {
		struct bypass_use *use = &repair_uses(lsp)[i];
		/* While a better one is on its way, a lesser one is kept but not built. */
		const bool open =
			needs[i].merge_point && !repair->bypass && (!hopeful || use->bypass);

		bypass_use(use, open ? &needs[i] : NULL);
		hopeful |= bypass_use_has_hope(use);
		if (!bypass_use_is_met(use, &needs[i]))
			continue;
		repair->bypass = use->bypass;
		repair->merge_label = labels[i];
		repair->flags = RSVP_RECORD_PROTECTION_AVAILABLE |
				(needs[i].avoided ? RSVP_RECORD_NODE_PROTECTION : 0) |
				(needs[i].kbps ? RSVP_RECORD_BANDWIDTH_PROTECTION : 0);
	}
}

void repair_choose_bypass(struct lsp *lsp)
{
	struct repair *repair = &lsp->repair;
	const struct repair before = *repair;
	const struct lsp *oldest = lsp_is_p2mp(lsp) ? oldest_on_branch(lsp) : lsp;

	repair->mode = mode_of(lsp);
	if (!repair->mode || !lsp->downstream.resv)
		repair_leave_bypasses(lsp);
	else if (oldest != lsp)
		follow_sibling(lsp, oldest);
	else
		choose_own(lsp);
	if (repair->bypass != before.bypass || repair->flags != before.flags)
		repair_tell_siblings(lsp);
}

char *repair_obstacle(const struct lsp *lsp)
{
	const struct repair *repair =
		lsp_is_p2mp(lsp) ? &oldest_on_branch(lsp)->repair : &lsp->repair;
	const struct neighbor *neighbor = lsp->downstream.neighbor;
	const struct bypass *bypass = NULL;

	if (!lsp->downstream.resv || !lsp_wants_protection(lsp) || repair->bypass)
		return NULL;
	if (!settings_of(lsp))
		return xasprintf("interface %s has no auto-tunnel-backups or static-backups",
				 neighbor->interface->name);
	if (!record_next_router(lsp))
		return xasprintf("next hop %s is not in the topology",
				 ipv4_text(neighbor->address).text);
	for (size_t i = 0; repair->uses && i < REPAIR_CHOICES; i++)
		bypass = repair->uses[i].bypass ?: bypass;
	if (!bypass || !bypass->tunnel)
		return xasprintf(
			"no static-backup of interface %s ends at the next router or the one after",
			neighbor->interface->name);
	if (tunnel_is_up(bypass->tunnel))
		return xasprintf("%s is over the hop limit, or crosses what it should go around",
				 bypass->name);
	return xasprintf("%s is down: %s", bypass->name, tunnel_reason(bypass->tunnel).text);
}
