// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A NETCONF session, and the handlers of its RPCs. Each session has a thread. */
#pragma once

#include <nc_server.h>

#include "mgmt/netconf.h"
#include "mgmt/sshd.h"

struct netconf {
	struct datastore *datastore;
	const struct ly_ctx *context;
	struct sshd *sshd;
	bool initialised; /* libnetconf2 is */

	pthread_mutex_t lock; /* over the rest. It is taken before the datastore's */
	struct netconf_session *sessions;
	bool candidate_differs;	    /* or else it follows the running configuration */
	struct lyd_node *candidate; /* what is written in it */
	uint32_t candidate_locked_by;
};

struct netconf_session {
	struct netconf *netconf;
	struct sshd_link *link;
	struct nc_session *session;
	uint32_t id;
	struct subscription *subscription;
	struct lyd_node *subscribing;	   /* its create-subscription, for the filter */
	void (*afterwards)(void *context); /* as in an HTTP response */
	struct netconf_session *prev, *next;
};

typedef struct nc_server_reply *rpc_handler(struct netconf_session *session, struct lyd_node *rpc);

/* netconf_reply.c. `type` is NC_ERR_TYPE_PROT or NC_ERR_TYPE_APP; `argument` is as `tag` needs. */
struct nc_server_reply *netconf_error(const struct netconf_session *session, NC_ERR tag,
				      const char *format, ...) PRINTF_LIKE(3);
struct nc_server_reply *netconf_lock_denied(const struct netconf_session *session, uint32_t holder,
					    const char *reason);
struct nc_server_reply *netconf_finish(const struct netconf_session *session,
				       enum datastore_result result, const struct error *error);
/* An empty copy of an RPC or action, to take its output; and the reply that takes that over. */
struct lyd_node *netconf_output(const struct lyd_node *operation);
struct nc_server_reply *netconf_answer(struct lyd_node *output);
/* A child of the RPC by its path, or NULL; and the data in one that is anyxml. */
struct lyd_node *netconf_input(const struct lyd_node *rpc, const char *path);
const struct lyd_node *netconf_content(const struct lyd_node *any);

/* netconf_read.c */
rpc_handler netconf_get, netconf_get_schema, netconf_subscribe;
/* Sends what is waiting. False if it cannot. */
bool netconf_notify(struct netconf_session *session);

/* netconf_write.c. These need the server's lock. */
rpc_handler netconf_edit_config, netconf_copy_config, netconf_validate, netconf_commit,
	netconf_cancel_commit, netconf_discard_changes, netconf_lock, netconf_unlock;
/* Gives up the locks of a session, and what it has left unconfirmed. */
void netconf_release(struct netconf *netconf, uint32_t id);
/* A copy of what is written in the candidate. */
struct lyd_node *netconf_copy_candidate(const struct netconf *netconf);

/* netconf_call.c: the models' own RPCs and actions. */
rpc_handler netconf_call;
