// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The running configuration, and the one transaction path by which it changes.
 *
 * Whatever the source of a change, it becomes a whole checked document on the caller's thread and
 * is then committed here. Commits take turns; readers hold the document that they started with.
 */
#pragma once

#include <pthread.h>

#include "mgmt/mgmt.h"
#include "model/model.h"

struct datastore {
	struct model *model;
	struct mgmt_backend backend;
	/* Held across a commit, and while a reader pairs the document with the router's status. */
	pthread_mutex_t lock;
	struct document *running;
};

/* Makes the file the running configuration without applying it. Close it even on failure. */
bool datastore_open(struct datastore *datastore, const char *config_path, const char *yang_path,
		    struct error *error);
void datastore_close(struct datastore *datastore);

/* Applies `document` and makes it the running one, or changes nothing. Takes its reference. */
bool datastore_commit(struct datastore *datastore, struct document *document, struct error *error);
bool datastore_commit_file(struct datastore *datastore, const char *path, struct error *error);

enum datastore_result {
	DATASTORE_OK,
	DATASTORE_STOPPING,
	DATASTORE_FAILED,
};

/* Configuration and state of one moment. `path` and `tree` are as for document_tree(). */
enum datastore_result datastore_read(struct datastore *datastore, const char *path,
				     struct lyd_node **tree, struct error *error);
