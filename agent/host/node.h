// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The protocol core, joined to this host: struct router_host filled from the kernel, the data plane
 * and the RSVP sockets, and their events carried back in the order that repair needs.
 */
#pragma once

#include "host/loop.h"
#include "host/options.h"
#include "te/event.h"
#include "te/intent.h"
#include "te/order.h"
#include "te/ping.h"
#include "te/status.h"

struct node;

/*
 * Takes over the host for `intent`, on top of what an earlier agent left, but neither signals nor
 * installs anything until node_apply(). A failure leaves the host as it was. `origin` begins an
 * error that lies in the intent.
 */
struct node *node_open(struct loop *loop, const struct options *options,
		       const struct intent *intent, const char *origin, struct error *error);

typedef void node_observer(void *context, const struct event *event);
void node_observe(struct node *node, node_observer *observer, void *context);

/* Each of these three frees the node. This one leaves forwarding in place. */
void node_close(struct node *node);
/* Undoes node_open(), when the start fails at a later step. */
void node_abandon(struct node *node);
/* Tears down every LSP and removes all forwarding state. */
bool node_destroy(struct node *node, struct error *error);

/* Adopts `intent` whole or changes nothing, and owns it either way. */
bool node_apply(struct node *node, struct intent *intent, struct error *error);
bool node_obey(struct node *node, const struct order *order, struct error *error);
/* See router_ping(). */
bool node_ping(struct node *node, struct ping *ping, struct error *error);
/* A snapshot for the caller to free. */
struct status *node_status(struct node *node, const struct status_scope *scope);
/* Does some of the protocol's work that is due, saves its records, and returns when there will be
 * more. */
uint64_t node_prepare_to_wait(struct node *node);
