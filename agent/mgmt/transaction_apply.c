// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Putting a candidate in force. Storing it is the caller's business. */
#include <stdlib.h>

#include "base/file.h"
#include "base/log.h"
#include "mgmt/transaction.h"

static void free_unless_in(const struct journal *journal, struct iovec text)
{
	if (text.iov_base != journal->running.iov_base &&
	    text.iov_base != journal->previous.iov_base)
		free(text.iov_base);
}

void transaction_adopt_journal(struct datastore *datastore, const struct journal *next)
{
	free_unless_in(next, datastore->journal.running);
	free_unless_in(next, datastore->journal.previous);
	datastore->journal = *next;
	datastore->rollback_at_ms = ALARM_NEVER;
	if (next->confirm_timeout_s)
		datastore->rollback_at_ms =
			clock_ms(CLOCK_MONOTONIC) + next->confirm_timeout_s * 1000;
	alarm_set(datastore->rollback_alarm, datastore->rollback_at_ms);
}

static bool hand_over(struct datastore *datastore, const struct intent *intent, struct error *error)
{
	const struct mgmt_backend *backend = &datastore->backend;

	if (!backend->apply(backend->context, intent_share(intent), error))
		return false;
	datastore->version =
		(struct datastore_version){ datastore->version.number + 1, time(NULL) };
	return true;
}

bool transaction_take_effect(struct datastore *datastore, struct document **document,
			     struct error *error)
{
	struct document *last = datastore->effective;

	if (!hand_over(datastore, document_intent(*document), error))
		return false;
	datastore->effective = *document;
	*document = last;
	return true;
}

static bool prepare_service(const struct datastore *datastore, const struct intent *intent,
			    struct error *error)
{
	const struct datastore_service *service = &datastore->service;

	return !service->prepare || service->prepare(service->context, &intent->management, error);
}

static void settle_service(const struct datastore *datastore, bool applied)
{
	if (datastore->service.settle)
		datastore->service.settle(datastore->service.context, applied);
}

/* On success `candidate` is left with the last document, to be freed outside the locks. */
static bool apply_as(struct datastore *datastore, struct candidate *candidate,
		     struct document *effective, const struct journal *next, struct error *error)
{
	struct document *document = candidate->document;
	bool applied;

	if (!prepare_service(datastore, document_intent(document), error)) {
		document_release(effective);
		return false;
	}
	pthread_mutex_lock(&datastore->lock);
	applied = transaction_take_effect(datastore, &effective, error);
	if (applied) {
		datastore->running_fingerprint = candidate->fingerprint;
		*candidate = (struct candidate){ .document = datastore->running };
		datastore->running = document;
		transaction_adopt_journal(datastore, next);
	}
	pthread_mutex_unlock(&datastore->lock);
	settle_service(datastore, applied);
	document_release(effective);
	return applied;
}

/* Returns false, having done nothing, unless the document is held only as running and in force. */
static bool amend_in_place(struct datastore *datastore, struct candidate *candidate,
			   const struct journal *next, bool *applied, struct error *error)
{
	bool alone;

	pthread_mutex_lock(&datastore->lock);
	alone = datastore->effective == datastore->running &&
		document_holders(datastore->running) == 2;
	*applied = alone && hand_over(datastore, candidate->amendment->intent, error);
	if (*applied) {
		document_amend(datastore->running, candidate->amendment);
		datastore->running_fingerprint = candidate->fingerprint;
		*candidate = (struct candidate){ 0 };
		transaction_adopt_journal(datastore, next);
	}
	pthread_mutex_unlock(&datastore->lock);
	settle_service(datastore, *applied);
	return alone;
}

bool transaction_apply(struct datastore *datastore, struct candidate *candidate,
		       const struct journal *next, struct error *error)
{
	struct document *effective;
	bool applied;

	if (candidate->amendment) {
		if (!prepare_service(datastore, candidate->amendment->intent, error))
			return false;
		if (amend_in_place(datastore, candidate, next, &applied, error))
			return applied;
		candidate->document = document_load_text(
			datastore->model, DATASTORE_RESULT_NAME, candidate->text.iov_base,
			candidate->text.iov_len, DOCUMENT_FOR_ROUTER, error);
		if (!candidate->document)
			return false;
	}
	effective = document_overlay(candidate->document, datastore->ephemeral.tree, error);
	return effective && apply_as(datastore, candidate, effective, next, error);
}

bool transaction_apply_without_ephemeral(struct datastore *datastore, struct candidate *candidate,
					 const struct journal *next, struct error *error)
{
	if (!datastore->ephemeral.tree)
		return false;
	log_warning("%s; removing the ephemeral state", error->text);
	if (!apply_as(datastore, candidate, document_hold(candidate->document), next, error))
		return false;
	ephemeral_tell_losers(datastore->events, datastore->ephemeral.owners, NULL);
	pthread_mutex_lock(&datastore->lock);
	ephemeral_free(&datastore->ephemeral);
	pthread_mutex_unlock(&datastore->lock);
	file_remove(datastore->ephemeral_path);
	return true;
}
