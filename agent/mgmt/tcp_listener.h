// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A listening TCP socket that follows the configuration, and changes only with a whole transaction.
 */
#pragma once

#include "base/error.h"
#include "te/intent.h"

/* Returns a descriptor, or -1. `service` names it in the error. */
int tcp_listen(const struct intent_listener *where, const char *service, struct error *error);

static inline bool tcp_listener_equal(const struct intent_listener *a,
				      const struct intent_listener *b)
{
	return a->port == b->port && ip_addr_equal(&a->address, &b->address);
}
