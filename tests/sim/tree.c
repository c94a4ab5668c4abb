// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "tree.h"

#include <stdio.h>

struct tree_watch {
	struct fwd_key key;
	size_t leaves[SIM_ROUTERS_MAX];
	size_t leaf_count;
	size_t *faults;
};

static size_t read_routers(const char *text, size_t routers[SIM_ROUTERS_MAX])
{
	size_t count = 0;

	for (char *end; *text; text = end)
		routers[count++] = strtoul(text, &end, 10);
	return count;
}

struct intent_p2mp *tree_add(struct sim *sim, const char *leaves, uint64_t kbps)
{
	struct intent_p2mp *tree = sim->routers->trees = xcalloc(1, sizeof(*tree));

	sim->routers->tree_count = 1;
	tree->tunnel = intent_default_tunnel();
	tree->tunnel.name = "tree";
	tree->tunnel.identifier = 900;
	tree->tunnel.has_identifier = true;
	tree->tunnel.source = sim_id(0);
	tree->tunnel.bandwidth_kbps = kbps;
	sim_add_prefix(sim, &tree->tunnel, "232.1.1.0/24");
	tree_set_leaves(sim, leaves);
	return tree;
}

void tree_set_leaves(struct sim *sim, const char *leaves)
{
	struct intent_p2mp *tree = sim->routers->trees;
	size_t routers[SIM_ROUTERS_MAX];
	struct intent_leaf *list;

	tree->leaf_count = read_routers(leaves, routers);
	tree->leaves = list = arena_array(&sim->arena, tree->leaf_count, sizeof(*list));
	for (size_t i = 0; i < tree->leaf_count; i++)
		list[i] =
			(struct intent_leaf){ sim_id(routers[i]), tree->tunnel.paths->constraints };
}

void tree_route_leaf(struct sim *sim, size_t position, const char *routers)
{
	struct constraints *constraints = arena_array(&sim->arena, 1, sizeof(*constraints));
	struct intent_p2mp *tree = sim->routers->trees;
	struct intent_leaf *list =
		arena_copy(&sim->arena, tree->leaves, tree->leaf_count, sizeof(*list));
	size_t numbers[SIM_ROUTERS_MAX];
	struct hop *hops;

	constraints->hop_count = read_routers(routers, numbers);
	constraints->hops = hops = arena_array(&sim->arena, constraints->hop_count, sizeof(*hops));
	for (size_t i = 0; i < constraints->hop_count; i++)
		hops[i].address = sim_id(numbers[i]);
	list[position].constraints = constraints;
	tree->leaves = list;
}

const struct status_p2mp *tree_status(struct sim *sim)
{
	return sim_status(sim, 0)->p2mp_tunnels;
}

struct sim_spread tree_spread(struct sim *sim)
{
	return sim_spread(sim->routers,
			  (struct fwd_key){ FWD_KEY_TUNNEL, tree_status(sim)->index });
}

const char *tree_receivers(struct sim *sim)
{
	const struct sim_spread spread = tree_spread(sim);
	const size_t size = 8 * (spread.copies + 1);
	char *text = arena_array(&sim->arena, size, 1);
	size_t used = 0;

	for (size_t router = 0; router < sim->router_count; router++)
		for (size_t copy = 0; copy < spread.received[router]; copy++)
			used += snprintf(text + used, size - used, " %zu", router);
	return text + 1;
}

static void count_fault(struct sim *sim, void *context)
{
	const struct tree_watch *watch = context;
	const struct sim_spread spread = sim_spread(sim->routers, watch->key);

	for (size_t i = 0; i < watch->leaf_count; i++)
		*watch->faults += spread.received[watch->leaves[i]] != 1;
}

void tree_watch(struct sim *sim, const char *leaves, size_t *faults)
{
	struct tree_watch *watch = arena_array(&sim->arena, 1, sizeof(*watch));

	watch->key = (struct fwd_key){ FWD_KEY_TUNNEL, tree_status(sim)->index };
	watch->leaf_count = read_routers(leaves, watch->leaves);
	watch->faults = faults;
	*faults = 0;
	sim->watch = count_fault;
	sim->watch_context = watch;
}
