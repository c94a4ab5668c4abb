// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Runs a table of packets through the programs in every mode. Each packet must meet exactly one
 * fate: it leaves and no reason is counted, or its reason alone is counted, once.
 */
#pragma once

#include "modes.h"

/* The labels that cases_start() installs. All lead east, where the MTU is 1500. */
enum {
	SWAP = 100,	 /* to 200 */
	SWAP_AND_PUSH,	 /* to 201, under 900 */
	SWAP_TO_EIGHT,	 /* to 21 ... 28 */
	SWAP_TO_NULL,	 /* to 0 */
	REPAIRED,	 /* to 202 under 901, which is the backup of a dead leg */
	PENULTIMATE,	 /* to nothing */
	POP,		 /* and look beneath */
	ONLY_FROM_WEST,	 /* to 200 */
	ONLY_FROM_SOUTH, /* to 200 */
	SWAP_TO_NOWHERE, /* to a neighbour that never answered */
	UNKNOWN,
	TUNNEL_LABEL = 300, /* what RIG_TUNNEL pushes */
};

/* The router's own addresses, for packets that the kernel is not to route on. */
#define LOCAL_IPV4(ttl) IPV4(ttl), .destination = "192.0.2.1"
#define LOCAL_IPV6(ttl) IPV6(ttl), .destination = "2001:db8:1::1"

/*
 * `in` comes from the west, or from the host into RIG_TUNNEL. What `out` is depends on `reason`:
 *
 *   none       what leaves to the east
 *   passed-*   what the kernel gets, if that is not `in`
 *   punted-*   the stack that the agent is told it would have left with, unless its TTL expired
 *   dropped-*  nothing
 */
struct row {
	const char *name;
	struct packet in;
	struct packet out;
	const char *reason;
	bool from_host;
};

void cases_start(void);
struct frame cases_send(const struct row *row);
/* In the current mode. */
void cases_check_row(const struct row *row);
/* In every mode. */
void cases_check_rows(const struct row *rows, size_t count);
/* Sends a packet from the west, and expects the kernel to get it unchanged. */
void cases_expect_in_kernel(const struct packet *packet);
/* No frame or punt is left over. */
void cases_expect_nothing_more(void);
/* Forgets what the kernel and the agent have been given, and returns how many frames that was. */
size_t cases_discard(void);
