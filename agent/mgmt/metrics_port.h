// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The optional TCP port, on which /metrics and nothing else is served. */
#pragma once

#include "mgmt/mgmt.h"

/* Set `backend`, and zero the rest. */
struct metrics_port {
	const struct mgmt_backend *backend;
	struct metrics_server *serving, *prepared;
};

/* As struct datastore_service has them. */
bool metrics_port_prepare(struct metrics_port *port, const struct intent_listener *where,
			  struct error *error);
void metrics_port_settle(struct metrics_port *port, bool applied);
void metrics_port_close(struct metrics_port *port);
