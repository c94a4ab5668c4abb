// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What management asks of the router, carried from its threads to the event loop and back. */
#pragma once

#include "host/capture.h"
#include "mgmt/mgmt.h"

/* The caller fills it in, and keeps it until management has ended. */
struct backend {
	struct capture_source source; /* has the mailbox and the node */
	loop_handler *shut_down;
	void *context;
};

struct mgmt_backend backend_table(struct backend *backend);
