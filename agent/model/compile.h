// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A validated tree -> intent, with every check that spans more than one leaf.
 *
 * Those checks are made here and not by `must` and leafrefs, because libyang evaluates these in
 * quadratic time and cannot say how to mend what it finds. One file compiles each part.
 */
#pragma once

#include "model/index.h"
#include "model/model.h"
#include "model/source.h"
#include "model/tree.h"

/* One petabit per second: small enough that the sum over all tunnels fits in 64 bits. */
#define BANDWIDTH_MAX_KBPS UINT64_C(1000000000000)

struct intent *compile_intent(const struct source *source, const struct lyd_node *tree,
			      enum document_use use);

struct compiler {
	const struct source *source;
	enum document_use use;
	struct intent *intent;

	/* Each is NULL if the document lacks it. */
	const struct lyd_node *routing;
	const struct lyd_node *mpls;
	const struct lyd_node *te;
	const struct lyd_node *networks;

	struct index interfaces;     /* name -> struct intent_interface */
	struct index claims;	     /* see compile_claim() */
	struct index static_lsps;    /* name -> struct static_origin */
	struct index static_tunnels; /* a tunnel that in-segments name -> the first static_origin */
	struct index tunnels;	     /* name -> struct intent_tunnel */
	struct index srlgs;	     /* name -> the named-srlg entry */
	struct index groups;	     /* name -> the named-admin-group entry */
	struct index constraints;    /* name -> the named-path-constraint entry */
	struct index sharers;	     /* a prefix -> the tunnels that list it */
	struct sharers *contested;   /* those of them that several do */

	const char **group_names; /* by bit position; NULL if none has a name */
	bool shortcuts;
};

/* A static LSP, with the list entries that describe it. */
struct static_origin {
	struct intent_static_lsp *lsp;
	const struct lyd_node *entry;
	const struct lyd_node *tunnel; /* the one whose path it is, or NULL */
	uint64_t tunnel_kbps;
	struct static_origin *next_claimant; /* another with the same tunnel as its in-segment */
};

/* A tunnel's path while it is being read. */
struct path_origin {
	struct intent_path path;
	const struct lyd_node *entry; /* NULL for one that is implied */
	size_t position;	      /* in the document */
	uint8_t preference;
	bool trial;			     /* compute-only */
	const struct lyd_node *disjointness; /* the leaf that asks for it, or NULL */
};

/* What an operation does, for reading its paths. */
struct static_operation {
	const char *name;
	bool pops;
	bool pushes;
	bool forwards;
};

bool compile_named_srlgs(struct compiler *compiler);
bool compile_named_groups(struct compiler *compiler);
bool compile_named_constraints(struct compiler *compiler);
bool compile_igp(struct compiler *compiler);
bool compile_measurement(struct compiler *compiler);
bool compile_te_classes(struct compiler *compiler);
bool compile_interfaces(struct compiler *compiler);
bool compile_static_lsps(struct compiler *compiler);
bool compile_tunnels(struct compiler *compiler);
bool compile_p2mp_tunnels(struct compiler *compiler);
bool compile_multicast_groups(struct compiler *compiler);
bool compile_static_backups(struct compiler *compiler);
bool compile_static_bookings(struct compiler *compiler);
bool compile_topology(struct compiler *compiler);

/* `node` may be NULL in these two. The second is for a tunnel whose steering has been read. */
void compile_management(struct intent *intent, const struct lyd_node *node);
bool compile_adjacency(struct compiler *compiler, const struct lyd_node *node,
		       struct intent_tunnel *tunnel);

/* Fails if `parent` has both a leaf of ours and the published one that it stands in for. */
bool compile_check_either(struct compiler *compiler, const struct lyd_node *parent,
			  const char *ours, const char *published);

/* The out-segment in `config`, for an LSP whose in-segment has been read. */
bool compile_static_paths(struct compiler *compiler, const struct lyd_node *config,
			  const struct static_operation *operation, struct intent_static_lsp *lsp);
/* The settings of RSVP that belong to no interface. */
bool compile_rsvp_globals(struct compiler *compiler, const struct lyd_node *rsvp);
/* Lays what `parent` says of refreshes and Hellos over what `interface` has. */
bool compile_rsvp_timing(struct compiler *compiler, const struct lyd_node *parent,
			 struct intent_interface *interface);
/* `chains` is the top-level container, or NULL. */
bool compile_key_chains(struct compiler *compiler, const struct lyd_node *chains);
/* For `entry`, an RSVP interface, with what it inherits. The key chains have been read. */
bool compile_authentication(struct compiler *compiler, const struct lyd_node *entry,
			    struct intent_authentication *result);
/* The SRLGs and automatic bypasses in `entry`, a TE interface. */
bool compile_interface_protection(struct compiler *compiler, const struct lyd_node *entry,
				  struct intent_interface *interface);
/* The reservable bandwidth and its constraints in `entry`, a TE interface. */
bool compile_reservable(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_interface *interface);
/* Leaves `*result` as it is if `holder` has no flooding thresholds. */
bool compile_thresholds(struct compiler *compiler, const struct lyd_node *holder,
			const struct flood_thresholds **result);

/* What all kinds of tunnel have: name, admin state, source, identifier and priorities. */
bool compile_tunnel_identity(struct compiler *compiler, const struct lyd_node *entry,
			     struct intent_tunnel *tunnel);
/* `node` may be NULL. The tunnel's bandwidth and its wish to have that protected have been read. */
bool compile_fast_reroute(struct compiler *compiler, const struct lyd_node *node,
			  struct intent_tunnel *tunnel);
/* Those of a P2MP `tunnel`, with the hops of one `leaf`. */
bool compile_leaf_constraints(struct compiler *compiler, const struct lyd_node *tunnel,
			      const struct lyd_node *leaf, const struct constraints **constraints);
/* Its bandwidth, set or automatic, and its class-type. */
bool compile_tunnel_bandwidth(struct compiler *compiler, const struct lyd_node *entry,
			      struct intent_tunnel *tunnel);
/* From te-bandwidth in `holder` or set-bandwidth in `mpls`, if either is there. */
bool compile_set_bandwidth(struct compiler *compiler, const struct lyd_node *holder,
			   const struct lyd_node *mpls, uint64_t *kbps);
bool compile_check_priorities(struct compiler *compiler, const struct lyd_node *where,
			      uint8_t setup, uint8_t hold);
bool compile_check_te_class(struct compiler *compiler, const struct lyd_node *where,
			    const struct intent_reservation *reservation);
/* One of the paths of a tunnel whose priorities and bandwidth have been read. */
bool compile_path(struct compiler *compiler, const struct lyd_node *entry, enum path_role role,
		  const struct intent_tunnel *tunnel, struct path_origin *origin);
/* Either entry may be NULL. `*constraints` becomes NULL if they ask for nothing. */
bool compile_constraints(struct compiler *compiler, const struct lyd_node *named,
			 const struct lyd_node *path, const struct constraints **constraints);
/* After the last tunnel: of those that list one prefix, one at least must mean to share it. */
bool compile_check_sharers(struct compiler *compiler);
/* For a tunnel whose paths have been read, as is the next. */
bool compile_steering(struct compiler *compiler, const struct lyd_node *entry,
		      struct intent_tunnel *tunnel);
bool compile_class_type(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_tunnel *tunnel);
/* The tunnel's paths, and the timers by which it moves between them. */
bool compile_paths(struct compiler *compiler, const struct lyd_node *entry,
		   struct intent_tunnel *tunnel);
/* Gives each of the tunnel's `paths`, which are in order, its static LSP if it has one. */
bool compile_static_tunnel(struct compiler *compiler, const struct lyd_node *entry,
			   const struct intent_tunnel *tunnel, struct path_origin *paths);
/* Once all tunnels are read: fails if the LSP is to be a tunnel's path and is not. */
bool compile_static_has_tunnel(struct compiler *compiler, const struct static_origin *origin);
/* The LSP that `leaf` names. Fails, and returns NULL, if there is none. */
struct static_origin *compile_static_reference(struct compiler *compiler,
					       const struct lyd_node *leaf);

/* Fails if another leaf has the same value as a `what` of `router`, or of the network if that is 0.
 */
bool compile_claim(struct compiler *compiler, const struct lyd_node *leaf, const char *what,
		   ipv4_t router);

/* The number of the SRLG that `node` calls `name`. */
bool compile_srlg_name(struct compiler *compiler, const struct lyd_node *node, const char *name,
		       uint32_t *srlg);
/* Adds the groups that are named by the entries of a list, from `entry` on. */
bool compile_group_names(struct compiler *compiler, const struct lyd_node *entry,
			 struct groups *groups);
/* One from the static range, which `router` may use only once. */
bool compile_incoming_label(struct compiler *compiler, const struct lyd_node *leaf, ipv4_t router,
			    uint32_t *label);
/* From percent to millionths of one. */
uint32_t compile_loss(const struct lyd_node *leaf);

/* Each of these reads one leaf. For a NULL leaf it succeeds and leaves the result as it is. */
bool compile_router_id(struct compiler *compiler, const struct lyd_node *leaf, ipv4_t *router_id);
/* A router may use a prefix once for each incoming `interface`, and once for any: "". */
bool compile_prefix(struct compiler *compiler, const struct lyd_node *leaf, ipv4_t router,
		    const char *interface, struct ip_prefix *prefix);
bool compile_interface_name(struct compiler *compiler, const struct lyd_node *leaf,
			    char name[INTERFACE_NAME_SIZE]);
/* Adds to `groups`. */
bool compile_group_value(struct compiler *compiler, const struct lyd_node *leaf,
			 struct groups *groups);
bool compile_kbps(struct compiler *compiler, const struct lyd_node *leaf, uint64_t *kbps);
/* The leaf holds bytes per second, which are rounded to the nearest kbit/s. */
bool compile_te_bandwidth(struct compiler *compiler, const struct lyd_node *leaf, uint64_t *kbps);
