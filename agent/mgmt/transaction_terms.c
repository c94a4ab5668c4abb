// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Who may change the configuration just now: entity tags, locks, and changes that await
 * confirmation. */
#include <string.h>

#include "base/log.h"
#include "mgmt/transaction.h"

static enum datastore_result refuse(enum datastore_result result, const char *reason,
				    struct error *error)
{
	error_set(error, "%s", reason);
	return result;
}

/* RFC 6241 section 8.4, and RFC 8040 section 1.4. */
static enum datastore_result check_confirmation(const struct datastore *datastore,
						const struct change_terms *terms,
						struct error *error)
{
	const bool awaits = transaction_awaits_confirmation(datastore);
	const char *persist = awaits ? datastore->persist : NULL;

	if (terms->persist_id && (!persist || strcmp(persist, terms->persist_id) != 0))
		return refuse(DATASTORE_INVALID,
			      "no change with this persist-id is waiting to be confirmed", error);
	if (!awaits || terms->persist_id)
		return DATASTORE_OK;
	if (persist)
		return refuse(DATASTORE_IN_USE,
			      "a change is waiting to be confirmed with its persist-id", error);
	if (terms->leaves_unconfirmed ||
	    (terms->session && terms->session != datastore->confirming_session))
		return refuse(DATASTORE_IN_USE,
			      "a change is waiting to be confirmed or rolled back", error);
	return DATASTORE_OK;
}

static enum datastore_result check_lock(const struct datastore *datastore, uint32_t session,
					struct error *error)
{
	if (!datastore->locked_by || datastore->locked_by == session)
		return DATASTORE_OK;
	error_set(error, "NETCONF session %u has locked the configuration", datastore->locked_by);
	return DATASTORE_IN_USE;
}

/* The local operator may end any wait for confirmation, and anyone may end the operator's. */
enum datastore_result transaction_check_operation(const struct datastore *datastore,
						  uint32_t session, struct error *error)
{
	if (session && datastore->confirming_session)
		return transaction_check(datastore, &(struct change_terms){ .session = session },
					 error);
	return check_lock(datastore, session, error);
}

enum datastore_result transaction_check(const struct datastore *datastore,
					const struct change_terms *terms, struct error *error)
{
	if (terms->version && terms->version != datastore->version.number)
		return refuse(DATASTORE_STALE, DATASTORE_STALE_TEXT, error);
	return check_lock(datastore, terms->session, error) ?:
		       check_confirmation(datastore, terms, error);
}

bool datastore_lock(struct datastore *datastore, uint32_t session, uint32_t *holder)
{
	bool taken;

	pthread_mutex_lock(&datastore->turn);
	*holder = datastore->locked_by;
	taken = *holder != 0;
	if (!taken && transaction_awaits_confirmation(datastore) &&
	    datastore->confirming_session != session) {
		*holder = datastore->confirming_session;
		taken = true;
	}
	if (!taken)
		datastore->locked_by = session;
	pthread_mutex_unlock(&datastore->turn);
	return !taken;
}

bool datastore_unlock(struct datastore *datastore, uint32_t session)
{
	bool held;

	pthread_mutex_lock(&datastore->turn);
	held = datastore->locked_by == session;
	if (held)
		datastore->locked_by = 0;
	pthread_mutex_unlock(&datastore->turn);
	return held;
}

enum datastore_result datastore_cancel(struct datastore *datastore,
				       const struct change_terms *terms, struct error *error)
{
	enum datastore_result result;

	pthread_mutex_lock(&datastore->turn);
	result = transaction_awaits_confirmation(datastore) ?
			 transaction_check(datastore, terms, error) :
			 refuse(DATASTORE_REFUSED, "no change is waiting to be confirmed", error);
	if (result == DATASTORE_OK)
		result = transaction_roll_back(datastore, error);
	pthread_mutex_unlock(&datastore->turn);
	return result;
}

void datastore_end_session(struct datastore *datastore, uint32_t session)
{
	struct error error;

	pthread_mutex_lock(&datastore->turn);
	if (datastore->locked_by == session)
		datastore->locked_by = 0;
	if (transaction_awaits_confirmation(datastore) &&
	    datastore->confirming_session == session && !datastore->persist &&
	    transaction_roll_back(datastore, &error) != DATASTORE_OK)
		log_warning("the change of NETCONF session %u stays until its time is up: %s",
			    session, error.text);
	pthread_mutex_unlock(&datastore->turn);
}
