// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/mgmt.h"

#include <stdlib.h>

#include "base/log.h"
#include "mgmt/datastore.h"
#include "mgmt/http.h"
#include "mgmt/listener.h"
#include "mgmt/restconf.h"

/* Requests that arrive during a reload lead to one more, which reads the file as it then is. */
struct reloader {
	pthread_t thread;
	bool started;
	pthread_mutex_t lock;
	pthread_cond_t wakeup;
	bool requested;
	bool stopping;
};

struct mgmt {
	char *config_path;
	struct datastore datastore;
	struct reloader reloader;
	struct listener *listener;
	struct http_server *server;
};

/* Returns false when it is time to stop. */
static bool reloader_wait(struct reloader *reloader)
{
	bool requested;

	pthread_mutex_lock(&reloader->lock);
	while (!reloader->requested && !reloader->stopping)
		pthread_cond_wait(&reloader->wakeup, &reloader->lock);
	requested = !reloader->stopping;
	reloader->requested = false;
	pthread_mutex_unlock(&reloader->lock);
	return requested;
}

static void reloader_raise(struct reloader *reloader, bool *flag)
{
	pthread_mutex_lock(&reloader->lock);
	*flag = true;
	pthread_cond_signal(&reloader->wakeup);
	pthread_mutex_unlock(&reloader->lock);
}

static void *reload_thread(void *context)
{
	struct mgmt *mgmt = context;
	struct error error;

	while (reloader_wait(&mgmt->reloader)) {
		if (datastore_commit_file(&mgmt->datastore, mgmt->config_path, &error))
			log_info("reloaded %s", mgmt->config_path);
		else
			log_error("reload refused, the running configuration stays: %s",
				  error.text);
	}
	return NULL;
}

struct mgmt *mgmt_new(const char *config_path, const char *yang_path, struct intent **intent,
		      struct error *error)
{
	struct mgmt *mgmt = xcalloc(1, sizeof(*mgmt));

	mgmt->config_path = xstrdup(config_path);
	pthread_mutex_init(&mgmt->reloader.lock, NULL);
	pthread_cond_init(&mgmt->reloader.wakeup, NULL);
	if (!datastore_open(&mgmt->datastore, config_path, yang_path, error)) {
		mgmt_free(mgmt);
		return NULL;
	}
	*intent = intent_share(document_intent(mgmt->datastore.running));
	return mgmt;
}

bool mgmt_start(struct mgmt *mgmt, const char *run_dir, const struct mgmt_backend *backend,
		struct error *error)
{
	int failure;

	mgmt->datastore.backend = *backend;
	failure = pthread_create(&mgmt->reloader.thread, NULL, reload_thread, mgmt);
	if (failure)
		return error_set_errno(error, failure, "cannot start the reload thread");
	mgmt->reloader.started = true;

	mgmt->listener = listener_open(run_dir, error);
	if (!mgmt->listener)
		return false;
	mgmt->server = http_start(listener_socket(mgmt->listener), restconf_handle,
				  &mgmt->datastore, error);
	return mgmt->server != NULL;
}

void mgmt_reload(struct mgmt *mgmt)
{
	reloader_raise(&mgmt->reloader, &mgmt->reloader.requested);
}

void mgmt_free(struct mgmt *mgmt)
{
	if (!mgmt)
		return;
	http_stop(mgmt->server);
	listener_close(mgmt->listener);
	reloader_raise(&mgmt->reloader, &mgmt->reloader.stopping);
	if (mgmt->reloader.started)
		pthread_join(mgmt->reloader.thread, NULL);
	pthread_cond_destroy(&mgmt->reloader.wakeup);
	pthread_mutex_destroy(&mgmt->reloader.lock);
	datastore_close(&mgmt->datastore);
	free(mgmt->config_path);
	free(mgmt);
}
