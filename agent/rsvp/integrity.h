// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The INTEGRITY object (RFC 2747): signing encoded messages, and checking digests.
 *
 * All that the router sends is numbered from one counter. It follows the wall clock forward, never
 * back, and a bound on it is remembered for the next agent. So it keeps rising across a step of
 * the clock, and across a restart; across both at once, as long as the records survive.
 */
#pragma once

#include "te/interface.h"

/* The most that signing adds to a message on this interface; 0 while authentication is off. */
size_t integrity_bytes(const struct interface *interface);
/*
 * Signs the RSVP message of `length` bytes that starts, with its common header, at `message`, where
 * there is room for `size`. Messages must leave in the order in which they are signed. Returns the
 * new length, which is the old one while authentication is off, or 0 if it must not be sent.
 */
size_t integrity_sign(struct interface *interface, uint8_t *message, size_t length, size_t size);
/* The same with a key of the caller's choice. */
size_t integrity_sign_with(struct router *router, const struct key *key, uint8_t *message,
			   size_t length, size_t size);

/* Whether the digest of a decoded message that has INTEGRITY is what `key` gives. */
bool integrity_verify(const struct key *key, const struct rsvp_message *message);
/* A number that is never given twice, and that cannot be guessed without `key`. */
uint64_t integrity_cookie(struct router *router, const struct key *key);

void integrity_recall(struct router *router);
void integrity_remember(struct router *router);
