// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* get, get-config, get-schema, and notifications (RFC 5277). */
#include <stdlib.h>
#include <string.h>

#include "mgmt/netconf_session.h"
#include "model/copy.h"
#include "model/filter.h"
#include "model/notification.h"
#include "model/secret.h"
#include "model/selection.h"
#include "model/source.h"

/* RPCs get their turn between so many. */
#define NOTIFICATIONS_PER_TURN 256

static const char *attribute_of(const struct lyd_node *filter, const char *name)
{
	for (const struct lyd_meta *each = filter ? filter->meta : NULL; each; each = each->next)
		if (strcmp(each->name, name) == 0)
			return lyd_get_meta_value(each);
	return NULL;
}

/* NULL unless the filter is of that type. */
static const char *xpath_of(const struct lyd_node *filter)
{
	return strcmp(attribute_of(filter, "type") ?: "", "xpath") == 0 ?
		       attribute_of(filter, "select") ?: "" :
		       NULL;
}

static enum datastore_result read_running(const struct netconf *netconf,
					  const struct lyd_node *filter, bool with_state,
					  struct lyd_node **tree, struct error *error)
{
	char *scope = xpath_of(filter) ? filter_xpath_scope(xpath_of(filter)) :
					 filter_subtree_scope(netconf_content(filter));
	enum datastore_result result;
	struct selection selection;

	if (!selection_parse(&selection, netconf->context, scope, error))
		selection_parse(&selection, netconf->context, NULL, error);
	selection.content = with_state ? CONTENT_ALL : CONTENT_CONFIGURATION;
	selection.with_server = filter != NULL;
	result = datastore_read(netconf->datastore, &selection, tree, error);
	selection_free(&selection);
	free(scope);
	return result;
}

static struct lyd_node *read_candidate(struct netconf *netconf)
{
	struct lyd_node *tree;

	pthread_mutex_lock(&netconf->lock);
	tree = netconf_copy_candidate(netconf);
	pthread_mutex_unlock(&netconf->lock);
	secret_remove_all(tree);
	return tree;
}

struct nc_server_reply *netconf_get(struct netconf_session *session, struct lyd_node *rpc)
{
	const bool with_state = strcmp(rpc->schema->name, "get") == 0;
	const struct lyd_node *filter = netconf_input(rpc, "filter");
	enum datastore_result result = DATASTORE_OK;
	struct lyd_node *tree = NULL, *output;
	struct error error;

	if (!with_state && netconf_input(rpc, "source/candidate"))
		tree = read_candidate(session->netconf);
	else
		result = read_running(session->netconf, filter, with_state, &tree, &error);
	if (filter && !xpath_of(filter))
		tree = filter_subtree(tree, netconf_content(filter));
	else if (filter && result == DATASTORE_OK && !filter_xpath(&tree, xpath_of(filter), &error))
		result = DATASTORE_INVALID;
	if (result != DATASTORE_OK) {
		lyd_free_all(tree);
		return netconf_finish(session, result, &error);
	}
	output = netconf_output(rpc);
	lyd_new_any(output, NULL, "data", tree, true, LYD_ANYDATA_DATATREE, true, NULL);
	return netconf_answer(output);
}

struct nc_server_reply *netconf_get_schema(struct netconf_session *session, struct lyd_node *rpc)
{
	const struct ly_ctx *context = session->netconf->context;
	const char *name = tree_text(rpc, "identifier") ?: "",
		   *revision = tree_text(rpc, "version");
	const struct lys_module *module = revision && *revision ?
						  ly_ctx_get_module(context, name, revision) :
					  ly_ctx_get_module_implemented(context, name) ?:
						  ly_ctx_get_module_latest(context, name);
	struct lyd_node *output;
	char *text;

	if (!module)
		return netconf_error(session, NC_ERR_INVALID_VALUE,
				     "there is no module \"%.80s\"%s", name,
				     revision && *revision ? " of that version" : "");
	if (tree_find(rpc, "format") && !tree_is(rpc, "format", "ietf-netconf-monitoring:yang"))
		return netconf_error(session, NC_ERR_INVALID_VALUE,
				     "modules come only in the format yang");
	if (lys_print_mem(&text, module, LYS_OUT_YANG, 0))
		fatal("out of memory");
	output = netconf_output(rpc);
	lyd_new_any(output, NULL, "data", text, false, LYD_ANYDATA_STRING, true, NULL);
	free(text);
	return netconf_answer(output);
}

struct nc_server_reply *netconf_subscribe(struct netconf_session *session, struct lyd_node *rpc)
{
	const char *xpath = xpath_of(netconf_input(rpc, "filter"));
	struct error error;

	if (session->subscription)
		return netconf_error(session, NC_ERR_OP_FAILED,
				     "this session has a subscription already");
	if (tree_find(rpc, "stream") && !tree_is(rpc, "stream", "NETCONF"))
		return netconf_error(session, NC_ERR_INVALID_VALUE, "the only stream is NETCONF");
	if (xpath && !filter_check(session->netconf->context, xpath, &error))
		return netconf_finish(session, DATASTORE_INVALID, &error);
	session->subscription = events_subscribe(session->netconf->datastore->events);
	if (!session->subscription)
		return netconf_error(session, NC_ERR_RES_DENIED, "there are too many subscribers");
	lyd_dup_single(rpc, NULL, LYD_DUP_RECURSIVE, &session->subscribing);
	nc_session_inc_notif_status(session->session);
	return nc_server_reply_ok();
}

/* A notification is sent whole if the filter selects any of it. */
static bool is_wanted(const struct netconf_session *session, const struct dated_event *dated)
{
	const struct lyd_node *filter = netconf_input(session->subscribing, "filter");
	struct lyd_node *notification;
	bool wanted;

	if (!filter || dated->event.kind == EVENT_LOST)
		return true;
	notification = notification_new(session->netconf->context, &dated->event);
	if (xpath_of(filter)) {
		wanted = filter_holds(notification, xpath_of(filter));
	} else {
		notification = filter_subtree(notification, netconf_content(filter));
		wanted = notification != NULL;
	}
	lyd_free_all(notification);
	return wanted;
}

bool netconf_notify(struct netconf_session *session)
{
	struct dated_event dated;
	bool sent = true;

	for (int i = 0;
	     sent && i < NOTIFICATIONS_PER_TURN && subscription_take(session->subscription, &dated);
	     i++) {
		struct nc_server_notif *message;

		if (!is_wanted(session, &dated))
			continue;
		message = nc_server_notif_new(
			notification_new(session->netconf->context, &dated.event),
			xstrdup(dated.time), NC_PARAMTYPE_FREE);
		sent = nc_server_notif_send(session->session, message, -1) == NC_MSG_NOTIF;
		nc_server_notif_free(message);
	}
	return sent && !subscription_has_ended(session->subscription);
}
