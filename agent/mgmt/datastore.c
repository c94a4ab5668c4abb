// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/datastore.h"

bool datastore_open(struct datastore *datastore, const char *config_path, const char *yang_path,
		    struct error *error)
{
	pthread_mutex_init(&datastore->lock, NULL);
	datastore->model = model_open(yang_path, error);
	if (!datastore->model)
		return false;
	datastore->running =
		document_load_file(datastore->model, config_path, DOCUMENT_FOR_ROUTER, error);
	return datastore->running != NULL;
}

void datastore_close(struct datastore *datastore)
{
	document_release(datastore->running);
	if (datastore->model)
		model_close(datastore->model);
	pthread_mutex_destroy(&datastore->lock);
}

bool datastore_commit(struct datastore *datastore, struct document *document, struct error *error)
{
	const struct mgmt_backend *backend = &datastore->backend;
	struct document *unused = document;
	bool applied;

	pthread_mutex_lock(&datastore->lock);
	applied = backend->apply(backend->context, intent_share(document_intent(document)), error);
	if (applied) {
		unused = datastore->running;
		datastore->running = document;
	}
	pthread_mutex_unlock(&datastore->lock);
	document_release(unused);
	return applied;
}

bool datastore_commit_file(struct datastore *datastore, const char *path, struct error *error)
{
	struct document *document =
		document_load_file(datastore->model, path, DOCUMENT_FOR_ROUTER, error);

	return document && datastore_commit(datastore, document, error);
}

enum datastore_result datastore_read(struct datastore *datastore, const char *path,
				     struct lyd_node **tree, struct error *error)
{
	enum datastore_result result = DATASTORE_OK;
	struct document *document;
	struct status *status;

	pthread_mutex_lock(&datastore->lock);
	document = document_hold(datastore->running);
	status = datastore->backend.status(datastore->backend.context);
	pthread_mutex_unlock(&datastore->lock);

	if (!status) {
		error_set(error, "the agent is stopping");
		result = DATASTORE_STOPPING;
	} else {
		if (!document_tree(document, status, path, tree, error))
			result = DATASTORE_FAILED;
		status_free(status);
	}
	document_release(document);
	return result;
}
