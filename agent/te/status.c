// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/status.h"

#include <stdlib.h>

struct status *status_new(void)
{
	return xcalloc(1, sizeof(struct status));
}

void status_free(struct status *status)
{
	if (!status)
		return;
	arena_free(&status->arena);
	free(status);
}

bool status_wants(const struct status *status, enum status_part part)
{
	return !(status->scope.omitted & part);
}

static int compare_key_with_entry(const void *wanted, const void *candidate)
{
	const struct fwd_key *a = wanted;
	const struct fwd_key *b = &((const struct status_entry *)candidate)->entry.key;

	if (a->kind != b->kind)
		return a->kind < b->kind ? -1 : 1;
	return (a->id > b->id) - (a->id < b->id);
}

const struct status_entry *status_find_entry(const struct status *status, struct fwd_key key)
{
	if (!status->forwarding.entry_count)
		return NULL;
	return bsearch(&key, status->forwarding.entries, status->forwarding.entry_count,
		       sizeof(struct status_entry), compare_key_with_entry);
}
