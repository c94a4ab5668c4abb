// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the files that change a datastore share. These need its `turn` held. */
#pragma once

#include "mgmt/datastore.h"

enum datastore_result transaction_check_operation(const struct datastore *datastore,
						  uint32_t session, struct error *error);
enum datastore_result transaction_check(const struct datastore *datastore,
					const struct change_terms *terms, struct error *error);
enum datastore_result transaction_commit(struct datastore *datastore, struct candidate *candidate,
					 const struct change_terms *terms, struct error *error);
enum datastore_result transaction_roll_back(struct datastore *datastore, struct error *error);

/* transaction_apply.c. On success `next` is the datastore's journal. */
bool transaction_apply(struct datastore *datastore, struct candidate *candidate,
		       const struct journal *next, struct error *error);
/* Ephemeral state that leans on an unconfirmed change must not keep that in force. */
bool transaction_apply_without_ephemeral(struct datastore *datastore, struct candidate *candidate,
					 const struct journal *next, struct error *error);
/* With `lock` held too. */
void transaction_adopt_journal(struct datastore *datastore, const struct journal *next);
/* With `lock` held too. Puts `*document` in force, and leaves there the one that was. */
bool transaction_take_effect(struct datastore *datastore, struct document **document,
			     struct error *error);

static inline bool transaction_awaits_confirmation(const struct datastore *datastore)
{
	return datastore->journal.confirm_timeout_s != 0;
}
