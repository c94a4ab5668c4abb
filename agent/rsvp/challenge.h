// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Sending the two messages of the integrity handshake (RFC 2747 section 4.3). Their peer has not
 * proved itself, so they go at once and make no neighbour.
 */
#pragma once

#include "te/interface.h"

void challenge_send(struct interface *interface, ipv4_t address, struct rsvp_challenge challenge);
/* Answers, up to a rate. False if the challenge names a key that we would not sign with. */
bool challenge_answer(struct interface *interface, const struct rsvp_message *message);
