// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The messages of RSVP-TE, one file for each kind: what to do when it arrives, and how to send it.
 * A receive function returns false if it dropped the message without acting on it.
 */
#pragma once

#include "rsvp/lsp.h"

/* path.c */
bool path_receive(struct interface *interface, const struct rsvp_message *message);

/* path_send.c. The Path is then refreshed for as long as the LSP lives. */
void path_send_soon(struct lsp *lsp);
/* Slows from retransmitting to refreshing. */
void path_answered(struct lsp *lsp);
/* Here and for ResvTear, `cause` is the tear that is being passed on, or NULL. */
void path_tear_send(struct lsp *lsp, const struct rsvp_message *cause);
/* Only the copy that goes through the bypass. */
void path_tear_send_backup(struct lsp *lsp);

/* resv.c */
bool resv_receive(struct interface *interface, const struct rsvp_message *message);

/* Takes an acceptable flow as the LSP's reservation, or as a refresh of it. */
void resv_store(struct lsp *lsp, const struct rsvp_message *message, const struct rsvp_flow *flow);
/* RFC 4875 section 7.2.1: before a sub-LSP goes, one that has come to replace it gets its Resv. */
void resv_bequeath(const struct lsp *lsp);

/* resv_send.c. Nothing is sent unless the LSP is up; it is then refreshed while it stays so. */
void resv_send_soon(struct lsp *lsp);
void resv_send_soon_to(struct upstream *upstream);
void resv_tear_send(struct lsp *lsp, const struct rsvp_message *cause);
/* What we reserve upstream. */
struct rsvp_traffic resv_flowspec(const struct lsp *lsp);

/* confirm.c. Call this before the flow is stored; it does nothing unless the Resv asks. */
void resv_conf_request(struct lsp *lsp, const struct rsvp_message *resv,
		       const struct rsvp_flow *flow);
bool resv_conf_receive(struct interface *interface, const struct rsvp_message *message);
/* If it asks. It is repeated until it is answered, so it is answered even with no state left. */
void resv_tear_conf_reply(struct interface *interface, const struct rsvp_message *tear);

/* tear.c */
bool path_tear_receive(struct interface *interface, const struct rsvp_message *message);
bool resv_tear_receive(struct interface *interface, const struct rsvp_message *message);

/* path_err.c */
bool path_err_receive(struct interface *interface, const struct rsvp_message *message);
/* Tells the previous hops of an LSP, or its owner. `fatal` if the caller is about to free it. */
void path_err_raise(struct lsp *lsp, const struct rsvp_error *error, bool fatal);
/* An error of this kind is no longer true: whoever has not heard it yet never will. */
void path_err_withdraw(const struct lsp *lsp, enum rsvp_error_code code, uint16_t value);
/* Answers a Path that we do not accept. `offending` is the part of its ERO to blame, if any. */
void path_err_reply(struct interface *interface, const struct rsvp_message *path,
		    struct rsvp_error error, struct rsvp_bytes offending);

/* resv_err.c */
bool resv_err_receive(struct interface *interface, const struct rsvp_message *message);
/* Tells the tail that the LSP's recorded route was left out of our Resv. */
void resv_err_record_dropped(struct lsp *lsp);
/* Answers a Resv that we do not accept, for one of its flows or, with NULL, for them all. */
void resv_err_reply(struct interface *interface, const struct rsvp_message *resv,
		    const struct rsvp_flow *flow, struct rsvp_error error);
