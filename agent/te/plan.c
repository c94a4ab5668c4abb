// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/plan.h"

#include <stdlib.h>

#include "te/static_lsp.h"
#include "te/tunnel_set.h"

/* An array of `count` items has room for the next power of two. */
static void *with_room_for_one(void *items, size_t count, size_t size)
{
	return count & (count - 1) ? items : xreallocarray(items, MAX(2 * count, 1), size);
}

void plan_remove(struct plan *plan, struct fwd_key key)
{
	plan->removed = with_room_for_one(plan->removed, plan->removed_count, sizeof(key));
	plan->removed[plan->removed_count++] = key;
}

void plan_install(struct plan *plan, struct fwd_key key, struct fwd_entry entry)
{
	entry.key = key;
	plan->installed = with_room_for_one(plan->installed, plan->installed_count, sizeof(entry));
	plan->installed[plan->installed_count++] = entry;
}

bool router_check(const struct router *router, const struct intent *intent, struct error *error)
{
	struct plan plan = { 0 };
	bool fits;

	static_lsp_plan(router, intent, &plan);
	tunnel_set_plan(router, intent, &plan);
	fits = router->host.has_room(router->host.context,
				     &(struct fwd_change){ plan.removed, plan.removed_count,
							   plan.installed, plan.installed_count },
				     error);
	free(plan.removed);
	free(plan.installed);
	return fits;
}
