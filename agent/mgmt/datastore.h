// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The running configuration, and the one transaction path by which it changes.
 *
 * Whatever the source of a change, it becomes a whole checked candidate on the caller's thread and
 * is then committed: staged in the journal, applied by the backend, and published in the journal.
 * So a change that cannot be stored or applied changes nothing, and after a crash the next agent
 * has the old configuration or the new. Commits take turns; readers hold the document that they
 * started with.
 *
 * datastore.c opens and reads; transaction.c makes the changes.
 */
#pragma once

#include <pthread.h>

#include "mgmt/alarm.h"
#include "mgmt/journal.h"
#include "mgmt/mgmt.h"
#include "model/diff.h"

/* A checked configuration, with the text from which it can be made again. */
struct candidate {
	struct document *document;
	struct iovec text;
	uint64_t fingerprint;
};

struct datastore {
	struct model *model;
	struct mgmt_backend backend;
	char *config_path;
	char *journal_path;
	char *origin;	       /* names, for an error, what the agent starts with */
	bool file_has_changed; /* since the earlier agent loaded it */
	struct alarm *rollback_alarm;

	/* Held for the whole of a change, and taken first. Either lock is enough to read the rest.
	 */
	pthread_mutex_t turn;
	/* Held while a change takes effect, and while a reader pairs it with the router's status.
	 */
	pthread_mutex_t lock;
	struct document *running;
	uint64_t running_fingerprint;
	uint64_t file_fingerprint; /* of the start-up file, as last loaded or saved */
	uint64_t rollback_at_ms;   /* monotonic; ALARM_NEVER unless a change is to be confirmed */
	struct journal journal;	   /* owns its texts */
};

enum datastore_result {
	DATASTORE_OK,
	DATASTORE_REFUSED, /* by the router, or because of the state that the datastore is in */
	DATASTORE_STOPPING,
	DATASTORE_FAILED,
};

/* Makes the file the running configuration without applying it. Close it even on failure. */
bool datastore_open(struct datastore *datastore, const char *config_path, const char *yang_path,
		    struct error *error);
/* Takes up what an earlier agent left in `run_dir`, changing nothing there. Logs what it finds. */
void datastore_restore(struct datastore *datastore, const char *run_dir);
/* Follows datastore_restore(), and allows all below. Changes wait for datastore_end_start(). */
bool datastore_start(struct datastore *datastore, const struct mgmt_backend *backend,
		     struct error *error);
/* On the same thread. Only a start that was `applied` replaces what the earlier agent left. */
void datastore_end_start(struct datastore *datastore, bool applied);
void datastore_close(struct datastore *datastore);

/* Configuration and state of one moment. `tree` is as document_tree() returns it. */
enum datastore_result datastore_read(struct datastore *datastore, const struct selection *selection,
				     struct lyd_node **tree, struct error *error);

/* Errors begin with `name`. After a failure there is nothing to free. */
bool candidate_load(struct candidate *candidate, const struct model *model, const char *name,
		    struct iovec text, struct error *error);
bool candidate_load_file(struct candidate *candidate, const struct model *model, const char *path,
			 struct error *error);
void candidate_free(struct candidate *candidate);

/* What committing `candidate` would change. */
void datastore_diff(struct datastore *datastore, const struct candidate *candidate,
		    const struct diff_visitor *visitor);

/*
 * Makes `candidate` the running configuration, or changes nothing. Free it afterwards either way.
 *
 * With a time-out, the change is rolled back unless it is confirmed by then. As in RFC 6241 section
 * 8.4, a commit without one confirms, and another with one restarts the timer and still rolls back
 * to what was last confirmed.
 */
enum datastore_result datastore_commit(struct datastore *datastore, struct candidate *candidate,
				       uint32_t confirm_timeout_s, struct error *error);

typedef enum datastore_result datastore_operation(struct datastore *datastore, struct error *error);

/* Commits the start-up file, even if the journal cannot be written. */
datastore_operation datastore_reload;
datastore_operation datastore_confirm;
/* Undoes the last change. Undoing a confirmed one is a change too, and so can be undone. */
datastore_operation datastore_rollback;
/* Writes the running configuration to the start-up file. */
datastore_operation datastore_save;
