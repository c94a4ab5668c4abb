// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Judging what comes in on an interface with authentication (RFC 2747, RFC 3097).
 *
 * A security association holds the replay window for one sender's address and key identifier. Only
 * a message with a right digest makes one, and it is apart from the neighbour, so that nothing
 * else in the router learns of a sender until it has proved itself.
 */
#pragma once

#include "te/interface.h"

enum authenticity {
	AUTHENTIC, /* or authentication is off */
	AUTHENTICATION_FAILED,
	AUTHENTICATION_PENDING,	  /* dropped, as its sender has yet to answer our challenge */
	AUTHENTICATION_HANDSHAKE, /* a Challenge or a Response, which has been dealt with */
};

/* To be called once for each message, before anything acts on it. Failures are counted here. */
enum authenticity authentication_judge(struct interface *interface,
				       const struct rsvp_message *message);

/* Follows a new intent, and takes up what an earlier agent remembered. */
void authentication_apply(struct router *router);
void authentication_remember_all(struct router *router);
