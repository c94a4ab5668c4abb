// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What an operator can tell a router to do, apart from giving it a configuration. */
#pragma once

#include "te/clear.h"
#include "te/status.h"

enum order_kind {
	ORDER_PROTECTION,
	ORDER_CLEAR,
	ORDER_REOPTIMIZE, /* move to a better path, if there is one */
	ORDER_RESETUP,	  /* signal new LSPs in any case */
	ORDER_FLOOD,
};

struct order {
	enum order_kind kind;
	const char
		*name; /* of a tunnel, or the interface to flood; NULL for all, where that can be */
	bool disruptive; /* reoptimise by tearing down first */
	enum protection_command command;
	const char *path; /* where a switch should lead, or NULL for the first secondary path */
	struct clear_order clear;
};
