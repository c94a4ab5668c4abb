// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Sessions: who may have one, what each may do, and its life from hello to close. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <utlist.h>

#include "base/log.h"
#include "mgmt/netconf_session.h"

#define HELLO_TIMEOUT_S 30
/* How soon a session ends once its user has been taken out of the configuration. */
#define RECHECK_MS 1000
#define READER_MESSAGE_MAX (1 << 20)

enum access {
	ACCESS_NONE,
	ACCESS_READ,
	ACCESS_WRITE,
};

static enum access access_of(const struct netconf *netconf, const char *name, const char *key)
{
	struct document *document = datastore_hold(netconf->datastore);
	const struct intent_management *intent = &document_intent(document)->management;
	enum access access = ACCESS_NONE;

	for (size_t i = 0; i < intent->user_count; i++) {
		const struct intent_user *user = &intent->users[i];

		for (size_t k = 0; k < user->key_count && strcmp(user->name, name) == 0; k++)
			if (strcmp(user->keys[k], key) == 0)
				access = user->writes ? ACCESS_WRITE : ACCESS_READ;
	}
	document_release(document);
	return access;
}

static size_t admits(void *context, const char *user, const char *key)
{
	static const size_t sizes[] = {
		[ACCESS_READ] = READER_MESSAGE_MAX, [ACCESS_WRITE] = DOCUMENT_SIZE_MAX
	};

	return sizes[access_of(context, user, key)];
}

static struct nc_server_reply *kill_session(struct netconf_session *session, struct lyd_node *rpc)
{
	const uint32_t id = (uint32_t)tree_number(rpc, "session-id");
	const struct netconf_session *other;

	DL_SEARCH_SCALAR(session->netconf->sessions, other, id, id);
	if (!other || other == session)
		return netconf_error(session, NC_ERR_INVALID_VALUE, "there is no other session %u",
				     id);
	shutdown(other->link->fd, SHUT_RDWR);
	netconf_release(session->netconf, id);
	return nc_server_reply_ok();
}

static struct nc_server_reply *delete_config(struct netconf_session *session, struct lyd_node *rpc)
{
	return netconf_error(session, NC_ERR_OP_NOT_SUPPORTED,
			     "there is no datastore that can be deleted");
}

static const struct operation {
	const char *name;
	rpc_handler *handle;
	enum access needed;
	bool locks;
} operations[] = {
	{ "get", netconf_get, ACCESS_READ, false },
	{ "get-config", netconf_get, ACCESS_READ, false },
	{ "get-schema", netconf_get_schema, ACCESS_READ, false },
	{ "create-subscription", netconf_subscribe, ACCESS_READ, false },
	{ "validate", netconf_validate, ACCESS_READ, true },
	{ "edit-config", netconf_edit_config, ACCESS_WRITE, true },
	{ "copy-config", netconf_copy_config, ACCESS_WRITE, true },
	{ "delete-config", delete_config, ACCESS_WRITE, false },
	{ "commit", netconf_commit, ACCESS_WRITE, true },
	{ "cancel-commit", netconf_cancel_commit, ACCESS_WRITE, true },
	{ "discard-changes", netconf_discard_changes, ACCESS_WRITE, true },
	{ "lock", netconf_lock, ACCESS_WRITE, true },
	{ "unlock", netconf_unlock, ACCESS_WRITE, true },
	{ "kill-session", kill_session, ACCESS_WRITE, true },
	{ NULL, netconf_call, ACCESS_WRITE, false },
};

static struct nc_server_reply *dispatch(struct lyd_node *rpc, struct nc_session *from)
{
	struct netconf_session *session = nc_session_get_data(from);
	const struct operation *operation = operations;
	struct nc_server_reply *reply;

	while (operation->name && strcmp(operation->name, rpc->schema->name) != 0)
		operation++;
	if (access_of(session->netconf, session->link->user, session->link->key) <
	    operation->needed)
		return netconf_error(session, NC_ERR_ACCESS_DENIED, "user \"%.80s\" is read-only",
				     session->link->user);
	if (!operation->locks)
		return operation->handle(session, rpc);
	pthread_mutex_lock(&session->netconf->lock);
	reply = operation->handle(session, rpc);
	pthread_mutex_unlock(&session->netconf->lock);
	return reply;
}

/* libnetconf2 waits by spinning, so it is called only once there is a message. */
static bool take_turn(struct netconf_session *session, struct nc_pollsession *poller)
{
	struct pollfd sources[] = {
		{ session->link->fd, .events = POLLIN },
		{ session->subscription ? subscription_fd(session->subscription) : -1,
		  .events = POLLIN },
	};
	bool going = true;

	poll(sources, ARRAY_SIZE(sources), RECHECK_MS);
	if (access_of(session->netconf, session->link->user, session->link->key) == ACCESS_NONE)
		return false;
	if (sources[0].revents)
		going = !(nc_ps_poll(poller, 0, NULL) & (NC_PSPOLL_SESSION_TERM | NC_PSPOLL_ERROR));
	if (session->afterwards)
		session->afterwards(session->netconf->datastore);
	session->afterwards = NULL;
	return going && (!sources[1].revents || netconf_notify(session));
}

static void run_session(struct netconf_session *session)
{
	struct nc_pollsession *poller = nc_ps_new();
	struct netconf *netconf = session->netconf;

	if (!poller || nc_ps_add_session(poller, session->session))
		fatal("out of memory");
	pthread_mutex_lock(&netconf->lock);
	DL_APPEND(netconf->sessions, session);
	pthread_mutex_unlock(&netconf->lock);
	while (take_turn(session, poller))
		continue;
	pthread_mutex_lock(&netconf->lock);
	DL_DELETE(netconf->sessions, session);
	netconf_release(netconf, session->id);
	pthread_mutex_unlock(&netconf->lock);
	nc_ps_free(poller);
}

static void serve(void *context, struct sshd_link *link)
{
	struct netconf_session session = { context, .link = link };

	if (nc_accept_inout(link->fd, link->fd, link->user, &session.session) != NC_MSG_HELLO)
		return;
	link->version = nc_session_get_version(session.session) ? 11 : 10;
	session.id = nc_session_get_id(session.session);
	nc_session_set_data(session.session, &session);
	log_info("NETCONF: session %u is of \"%s\", from %s", session.id, link->user,
		 link->address);
	run_session(&session);
	subscription_free(session.subscription);
	lyd_free_all(session.subscribing);
	nc_session_free(session.session, NULL);
	log_info("NETCONF: session %u has ended", session.id);
}

static void on_library_message(NC_VERB_LEVEL level, const char *text)
{
	log_debug("NETCONF: %s", text);
}

static void initialise(struct netconf *netconf)
{
	struct lysc_node *get_schema = (struct lysc_node *)lys_find_path(
		netconf->context, NULL, "/ietf-netconf-monitoring:get-schema", false);

	nc_set_print_clb(on_library_message);
	if (nc_server_init((struct ly_ctx *)netconf->context))
		fatal("cannot set up libnetconf2");
	/* The library's own handler answers with freed memory. */
	get_schema->priv = NULL;
	nc_set_global_rpc_clb(dispatch);
	nc_server_set_hello_timeout(HELLO_TIMEOUT_S);
	nc_server_set_capability("urn:ietf:params:netconf:capability:notification:1.0");
	nc_server_set_capability("urn:ietf:params:netconf:capability:interleave:1.0");
	nc_server_set_content_id_clb(model_content_id, NULL, NULL);
	netconf->initialised = true;
}

struct netconf *netconf_new(struct datastore *datastore)
{
	struct netconf *netconf = xcalloc(1, sizeof(*netconf));

	netconf->datastore = datastore;
	netconf->context = model_context(datastore->model);
	netconf->sshd = sshd_new(&(struct sshd_service){ admits, serve, netconf });
	pthread_mutex_init(&netconf->lock, NULL);
	return netconf;
}

bool netconf_prepare(struct netconf *netconf, const struct intent_management *intent,
		     struct error *error)
{
	if (intent->netconf.port && !netconf->initialised)
		initialise(netconf);
	return sshd_prepare(netconf->sshd, intent, error);
}

void netconf_settle(struct netconf *netconf, bool applied)
{
	sshd_settle(netconf->sshd, applied);
}

void netconf_free(struct netconf *netconf)
{
	if (!netconf)
		return;
	sshd_free(netconf->sshd);
	if (netconf->initialised)
		nc_server_destroy();
	lyd_free_all(netconf->candidate);
	pthread_mutex_destroy(&netconf->lock);
	free(netconf);
}
