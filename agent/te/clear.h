// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The operator's order to clear LSPs. Each is torn down both ways with no error, so that its head
 * end blames no link and signals it again at once.
 */
#pragma once

#include "rsvp/objects.h"

enum clear_kind {
	CLEAR_ALL, /* every LSP has a neighbour, so all sessions and all neighbours are the same */
	CLEAR_SESSION,
	CLEAR_NAMED_SESSION,
	CLEAR_NEIGHBOR,
};

struct clear_order {
	enum clear_kind kind;
	struct rsvp_session session;
	const char *name; /* of a tunnel that starts here, or else as signalled */
	ipv4_t neighbor;
};
