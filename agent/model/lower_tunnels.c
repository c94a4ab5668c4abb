// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* An rsvpTeTunnel, of either module. Those of mplste have more to say. */
#include <stdlib.h>
#include <string.h>

#include "base/mpls.h"
#include "model/lower.h"

#define TYPES "ietf-te-types:"
#define TUNNELS "tunnels/tunnel"
#define FLAGS "ietf-rsvp-te:session-attribute"
#define BANDWIDTH "ietf-te-mpls:bandwidth-mpls/"
#define SHORTCUT "ietf-te-mpls:tunnel-igp-shortcut/"
#define BACKUPS "ietf-rsvp-te-mpls:rsvp-te-frr-backups/"

struct lyd_node *lower_define_tunnel(struct lowering *lowering, const struct lyd_node *origin)
{
	static const char *const inherited[] = {
		"identifier",
		"description",
		"destination",
		"prefixes",
		"tunnel-igp-shortcut",
		"forwarding",
		"forwarding-adjacency",
		"bfd",
		NULL,
	};
	struct lyd_node *entry =
		lower_define(lowering, lower_top(lowering, "ietf-te:te"), TUNNELS, origin);

	if (lower_is_ephemeral(origin) &&
	    index_claim(&lowering->overridden, tree_key(origin), entry))
		lower_fail(lowering, origin, "an rsvpTeTunnel has this name too; rename one");
	if (lower_is_ephemeral(origin) && !lyd_child_no_keys(entry))
		tree_set_bool(entry, SHORTCUT "shortcut-eligible", false);
	lower_strip(entry, inherited);
	lower_copy_all(entry, "mplsted:prefixes", tree_find(origin, "mplsted:prefixes"));
	if (tree_find(origin, "mplsted:bfd")) {
		lyd_free_tree(tree_find(entry, "mplsted:bfd"));
		lower_copy(lowering, entry, "mplsted:bfd/interval",
			   tree_find(origin, "mplsted:bfd/interval"));
		lower_copy(lowering, entry, "mplsted:bfd/multiplier",
			   tree_find(origin, "mplsted:bfd/multiplier"));
	}
	return entry;
}

void lower_wait_to_revert(struct lowering *lowering, struct lyd_node *entry,
			  const struct lyd_node *origin)
{
	if (origin)
		lower_copy(lowering, entry,
			   strtoul(lyd_get_value(origin), NULL, 10) > UINT16_MAX ?
				   "mplsted:timers/wait-to-revert" :
				   "protection/wait-to-revert",
			   origin);
}

void lower_fast_reroute(struct lowering *lowering, struct lyd_node *container,
			const struct lyd_node *origin, uint64_t kbps, uint64_t setup, uint64_t hold)
{
	const uint64_t own_setup = tree_number_or(origin, "frrSetupPriority", PRIORITY_WORST);
	const uint64_t own_hold = tree_number_or(origin, "frrHoldPriority", PRIORITY_WORST);

	if (tree_number(origin, "frrBandwidth") > kbps)
		lower_fail(lowering, tree_find(origin, "frrBandwidth"),
			   "frrBandwidth is above the tunnel's own bandwidth; lower it");
	if (own_setup < setup || own_hold < hold)
		lower_fail(lowering, origin,
			   "frrSetupPriority and frrHoldPriority cannot be better than the "
			   "tunnel's own priorities");
	if (tree_number(origin, "frrBandwidth"))
		lower_copy(lowering, container, "bandwidth", tree_find(origin, "frrBandwidth"));
	lower_number(lowering, container, "setup-priority", own_setup, origin);
	lower_number(lowering, container, "hold-priority", own_hold, origin);
}

/* Each router's autoFrrMode decides whether the next router is gone around, so all ask for that. */
static void lower_flags(struct lowering *lowering, struct lyd_node *entry,
			const struct lyd_node *tunnel)
{
	const struct lyd_node *frr = tree_find(tunnel, "frrAttr");

	if (tree_is(tunnel, "resvStyle", "FF"))
		tree_set(entry, "mplsted:style", "fixed-filter");
	else
		tree_set(entry, FLAGS, TYPES "se-style-desired");
	if (!tree_is(frr, "frrEnable", "true"))
		return;
	tree_set(entry, FLAGS, TYPES "local-protection-desired");
	tree_set(entry, FLAGS, TYPES "node-protection-desired");
	if (tree_is(frr, "bwProtEnable", "true"))
		tree_set(entry, FLAGS, TYPES "bandwidth-protection-desired");
	lower_fast_reroute(lowering, tree_container(entry, "mplsted:fast-reroute"), frr,
			   tree_number(tunnel, "mplsTunnelBandwidth"),
			   tree_number_or(tunnel, "mplsTeTunnelSetupPriority", PRIORITY_WORST),
			   tree_number_or(tunnel, "holdPriority", PRIORITY_WORST));
}

static void lower_bypass(struct lowering *lowering, const struct lyd_node *tunnel)
{
	if (!tree_is(tunnel, "bypassAttr/bypassEnable", "true"))
		return;
	if (tree_is(tunnel, "frrAttr/frrEnable", "true"))
		lower_fail(lowering, tree_find(tunnel, "bypassAttr/bypassEnable"),
			   "a bypass cannot ask for fast reroute itself; turn frrEnable off");
	for (const struct lyd_node *each =
		     tree_find(tunnel, "bypassAttr/bypassProtectIFs/bypassProtectIF");
	     each; each = tree_next(each)) {
		struct lyd_node *interface =
			lower_entry(lower_top(lowering, "ietf-te:te"),
				    "ietf-te-device:interfaces/interface", tree_key(each), each);

		lyd_free_tree(tree_find(interface, BACKUPS "auto-tunnel-backups"));
		lower_entry(interface, BACKUPS "static-backups/static-backup", tree_key(tunnel),
			    each);
	}
}

static bool lower_auto_bandwidth(struct lowering *lowering, struct lyd_node *entry,
				 const struct lyd_node *tunnel)
{
	const struct lyd_node *origin = tree_find(tunnel, "AutoBandwidths/AutoBandwidth");
	const struct lyd_node *site = tree_find(lowering->mplste, "mplsTeSite");
	uint64_t kbps = tree_number(tunnel, "mplsTunnelBandwidth");
	struct lyd_node *target;

	if (!tree_is(site, "autobwEnable", "true") || tree_is(origin, "AutoBwMode", "DISABLE"))
		return false;
	tree_set(entry, BANDWIDTH "specification-type", "auto");
	target = tree_container(entry, BANDWIDTH "auto-bandwidth");
	tree_set_bool(target, "enabled", true);
	lower_copy(lowering, target, "adjust-threshold", tree_find(origin, "thresholdPerc"));
	lower_copy(lowering, target, "adjust-interval", tree_find(origin, "AutoBwFreq"));
	lower_number(lowering, target, "mplsted:sample-interval",
		     MIN(tree_number(site, "autobwInterval"), tree_number(origin, "AutoBwFreq")),
		     origin);
	if (tree_is(origin, "AutoBwMode", "COLLECTBW")) {
		tree_set_bool(target, "mplsted:collect-only", true);
	} else {
		lower_copy(lowering, target, "min-bw", tree_find(origin, "AutoBwMin"));
		lower_copy(lowering, target, "max-bw", tree_find(origin, "AutoBwMax"));
		kbps = MIN(MAX(kbps, tree_number(origin, "AutoBwMin")),
			   tree_number(origin, "AutoBwMax"));
	}
	lower_number(lowering, target, "mplsted:initial-bandwidth", kbps, origin);
	return true;
}

/* Tunnels are eligible by default, and none was a shortcut while the switch was off. */
static void turn_shortcuts_on(struct lowering *lowering, const struct lyd_node *origin)
{
	struct lyd_node *te = lower_top(lowering, "ietf-te:te");

	if (tree_is(te, "globals/mplsted:igp-shortcuts", "true"))
		return;
	lower_set(lowering, te, "globals/mplsted:igp-shortcuts", "true", origin);
	for (struct lyd_node *each = tree_find(te, TUNNELS); each; each = tree_next(each)) {
		lyd_free_tree(tree_find(each, SHORTCUT "shortcut-eligible"));
		tree_set_bool(each, SHORTCUT "shortcut-eligible", false);
	}
}

static void lower_igp_use(struct lowering *lowering, struct lyd_node *entry,
			  const struct lyd_node *origin)
{
	const struct lyd_node *type = tree_find(origin, "shortcutType");
	const bool absolute = tree_is(origin, "igpMetricType", "absolute");
	const struct lyd_node *metric =
		tree_find(origin, absolute ? "absoluteIgpMetricValue" : "relativeIgpMetricValue");
	const bool shortcut = !tree_is(origin, "shortcutType", "disable");

	if (shortcut && tree_is(origin, "advertiseEnable", "true"))
		lower_fail(lowering, type, "a tunnel is a shortcut or is advertised, not both");
	if (tree_is(origin, "advertiseEnable", "true")) {
		struct lyd_node *adjacency = tree_container(entry, "mplsted:forwarding-adjacency");

		lower_copy(lowering, adjacency, "interface",
			   tree_find(origin, "mplsted:interface"));
		lower_copy(lowering, adjacency, absolute ? "absolute-metric" : "relative-metric",
			   metric);
		lower_copy(lowering, adjacency, "hold-time",
			   tree_find(origin, "advertiseHoldTime"));
	}
	if (!shortcut || !(tree_is(origin, "shortcutType", "both") ||
			   lower_igp_allows(lowering, lyd_get_value(type)))) {
		tree_set_bool(entry, SHORTCUT "shortcut-eligible", false);
		return;
	}
	turn_shortcuts_on(lowering, type);
	lyd_free_tree(tree_find(entry, SHORTCUT "shortcut-eligible"));
	tree_set(entry, SHORTCUT "metric-type",
		 absolute ? TYPES "lsp-metric-absolute" : TYPES "lsp-metric-relative");
	lower_copy(lowering, entry, SHORTCUT "metric", metric);
}

static void lower_timers(struct lowering *lowering, struct lyd_node *entry,
			 const struct lyd_node *tunnel)
{
	const struct lyd_node *delay = tree_find(lowering->mplste, "mplsTeSite/switchDelay");
	const uint64_t delay_ms = strtoul(lyd_get_value(delay), NULL, 10);

	if (delay_ms % 1000)
		lower_copy(lowering, entry, "mplsted:timers/install", delay);
	else
		lower_number(lowering, entry, "ietf-te-device:lsp-install-interval",
			     delay_ms / 1000, delay);
	if (tree_is(tunnel, "reoptimization", "true"))
		lower_copy(lowering, entry,
			   tree_number(tunnel, "reoptiFrequency") > UINT16_MAX ?
				   "mplsted:timers/reoptimize" :
				   "reoptimize-timer",
			   tree_find(tunnel, "reoptiFrequency"));
}

static void lower_configured(struct lowering *lowering, struct lyd_node *entry,
			     const struct lyd_node *tunnel)
{
	lower_timers(lowering, entry, tunnel);
	if (tree_is(tunnel, "mplsTunnelRecordRoute", "DISABLE"))
		tree_set_bool(entry, "mplsted:record-route", false);
	if (tree_is(tunnel, "mplsTunnelRecordRoute", "RECORD_LABEL"))
		tree_set(entry, FLAGS, TYPES "local-recording-desired");
	lower_copy(lowering, entry, "mplsted:statistics",
		   tree_find(tunnel, "tunnelInterface/statEnable"));
	lower_igp_use(lowering, entry, tree_find(tunnel, "tunnelInterface/igpAttr"));
}

static void lower_tunnel(struct lowering *lowering, const struct lyd_node *tunnel)
{
	struct lyd_node *entry = lower_define_tunnel(lowering, tunnel);
	const bool configured = !lower_is_ephemeral(tunnel);

	if (lowering->failed)
		return;
	lower_copy(lowering, entry, "destination", tree_find(tunnel, "mplsTunnelEgressLSRId"));
	if (!tree_find(entry, "destination"))
		lower_fail(lowering, tunnel,
			   "it has no mplsTunnelEgressLSRId; add that router's ID");
	lower_copy(lowering, entry, "identifier", tree_find(tunnel, "mplsTunnelIndex"));
	if (!configured || !lower_auto_bandwidth(lowering, entry, tunnel))
		lower_copy(lowering, entry, BANDWIDTH "set-bandwidth",
			   tree_find(tunnel, "mplsTunnelBandwidth"));
	lower_copy(lowering, entry, "setup-priority",
		   tree_find(tunnel, "mplsTeTunnelSetupPriority"));
	lower_copy(lowering, entry, "hold-priority", tree_find(tunnel, "holdPriority"));
	if (tree_is(tunnel, "hsbRevertiveMode", "nonRevertive"))
		tree_set_bool(entry, "protection/protection-reversion-disable", true);
	lower_wait_to_revert(lowering, entry, tree_find(tunnel, "hotStandbyWtr"));
	lower_paths(lowering, entry, tunnel);
	lower_flags(lowering, entry, tunnel);
	lower_bypass(lowering, tunnel);
	if (configured)
		lower_configured(lowering, entry, tunnel);
}

void lower_tunnels(struct lowering *lowering, const struct lyd_node *top)
{
	for (const struct lyd_node *tunnel = tree_find(top, "rsvpTeTunnels/rsvpTeTunnel"); tunnel;
	     tunnel = tree_next(tunnel))
		lower_tunnel(lowering, tunnel);
}
