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
};

/* What an operation does, for reading its paths. */
struct static_operation {
	const char *name;
	bool pops;
	bool pushes;
	bool forwards;
};

bool compile_named_srlgs(struct compiler *compiler);
bool compile_te_classes(struct compiler *compiler);
bool compile_interfaces(struct compiler *compiler);
bool compile_static_lsps(struct compiler *compiler);
bool compile_tunnels(struct compiler *compiler);
bool compile_static_backups(struct compiler *compiler);
bool compile_static_bookings(struct compiler *compiler);
bool compile_topology(struct compiler *compiler);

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
/* For a tunnel whose priorities and paths have been read. */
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

/* Each of these reads one leaf. For a NULL leaf it succeeds and leaves the result as it is. */
bool compile_router_id(struct compiler *compiler, const struct lyd_node *leaf, ipv4_t *router_id);
/* A router may use a prefix once for each incoming `interface`, and once for any: "". */
bool compile_prefix(struct compiler *compiler, const struct lyd_node *leaf, ipv4_t router,
		    const char *interface, struct ip_prefix *prefix);
bool compile_interface_name(struct compiler *compiler, const struct lyd_node *leaf,
			    char name[INTERFACE_NAME_SIZE]);
bool compile_kbps(struct compiler *compiler, const struct lyd_node *leaf, uint64_t *kbps);
/* The leaf holds bytes per second, which are rounded to the nearest kbit/s. */
bool compile_te_bandwidth(struct compiler *compiler, const struct lyd_node *leaf, uint64_t *kbps);
