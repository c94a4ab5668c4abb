// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Changes to a part of the configuration or of the ephemeral state. */
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "mgmt/transaction.h"
#include "model/copy.h"
#include "model/print.h"

enum datastore_result datastore_result_of_edit(enum edit_result result)
{
	static const enum datastore_result results[] = {
		[EDIT_DONE] = DATASTORE_OK,	    [EDIT_EXISTS] = DATASTORE_EXISTS,
		[EDIT_MISSING] = DATASTORE_MISSING, [EDIT_UNKNOWN] = DATASTORE_UNKNOWN,
		[EDIT_INVALID] = DATASTORE_INVALID,
	};

	return results[result];
}

static enum datastore_result change_configuration(struct datastore *datastore,
						  const struct datastore_edit *edit, char *text,
						  struct error *error)
{
	enum datastore_result result = DATASTORE_OK;
	struct candidate candidate;

	if (!candidate_load(&candidate, datastore->model, DATASTORE_RESULT_NAME,
			    (struct iovec){ text, strlen(text) }, error))
		return DATASTORE_INVALID;
	if (edit->preview)
		document_diff(datastore->running, candidate.document, edit->preview);
	if (!edit->only_check)
		result = transaction_commit(datastore, &candidate, &edit->terms, error);
	candidate_free(&candidate);
	return result;
}

/* On success `next` and `effective` are left with what was in force. */
static enum datastore_result commit_ephemeral(struct datastore *datastore, struct ephemeral *next,
					      struct document **effective, struct error *error)
{
	const struct ephemeral last = datastore->ephemeral;
	bool applied;

	if (!ephemeral_stage(datastore->ephemeral_path, next, error)) {
		error_prefix(error,
			     "nothing has changed, as the change would not survive a restart");
		return DATASTORE_FAILED;
	}
	pthread_mutex_lock(&datastore->lock);
	applied = transaction_take_effect(datastore, effective, error);
	if (applied) {
		datastore->ephemeral = *next;
		*next = last;
	}
	pthread_mutex_unlock(&datastore->lock);
	if (!applied) {
		file_discard(datastore->ephemeral_path);
		return DATASTORE_REFUSED;
	}
	if (file_publish(datastore->ephemeral_path, error))
		return DATASTORE_OK;
	error_prefix(error, "the change is in force, but may not survive a restart");
	return DATASTORE_FAILED;
}

static enum datastore_result try_ephemeral(struct datastore *datastore,
					   const struct datastore_edit *edit,
					   struct ephemeral *next, json_t *losers,
					   struct error *error)
{
	enum datastore_result result = DATASTORE_OK;
	struct document *effective;

	if (!ephemeral_claim(next, &datastore->ephemeral, edit->client,
			     document_intent(datastore->running), losers, error))
		return DATASTORE_IN_USE;
	effective = document_overlay(datastore->running, next->tree, error);
	if (!effective)
		return DATASTORE_INVALID;
	if (edit->preview)
		diff_trees(datastore->ephemeral.tree, next->tree, edit->preview);
	if (!edit->only_check)
		result = commit_ephemeral(datastore, next, &effective, error);
	document_release(effective);
	return result;
}

static enum datastore_result change_ephemeral(struct datastore *datastore,
					      const struct datastore_edit *edit, const char *text,
					      struct error *error)
{
	enum datastore_result result = DATASTORE_INVALID;
	json_t *losers = json_object();
	struct ephemeral next = { 0 };

	if (ephemeral_load(&next, datastore->model, text, error))
		result = try_ephemeral(datastore, edit, &next, losers, error);
	if (result == DATASTORE_OK && !edit->only_check)
		ephemeral_tell_losers(datastore->events, losers, edit->client);
	ephemeral_free(&next);
	json_decref(losers);
	return result;
}

/* Returns false, having done nothing, if the change has to be made to the whole. */
static bool change_one_tunnel(struct datastore *datastore, const struct datastore_edit *edit,
			      enum datastore_result *result, struct error *error)
{
	struct lyd_node *excerpt = document_excerpt(datastore->running, edit->tunnel);
	struct amendment amendment = { 0 };
	const bool prepared =
		excerpt &&
		edit->make(edit->context, &(struct edit){ &excerpt, error }) == DATASTORE_OK &&
		amendment_prepare(&amendment, datastore->model, datastore->running,
				  datastore->journal.running, datastore->running_fingerprint,
				  excerpt, edit->tunnel);

	if (prepared) {
		struct candidate candidate = { NULL, amendment.text, amendment.fingerprint,
					       &amendment };

		amendment.text.iov_base = NULL;
		*result = transaction_commit(datastore, &candidate, &edit->terms, error);
		candidate_free(&candidate);
	}
	amendment_free(&amendment);
	lyd_free_all(excerpt);
	return prepared;
}

/* It goes through text, which is what is kept, so that a restart is sure to read the same. */
static enum datastore_result edit_in_turn(struct datastore *datastore,
					  const struct datastore_edit *edit, struct error *error)
{
	struct lyd_node *tree = NULL;
	enum datastore_result result;
	char *text;

	if (edit->tunnel && !edit->only_check && change_one_tunnel(datastore, edit, &result, error))
		return result;
	if (edit->ephemeral)
		copy_written(datastore->ephemeral.tree, false, &tree);
	else
		tree = document_copy_written(datastore->running);
	result = edit->make(edit->context, &(struct edit){ &tree, error });
	text = result == DATASTORE_OK ? tree_print_loadable(tree, error) : NULL;
	lyd_free_all(tree);
	if (!text)
		return result == DATASTORE_OK ? DATASTORE_INVALID : result;
	result = edit->ephemeral ? change_ephemeral(datastore, edit, text, error) :
				   change_configuration(datastore, edit, text, error);
	free(text);
	return result;
}

enum datastore_result datastore_edit(struct datastore *datastore, const struct datastore_edit *edit,
				     struct error *error)
{
	enum datastore_result result = DATASTORE_OK;

	pthread_mutex_lock(&datastore->turn);
	/* Locks and confirmation are the configuration's. */
	if (edit->ephemeral ?
		    edit->terms.version && edit->terms.version != datastore->version.number :
		    !edit->only_check)
		result = transaction_check(datastore, &edit->terms, error);
	if (result == DATASTORE_OK)
		result = edit_in_turn(datastore, edit, error);
	if (edit->terms.reached)
		*edit->terms.reached = datastore->version;
	pthread_mutex_unlock(&datastore->turn);
	return result;
}
