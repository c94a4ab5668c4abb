// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A P2MP tunnel at its root (RFC 4875): a way into a tree, which stays while trees come and go.
 *
 * A tree is one P2MP LSP, with a sub-LSP for each leaf that it reaches. Leaves are grafted onto the
 * active tree and pruned from it, which the others do not notice. Anything else takes a new tree,
 * and traffic moves to that, with one write, once it reaches every leaf that the old one does.
 */
#pragma once

#include "rsvp/head.h"
#include "te/ingress.h"
#include "te/plan.h"

struct p2mp_sub_lsp {
	ipv4_t leaf;
	struct p2mp_tree *tree;
	struct lsp_owner owner;
	struct lsp *lsp;	     /* NULL once it has failed */
	struct route route;	     /* what its explicit route comes to in the topology */
	uint32_t constraints_digest; /* of those that it was made under */
	bool answered;
	bool troubled; /* it still delivers, but should be replaced */
	bool on_bypass;
	struct timer deadline;
	UT_hash_handle hh;
};

struct p2mp_tree {
	struct p2mp *tunnel;
	struct lsp_terms terms;
	uint16_t lsp_id;
	bool owns_lsp_id;
	bool one_sub_group;
	bool scarred; /* it has lost a leaf, whose state may linger beyond the failure */
	struct p2mp_sub_lsp *sub_lsps; /* by leaf */
	struct timer retirement;
	struct p2mp_tree *next;
};

struct p2mp_leaf {
	ipv4_t address;
	const struct constraints *constraints;
	char *trouble; /* why it was last not reached, or NULL */
	bool blocked;  /* only the tree's own shape kept a path from it, so it is routed early */
	UT_hash_handle hh;
};

struct p2mp_retry {
	struct timer timer;
	unsigned int failures;
};

struct p2mp {
	char *name;
	struct router *router;
	struct intent_p2mp intent; /* its pointers are into the router's intent */
	struct p2mp_leaf *leaves;  /* by address, in the intent's order */
	bool wanted;		   /* while a new intent is being followed */

	struct p2mp_tree *active, *pending, *retiring;
	struct p2mp_retry graft, move;
	bool reoptimize; /* look for a better tree */
	bool superseded; /* the operator wants a new one */
	char *obstacle;	 /* why it cannot move, or NULL */
	char *refusal;	 /* what the host said of its entry or a group, or NULL */

	struct route debited; /* the links of the newest tree, each once */
	struct booking debit;
	struct ingress ingress;
	struct fwd_steering *steering; /* its groups */

	uint64_t up_since_ms;
	uint32_t path_changes;
	uint64_t remembered; /* see te/memory.h */
	struct timer reoptimization, detour, update;
	UT_hash_handle hh;
};

/* p2mp.c */
void p2mp_update_soon(struct p2mp *tunnel);
/* Tries at once what it has failed to do. */
void p2mp_hasten(struct p2mp *tunnel);
/* The same, and looks for a better tree. */
void p2mp_reconsider(struct p2mp *tunnel);
/* Tears everything down, and leaves the tunnel ready to start again. */
void p2mp_stop(struct p2mp *tunnel);
struct p2mp_leaf *p2mp_find_leaf(const struct p2mp *tunnel, ipv4_t address);
/* Sets a text of the tunnel's, or with `leaf` that leaf's, and reports it if it is news. */
void p2mp_set_text(struct p2mp *tunnel, const struct p2mp_leaf *leaf, char **text,
		   const char *news);
/* Counts the newest tree in the TE database. With `anew`, that has forgotten the last count. */
void p2mp_debit(struct p2mp *tunnel, bool anew);
struct lsp_terms p2mp_terms(const struct p2mp *tunnel);

/* p2mp_tree.c. An `lsp_id` of 0 is any. */
struct p2mp_tree *p2mp_tree_new(struct p2mp *tunnel, struct lsp_terms terms, uint16_t lsp_id);
void p2mp_tree_free(struct p2mp_tree *tree);
/* Signals a sub-LSP along `route`, or if that has no links as the leaf's hops are written. */
bool p2mp_tree_graft(struct p2mp_tree *tree, struct p2mp_leaf *leaf, const struct route *route);
/* Takes over a sub-LSP that was restored after a restart. */
void p2mp_tree_adopt(struct p2mp_tree *tree, struct lsp *restored, uint32_t constraints_digest);
/* Drops the sub-LSPs that have failed, or whose leaves have gone. True if it lost one that was up.
 */
bool p2mp_tree_reap(struct p2mp_tree *tree);
/* Finds the links of sub-LSPs that were signalled before the topology had them. */
void p2mp_tree_resolve(struct p2mp_tree *tree);
/* These four take NULL for no tree. */
struct p2mp_sub_lsp *p2mp_tree_find(const struct p2mp_tree *tree, ipv4_t leaf);
bool p2mp_tree_reaches(const struct p2mp_tree *tree, ipv4_t leaf);
size_t p2mp_tree_count_reached(const struct p2mp_tree *tree);
/* For the caller to free. */
struct route p2mp_tree_links(const struct p2mp_tree *tree);

/* p2mp_plan.c: routes for the leaves, which together form a tree. */
struct p2mp_plan {
	struct p2mp_planned {
		struct p2mp_leaf *leaf;
		struct route route; /* no links for one that is signalled as it is written */
	} * each;
	size_t count;
	bool detoured; /* around a link that an error was about */
	bool blocked;  /* a leaf was left out that a tree of another shape could reach */
};

/* For the leaves that `tree` lacks; with NULL for all, on a tree to replace the active one. */
struct p2mp_plan p2mp_plan(struct p2mp *tunnel, const struct p2mp_tree *tree);
void p2mp_plan_free(struct p2mp_plan *plan);
/* Whether a whole new plan reaches more than the active tree, or costs less, or must be taken. */
bool p2mp_plan_improves(const struct p2mp_plan *plan, const struct p2mp *tunnel);

/* p2mp_set.c: all of them, kept in step with the intent. See te/tunnel_set.h. */
struct p2mp *p2mp_find(const struct router *router, const char *name);
void p2mp_set_plan(const struct router *router, const struct intent *intent, struct plan *plan);
void p2mp_set_withdraw_stale(struct router *router);
void p2mp_set_apply(struct router *router);
void p2mp_set_network_changed(struct router *router, unsigned int changes);
void p2mp_set_clear(struct router *router);
/* Its session, or NULL while it has no sub-LSP. */
struct session *p2mp_session(const struct router *router, uint16_t identifier);

/* p2mp_memory.c */
void p2mp_remember(struct p2mp *tunnel);
void p2mp_forget(struct p2mp *tunnel);
void p2mp_recall(struct p2mp *tunnel);
/* The index that it had before the restart, or 0. */
uint32_t p2mp_recalled_index(const struct router *router, const char *name);
