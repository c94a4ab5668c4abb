// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* NETCONF (RFC 6241) on a datastore. It is off until the configuration turns it on. */
#pragma once

#include "mgmt/datastore.h"

struct netconf;

/* A process has one at a time, as libnetconf2 keeps its server in globals. */
struct netconf *netconf_new(struct datastore *datastore);
/* As in struct datastore_service. */
bool netconf_prepare(struct netconf *netconf, const struct intent_management *intent,
		     struct error *error);
void netconf_settle(struct netconf *netconf, bool applied);
/* Ends every session. NULL is allowed. */
void netconf_free(struct netconf *netconf);
