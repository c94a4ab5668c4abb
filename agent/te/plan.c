// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/plan.h"

#include <stdlib.h>

#include "te/p2mp.h"
#include "te/static_lsp.h"
#include "te/tunnel_set.h"

void plan_remove(struct plan *plan, struct fwd_key key)
{
	plan->removed = array_grow(plan->removed, plan->removed_count, sizeof(key));
	plan->removed[plan->removed_count++] = key;
}

void plan_install(struct plan *plan, struct fwd_key key, struct fwd_entry entry)
{
	entry.key = key;
	plan->installed = array_grow(plan->installed, plan->installed_count, sizeof(entry));
	plan->installed[plan->installed_count++] = entry;
}

bool router_check(const struct router *router, const struct intent *intent, struct error *error)
{
	struct plan plan = { 0 };
	bool fits;

	static_lsp_plan(router, intent, &plan);
	tunnel_set_plan(router, intent, &plan);
	p2mp_set_plan(router, intent, &plan);
	fits = router->host.has_room(router->host.context,
				     &(struct fwd_change){ plan.removed, plan.removed_count,
							   plan.installed, plan.installed_count },
				     error);
	free(plan.removed);
	free(plan.installed);
	return fits;
}
