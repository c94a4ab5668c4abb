// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Commits, and the operations on a datastore. The static functions run with its `turn` held. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "mgmt/transaction.h"
#include "model/print.h"

#define ROLLBACK_RETRY_S 10

static enum datastore_result refuse(struct error *error, const char *reason)
{
	error_set(error, "%s", reason);
	return DATASTORE_REFUSED;
}

static bool store(const struct datastore *datastore, const struct journal *journal,
		  struct error *error)
{
	return journal_stage(datastore->journal_path, journal, error) &&
	       file_publish(datastore->journal_path, error);
}

static enum datastore_result store_and_apply(struct datastore *datastore,
					     struct candidate *candidate,
					     const struct journal *next, struct error *error)
{
	if (!journal_stage(datastore->journal_path, next, error)) {
		error_prefix(error,
			     "nothing has changed, as the change would not survive a restart");
		return DATASTORE_FAILED;
	}
	if (!transaction_apply(datastore, candidate, next, error)) {
		file_discard(datastore->journal_path);
		return DATASTORE_REFUSED;
	}
	if (file_publish(datastore->journal_path, error))
		return DATASTORE_OK;
	error_prefix(error, "the change is in force, but may not survive a restart");
	return DATASTORE_FAILED;
}

/* For when the file is the running configuration, so that no journal is better than a stale one. */
static void store_or_forget(const struct datastore *datastore)
{
	struct error error;

	if (store(datastore, &datastore->journal, &error))
		return;
	file_remove(datastore->journal_path);
	log_warning("%s; after a restart there will be nothing to roll back to", error.text);
}

/* The journal that follows a commit. A commit that changes nothing is not one to roll back. */
static struct journal plan(const struct datastore *datastore, const struct candidate *candidate,
			   uint32_t confirm_timeout_s)
{
	const bool keep_previous = confirm_timeout_s ?
					   transaction_awaits_confirmation(datastore) :
					   candidate->fingerprint == datastore->running_fingerprint;
	struct journal next = {
		.file_digest = datastore->journal.file_digest,
		.confirm_timeout_s = confirm_timeout_s,
		.running = candidate->text,
		.previous =
			keep_previous ? datastore->journal.previous : datastore->journal.running,
	};

	if (confirm_timeout_s)
		next.confirm_by_ms = clock_ms(CLOCK_REALTIME) + next.confirm_timeout_s * 1000;
	return next;
}

enum datastore_result transaction_commit(struct datastore *datastore, struct candidate *candidate,
					 const struct change_terms *terms, struct error *error)
{
	struct journal next = plan(datastore, candidate, terms->confirm_timeout_s);
	const char *persist = terms->persist ?: terms->persist_id;
	const uint64_t version = datastore->version.number;
	enum datastore_result result;

	/* It ends with its session (RFC 6241 section 8.4.1), so for the next agent its time is up.
	 */
	if (terms->session && !persist)
		next.confirm_by_ms = 0;
	result = store_and_apply(datastore, candidate, &next, error);
	if (datastore->version.number != version) {
		datastore->confirming_session = terms->session;
		free(datastore->persist);
		datastore->persist = persist ? xstrdup(persist) : NULL;
	}
	return result;
}

enum datastore_result datastore_commit(struct datastore *datastore, struct candidate *candidate,
				       const struct change_terms *terms, struct error *error)
{
	enum datastore_result result;

	pthread_mutex_lock(&datastore->turn);
	result = transaction_check(datastore, terms, error) ?:
			 transaction_commit(datastore, candidate, terms, error);
	if (terms->reached)
		*terms->reached = datastore->version;
	pthread_mutex_unlock(&datastore->turn);
	return result;
}

static void note_file(struct datastore *datastore, uint64_t digest)
{
	pthread_mutex_lock(&datastore->lock);
	datastore->journal.file_digest = digest;
	datastore->file_fingerprint = datastore->running_fingerprint;
	pthread_mutex_unlock(&datastore->lock);
	store_or_forget(datastore);
}

static enum datastore_result reload(struct datastore *datastore, struct error *error)
{
	struct candidate candidate;
	struct journal next;
	bool applied;

	if (!candidate_load_file(&candidate, datastore->model, datastore->config_path, error))
		return DATASTORE_REFUSED;
	next = plan(datastore, &candidate, 0);
	applied = transaction_apply(datastore, &candidate, &next, error);
	if (applied)
		note_file(datastore, journal_digest(next.running));
	candidate_free(&candidate);
	return applied ? DATASTORE_OK : DATASTORE_REFUSED;
}

static enum datastore_result confirm(struct datastore *datastore, struct error *error)
{
	struct journal next = datastore->journal;

	if (!transaction_awaits_confirmation(datastore))
		return refuse(error,
			      "no change is waiting to be confirmed; if one was, its time ran "
			      "out and it has been rolled back");
	next.confirm_by_ms = next.confirm_timeout_s = 0;
	if (!store(datastore, &next, error)) {
		error_prefix(error, "the change is not confirmed");
		return DATASTORE_FAILED;
	}
	pthread_mutex_lock(&datastore->lock);
	transaction_adopt_journal(datastore, &next);
	pthread_mutex_unlock(&datastore->lock);
	log_info("the last change is confirmed");
	return DATASTORE_OK;
}

/*
 * No full disk may prevent this, and need not: the stored journal leads to the same configuration
 * once its time is up. The change is forgotten, so that a late rollback cannot bring it back.
 */
static enum datastore_result cancel(struct datastore *datastore, struct candidate *confirmed,
				    struct error *error)
{
	const struct journal next = { .file_digest = datastore->journal.file_digest,
				      .running = confirmed->text };

	if (!transaction_apply(datastore, confirmed, &next, error) &&
	    !transaction_apply_without_ephemeral(datastore, confirmed, &next, error))
		return DATASTORE_REFUSED;
	if (!store(datastore, &next, error))
		log_warning("%s; a restart before its time is up would bring the change back",
			    error->text);
	return DATASTORE_OK;
}

enum datastore_result transaction_roll_back(struct datastore *datastore, struct error *error)
{
	enum datastore_result result;
	struct candidate candidate;
	struct journal next;

	if (!datastore->journal.previous.iov_len)
		return refuse(error, "there is no change to roll back");
	if (!candidate_load(&candidate, datastore->model, "the earlier configuration",
			    datastore->journal.previous, error))
		return DATASTORE_REFUSED;
	next = plan(datastore, &candidate, 0);
	result = transaction_awaits_confirmation(datastore) ?
			 cancel(datastore, &candidate, error) :
			 store_and_apply(datastore, &candidate, &next, error);
	candidate_free(&candidate);
	if (result == DATASTORE_OK)
		log_info("rolled back the last change");
	return result;
}

/* A file that the group may read and others may not was made so on purpose, not by a umask. */
static struct file_access saved_access(const struct stat *old, bool has_secrets)
{
	const bool shared = (old->st_mode & (S_IRGRP | S_IRWXO)) == S_IRGRP && !has_secrets;

	return (struct file_access){ old->st_mode & (shared ? 0660 : 0600), old->st_uid,
				     old->st_gid };
}

static bool write_file(struct datastore *datastore, const char *path, struct error *error)
{
	struct file_access access = FILE_ACCESS_PRIVATE;
	struct iovec text;
	struct stat old;
	bool written;

	if (stat(path, &old) == 0) {
		if (!S_ISREG(old.st_mode))
			return error_set(error, "cannot write %s: it is not a regular file", path);
		access = saved_access(&old, document_has_secrets(datastore->running));
	}
	text.iov_base = document_print(datastore->running, error);
	if (!text.iov_base)
		return false;
	text.iov_len = strlen(text.iov_base);
	written = file_replace(path, &text, 1, access, error);
	if (written)
		note_file(datastore, journal_digest(text));
	free(text.iov_base);
	return written;
}

static enum datastore_result save(struct datastore *datastore, struct error *error)
{
	char *path;
	bool saved;

	if (transaction_awaits_confirmation(datastore))
		return refuse(error,
			      "the last change is waiting to be confirmed; confirm it or roll "
			      "it back, and then save");
	path = file_follow_links(datastore->config_path, error);
	saved = path && write_file(datastore, path, error);
	if (saved)
		log_info("saved the running configuration to %s", path);
	free(path);
	return saved ? DATASTORE_OK : DATASTORE_FAILED;
}

/* The change may have been confirmed while this waited for its turn. */
static enum datastore_result roll_back_if_due(struct datastore *datastore, struct error *error)
{
	enum datastore_result result;

	if (clock_ms(CLOCK_MONOTONIC) < datastore->rollback_at_ms)
		return DATASTORE_OK;
	log_warning("the last change was not confirmed in time");
	result = transaction_roll_back(datastore, error);
	if (result != DATASTORE_OK)
		alarm_set(datastore->rollback_alarm,
			  clock_ms(CLOCK_MONOTONIC) + (uint64_t)ROLLBACK_RETRY_S * 1000);
	return result;
}

typedef enum datastore_result step(struct datastore *datastore, struct error *error);

/* With a `session`, what another has locked or left to be confirmed stands in the way. */
static enum datastore_result in_turn(struct datastore *datastore, const uint32_t *session,
				     step *take, struct error *error)
{
	enum datastore_result result;

	pthread_mutex_lock(&datastore->turn);
	result =
		(session ? transaction_check_operation(datastore, *session, error) : DATASTORE_OK) ?:
			take(datastore, error);
	pthread_mutex_unlock(&datastore->turn);
	return result;
}

enum datastore_result datastore_reload(struct datastore *datastore, uint32_t session,
				       struct error *error)
{
	return in_turn(datastore, &session, reload, error);
}

enum datastore_result datastore_confirm(struct datastore *datastore, uint32_t session,
					struct error *error)
{
	return in_turn(datastore, &session, confirm, error);
}

enum datastore_result datastore_rollback(struct datastore *datastore, uint32_t session,
					 struct error *error)
{
	return in_turn(datastore, &session, transaction_roll_back, error);
}

enum datastore_result datastore_save(struct datastore *datastore, uint32_t session,
				     struct error *error)
{
	return in_turn(datastore, NULL, save, error);
}

static void on_rollback_alarm(void *context)
{
	struct error error;

	if (in_turn(context, NULL, roll_back_if_due, &error) != DATASTORE_OK)
		log_error("cannot roll back, and will try again in %d s: %s", ROLLBACK_RETRY_S,
			  error.text);
}

bool datastore_start(struct datastore *datastore, const struct mgmt_backend *backend,
		     struct error *error)
{
	datastore->backend = *backend;
	datastore->rollback_alarm = alarm_start(on_rollback_alarm, datastore, error);
	if (!datastore->rollback_alarm)
		return false;
	/* The start is the first change, and has its turn until datastore_end_start(). */
	pthread_mutex_lock(&datastore->turn);
	alarm_set(datastore->rollback_alarm, datastore->rollback_at_ms);
	return true;
}

void datastore_end_start(struct datastore *datastore, bool applied)
{
	/* Or else putting the old file back would one day revive what it has overridden. */
	if (applied && datastore->file_has_changed)
		store_or_forget(datastore);
	if (applied && !datastore->ephemeral.tree)
		file_remove(datastore->ephemeral_path);
	pthread_mutex_unlock(&datastore->turn);
}

void datastore_stop(struct datastore *datastore)
{
	pthread_mutex_lock(&datastore->turn);
	datastore->service = (struct datastore_service){ 0 };
	pthread_mutex_unlock(&datastore->turn);
}
