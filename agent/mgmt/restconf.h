// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* RESTCONF (RFC 8040): a table of resources, each with a handler for the methods that it allows. */
#pragma once

#include "mgmt/http.h"

/* An http_handler whose context is a struct datastore. */
void restconf_handle(void *context, const struct http_request *request,
		     struct http_response *response);
