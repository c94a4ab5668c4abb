// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Sub-groups (RFC 4875 section 5.2): the sub-LSPs of a P2MP LSP that one Path message speaks for.
 *
 * Each sub-LSP is a struct lsp, whose sender names its sub-group and its leaf. A message about many
 * is taken apart as it comes in, and put together as it goes out. So all that is done for an LSP,
 * from admission to restart, is done for a sub-LSP by the same code.
 */
#pragma once

#include "rsvp/lsp.h"
#include "rsvp/sub_lsp_list.h"

/* In one message. */
#define SUB_GROUP_MEMBERS_MAX 1024

/* Whether they agree in all but their leaves and their addresses, which a backup changes. */
bool sub_group_equal(const struct rsvp_sender *a, const struct rsvp_sender *b);
/* An ID of our own that no sub-group of the session has. `session` may be NULL. */
uint16_t sub_group_take_id(struct router *router, const struct session *session);

/*
 * The LSPs that share the Path of `lsp` to its next hop, or with `repaired` to its merge point, and
 * `lsp` itself. Those with an explicit route come first. The array is from `arena`.
 */
struct sub_group {
	struct lsp **members;
	size_t count;
};
struct sub_group sub_group_of(struct lsp *lsp, bool repaired, struct arena *arena);
/* Moves the members from `first` on to a new sub-group of our own (section 5.2.3). */
void sub_group_split(struct sub_group *group, size_t first);

/* One that has lost a member is not kept by summaries, so that its Path comes again. */
void sub_group_ask_again(const struct session *session, const struct rsvp_sender *sender);

/* sub_group_receive.c. Calls `handler` with a message of its own for each sub-LSP. */
typedef bool message_handler(struct interface *interface, const struct rsvp_message *message);
bool sub_group_receive(struct interface *interface, const struct rsvp_message *message,
		       message_handler *handler);
