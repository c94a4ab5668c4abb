// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The resources of RESTCONF (RFC 8040), and which methods each takes. */
#pragma once

#include "mgmt/http.h"

struct datastore;

struct caller {
	uint32_t session;   /* of NETCONF, whose operations come this way too; else 0 */
	const char *client; /* for ephemeral state, unless the request names another */
};

/* The context is the datastore. */
http_handler restconf_handle;
void restconf_handle_for(struct datastore *datastore, const struct caller *caller,
			 const struct http_request *request, struct http_response *response);
