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
 * What is in force is the running configuration with the ephemeral state laid over it.
 *
 * datastore.c opens and reads; the transaction*.c files make the changes.
 */
#pragma once

#include <pthread.h>

#include "mgmt/alarm.h"
#include "mgmt/ephemeral.h"
#include "mgmt/journal.h"
#include "mgmt/mgmt.h"
#include "model/amend.h"
#include "model/diff.h"
#include "model/edit.h"

#define DATASTORE_RESULT_NAME "the resulting configuration"
#define DATASTORE_STALE_TEXT "the data has changed since it was read; read it again"

/* A checked configuration, with the text from which it can be made again. */
struct candidate {
	struct document *document;
	struct iovec text;
	uint64_t fingerprint;
	struct amendment *amendment; /* to the running document, in place of `document` */
};

/* Servers that the configuration turns on. settle() follows each prepare() that succeeds. */
struct datastore_service {
	bool (*prepare)(void *context, const struct intent_management *intent, struct error *error);
	void (*settle)(void *context, bool applied);
	void *context;
};

/* Changes with each change, and is never 0 nor used again by a later agent. */
struct datastore_version {
	uint64_t number;
	time_t time;
};

struct datastore {
	struct model *model;
	struct mgmt_backend backend;
	char *config_path;
	char *journal_path;
	char *ephemeral_path;
	struct events *events;
	struct datastore_service service; /* optional */
	char *origin;			  /* names, for an error, what the agent starts with */
	bool file_has_changed;		  /* since the earlier agent loaded it */
	struct alarm *rollback_alarm;

	/* Held for the whole of a change, and taken first. Either lock is enough to read the rest.
	 */
	pthread_mutex_t turn;
	uint32_t locked_by; /* a NETCONF session, or 0. These three need `turn` */
	uint32_t confirming_session;
	char *persist;
	/* Held while a change takes effect, and while a reader pairs it with the router's status.
	 */
	pthread_mutex_t lock;
	struct document *running;
	struct ephemeral ephemeral;
	struct document *effective;
	struct datastore_version version;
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
	DATASTORE_INVALID,
	DATASTORE_UNKNOWN, /* the schema has no such node */
	DATASTORE_EXISTS,
	DATASTORE_MISSING,
	DATASTORE_IN_USE, /* by another session or client */
	DATASTORE_STALE,
};

/* Zeroed, they ask for nothing. */
struct change_terms {
	uint32_t session; /* of NETCONF */
	uint32_t confirm_timeout_s;
	uint64_t version;    /* that the data must still have */
	const char *persist; /* these two as in RFC 6241 section 8.4.5 */
	const char *persist_id;
	struct datastore_version *reached; /* if given, takes the version that the change leaves */
	bool leaves_unconfirmed; /* it must not confirm an earlier change, and so is refused */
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
/* After this, no change reaches the service, which may then go. */
void datastore_stop(struct datastore *datastore);
void datastore_close(struct datastore *datastore);

/* Configuration and state of one moment. `tree` is as document_tree() returns it. */
enum datastore_result datastore_read(struct datastore *datastore, const struct selection *selection,
				     struct lyd_node **tree, struct error *error);

struct datastore_version datastore_version(struct datastore *datastore);

/* The running configuration, for the caller to release. */
struct document *datastore_hold(struct datastore *datastore);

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
				       const struct change_terms *terms, struct error *error);

/* A change to a part of the running configuration, or of the ephemeral state. */
struct datastore_edit {
	enum datastore_result (*make)(void *context, const struct edit *edit); /* on a copy */
	void *context;
	const char *client;
	struct change_terms terms;
	bool ephemeral;
	const struct diff_visitor *preview; /* or NULL */
	bool only_check;
	const char *tunnel; /* if known, the one in ietf-te outside which it changes nothing */
};

enum datastore_result datastore_edit(struct datastore *datastore, const struct datastore_edit *edit,
				     struct error *error);
enum datastore_result datastore_result_of_edit(enum edit_result result);

/* For NETCONF sessions. A refused lock gives its `*holder`, which is 0 for one that is none. */
bool datastore_lock(struct datastore *datastore, uint32_t session, uint32_t *holder);
bool datastore_unlock(struct datastore *datastore, uint32_t session);
enum datastore_result datastore_cancel(struct datastore *datastore,
				       const struct change_terms *terms, struct error *error);
void datastore_end_session(struct datastore *datastore, uint32_t session);

/* `session` is NETCONF's, or 0. */
typedef enum datastore_result datastore_operation(struct datastore *datastore, uint32_t session,
						  struct error *error);

/* Commits the start-up file, even if the journal cannot be written. */
datastore_operation datastore_reload;
datastore_operation datastore_confirm;
/* Undoes the last change. Undoing a confirmed one is a change too, and so can be undone. */
datastore_operation datastore_rollback;
/* Writes the running configuration to the start-up file. */
datastore_operation datastore_save;
