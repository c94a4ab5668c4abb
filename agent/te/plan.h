// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The forwarding entries that a new intent would change, gathered before any of them is. */
#pragma once

#include "te/core.h"

/* A zeroed plan is empty. */
struct plan {
	struct fwd_key *removed;
	size_t removed_count;
	struct fwd_entry *installed;
	size_t installed_count;
};

void plan_remove(struct plan *plan, struct fwd_key key);
void plan_install(struct plan *plan, struct fwd_key key, struct fwd_entry entry);
