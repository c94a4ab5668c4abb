// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/mgmt.h"

#include <stdlib.h>

#include "base/file.h"
#include "base/log.h"
#include "mgmt/datastore.h"
#include "mgmt/http.h"
#include "mgmt/listener.h"
#include "mgmt/metrics_port.h"
#include "mgmt/netconf.h"
#include "mgmt/restconf.h"

struct mgmt {
	struct datastore datastore;
	struct alarm *reloader;
	struct listener *listener;
	struct http_server *server;
	struct netconf *netconf;
	struct metrics_port metrics;
};

static bool prepare_services(void *context, const struct intent_management *intent,
			     struct error *error)
{
	struct mgmt *mgmt = context;

	if (!metrics_port_prepare(&mgmt->metrics, &intent->metrics, error))
		return false;
	if (netconf_prepare(mgmt->netconf, intent, error))
		return true;
	metrics_port_settle(&mgmt->metrics, false);
	return false;
}

static void settle_services(void *context, bool applied)
{
	struct mgmt *mgmt = context;

	metrics_port_settle(&mgmt->metrics, applied);
	netconf_settle(mgmt->netconf, applied);
}

static void reload(void *context)
{
	struct datastore *datastore = context;
	struct error error;

	if (datastore_reload(datastore, 0, &error) == DATASTORE_OK)
		log_info("reloaded %s", datastore->config_path);
	else
		log_error("reload refused, the running configuration stays: %s", error.text);
}

struct mgmt *mgmt_new(const char *config_path, const char *yang_path, struct error *error)
{
	struct mgmt *mgmt = xcalloc(1, sizeof(*mgmt));

	if (datastore_open(&mgmt->datastore, config_path, yang_path, error))
		return mgmt;
	mgmt_free(mgmt);
	return NULL;
}

struct intent *mgmt_restore(struct mgmt *mgmt, const char *run_dir)
{
	datastore_restore(&mgmt->datastore, run_dir);
	return intent_share(document_intent(mgmt->datastore.effective));
}

const char *mgmt_origin(const struct mgmt *mgmt)
{
	return mgmt->datastore.origin;
}

bool mgmt_start(struct mgmt *mgmt, const char *run_dir, const struct mgmt_backend *backend,
		struct error *error)
{
	mgmt->metrics.backend = &mgmt->datastore.backend;
	mgmt->netconf = netconf_new(&mgmt->datastore);
	mgmt->datastore.service =
		(struct datastore_service){ prepare_services, settle_services, mgmt };
	mgmt->listener = listener_open(run_dir, error);
	if (!mgmt->listener || !datastore_start(&mgmt->datastore, backend, error))
		return false;
	mgmt->reloader = alarm_start(reload, &mgmt->datastore, error);
	if (mgmt->reloader)
		mgmt->server = http_start(listener_socket(mgmt->listener), DOCUMENT_SIZE_MAX,
					  restconf_handle, &mgmt->datastore, error);
	if (!mgmt->server)
		mgmt_end_start(mgmt, false);
	return mgmt->server != NULL;
}

void mgmt_end_start(struct mgmt *mgmt, bool applied)
{
	const struct intent *intent = document_intent(mgmt->datastore.running);
	struct error error;

	/* A router that cannot be reached in this way must still signal. */
	if (applied && prepare_services(mgmt, &intent->management, &error))
		settle_services(mgmt, true);
	else if (applied)
		log_error("%s; mend that, and reload", error.text);
	datastore_end_start(&mgmt->datastore, applied);
}

void mgmt_notify(void *mgmt, const struct event *event)
{
	events_publish(((struct mgmt *)mgmt)->datastore.events, event);
}

void mgmt_reload(struct mgmt *mgmt)
{
	alarm_set(mgmt->reloader, 0);
}

void mgmt_free(struct mgmt *mgmt)
{
	if (!mgmt)
		return;
	events_close(mgmt->datastore.events);
	http_stop(mgmt->server);
	listener_close(mgmt->listener);
	alarm_stop(mgmt->reloader);
	datastore_stop(&mgmt->datastore);
	netconf_free(mgmt->netconf);
	metrics_port_close(&mgmt->metrics);
	datastore_close(&mgmt->datastore);
	free(mgmt);
}

void mgmt_forget(const char *run_dir)
{
	static const char *const names[] = { JOURNAL_NAME, EPHEMERAL_NAME };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		char *path = xasprintf("%s/%s", run_dir, names[i]);

		file_remove(path);
		free(path);
	}
}
