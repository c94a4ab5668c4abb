// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/datastore.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "model/input.h"
#include "model/selection.h"

bool candidate_load(struct candidate *candidate, const struct model *model, const char *name,
		    struct iovec text, struct error *error)
{
	*candidate = (struct candidate){ 0 };
	candidate->document = document_load_text(model, name, text.iov_base, text.iov_len,
						 DOCUMENT_FOR_ROUTER, error);
	if (!candidate->document)
		return false;
	candidate->text = (struct iovec){ xmemdup(text.iov_base, text.iov_len), text.iov_len };
	candidate->fingerprint = document_fingerprint(candidate->document);
	return true;
}

bool candidate_load_file(struct candidate *candidate, const struct model *model, const char *path,
			 struct error *error)
{
	const struct source source = { .name = path, .error = error };
	struct iovec text;
	bool loaded;

	text.iov_base = input_read_file(&source, &text.iov_len);
	loaded = text.iov_base && candidate_load(candidate, model, path, text, error);
	free(text.iov_base);
	return loaded;
}

void candidate_free(struct candidate *candidate)
{
	document_release(candidate->document);
	free(candidate->text.iov_base);
}

/* Only before any thread has started. */
static void start_with(struct datastore *datastore, struct candidate candidate)
{
	document_release(datastore->running);
	free(datastore->journal.running.iov_base);
	datastore->running = candidate.document;
	datastore->running_fingerprint = candidate.fingerprint;
	datastore->journal.running = candidate.text;
}

bool datastore_open(struct datastore *datastore, const char *config_path, const char *yang_path,
		    struct error *error)
{
	struct candidate file;

	pthread_mutex_init(&datastore->turn, NULL);
	pthread_mutex_init(&datastore->lock, NULL);
	datastore->config_path = xstrdup(config_path);
	datastore->origin = xstrdup(config_path);
	datastore->rollback_at_ms = ALARM_NEVER;
	datastore->events = events_new();
	datastore->version =
		(struct datastore_version){ clock_ms(CLOCK_REALTIME) * 1000, time(NULL) };
	datastore->model = model_open(yang_path, error);
	if (!datastore->model || !candidate_load_file(&file, datastore->model, config_path, error))
		return false;
	datastore->file_fingerprint = file.fingerprint;
	datastore->journal.file_digest = journal_digest(file.text);
	start_with(datastore, file);
	return true;
}

static struct iovec take(struct iovec *text)
{
	const struct iovec taken = *text;

	*text = (struct iovec){ 0 };
	return taken;
}

static bool resume_text(struct datastore *datastore, struct iovec text, struct error *error)
{
	struct candidate candidate;

	if (journal_digest(text) == datastore->journal.file_digest)
		return true;
	if (!candidate_load(&candidate, datastore->model, datastore->journal_path, text, error))
		return false;
	start_with(datastore, candidate);
	free(datastore->origin);
	datastore->origin =
		xasprintf("%s (the kept running configuration; remove it to start from %s)",
			  datastore->journal_path, datastore->config_path);
	log_info("resuming the running configuration that is kept in %s", datastore->journal_path);
	return true;
}

static bool resume(struct datastore *datastore, struct journal *kept, struct error *error)
{
	struct journal *journal = &datastore->journal;
	const uint64_t now_ms = clock_ms(CLOCK_REALTIME);

	if (kept->file_digest != journal->file_digest) {
		log_info("%s has changed, and replaces the earlier agent's running configuration",
			 datastore->config_path);
		datastore->file_has_changed = true;
		journal->previous =
			take(kept->confirm_timeout_s ? &kept->previous : &kept->running);
		return true;
	}
	if (kept->confirm_timeout_s && kept->confirm_by_ms <= now_ms) {
		log_warning("the last change was not confirmed in time, and is rolled back");
		return resume_text(datastore, kept->previous, error);
	}
	if (!resume_text(datastore, kept->running, error))
		return false;
	journal->previous = take(&kept->previous);
	journal->confirm_by_ms = kept->confirm_by_ms;
	journal->confirm_timeout_s = kept->confirm_timeout_s;
	/* The clock may have been set back. */
	if (kept->confirm_timeout_s)
		datastore->rollback_at_ms =
			clock_ms(CLOCK_MONOTONIC) +
			MIN(kept->confirm_by_ms - now_ms, kept->confirm_timeout_s * 1000);
	return true;
}

static void restore_configuration(struct datastore *datastore)
{
	struct journal kept;
	struct error error;

	if (access(datastore->journal_path, F_OK) < 0)
		return;
	if (!journal_read(datastore->journal_path, &kept, &error) ||
	    !resume(datastore, &kept, &error))
		log_warning("%s; starting from %s", error.text, datastore->config_path);
	free(kept.running.iov_base);
	free(kept.previous.iov_base);
}

static void restore_ephemeral(struct datastore *datastore)
{
	struct error error;

	if (ephemeral_read(datastore->ephemeral_path, datastore->model, &datastore->ephemeral,
			   &error))
		datastore->effective =
			document_overlay(datastore->running, datastore->ephemeral.tree, &error);
	if (datastore->effective)
		return;
	log_warning("%s; starting without the ephemeral state", error.text);
	ephemeral_free(&datastore->ephemeral);
	datastore->effective = document_hold(datastore->running);
}

void datastore_restore(struct datastore *datastore, const char *run_dir)
{
	datastore->journal_path = xasprintf("%s/" JOURNAL_NAME, run_dir);
	datastore->ephemeral_path = xasprintf("%s/" EPHEMERAL_NAME, run_dir);
	restore_configuration(datastore);
	restore_ephemeral(datastore);
}

void datastore_close(struct datastore *datastore)
{
	alarm_stop(datastore->rollback_alarm);
	events_free(datastore->events);
	ephemeral_free(&datastore->ephemeral);
	document_release(datastore->effective);
	free(datastore->ephemeral_path);
	free(datastore->persist);
	document_release(datastore->running);
	model_close(datastore->model);
	free(datastore->journal.running.iov_base);
	free(datastore->journal.previous.iov_base);
	free(datastore->origin);
	free(datastore->journal_path);
	free(datastore->config_path);
	pthread_mutex_destroy(&datastore->lock);
	pthread_mutex_destroy(&datastore->turn);
}

static struct status_configuration describe(const struct datastore *datastore)
{
	const uint64_t now_ms = clock_ms(CLOCK_MONOTONIC);
	struct status_configuration configuration = {
		.unsaved = datastore->running_fingerprint != datastore->file_fingerprint,
		.unconfirmed = datastore->rollback_at_ms != ALARM_NEVER,
	};

	if (configuration.unconfirmed && datastore->rollback_at_ms > now_ms)
		configuration.rollback_in_s = (datastore->rollback_at_ms - now_ms + 999) / 1000;
	return configuration;
}

static void list_owners(json_t *owners, struct status *status)
{
	struct status_configuration *out = &status->configuration;

	out->owners = arena_array(&status->arena, json_object_size(owners), sizeof(*out->owners));
	for (void *each = json_object_iter(owners); each;
	     each = json_object_iter_next(owners, each))
		out->owners[out->owner_count++] = (struct status_owner){
			arena_text(&status->arena, json_object_iter_key(each)),
			arena_text(&status->arena,
				   json_string_value(json_object_iter_value(each)) ?: "")
		};
}

/* Ephemeral state passes for configuration only when it is asked for by name. */
static bool reads_running(const struct selection *selection)
{
	const struct lysc_node *top = selection->target;

	while (top && top->parent)
		top = top->parent;
	return selection->content == CONTENT_CONFIGURATION &&
	       !(top && strcmp(top->module->name, "i2rs-mplste") == 0);
}

enum datastore_result datastore_read(struct datastore *datastore, const struct selection *selection,
				     struct lyd_node **tree, struct error *error)
{
	const struct status_scope scope = document_scope(selection);
	enum datastore_result result = DATASTORE_OK;
	struct document *document;
	struct status *status;

	pthread_mutex_lock(&datastore->lock);
	document =
		document_hold(reads_running(selection) ? datastore->running : datastore->effective);
	status = datastore->backend.status(datastore->backend.context, &scope);
	if (status)
		status->configuration = describe(datastore);
	if (status && status_wants(status, STATUS_OWNERS))
		list_owners(datastore->ephemeral.owners, status);
	pthread_mutex_unlock(&datastore->lock);

	if (!status) {
		error_set(error, "the agent is stopping");
		result = DATASTORE_STOPPING;
	} else {
		*tree = document_tree(document, status, selection);
		status_free(status);
	}
	document_release(document);
	return result;
}

struct datastore_version datastore_version(struct datastore *datastore)
{
	struct datastore_version version;

	pthread_mutex_lock(&datastore->lock);
	version = datastore->version;
	pthread_mutex_unlock(&datastore->lock);
	return version;
}

struct document *datastore_hold(struct datastore *datastore)
{
	struct document *running;

	pthread_mutex_lock(&datastore->lock);
	running = document_hold(datastore->running);
	pthread_mutex_unlock(&datastore->lock);
	return running;
}

void datastore_diff(struct datastore *datastore, const struct candidate *candidate,
		    const struct diff_visitor *visitor)
{
	struct document *running = datastore_hold(datastore);

	document_diff(running, candidate->document, visitor);
	document_release(running);
}
