// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Intent: what the operator wants, as plain structs that are the same whichever model it came in.
 *
 * model/ builds an intent and checks it whole, so the core trusts it: names, identifiers, incoming
 * labels and unshared prefixes are unique, interfaces referred to are listed, and defaults are in.
 * It never changes once built, and its arena owns all that it points to.
 */
#pragma once

#include "base/addr.h"
#include "base/arena.h"
#include "base/mpls.h"
#include "measure/performance.h"
#include "path/constraints.h"
#include "path/risk.h"
#include "te/bandwidth.h"
#include "te/forwarding.h"
#include "te/key_chain.h"

#define INTENT_TUNNELS_MAX 65535
#define INTENT_LEAVES_MAX 1024
/* The interfaces that may list one multicast group. */
#define INTENT_RECEIVERS_MAX 64
/* Prefixes of groups: in all tunnels together, and on all interfaces together. */
#define INTENT_GROUPS_MAX 4096
#define INTENT_ENTRIES_DEFAULT 131072

struct label_range {
	uint32_t first;
	uint32_t last;
};

/* What the automatic bypasses for an interface go around. */
enum auto_bypass {
	AUTO_BYPASS_NONE,
	AUTO_BYPASS_LINK,
	AUTO_BYPASS_NODE_OR_LINK, /* the next router where an LSP asks for it, else the link */
};

/* How an automatic bypass treats links that share an SRLG with the interface that it protects. */
enum srlg_mode {
	SRLG_PREFERRED, /* as few as there can be */
	SRLG_STRICT,	/* none */
	SRLG_WEIGHTED,	/* each shared SRLG adds its cost to the link's metric */
	SRLG_IGNORE,
};

struct srlg_cost {
	uint32_t srlg;
	uint32_t cost;
};

enum hello_mode {
	HELLO_ANSWER, /* only answer the neighbours that ask */
	HELLO_OFF,
	HELLO_NODE, /* between router IDs, or between addresses while the neighbour's is unknown */
	HELLO_LINK,
};

struct intent_restart {
	bool graceful;	     /* offer graceful restart to neighbours, and help with theirs */
	uint32_t restart_ms; /* how long neighbours should wait for us, in RSVP and in BFD */
	uint32_t recovery_ms;
};

/* Refresh reduction (RFC 2961), with neighbours that offer it too. */
struct intent_reduction {
	bool enabled;
	bool reliable_summary;	/* ask for each Srefresh to be acknowledged */
	uint32_t retransmit_ms; /* the first wait for an acknowledgement */
	uint32_t increment;	/* each later wait is longer by this many times the last */
	uint32_t ack_hold_ms;
	/* Sizes of RSVP messages; 0 for what the link's MTU allows. */
	uint32_t ack_max_bytes;
	uint32_t summary_max_bytes;
	uint32_t bundle_max_bytes;
};

/* RFC 2747. */
struct intent_authentication {
	const struct key_chain *keys; /* at least one; NULL while it is off */
	uint32_t lifetime_ms;	      /* of a security association that accepts nothing */
	uint32_t window;	      /* in messages, 1 to 64 */
	bool challenge;
	uint32_t retransmits;  /* of a challenge */
	uint32_t challenge_ms; /* between those */
};

/* By how much reservations must change, or past what percentage of the link, to be flooded. */
struct flood_thresholds {
	bool levels;
	struct flood_threshold {
		uint8_t delta_percent;
		bool levels[101];
	} up, down;
};

enum igp_protocol {
	IGP_NONE,
	IGP_OSPF,
	IGP_ISIS,
};

/* The FRR that gives us the topology, and floods our links. */
struct intent_igp {
	enum igp_protocol protocol;
	const char *directory;	    /* of its vty sockets */
	uint32_t instance;	    /* of ospfd, or the tag of an IS-IS area; 0 for any */
	bool has_area;		    /* or else all are read */
	uint32_t area;		    /* for IS-IS, the level */
	uint32_t flood_interval_ms; /* 0 for only by thresholds */
};

struct intent_measurement {
	bool enabled;
	bool tunnels; /* as well as links */
	bool synchronised;
	uint32_t probe_ms;
	struct throttle throttle;
};

/* Every interface that takes labelled traffic, and no other. */
struct intent_interface {
	char name[INTERFACE_NAME_SIZE];
	uint32_t mtu; /* the largest labelled packet to send, if less than the link's; or 0 */
	bool rsvp;
	uint32_t refresh_interval_ms;
	uint32_t refresh_misses; /* K of RFC 2205 section 3.7 */
	bool omit_checksum;
	bool patherr_state_removal; /* say so when an error has removed our state (RFC 3473) */
	struct intent_reduction reduction;
	struct intent_authentication authentication;
	uint32_t send_rate; /* messages a second to a neighbour that does not acknowledge them */
	uint32_t
		receive_rate; /* messages a second from all its neighbours, Hellos and Acks aside */
	uint32_t lsps_max;    /* that come in here */
	enum hello_mode hellos;
	uint32_t hello_interval_ms;
	uint32_t hello_misses;
	/* BFD to its RSVP neighbours and static next hops, unless the interval is 0. */
	uint32_t bfd_interval_ms;
	uint8_t bfd_multiplier;

	/* Where these two are not given, the topology's values for the link hold. */
	bool has_te_metric;
	uint32_t te_metric;
	bool has_reservable;
	uint64_t reservable_kbps;
	bool has_reservable_percent; /* of the link's speed, in place of reservable_kbps */
	uint32_t reservable_percent;
	struct bandwidth_constraints constraints;

	struct srlgs srlgs; /* if there are none, the topology's */
	bool has_groups;    /* likewise */
	struct groups groups;
	const struct flood_thresholds *thresholds; /* NULL for a change of 10% */

	enum auto_bypass auto_bypass;
	enum srlg_mode bypass_srlg;
	/* The names of the tunnels that are its bypasses. If there are any, none is automatic. */
	const char *const *bypasses;
	size_t bypass_count;

	const struct ip_prefix *multicast_groups; /* sent out here from P2MP LSPs that end here */
	size_t multicast_group_count;
};

enum in_segment {
	IN_SEGMENT_LABEL,
	IN_SEGMENT_PREFIX,
	IN_SEGMENT_TUNNEL, /* it is only some tunnel's path, and has no entry of its own */
};

struct intent_static_lsp {
	const char *name;
	enum in_segment in_segment;
	struct ip_prefix prefix;
	uint32_t incoming_label;
	char incoming_interface[INTERFACE_NAME_SIZE]; /* empty for any */
	/* None to pop and look up. Implicit null is left out of the label stacks. */
	const struct fwd_path *paths;
	size_t path_count;

	/* Booked on the interfaces of the paths' primary legs, in proportion to their weights. */
	uint64_t bandwidth_kbps;
	uint8_t setup_priority;
	uint8_t hold_priority;
};

enum path_role {
	PATH_PRIMARY,
	PATH_STANDBY,	  /* signalled in advance */
	PATH_BACKUP,	  /* signalled when the paths before it have failed */
	PATH_BEST_EFFORT, /* likewise, and without the tunnel's bandwidth */
};

enum path_method {
	PATH_COMPUTED,
	PATH_EXPLICIT, /* its hops are signalled as they are; we expand only a first that is loose
			*/
	PATH_ROUTED,   /* likewise, but that one is left to the host's routing table */
};

/* What one path reserves, where that is not as its tunnel says. */
struct intent_reservation {
	bool has_bandwidth;
	uint64_t bandwidth_kbps;
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t class_type;
};

struct intent_path {
	const char *name; /* unique among the primary paths, or among the others; NULL if unnamed */
	enum path_role role;
	uint8_t disjointness; /* DISJOINT_*, from the primary path; any of them implies the link */
	/*
	 * If not NULL, the path is this static LSP, whose in-segment is not a label, and nothing is
	 * signalled or booked for it. A tunnel's prefixes take its first path's incoming interface.
	 */
	const struct intent_static_lsp *static_lsp;

	enum path_method method;
	const struct constraints *constraints;	      /* or NULL */
	const struct intent_reservation *reservation; /* or NULL */
	const char *constraint_name; /* of the named one that it follows, or NULL */
	bool lockdown;		     /* it moves only when it must */
};

/* So many samples in a row, each off by more than this, adjust at once. A count of 0 is never. */
struct intent_bandwidth_trigger {
	uint16_t count;
	uint8_t percent;
};

/* Until the first adjustment, the tunnel's own bandwidth holds. */
struct intent_auto_bandwidth {
	bool collect_only;
	uint64_t min_kbps;
	uint64_t max_kbps;
	uint64_t sample_ms;
	uint64_t adjust_ms;
	uint8_t threshold_percent;
	struct intent_bandwidth_trigger overflow, underflow;
};

/* RFC 3906. With neither family, the tunnel is no shortcut. */
struct intent_shortcut {
	bool ipv4;
	bool ipv6;
	bool absolute; /* or else the metric is added to the IGP's */
	int32_t metric;
};

/* A forwarding adjacency (RFC 4206): the tunnel as an interface, on which the IGP runs. */
struct intent_adjacency {
	char interface[INTERFACE_NAME_SIZE];
	bool absolute; /* or else the metric is added to the IGP's along the tunnel */
	int32_t metric;
	uint32_t hold_ms;
};

/* What a FAST_REROUTE object asks of the bypasses along a tunnel. It implies local protection. */
struct intent_fast_reroute {
	bool sent;
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t hop_limit;    /* the most routers on a bypass, its ends aside; 1 to 255 */
	bool sized_as_tunnel; /* the next is the tunnel's own, and follows auto-bandwidth */
	uint64_t bandwidth_kbps;
};

struct intent_tunnel {
	const char *name;
	uint16_t identifier; /* the RSVP tunnel ID, if has_identifier; else the core picks one */
	bool has_identifier;
	bool enabled;
	ipv4_t source; /* the router ID unless given */
	ipv4_t destination;
	const struct intent_path
		*paths; /* in order of preference: at least one, and primaries first */
	size_t path_count;
	const struct intent_path *trials; /* paths that are computed to be shown, and no more */
	size_t trial_count;
	bool only_trials; /* which is why it is not enabled */
	uint64_t bandwidth_kbps;
	const struct intent_auto_bandwidth *auto_bandwidth; /* or NULL */
	uint8_t setup_priority;
	uint8_t hold_priority;

	uint8_t class_type;
	bool soft_preemption;

	bool local_protection;
	bool node_protection;
	bool bandwidth_protection;
	struct intent_fast_reroute fast_reroute;
	bool unrecorded; /* its route is not recorded */
	bool record_labels;
	bool shared_explicit;
	bool reevaluation; /* ask the routers that expand loose hops to look for better ways */
	uint32_t attribute_flags;  /* RSVP_ATTRIBUTE_* */
	const char *signaled_name; /* NULL for its name */
	uint32_t retry_ms;	   /* the longest wait between attempts to set it up */

	uint32_t hold_off_ms;	    /* before traffic leaves a failed path */
	uint32_t wait_to_revert_ms; /* before it returns to a preferred one */
	bool revertive;

	uint32_t bfd_interval_ms; /* over each of its LSPs, unless it is 0 */
	uint8_t bfd_multiplier;

	uint32_t reoptimize_ms;	   /* or 0 */
	uint64_t install_delay_ms; /* from a new LSP's Resv until it takes over from a sound one */
	uint64_t cleanup_delay_ms; /* and from then until the old one is torn down */

	struct intent_shortcut shortcut;
	const struct intent_adjacency *adjacency; /* or NULL */
	uint32_t binding_label;			  /* or 0 */
	uint32_t load_share;			  /* or 0 */
	uint8_t policy_class;			  /* or 0 */
	bool shares_prefixes;			  /* another tunnel lists one of them too */

	const struct ip_prefix *prefixes;
	size_t prefix_count;
};

struct intent_leaf {
	ipv4_t address;
	const struct constraints *constraints; /* the tree's, with any hops of its own; or NULL */
};

struct intent_p2mp {
	/* Its identifier is set, and is the P2MP ID too. Its prefixes are multicast groups. */
	struct intent_tunnel tunnel;
	bool one_sub_group; /* its leaves share Path messages */
	const struct intent_leaf *leaves;
	size_t leaf_count;
};

/* Whose LSP pings are answered. */
struct intent_echo {
	uint32_t rate;			 /* a second */
	const struct ip_prefix *sources; /* none for any */
	size_t source_count;
};

struct intent_listener {
	struct ip_addr address;
	uint16_t port; /* 0 while it is off */
};

struct intent_user {
	const char *name;
	bool writes;
	const char *const *keys; /* public, in base64 */
	size_t key_count;
};

/* A writer of ephemeral state. */
struct intent_client {
	const char *name;
	uint32_t priority;
};

/* For mgmt/. The core has no use for it. */
struct intent_management {
	struct intent_listener metrics;
	struct intent_listener netconf;
	const char *host_key; /* a path */
	struct intent_user *users;
	size_t user_count;
	struct intent_client *clients;
	size_t client_count;
};

struct intent {
	struct arena arena;
	_Atomic unsigned int extra_owners; /* see intent_share() */
	struct intent **lenders;	   /* of its memory; see intent_with_tunnel() */
	size_t lender_count;
	ipv4_t router_id; /* may be 0 only while no interface runs RSVP and there is no tunnel */
	struct label_range static_labels;
	struct label_range signalled_labels;
	uint32_t forwarding_entries_max;
	struct fwd_settings forwarding;

	struct intent_restart restart;
	uint32_t revert_delay_ms; /* from a next hop's return until a repaired LSP is sent back to
				     it */
	const struct srlg_cost *srlg_costs; /* an SRLG that is not listed costs 1,000 */
	size_t srlg_cost_count;
	struct te_classes te_classes;
	uint32_t soft_preemption_ms; /* 0 if all preemption is hard */
	struct intent_igp igp;
	struct intent_measurement measurement;
	struct intent_echo echo;
	struct intent_management management;

	struct key_chain *key_chains;
	size_t key_chain_count;
	struct intent_interface *interfaces;
	size_t interface_count;
	struct intent_static_lsp *static_lsps;
	size_t static_lsp_count;
	struct intent_tunnel *tunnels; /* in the document's order */
	size_t tunnel_count;
	struct intent_p2mp *p2mp_tunnels;
	size_t p2mp_count;
	bool tolerate_remerge;
	struct topology topology;
	const char **link_names; /* in step with its links */
};

/* Each of these has every default in place. */
struct intent *intent_new(void);
struct intent_interface intent_default_interface(const char *name);
struct intent_tunnel intent_default_tunnel(void);
struct intent_static_lsp intent_default_static_lsp(void);

/* What `path` reserves while its tunnel's bandwidth is `tunnel_kbps`. */
struct intent_reservation intent_path_reservation(const struct intent_tunnel *tunnel,
						  const struct intent_path *path,
						  uint64_t tunnel_kbps);
/* The computed standby among `paths` that a primary path should leave room for, or NULL. */
const struct intent_path *intent_standby(const struct intent_path *paths, size_t count);

/* NULL if there is none of that name. */
const struct key_chain *intent_key_chain(const struct intent *intent, const char *name);

/* 0 for one that is not listed. */
uint32_t intent_client_priority(const struct intent *intent, const char *name);

/* Divides its bandwidth among its paths by weight. The shares add up to the whole, exactly. */
void intent_static_lsp_shares(const struct intent_static_lsp *lsp,
			      uint64_t shares_kbps[FWD_PATHS_MAX]);

/*
 * A new intent like `intent`, with the tunnel at `to` replaced by that of `donor` at `from`. It
 * borrows from both, and from their lenders. NULL if that would keep too much memory alive.
 */
struct intent *intent_with_tunnel(const struct intent *intent, size_t to,
				  const struct intent *donor, size_t from);
/* Adds an owner, on any thread. Each owner calls intent_free(), and the last one frees it. */
struct intent *intent_share(const struct intent *intent);
void intent_free(struct intent *intent);
