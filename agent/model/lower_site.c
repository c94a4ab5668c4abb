// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What mplste says of the router as a whole: its links, RSVP, and the IGP. */
#include <string.h>

#include "model/lower.h"

#define PROTOCOLS "control-plane-protocols/control-plane-protocol"
#define EXTENDED "ietf-rsvp-extended:"
#define RESERVABLE "ietf-rsvp-te-mpls:bandwidth-mpls-reservable/"
#define AUTO_BACKUPS "ietf-rsvp-te-mpls:rsvp-te-frr-backups/auto-tunnel-backups/"
#define LIFETIME_MIN_S 30

static bool is_written(const struct lyd_node *parent, const char *path)
{
	return tree_find_written(parent, path) != NULL;
}

static void lower_bandwidth(struct lowering *lowering, struct lyd_node *entry,
			    const struct lyd_node *link)
{
	const uint64_t most = tree_number(link, "teIfMaxreservablebandwidth");
	const uint64_t bc0 = tree_number(link, "teIfBc0bandwidth");

	if (bc0 > most)
		lower_fail(lowering, tree_find(link, "teIfBc0bandwidth"),
			   "teIfBc0bandwidth is above teIfMaxreservablebandwidth; change one");
	lower_copy(lowering, entry, RESERVABLE "absolute-value",
		   tree_find(link, "teIfMaxreservablebandwidth"));
	if (bc0 < most)
		tree_set_number(entry,
				RESERVABLE "bc-model-rdm/bandwidth-mpls-constraints/bc-value", bc0);
}

static void lower_auto_frr(struct lowering *lowering, struct lyd_node *entry,
			   const struct lyd_node *link)
{
	const struct lyd_node *srlg = tree_find(lowering->mplste, "cspfCfg/srlgPathCalcMode");
	const char *mode = lyd_get_value(srlg);

	if (tree_is(link, "autoFrrMode", "DISABLE") ||
	    (tree_is(link, "autoFrrMode", "DEFAULT") &&
	     !tree_is(lowering->mplste, "mplsTeSite/autoFrrEnable", "true")))
		return;
	lower_set(lowering, entry, AUTO_BACKUPS "auto-backup-protection",
		  tree_is(link, "autoFrrMode", "LINK") ?
			  "ietf-te-packet-types:backup-protection-link" :
			  "ietf-te-packet-types:backup-protection-node-link",
		  link);
	lower_set(lowering, entry, AUTO_BACKUPS "auto-backup-path-computation",
		  strcmp(mode, "strict") == 0	 ? "ietf-te-types:srlg-strict" :
		  strcmp(mode, "preferred") == 0 ? "ietf-te-types:srlg-preferred" :
						   "ietf-te-types:srlg-ignore",
		  srlg);
}

static void lower_link(struct lowering *lowering, const struct lyd_node *link)
{
	struct lyd_node *entry = lower_define(lowering, lower_top(lowering, "ietf-te:te"),
					      "ietf-te-device:interfaces/interface", link);

	lower_bandwidth(lowering, entry, link);
	lower_groups(lowering, entry, "admin-group", tree_find(link, "adminGroups"));
	for (const struct lyd_node *each = tree_find(link, "srlgGroups/srlgGroup"); each;
	     each = tree_next(each))
		lower_entry(entry, "values", tree_key(each), each);
	/* The draft's directions are those of the bandwidth that is free. */
	lower_set(lowering, entry, "threshold-type", "DELTA", link);
	lower_copy(lowering, entry, "delta-percentage", tree_find(link, "bwChangeThresholdDown"));
	lower_copy(lowering, entry, "mplsted:down-delta-percentage",
		   tree_find(link, "bwChangeThresholdUp"));
	lower_copy(lowering, entry, "te-metric", tree_find(link, "teIfMetric"));
	lower_auto_frr(lowering, entry, link);
}

static struct lyd_node *open_rsvp(struct lowering *lowering)
{
	struct lyd_node *routing = lower_top(lowering, "ietf-routing:routing");
	struct lyd_node *protocol =
		tree_find(routing, PROTOCOLS) ?:
						tree_add_keyed(routing, PROTOCOLS,
							       (const char *[TREE_KEYS_MAX]){ "ietf-rsvp:rsvp", "main" });

	return tree_container(protocol, "ietf-rsvp:rsvp");
}

/* The site's defaults hold only while all of RSVP's interfaces are mplste's. */
static void lower_rsvp_site(struct lowering *lowering, bool with_defaults)
{
	static const struct {
		const char *origin;
		const char *path;
		uint32_t scale; /* 0 for a boolean */
	} leaves[] = {
		{ "maxHelloMissTimes", "interfaces/hellos/" EXTENDED "hello-misses", 1 },
		{ "helloInterval", "interfaces/hellos/" EXTENDED "hello-interval", 1000 },
		{ "supportGREnable", "globals/graceful-restart/enabled", 0 },
		{ "keepMultiplier", "interfaces/" EXTENDED "refresh-misses", 1 },
		{ "refreshInterval", "interfaces/" EXTENDED "refresh-interval", 1 },
		{ "srefreshEnable", "interfaces/refresh-reduction/enabled", 0 },
		{ "retransmissionInterval",
		  "interfaces/refresh-reduction/" EXTENDED "reliable-retransmit-time", 1 },
		{ "retransmissionIncrementValue", "interfaces/mplsted:retransmit-increment", 1 },
		{ "challengeRetransmissionInterval", "interfaces/mplsted:challenge-interval", 1 },
		{ "maxChallengeMissTimes", "interfaces/authentication/" EXTENDED "retransmits", 1 },
	};
	const struct lyd_node *site = tree_find(lowering->mplste, "rsvpTESite");

	for (size_t i = 0; i < ARRAY_SIZE(leaves); i++) {
		const struct lyd_node *origin = tree_find(site, leaves[i].origin);

		if (!with_defaults && !is_written(site, leaves[i].origin))
			continue;
		if (leaves[i].scale)
			lower_number(lowering, open_rsvp(lowering), leaves[i].path,
				     leaves[i].scale * tree_number(site, leaves[i].origin), origin);
		else
			lower_copy(lowering, open_rsvp(lowering), leaves[i].path, origin);
	}
}

static void lower_authentication(struct lowering *lowering, struct lyd_node *entry,
				 const struct lyd_node *origin)
{
	struct lyd_node *target = tree_container(entry, "authentication");

	lower_copy(lowering, target, "enabled", tree_find(origin, "authEnable"));
	if (!tree_is(origin, "authEnable", "true"))
		return;
	if (!tree_find(origin, "authMD5Key"))
		lower_fail(lowering, origin,
			   "authEnable needs an authMD5Key, which GET leaves out");
	lower_copy(lowering, target, "authentication-key", tree_find(origin, "authMD5Key"));
	lower_set(lowering, target, "crypto-algorithm", "ietf-key-chain:md5", origin);
	lower_copy(lowering, target,
		   tree_number(origin, "authLifetime") < LIFETIME_MIN_S ? "mplsted:short-lifetime" :
									  EXTENDED "lifetime",
		   tree_find(origin, "authLifetime"));
	lower_copy(lowering, target, EXTENDED "window-size", tree_find(origin, "authWindowSize"));
	if (tree_find(origin, "authHandshake"))
		lower_set(lowering, target, EXTENDED "challenge", "", origin);
}

static void lower_rsvp(struct lowering *lowering)
{
	const struct lyd_node *first = tree_find(lowering->mplste, "rsvpInterfaces/rsvpInterface");
	const struct lyd_node *routing = tree_find_top(*lowering->view, "ietf-routing:routing");

	lower_rsvp_site(lowering, first && !tree_find(tree_find(routing, PROTOCOLS),
						      "ietf-rsvp:rsvp/interfaces/interface"));
	for (const struct lyd_node *each = first; each; each = tree_next(each)) {
		struct lyd_node *entry =
			lower_define(lowering, open_rsvp(lowering), "interfaces/interface", each);
		const bool hellos = tree_is(each, "helloEnable", "true") &&
				    tree_is(lowering->mplste, "rsvpTESite/helloEnable", "true");

		lower_set(lowering, entry, "hellos/enabled", hellos ? "true" : "false", each);
		if (hellos)
			lower_set(lowering, entry, "hellos/" EXTENDED "interface-based", "", each);
		lower_authentication(lowering, entry, tree_find(each, "authentication"));
	}
}

static struct lyd_node *find_igp(const struct lowering *lowering)
{
	return tree_find(tree_find_top(*lowering->view, "ietf-te:te"), "globals/mplsted:igp");
}

bool lower_igp_allows(const struct lowering *lowering, const char *protocol)
{
	const struct lyd_node *igp = find_igp(lowering);

	return !igp || tree_is(igp, "protocol", protocol);
}

/* The draft takes an IGP for granted. A topology in the document stands in for it. */
static bool wants_igp(const struct lowering *lowering, const struct lyd_node *cspf)
{
	static const char *const leaves[] = { "preferredIgp", "preferredOspfProcessId",
					      "preferredOspfAreaId", "preferredIsisProcessId",
					      "preferredIsisLevel" };

	for (size_t i = 0; i < ARRAY_SIZE(leaves); i++)
		if (is_written(cspf, leaves[i]))
			return true;
	return tree_is(lowering->mplste, "mplsTeSite/enablePeriFl", "true") ||
	       (tree_is(cspf, "enableCspf", "true") &&
		!tree_find_top(*lowering->view, "ietf-network:networks"));
}

static void lower_area(struct lowering *lowering, struct lyd_node *igp, const struct lyd_node *cspf)
{
	const struct lyd_node *area = tree_find(cspf, "preferredOspfAreaId");
	const struct lyd_node *level = tree_find(cspf, "preferredIsisLevel");

	if (tree_is(igp, "protocol", "isis")) {
		lower_copy(lowering, igp, "instance", tree_find(cspf, "preferredIsisProcessId"));
		if (level && !tree_is(cspf, "preferredIsisLevel", "invalid"))
			lower_set(lowering, igp, "level", lyd_get_value(level) + strlen("level"),
				  level);
		return;
	}
	lower_copy(lowering, igp, "instance", tree_find(cspf, "preferredOspfProcessId"));
	lower_set(lowering, igp, "area",
		  tree_is(cspf, "preferredOspfAreaId", "true")	? "0.0.0.1" :
		  tree_is(cspf, "preferredOspfAreaId", "false") ? "0.0.0.0" :
								  lyd_get_value(area),
		  area);
}

static void lower_igp(struct lowering *lowering)
{
	const struct lyd_node *site = tree_find(lowering->mplste, "mplsTeSite");
	const struct lyd_node *cspf = tree_find(lowering->mplste, "cspfCfg");
	const bool periodic = tree_is(site, "enablePeriFl", "true");
	struct lyd_node *igp;

	if (!find_igp(lowering) && !wants_igp(lowering, cspf))
		return;
	igp = tree_container(lower_top(lowering, "ietf-te:te"), "globals/mplsted:igp");
	lower_copy(lowering, igp, "protocol", tree_find(cspf, "preferredIgp"));
	lower_area(lowering, igp, cspf);
	lower_number(lowering, igp, "flood-interval",
		     periodic ? tree_number(site, "floodingInterval") : 0,
		     tree_find(site, "enablePeriFl"));
}

void lower_site(struct lowering *lowering)
{
	for (const struct lyd_node *link = tree_find(lowering->mplste, "teLinks/teLink"); link;
	     link = tree_next(link))
		lower_link(lowering, link);
	lower_rsvp(lowering);
	lower_igp(lowering);
}
