// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Signalled LSPs: RSVP's path and reservation state, in the shape that MPLS gives it.
 *
 *                 upstreams                 downstream
 *   previous hop ---Path--> +-----+ ---Path--> next hop
 *                <--Resv--- | LSP | <--Resv---
 *   repair point ---Path--> +-----+ ===Path==> merge point, through the bypass
 *
 * A head end has no upstream and a tail no downstream. There is a second upstream only at a merge
 * point, where a point of local repair refreshes the LSP under a sender address of its own. An LSP
 * lives while any upstream does.
 *
 * One file handles each kind of message and records what it said. lsp_update() then draws the
 * consequences: protection, the label, the forwarding entry and the Resv, in that order.
 */
#pragma once

#include "rsvp/attributes.h"
#include "rsvp/errors.h"
#include "rsvp/neighbor.h"
#include "rsvp/repair.h"
#include "rsvp/stored.h"

struct session {
	struct rsvp_session key;
	struct lsp *lsps;
	UT_hash_handle hh;
};

struct upstream {
	struct lsp *lsp;
	struct rsvp_sender sender; /* the LSP's own, unless it is a backup merged here */
	struct neighbor *neighbor;
	uint32_t handle;
	uint32_t refresh_ms; /* as the neighbour announced it */
	bool reserved;	     /* it has had our Resv */
	bool recovering;     /* its neighbour has restarted, and has not sent the Path since */
	bool lost;	     /* its neighbour went down */
	struct timer expiry;
	struct timer resv_refresh;
	struct tag heard, sent; /* its Path, and our Resv */
	struct parcel *told;	/* errors and reminders still on their way: see outbox_tie() */
	struct upstream *next;
	struct upstream *neighbor_prev, *neighbor_next;
};

struct downstream {
	struct neighbor *neighbor;
	struct rsvp_bytes explicit_route; /* to send on; owned */
	struct route expansion; /* the start of that route, if we computed it: see rsvp/loose.h */
	struct holder holder;
	struct stored_resv *resv; /* NULL until there is a reservation */
	uint32_t refresh_ms;	  /* as the neighbour announced it */
	bool recovering;	  /* the neighbour has restarted, and has not sent the Resv since */
	bool inherited;		  /* `resv` is from the sub-LSP that this replaces, and no answer */
	bool style_refused;	  /* the neighbour has gone over to another than that of `resv` */
	bool broken;		  /* the neighbour went down, even if it is back by now */
	uint16_t sub_group_id;	  /* of our own, if its sub-group outgrew the link's MTU; else 0 */
	uint8_t unanswered;	  /* Paths sent since the last Resv was due */
	struct timer path_refresh;
	struct timer expiry;
	struct tag sent, heard;	 /* our Path, and its Resv */
	struct parcel *told;	 /* errors still on their way */
	struct lsp *prev, *next; /* in the neighbour's list */
};

/* How the tunnel that started an LSP hears of it. Neither call may touch any LSP. */
struct lsp_owner {
	/* It came up, or the way to forward on it changed. */
	void (*changed)(struct lsp_owner *owner);
	/* If `fatal`, the LSP is freed when this returns. A code of 0 means the Resv was lost. */
	void (*error)(struct lsp_owner *owner, const struct rsvp_error *error, bool fatal);
};

struct lsp {
	struct router *router;
	struct session *session;
	struct rsvp_sender sender;
	enum lsp_role role;
	uint64_t created_ms;
	struct stored_path *path;
	struct upstream *upstreams;
	struct downstream downstream;
	struct repair repair;
	struct soft_preemption *soft_preemption; /* NULL unless it is under notice to move */
	struct lsp_owner *owner;		 /* at the head end */

	struct shared_label *shared_label; /* see rsvp/replication.h */
	uint32_t in_label;		   /* or LABEL_NONE */
	uint32_t recovery_label;	   /* the one that it had before our restart, or 0 */
	ipv4_t confirm_to; /* a receiver whose request for a ResvConf our next Resv carries */
	bool installed;
	bool announced;		/* subscribers have heard that it is up */
	bool cleared;		/* by the operator: its next update ends it */
	bool record_withdrawn;	/* its Path had an RRO, and has none now */
	bool record_dropped;	/* at the head end: an RRO outgrew the MTU, so its Path has none */
	uint64_t remembered;	/* see te/memory.h */
	uint64_t counted_bytes; /* when its link was last measured */
	struct timer update;

	struct lsp *prev, *next; /* in the session */
	struct return_path *return_path;
	struct lsp *return_prev, *return_next;
};

static inline bool lsp_is_p2mp(const struct lsp *lsp)
{
	return lsp->sender.ctype == RSVP_CTYPE_P2MP_SENDER;
}

/* Whether two LSPs of one session are the same, or sub-LSPs of the same P2MP LSP. */
static inline bool lsp_are_siblings(const struct lsp *a, const struct lsp *b)
{
	return a->sender.lsp_id == b->sender.lsp_id && a->sender.address == b->sender.address;
}

/* The sender that its next hop knows it by. */
static inline struct rsvp_sender lsp_downstream_sender(const struct lsp *lsp)
{
	struct rsvp_sender sender = lsp->sender;

	if (lsp->downstream.sub_group_id) {
		sender.sub_group_originator = lsp->router->intent->router_id;
		sender.sub_group_id = lsp->downstream.sub_group_id;
	}
	return sender;
}

struct session *session_find(const struct router *router, const struct rsvp_session *key);
/* The upstream that sends this SENDER_TEMPLATE, or NULL. `session` may be NULL. */
struct upstream *session_find_upstream(const struct session *session,
				       const struct rsvp_sender *sender);
/* The LSP that a message from downstream means by `sender`, if its next hop sent it; or NULL. */
struct lsp *session_find_downstream(const struct interface *interface,
				    const struct rsvp_message *message,
				    const struct rsvp_sender *sender);
struct lsp *session_find_lsp(const struct session *session, const struct rsvp_sender *sender);

/* A new LSP with neither side yet, for this Path message. */
struct lsp *lsp_new(struct router *router, const struct rsvp_message *path, enum lsp_role role);
void lsp_set_path(struct lsp *lsp, const struct rsvp_message *path);
/* Points the LSP at a next hop, first tearing down what it had toward another. */
void lsp_set_downstream(struct lsp *lsp, struct neighbor *neighbor,
			struct rsvp_bytes explicit_route);
/* Forgets the reservation, and withdraws ours upstream. At the head end that frees the LSP. */
void lsp_lose_resv(struct lsp *lsp);

/* Frees it, sending nothing. */
void lsp_free(struct lsp *lsp);
/* Sends a PathTear downstream, and frees it. */
void lsp_tear(struct lsp *lsp);
/* Ends it for a reason of our own, telling both sides or its owner. */
void lsp_abort(struct lsp *lsp, enum rsvp_error_code code, uint16_t value);
/* Aborts every LSP that does not start here. */
void lsp_abort_relayed(struct router *router);

void lsp_update_soon(struct lsp *lsp);
void lsp_next_hop_changed(struct lsp *lsp);
/* Tells the ends of the LSPs that leave by `interface` of its new MTU or SRLGs. */
void lsp_follow_interface(const struct interface *interface);
/* Follows the router's new intent. */
void lsp_apply(struct router *router);

bool lsp_is_up(const struct lsp *lsp);

/* Tells subscribers. Either text may be NULL. */
void lsp_notify(const struct lsp *lsp, enum event_kind kind, const char *detail,
		const char *interface);
/* How to forward on an LSP that is up and does not end here. */
struct fwd_path lsp_forwarding(const struct lsp *lsp);
/* Adds entropy labels to a head end's forwarding, if both ends want them and there is room. */
void lsp_add_entropy(const struct lsp *lsp, struct fwd_path *path);
/* RSVP_ATTRIBUTE_*: what its Path asks for or requires. */
uint32_t lsp_attribute_flags(const struct lsp *lsp);
uint64_t lsp_bandwidth_kbps(const struct lsp *lsp);
struct lsp_demand lsp_demand_of(const struct lsp *lsp);
bool lsp_wants_protection(const struct lsp *lsp);

/* `LSP 7 of tunnel 1 from 192.0.2.1 to 192.0.2.3`, returned by value. */
struct lsp_text {
	char text[96];
};
struct lsp_text lsp_text(const struct lsp *lsp);

/* lsp_memory.c. A recalled head end's LSP has no owner until its tunnel finds it. */
void lsp_remember(struct lsp *lsp);
void lsp_forget(struct lsp *lsp);
void lsp_recall_all(struct router *router);
struct lsp *lsp_find_unowned(const struct router *router, ipv4_t destination, uint16_t tunnel_id,
			     uint16_t lsp_id);
void lsp_tear_unowned(struct router *router);

struct upstream *upstream_new(struct lsp *lsp, const struct rsvp_sender *sender);
/* Takes a Path from `neighbor` as a refresh, and answers it if it needs an answer. */
void upstream_refresh(struct upstream *upstream, struct neighbor *neighbor,
		      const struct rsvp_message *path);
/* Frees it, and tears the LSP down if nothing else holds it up. `cause` is a PathTear, or NULL. */
void upstream_end(struct upstream *upstream, const struct rsvp_message *cause);
void upstream_free(struct upstream *upstream);
void upstream_neighbor_changed(struct upstream *upstream);
bool upstream_is_backup(const struct upstream *upstream);
