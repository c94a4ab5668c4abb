// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Status: a copy of the router's state at one moment, as plain structs.
 *
 * It is taken on the event loop and read anywhere, so building a large reply never delays the
 * protocol. router_status() fills the protocol's part and the data plane fills `forwarding`. The
 * arena owns all that it points to. Text from peers is as they sent it: escape it where it is
 * shown.
 */
#pragma once

#include "base/arena.h"
#include "bfd/packet.h"
#include "path/te_class.h"
#include "path/topology.h"
#include "rsvp/counters.h"
#include "te/advertisement.h"
#include "te/intent.h"

enum lsp_role {
	LSP_ROLE_HEAD,
	LSP_ROLE_TRANSIT,
	LSP_ROLE_TAIL,
};

enum status_hop_kind {
	STATUS_HOP_ADDRESS,
	STATUS_HOP_UNNUMBERED,
	STATUS_HOP_AS,
};

/* One hop of an explicit or recorded route, with the label recorded after it. */
struct status_hop {
	ipv4_t address; /* or the router ID of an unnumbered interface */
	bool loose;	/* explicit routes only */
	uint8_t flags;	/* recorded routes only: RSVP_RECORD_* */
	uint32_t label; /* or LABEL_NONE */
	enum status_hop_kind kind;
	uint32_t number; /* of the unnumbered interface or the autonomous system */
	bool of_link;	 /* explicit routes only: the topology has the address on a link */
	bool outgoing;	 /* and on the router of the hop before */
};

struct status_route {
	const struct status_hop *hops;
	size_t count;
};

/* Path or reservation state. */
struct status_block {
	bool present;
	bool expires; /* it does not where this router originates it */
	uint32_t expires_in_s;
	struct rsvp_traffic traffic; /* the TSpec or FlowSpec */
};

/* A signalled LSP, in any role. */
struct status_lsp {
	const char *name; /* as signalled; may be empty */
	enum lsp_role role;
	ipv4_t source;
	ipv4_t destination;
	uint16_t tunnel_id;
	uint16_t lsp_id;
	ipv4_t extended_tunnel_id;
	uint32_t p2mp_id; /* these three for a sub-LSP, whose destination is its leaf */
	ipv4_t sub_group_originator;
	uint16_t sub_group_id;
	bool up;
	bool shared_explicit;
	uint64_t bandwidth_kbps;
	uint8_t setup_priority;
	uint8_t hold_priority;
	uint8_t class_type;
	bool soft_preempted;
	uint8_t session_flags;	  /* RSVP_SESSION_* */
	uint32_t attribute_flags; /* RSVP_ATTRIBUTE_* */
	struct srlgs srlgs;	  /* collected along it, if it asks for that */
	uint32_t path_mtu; /* the largest packet that the Resv from downstream asks for, or 0 */
	uint32_t age_s;
	uint32_t retires_in_ms;	 /* 0 unless it has been replaced, at its head end */
	uint32_t installs_in_ms; /* 0 unless it is waiting there to take over */
	struct rsvp_affinities affinities;
	struct status_block path_state;
	struct status_block resv_state;

	/* NULL, 0 and LABEL_NONE where the role has no such side, or it is not known yet. */
	const char *in_interface;
	ipv4_t previous_hop;
	uint32_t in_label;
	const char *out_interface;
	ipv4_t next_hop;
	uint32_t out_label;

	struct status_route explicit_in;
	struct status_route explicit_out;
	struct status_route recorded_upstream;	 /* from the Path, nearest first */
	struct status_route recorded_downstream; /* from the Resv, nearest first */

	const char *bypass;	   /* the name of the tunnel that protects it here, or NULL */
	const char *unprotected;   /* why protection was asked for and there is none, or NULL */
	uint32_t bypass_lsp_count; /* how many LSPs share that bypass */
	bool node_protected;
	bool bandwidth_protected;
	bool repaired; /* its traffic is on the bypass */
};

/* What an operator can tell path protection to do (RFC 4427 section 4.13). Records hold these. */
enum protection_command {
	PROTECTION_CLEAR,
	PROTECTION_MANUAL_SWITCH,
	PROTECTION_FORCED_SWITCH,
	PROTECTION_LOCKOUT_OF_PROTECTION,
	PROTECTION_LOCKOUT_OF_NORMAL,
	PROTECTION_CLEAR_LOCKOUT_OF_NORMAL,
	PROTECTION_FREEZE,
	PROTECTION_CLEAR_FREEZE,
};

/* Why traffic went from one path to another. Records hold these too. */
enum switch_reason {
	SWITCH_NONE,
	SWITCH_SIGNAL_FAIL,
	SWITCH_SIGNAL_DEGRADE,
	SWITCH_REVERT,
	SWITCH_CONFIGURATION,
	SWITCH_MANUAL,
	SWITCH_FORCED,
	SWITCH_LOCKOUT,
};

enum protection_state {
	PROTECTION_STATE_NORMAL,
	PROTECTION_STATE_SIGNAL_FAIL,
	PROTECTION_STATE_SIGNAL_DEGRADE,
	PROTECTION_STATE_PROTECTION_FAILED,
	PROTECTION_STATE_WAIT_TO_RESTORE,
	PROTECTION_STATE_DO_NOT_REVERT,
	PROTECTION_STATE_MANUAL_SWITCH,
	PROTECTION_STATE_FORCED_SWITCH,
	PROTECTION_STATE_LOCKOUT,
};

struct status_protection {
	enum protection_state state;
	enum protection_command command; /* the one in force, or PROTECTION_CLEAR */
	bool frozen;
	enum switch_reason last_reason;
	uint32_t last_switch_age_s; /* unless the reason is SWITCH_NONE */
	uint32_t revert_in_ms;	    /* 0 unless it is waiting to revert */
};

/* The RSVP error that last set a path back. */
struct status_error {
	struct rsvp_error
		error; /* its code is 0 if there is none; its node is a router ID if known */
	const char *text;
	uint16_t lsp_id;
	uint32_t age_s;
};

/* One of a tunnel's configured paths. */
struct status_path {
	const char *name; /* or NULL */
	enum path_role role;
	bool up;
	bool selected;
	bool no_route; /* path computation found none, and `reason` says why */
	struct status_error last_error;
	const char *reason;	      /* why it is down, or is not as it should be; else NULL */
	const char *bfd;	      /* "starting", "up" or "down"; NULL without a session */
	const char *constraint_name;  /* or NULL */
	uint16_t next_lsp_id;	      /* of one that is to replace its LSP, or 0 */
	const char *static_lsp;	      /* its name, or NULL if the path is signalled */
	const struct status_lsp *lsp; /* in `lsps`; NULL while down or static */
	const ipv4_t *routers;	      /* that LSP's, or a trial's, from this one on */
	size_t router_count;
	uint64_t metric;	 /* the one that it is chosen by */
	struct metric_sums sums; /* all unknown unless its links are all in the topology */
	bool trial;
	const struct performance *performance; /* or NULL */
};

enum adjustment_reason {
	ADJUSTMENT_NONE,
	ADJUSTMENT_INTERVAL,
	ADJUSTMENT_OVERFLOW,
	ADJUSTMENT_UNDERFLOW,
};

struct status_auto_bandwidth {
	bool sampling; /* or else the rest is zero */
	bool collect_only;
	uint64_t wanted_kbps;
	uint64_t rate_kbps; /* the last sample */
	uint64_t peak_kbps; /* of this interval */
	uint32_t adjust_in_s;
	uint32_t overflows;
	uint32_t underflows;
	uint32_t adjustments;
	enum adjustment_reason last_reason;
};

/* A tunnel that starts here: configured, or an automatic bypass. */
struct status_tunnel {
	const char *name;
	const struct status_path *paths; /* in order of preference */
	size_t path_count;
	const struct status_path *trials;
	size_t trial_count;
	struct status_protection protection;
	struct status_auto_bandwidth auto_bandwidth;
	uint32_t binding_label;		       /* 0 unless one is installed */
	uint32_t reoptimize_in_s;	       /* 0 unless it has a timer */
	const struct performance *performance; /* the selected path's, or NULL */
	/* These three, and the five from `active` on, are the selected path's. */
	const char *bfd;
	const char *path_name;	/* or NULL */
	const char *static_lsp; /* the name of the one that is its path, or NULL */
	bool automatic;
	bool enabled;
	bool up;
	const char *reason; /* why it is down, or cannot leave a broken path; else NULL */
	ipv4_t source;
	ipv4_t destination;
	uint16_t tunnel_id;
	uint32_t index;		 /* of its forwarding entry */
	uint64_t bandwidth_kbps; /* as signalled on the active LSP */
	uint32_t uptime_s;
	uint32_t path_changes;

	const struct status_lsp *active; /* in `lsps`; NULL while down or static */
	const ipv4_t *routers;		 /* the active path's router IDs, from this one on */
	size_t router_count;
	uint64_t metric;
	const struct ip_prefix *prefixes;
	size_t prefix_count;
};

struct status_leaf {
	ipv4_t address;
	bool up;
	const char *reason;	      /* why it is down, or is not as it should be; else NULL */
	const struct status_lsp *lsp; /* this and the rest only while it is up */
	const ipv4_t *routers;
	size_t router_count;
	uint64_t metric;
};

/* A P2MP tunnel that starts here. It is up while any leaf is. */
struct status_p2mp {
	const char *name;
	bool enabled;
	bool up;
	const char *reason; /* why a leaf is down, or it cannot move; else NULL */
	uint16_t tunnel_id;
	uint16_t lsp_id;
	uint32_t index;
	uint64_t bandwidth_kbps;
	uint32_t uptime_s;
	uint32_t path_changes;
	const struct status_leaf *leaves;
	size_t leaf_count;
	size_t leaves_up;
};

/* Tunnels that share prefixes. */
struct status_group {
	uint32_t index; /* of its forwarding entry */
	const char *const *tunnels;
	size_t tunnel_count;
	const struct fwd_steering *routes;
	size_t route_count;
};

struct status_flooding {
	bool active; /* or else the rest is zero */
	enum flood_trigger trigger;
	uint32_t age_s;
	uint32_t next_in_s;
	uint32_t interval_s; /* 0 if it is not periodic */
	uint64_t unreserved_kbps[TE_CLASS_COUNT];
};

/* Filled in by the host. */
struct status_igp {
	enum igp_protocol protocol;
	bool reading;
	bool flooding;
	const char *version; /* FRR's, or NULL */
	const char *trouble; /* why it is not doing both, or NULL */
	bool has_read;	     /* and so the rest */
	uint32_t age_s;	     /* since the database was last seen to be current */
	uint32_t updates;
	uint32_t router_count;
	uint32_t link_count;
	const uint32_t *areas; /* or levels */
	size_t area_count;
};

struct status_static_lsp {
	const char *name;
	bool installed;
	const char *reason; /* why not, or NULL */
	struct fwd_key key; /* for one that is only a tunnel's path, the tunnel's */
	uint64_t booked_kbps;
};

struct status_interface {
	const char *name;
	bool present;
	bool up;
	bool rsvp;
	ipv4_t address; /* the first; 0 if none */
	uint8_t prefix_length;
	uint32_t mtu;
	uint32_t te_metric;
	uint64_t reservable_kbps; /* may be BANDWIDTH_UNLIMITED, and then so is unreserved_kbps */
	uint64_t reserved_kbps;
	uint64_t unreserved_kbps[TE_CLASS_COUNT];
	uint64_t class_reserved_kbps[CLASS_TYPE_COUNT];
	uint8_t class_type_count; /* 0 without a bandwidth constraints model */
	struct groups groups;
	struct status_flooding flooding;
	const struct performance *measured; /* each may be NULL */
	const struct performance *advertised;
	struct rsvp_counters counters;
};

enum hello_state {
	HELLO_NONE, /* none are sent, or none has been answered yet */
	HELLO_UP,
	HELLO_WAITING, /* they have stopped, and the neighbour may be restarting */
	HELLO_LOST,
};

/* A router with which we share RSVP state, or that the topology puts next to us. */
struct status_neighbor {
	ipv4_t address;
	ipv4_t router_id; /* 0 if not known */
	const char *interface;
	bool up;
	uint32_t lsp_count;
	enum hello_state hello_state;
	bool reduction_capable;
	uint32_t epoch;	 /* of its message IDs; 0 if it has sent none */
	uint32_t queued; /* messages waiting to be sent to it, or to be acknowledged */
	uint32_t restart_count;
	uint32_t restart_age_s;	  /* since the last of those */
	bool restarts_gracefully; /* it says so, with the next two */
	uint32_t restart_ms;
	uint32_t recovery_ms;
	uint32_t help_max_ms;	  /* the most of either that we grant */
	uint32_t hello_left_s;	  /* until its silence counts, or our wait for it ends; or 0 */
	uint32_t recovery_left_s; /* while we help it to recover */
};

struct status_bfd_session {
	struct fwd_next_hop peer; /* its interface and address */
	bool passive;		  /* only the peer needs it */
	enum bfd_state state;
	enum bfd_state remote_state;
	enum bfd_diagnostic diagnostic;
	enum bfd_diagnostic remote_diagnostic;
	uint32_t discriminator;
	uint32_t remote_discriminator; /* 0 while the peer is not heard */
	uint8_t multiplier;
	uint8_t remote_multiplier; /* 0 if the peer has never been heard */
	/* As negotiated. The last two are 0 if the peer has never been heard. */
	uint32_t transmit_interval_us;
	uint32_t receive_interval_us;
	uint64_t detection_time_us;
	uint32_t uptime_s; /* 0 unless it is up */
	uint32_t flaps;	   /* how often it has left the Up state */
};

struct status_next_hop {
	struct fwd_next_hop next_hop;
	bool resolved;
	bool alive;
	uint8_t mac[6];
};

struct status_traffic {
	uint64_t packets;
	uint64_t bytes;
};

struct status_entry {
	struct fwd_entry entry;
	bool usable; /* packets that reach it now are forwarded */
	bool on_backup;
	/* These count on across changes to the entry. */
	uint64_t packets;
	uint64_t bytes;
	const struct status_traffic *branches; /* for each path, if it replicates */
};

struct status_attachment {
	const char *interface;
	const char *mode;   /* "xdp" or "tc" */
	const char *reason; /* why not XDP, or NULL */
	bool displaced;	    /* by another XDP program */
};

/* A reason for which the data plane dropped packets or passed them to the host. */
struct status_counter {
	const char *name;
	uint64_t packets;
};

struct status_forwarding {
	struct status_entry *entries; /* ordered by key: kind, then id */
	size_t entry_count;
	uint32_t entries_max;
	struct status_next_hop *next_hops;
	size_t next_hop_count;
	struct status_attachment *attachments;
	size_t attachment_count;
	struct status_counter *counters;
	size_t counter_count;
};

/* The client that wrote an entry of the ephemeral state. */
struct status_owner {
	const char *entry;
	const char *client;
};

/* Filled in by management. */
struct status_configuration {
	bool unsaved;
	bool unconfirmed;
	uint64_t rollback_in_s;
	struct status_owner *owners;
	size_t owner_count;
};

/* The parts whose cost grows with the network. All else is always there. */
enum status_part {
	STATUS_TUNNELS = 1 << 0,  /* the configured ones, and the LSPs that are up on their paths */
	STATUS_BYPASSES = 1 << 1, /* the automatic ones, likewise */
	STATUS_LSPS = 1 << 2,	  /* all of them, and so all tunnels too */
	STATUS_STATIC_LSPS = 1 << 3,
	STATUS_ENTRIES = 1 << 4, /* without it, only those of the tunnels and LSPs that are there */
	STATUS_NEIGHBORS = 1 << 5,
	STATUS_TOPOLOGY = 1 << 6,
	STATUS_TOTALS = 1 << 7,
	STATUS_GROUPS = 1 << 8,
	STATUS_P2MP = 1 << 9,
	STATUS_SUB_LSPS = 1 << 10,
	STATUS_OWNERS = 1 << 11,
};

/* What a reader needs; it may be given more. A zeroed scope is everything. */
struct status_scope {
	unsigned int omitted; /* enum status_part */
	const char *tunnel;   /* narrows STATUS_TUNNELS and STATUS_P2MP to one, unless NULL */
	struct rsvp_session session; /* narrows STATUS_LSPS to one session, unless its ctype is 0 */
	uint32_t entry_id;	     /* asks for the entries with this ID too, unless 0 */
};

/* Counted where they are, without a copy of what they count. */
struct status_totals {
	size_t tunnels; /* configured */
	size_t tunnels_enabled;
	size_t tunnels_up;
	const uint32_t *up_indexes; /* of those, for the data plane to count the next */
	size_t tunnels_forwarding;
	size_t bypasses;
	size_t bypasses_up;
	size_t lsps;
	size_t lsps_up;
	size_t entries;
};

struct status {
	struct status_scope scope; /* set before it is filled */
	struct status_totals totals;
	struct status_configuration configuration;
	struct arena arena;
	ipv4_t router_id;
	uint32_t uptime_s;
	struct status_tunnel *tunnels;
	size_t tunnel_count;
	struct status_lsp *lsps;
	size_t lsp_count;
	struct status_p2mp *p2mp_tunnels;
	size_t p2mp_count;
	struct status_lsp *sub_lsps;
	size_t sub_lsp_count;
	struct status_static_lsp *static_lsps;
	size_t static_lsp_count;
	struct status_interface *interfaces;
	size_t interface_count;
	struct status_neighbor *neighbors;
	size_t neighbor_count;
	struct status_bfd_session *bfd_sessions; /* filled in by the host */
	size_t bfd_session_count;
	struct status_group *groups;
	size_t group_count;
	struct status_igp igp;
	struct topology topology; /* as path computation sees it now */
	struct rsvp_counters rsvp_counters;
	int64_t wall_clock_s;
	struct status_forwarding forwarding;
};

struct status *status_new(void);
void status_free(struct status *status);
bool status_wants(const struct status *status, enum status_part part);
/* The installed entry with this key, or NULL. */
const struct status_entry *status_find_entry(const struct status *status, struct fwd_key key);
