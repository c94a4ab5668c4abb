// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Changing the running configuration and the candidate, and locking them. */
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "mgmt/netconf_session.h"
#include "model/copy.h"
#include "model/lower.h"

#define CONFIRM_TIMEOUT_DEFAULT_S 600

struct change {
	const struct lyd_node *first; /* of its top-level nodes */
	enum edit_operation operation;
};

/* To replace is to start from nothing (RFC 6241 section 7.2). */
static enum datastore_result make_change(void *context, const struct edit *edit)
{
	const struct change *change = context;
	enum edit_result result = EDIT_DONE;

	while (change->operation == EDIT_REPLACE && *edit->tree)
		edit_remove(edit, *edit->tree);
	for (const struct lyd_node *each = change->first; each && result == EDIT_DONE;
	     each = each->next)
		result = edit_apply(edit, NULL, each, change->operation);
	return datastore_result_of_edit(result);
}

static bool is_ephemeral(const struct lyd_node *node)
{
	return node && node->schema && lower_is_ephemeral(node);
}

static enum datastore_result change_running(const struct netconf_session *session,
					    struct change *change, struct change_terms terms,
					    bool only_check, struct error *error)
{
	struct datastore_edit edit = { make_change,
				       change,
				       .client = session->link->user,
				       .terms = terms,
				       .ephemeral =
					       is_ephemeral(change->first) && !change->first->next,
				       .only_check = only_check };
	enum datastore_result result;

	edit.terms.session = session->id;
	result = datastore_edit(session->netconf->datastore, &edit, error);
	if (result == DATASTORE_OK && !only_check)
		log_info("NETCONF: applied a change of session %u", session->id);
	return result;
}

struct lyd_node *netconf_copy_candidate(const struct netconf *netconf)
{
	struct document *running;
	struct lyd_node *copy = NULL;

	if (netconf->candidate_differs) {
		copy_written(netconf->candidate, false, &copy);
		return copy;
	}
	running = datastore_hold(netconf->datastore);
	copy = document_copy_written(running);
	document_release(running);
	return copy;
}

static void discard(struct netconf *netconf)
{
	lyd_free_all(netconf->candidate);
	netconf->candidate = NULL;
	netconf->candidate_differs = false;
}

static enum datastore_result check_candidate_lock(const struct netconf_session *session,
						  struct error *error)
{
	const uint32_t holder = session->netconf->candidate_locked_by;

	if (!holder || holder == session->id)
		return DATASTORE_OK;
	error_set(error, "session %u has locked the candidate", holder);
	return DATASTORE_IN_USE;
}

/* The candidate need not be valid until it is validated or committed (RFC 7950 section 8.3.3). */
static enum datastore_result change_candidate(const struct netconf_session *session,
					      struct change *change, bool only_check,
					      struct error *error)
{
	enum datastore_result result = check_candidate_lock(session, error);
	struct netconf *netconf = session->netconf;
	struct lyd_node *tree;

	if (result != DATASTORE_OK)
		return result;
	for (const struct lyd_node *each = change->first; each; each = each->next) {
		if (is_ephemeral(each)) {
			error_set(error,
				  EPHEMERAL_TOP " is ephemeral; write it by itself to running");
			return DATASTORE_INVALID;
		}
	}
	tree = netconf_copy_candidate(netconf);
	result = make_change(change, &(struct edit){ &tree, error });
	if (result != DATASTORE_OK || only_check) {
		lyd_free_all(tree);
		return result;
	}
	discard(netconf);
	netconf->candidate = tree;
	netconf->candidate_differs = true;
	return DATASTORE_OK;
}

static struct nc_server_reply *change_target(const struct netconf_session *session,
					     const struct lyd_node *rpc, struct change change,
					     bool only_check)
{
	struct error error;

	if (netconf_input(rpc, "target/candidate"))
		return netconf_finish(
			session, change_candidate(session, &change, only_check, &error), &error);
	if (!netconf_input(rpc, "target/running"))
		return netconf_error(session, NC_ERR_INVALID_VALUE,
				     "the target must be running or candidate");
	return netconf_finish(session,
			      change_running(session, &change,
					     (struct change_terms){ .leaves_unconfirmed = true },
					     only_check, &error),
			      &error);
}

/* Text in the place of data would pass for no data, and so could empty the configuration. */
static bool holds_data(const struct lyd_node *config)
{
	return config && ((const struct lyd_node_any *)config)->value_type == LYD_ANYDATA_DATATREE;
}

struct nc_server_reply *netconf_edit_config(struct netconf_session *session, struct lyd_node *rpc)
{
	const struct lyd_node *config = netconf_input(rpc, "config");

	if (!holds_data(config))
		return netconf_error(session, NC_ERR_INVALID_VALUE,
				     "config must be given, and hold elements");
	if (tree_is(rpc, "error-option", "continue-on-error"))
		return netconf_error(session, NC_ERR_OP_NOT_SUPPORTED,
				     "a change applies whole or not at all");
	return change_target(
		session, rpc,
		(struct change){
			netconf_content(config),
			edit_operation_named(tree_text(rpc, "default-operation") ?: "merge") },
		tree_is(rpc, "test-option", "test-only"));
}

/* The whole configuration that `source` means. `*copy` is for the caller to free. */
static bool read_source(const struct netconf_session *session, const struct lyd_node *rpc,
			struct change *change, struct lyd_node **copy)
{
	const struct netconf clean = { .datastore = session->netconf->datastore };
	const struct lyd_node *config = netconf_input(rpc, "source/config");
	const bool candidate = netconf_input(rpc, "source/candidate"),
		   running = netconf_input(rpc, "source/running");

	*copy = candidate || running ?
			netconf_copy_candidate(candidate ? session->netconf : &clean) :
			NULL;
	*change = (struct change){ config ? netconf_content(config) : *copy, EDIT_REPLACE };
	return candidate || running || holds_data(config);
}

static struct nc_server_reply *refuse_source(const struct netconf_session *session)
{
	return netconf_error(session, NC_ERR_INVALID_VALUE,
			     "the source must be running, candidate or a config");
}

struct nc_server_reply *netconf_copy_config(struct netconf_session *session, struct lyd_node *rpc)
{
	struct nc_server_reply *reply;
	struct change change;
	struct lyd_node *copy;

	if ((netconf_input(rpc, "source/running") && netconf_input(rpc, "target/running")) ||
	    (netconf_input(rpc, "source/candidate") && netconf_input(rpc, "target/candidate")))
		return netconf_error(session, NC_ERR_INVALID_VALUE, "the source is the target");
	if (!read_source(session, rpc, &change, &copy))
		return refuse_source(session);
	reply = change_target(session, rpc, change, false);
	lyd_free_all(copy);
	return reply;
}

struct nc_server_reply *netconf_validate(struct netconf_session *session, struct lyd_node *rpc)
{
	enum datastore_result result;
	struct change change;
	struct lyd_node *copy;
	struct error error;

	if (!read_source(session, rpc, &change, &copy))
		return refuse_source(session);
	result = change_running(session, &change, (struct change_terms){ 0 }, true, &error);
	lyd_free_all(copy);
	return netconf_finish(session, result, &error);
}

struct nc_server_reply *netconf_commit(struct netconf_session *session, struct lyd_node *rpc)
{
	struct netconf *netconf = session->netconf;
	struct change change = { netconf->candidate,
				 netconf->candidate_differs ? EDIT_REPLACE : EDIT_MERGE };
	struct change_terms terms = { .persist_id = tree_text(rpc, "persist-id") };
	struct error error;
	enum datastore_result result = check_candidate_lock(session, &error);

	if (tree_find(rpc, "confirmed")) {
		terms.persist = tree_text(rpc, "persist");
		terms.confirm_timeout_s = CONFIRM_TIMEOUT_DEFAULT_S;
		if (tree_find(rpc, "confirm-timeout") &&
		    !mgmt_parse_confirm_timeout(tree_text(rpc, "confirm-timeout"),
						&terms.confirm_timeout_s))
			return netconf_error(session, NC_ERR_INVALID_VALUE,
					     "confirm-timeout takes " MGMT_CONFIRM_TIMEOUT_RANGE);
	}
	if (result == DATASTORE_OK)
		result = change_running(session, &change, terms, false, &error);
	if (result == DATASTORE_OK)
		discard(netconf);
	return netconf_finish(session, result, &error);
}

struct nc_server_reply *netconf_cancel_commit(struct netconf_session *session, struct lyd_node *rpc)
{
	const struct change_terms terms = { session->id,
					    .persist_id = tree_text(rpc, "persist-id") };
	struct error error;

	return netconf_finish(
		session, datastore_cancel(session->netconf->datastore, &terms, &error), &error);
}

struct nc_server_reply *netconf_discard_changes(struct netconf_session *session,
						struct lyd_node *rpc)
{
	struct error error;
	const enum datastore_result result = check_candidate_lock(session, &error);

	if (result == DATASTORE_OK)
		discard(session->netconf);
	return netconf_finish(session, result, &error);
}

struct nc_server_reply *netconf_lock(struct netconf_session *session, struct lyd_node *rpc)
{
	struct netconf *netconf = session->netconf;
	uint32_t holder = netconf->candidate_locked_by;

	if (!netconf_input(rpc, "target/candidate"))
		return datastore_lock(netconf->datastore, session->id, &holder) ?
			       nc_server_reply_ok() :
			       netconf_lock_denied(session, holder,
						   "it is locked, or has a change to be confirmed");
	if (holder || netconf->candidate_differs)
		return netconf_lock_denied(session, holder,
					   holder ? "it is locked" :
						    "it has changes that are not committed");
	netconf->candidate_locked_by = session->id;
	return nc_server_reply_ok();
}

/* RFC 6241 section 8.3.5.2: what is not committed goes with the lock. */
static bool unlock_candidate(struct netconf *netconf, uint32_t id)
{
	if (netconf->candidate_locked_by != id)
		return false;
	netconf->candidate_locked_by = 0;
	discard(netconf);
	return true;
}

struct nc_server_reply *netconf_unlock(struct netconf_session *session, struct lyd_node *rpc)
{
	const bool held = netconf_input(rpc, "target/candidate") ?
				  unlock_candidate(session->netconf, session->id) :
				  datastore_unlock(session->netconf->datastore, session->id);

	return held ? nc_server_reply_ok() :
		      netconf_error(session, NC_ERR_OP_FAILED,
				    "this session does not hold that lock");
}

void netconf_release(struct netconf *netconf, uint32_t id)
{
	unlock_candidate(netconf, id);
	datastore_end_session(netconf->datastore, id);
}
