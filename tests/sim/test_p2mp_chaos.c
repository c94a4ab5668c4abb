// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Large trees under random faults. A failure names its seed. */
#include "tree.h"

static void pick_leaves(struct sim *sim, size_t count)
{
	struct intent_leaf *leaves = arena_array(&sim->arena, count, sizeof(*leaves));
	size_t taken = 0;

	for (size_t router = 1; taken < count; router++)
		if (sim_pick(sim, sim->router_count - router) < count - taken)
			leaves[taken++].address = sim_id(router);
	sim->routers->trees->leaves = leaves;
	sim->routers->trees->leaf_count = count;
}

/* One of the links that the tree uses, as a rule. */
static struct sim_link *pick_link(struct sim *sim)
{
	const struct status_p2mp *tree = tree_status(sim);
	const struct status_leaf *leaf = &tree->leaves[sim_pick(sim, tree->leaf_count)];
	size_t hop;

	if (leaf->router_count < 2)
		return sim->links;
	hop = sim_pick(sim, leaf->router_count - 1);
	return sim_port(sim, leaf->routers[hop] - sim_id(0), leaf->routers[hop + 1] - sim_id(0))
		->link;
}

static void do_harm(struct sim *sim)
{
	struct sim_link *link = pick_link(sim);
	const struct sim_router *router = link->ends[sim_pick(sim, 2)].router;
	const size_t kind = sim_pick(sim, 6);

	if (kind == 0 && router->number) {
		sim_set_power(sim, router->number, !router->core);
	} else if (kind == 1 && router->core) {
		sim_kill(sim, router->number);
		sim_run(sim, UINT64_C(1) << sim_pick(sim, 14));
		sim_start(sim, router->number);
	} else if (kind == 2) {
		pick_leaves(sim, sim->routers->trees->leaf_count);
		sim_apply(sim, 0);
	} else if (link->ends[0].router->core && link->ends[1].router->core) {
		sim_set_carrier(link, !link->carrier);
	}
}

static void mend_everything(struct sim *sim)
{
	sim->loss_percent = 0;
	for (size_t i = 0; i < sim->router_count; i++)
		if (!sim->routers[i].core)
			sim_set_power(sim, i, true);
	for (struct sim_link *link = sim->links; link; link = link->next)
		if (!link->carrier)
			sim_set_carrier(link, true);
}

static void assert_whole(struct sim *sim, uint64_t seed)
{
	const struct intent_p2mp *tree = sim->routers->trees;
	const struct sim_spread spread = tree_spread(sim);
	size_t received = 0, routers = 0;

	for (size_t i = 0; i < tree->leaf_count; i++)
		cr_assert_eq(spread.received[tree->leaves[i].address - sim_id(0)], 1,
			     "seed %lu: leaf %s; %s", seed, ipv4_text(tree->leaves[i].address).text,
			     tree_status(sim)->reason);
	for (size_t i = 1; i < sim->router_count; i++) {
		received += spread.received[i];
		routers += sim_status(sim, i)->sub_lsp_count > 0;
	}
	cr_assert_eq(received, tree->leaf_count, "seed %lu", seed);
	/* A tree has one link for each router but its root. */
	cr_assert_eq(spread.copies, routers, "seed %lu: %zu copies for %zu routers", seed,
		     spread.copies, routers);
	cr_assert_eq(spread.lost, 0, "seed %lu", seed);
}

static void endure(struct sim *sim, uint64_t seed, size_t leaf_count, int rounds)
{
	struct intent_p2mp *tree = tree_add(sim, "", MBPS);
	struct sim_spread spread;

	tree->one_sub_group = seed % 2;
	tree->tunnel.local_protection = seed / 2 % 2;
	pick_leaves(sim, leaf_count);
	sim_start_all(sim);
	sim_run(sim, MINUTES);
	assert_whole(sim, seed);
	sim->loss_percent = seed % 3 * 10;
	sim->jitter_ms = seed % 3 * 10;
	for (int round = 0; round < rounds; round++) {
		do_harm(sim);
		sim_run(sim, UINT64_C(1) << sim_pick(sim, 16));
		spread = tree_spread(sim);
		for (size_t i = 0; i < sim->router_count; i++)
			if (spread.received[i] > 1)
				cr_assert_fail("seed %lu: router %zu gets duplicates", seed, i);
	}
	mend_everything(sim);
	sim_run(sim, 20 * MINUTES);
	assert_whole(sim, seed);
	sim_finish(sim);
}

Test(p2mp_chaos, trees_on_random_networks_survive_random_failures_and_nothing_leaks)
{
	const uint64_t seeds = strtoull(getenv("SIM_SEEDS") ?: "12", NULL, 10);

	for (uint64_t seed = 0; seed < seeds; seed++) {
		struct sim *sim = sim_new(16, seed);

		sim->ip_routing = seed / 4 % 2;
		for (size_t i = 0; i < 16; i++) {
			sim_connect(sim, i, (i + 1) % 16, 1 + sim_pick(sim, 20));
			sim_connect(sim, i, (i + 2 + sim_pick(sim, 13)) % 16,
				    1 + sim_pick(sim, 20));
		}
		endure(sim, seed, 9, 25);
	}
}

Test(p2mp_chaos, so_does_a_tree_of_200_leaves_on_rf1239)
{
	const uint64_t seed = strtoull(getenv("SIM_SEEDS") ?: "3", NULL, 10);
	struct sim *sim = sim_from_backbone("rf1239_real_hard", seed);

	if (!sim)
		cr_skip_test("../shared is absent");
	endure(sim, seed, 200, 12);
}
