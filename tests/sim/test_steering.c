// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * IGP shortcuts, shared prefixes and binding labels. Router n has 10.200.n.0/24 behind it.
 *
 *   0 --- 1 --- 2 --- 3      10 a link
 *          `--- 4
 */
#include "sim.h"

#define TREE "0-1 1-2 2-3 1-4"
#define SHARED "198.51.100.0/24"

static struct sim *sim;

static void start(void)
{
	sim_start_all(sim);
	sim_run(sim, 3 * SECONDS);
}

static void apply(void)
{
	sim_apply(sim, 0);
	sim_run(sim, 3 * SECONDS);
}

static struct intent_tunnel *add_shortcut(size_t tail, const char *name, bool absolute,
					  int32_t metric)
{
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, tail, name, 0);

	tunnel->shortcut = (struct intent_shortcut){ true, true, absolute, metric };
	return tunnel;
}

static struct intent_tunnel *add_sharer(size_t tail, const char *name, uint32_t share,
					uint8_t class)
{
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, tail, name, 0);

	sim_add_prefix(sim, tunnel, SHARED);
	tunnel->shares_prefixes = true;
	tunnel->load_share = share;
	tunnel->policy_class = class;
	return tunnel;
}

/* The way that the first of its tunnels goes, or "none". */
static struct sim_walk way_to(const char *prefix)
{
	const struct fwd_entry *entry = sim_routed(sim, 0, prefix);

	return entry ? sim_walk(sim->routers, entry->key) : (struct sim_walk){ .text = "none" };
}

#define assert_way(prefix, expected)                                                            \
	do {                                                                                    \
		const struct sim_walk walked = way_to(prefix);                                  \
		cr_assert_str_eq(walked.text, expected, "%s went \"%s\"", prefix, walked.text); \
	} while (0)

static void count_gap(struct sim *watched, void *gaps)
{
	*(size_t *)gaps += !way_to(SHARED).delivered;
}

Test(steering, a_shortcut_takes_what_lies_at_and_beyond_its_tail_and_leaves_with_it)
{
	sim = sim_from(TREE, 1);
	sim->igp = true;
	add_shortcut(2, "t", false, 0);
	start();
	assert_way("10.200.2.0/24", "0 1 2");
	assert_way("10.255.0.3/32", "0 1 2");
	assert_way("2001:db8:3::/48", "0 1 2");
	assert_way("10.200.1.0/24", "none");
	assert_way("10.200.4.0/24", "none");
	sim->routers[0].tunnels->shortcut.ipv6 = false;
	apply();
	assert_way("10.200.3.0/24", "0 1 2");
	assert_way("2001:db8:3::/48", "none");
	sim_set_carrier(sim_port(sim, 1, 2)->link, false);
	sim_run(sim, 10);
	cr_assert_null(sim->routers[0].routes);
	sim_set_carrier(sim_port(sim, 1, 2)->link, true);
	sim_run(sim, MINUTES);
	assert_way("10.200.3.0/24", "0 1 2");
	sim_finish(sim);
}

Test(steering, a_shortcuts_metric_decides_between_it_and_the_igp_and_other_tunnels)
{
	static const struct {
		bool absolute;
		int32_t metric; /* of the tunnel to 2, which the IGP reaches at 20 */
		const char *to_2, *to_3;
	} cases[] = {
		{ false, 1, "none", "0 1 2 3" },
		{ false, -1, "0 1 2", "0 1 2" },
		{ true, 21, "none", "0 1 2 3" },
		{ true, 5, "0 1 2", "0 1 2" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		sim = sim_from(TREE, 1);
		add_shortcut(2, "near", cases[i].absolute, cases[i].metric);
		add_shortcut(3, "far", false, 0);
		start();
		assert_way("10.200.2.0/24", cases[i].to_2);
		assert_way("10.200.3.0/24", cases[i].to_3);
		sim_finish(sim);
	}
}

Test(steering, a_configured_prefix_is_not_taken_by_a_shortcut)
{
	sim = sim_from(TREE, 1);
	add_shortcut(2, "t", false, 0);
	start();
	sim_add_prefix(sim, sim_add_tunnel(sim, 0, 4, "other", 0), "10.200.3.0/24");
	apply();
	assert_way("10.200.3.0/24", "0 1 4");
	sim->routers[0].tunnel_count = 1;
	apply();
	assert_way("10.200.3.0/24", "0 1 2");
	sim_finish(sim);
}

Test(steering, tunnels_share_a_prefix_by_weight_and_class)
{
	const struct fwd_entry *entry;

	sim = sim_from(TREE, 1);
	add_sharer(2, "three", 3000000, 0);
	add_sharer(3, "one", 1000000, 0);
	add_sharer(4, "voice", 0, 5);
	start();
	entry = sim_routed(sim, 0, SHARED);
	cr_assert_eq(entry->path_count, 3);
	cr_assert_eq(entry->paths[0].weight, 3 * entry->paths[1].weight);
	cr_assert(entry->paths[0].classes == 0xdf && entry->paths[1].classes == 0xdf);
	cr_assert_eq(entry->paths[2].classes, 0x20);
	cr_assert_eq(entry->paths[2].tunnel_index, sim_tunnel(sim, 0, "voice")->index);
	sim_finish(sim);
}

Test(steering, a_prefix_has_a_way_throughout_while_its_tunnels_come_and_go)
{
	size_t gaps = 0;

	sim = sim_from(TREE, 1);
	add_sharer(2, "first", 1, 0)->shares_prefixes = false;
	start();
	sim->watch = count_gap;
	sim->watch_context = &gaps;
	sim->routers[0].tunnels->shares_prefixes = true;
	add_sharer(4, "second", 1, 0);
	apply();
	cr_assert_eq(sim_routed(sim, 0, SHARED)->path_count, 2);
	sim_kill(sim, 0);
	sim_start(sim, 0);
	sim_run(sim, 5 * MINUTES);
	cr_assert_eq(HASH_COUNT(sim->routers[0].entries), 3);
	sim->routers[0].tunnels->enabled = false;
	apply();
	assert_way(SHARED, "0 1 4");
	sim->routers[0].tunnels[0] = sim->routers[0].tunnels[1];
	sim->routers[0].tunnels->shares_prefixes = false;
	sim->routers[0].tunnel_count = 1;
	apply();
	cr_assert_eq(HASH_COUNT(sim->routers[0].entries), 1);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(steering, a_binding_label_follows_its_tunnel_and_outlives_a_restart)
{
	const struct fwd_key key = { FWD_KEY_LABEL, 500 };
	struct sim_walk walk;

	sim = sim_from(TREE " 0-4:25 4-2", 1);
	sim_add_tunnel(sim, 0, 3, "t", 0)->binding_label = key.id;
	start();
	walk = sim_walk(sim->routers, key);
	cr_assert_str_eq(walk.text, "0 1 2 3");
	sim_kill(sim, 0);
	sim_start(sim, 0);
	sim_run(sim, 5 * MINUTES);
	sim_set_carrier(sim_port(sim, 0, 1)->link, false);
	sim_run(sim, SECONDS);
	walk = sim_walk(sim->routers, key);
	cr_assert_str_eq(walk.text, "0 4 2 3");
	sim_set_carrier(sim_port(sim, 2, 3)->link, false);
	sim_run(sim, SECONDS);
	cr_assert_null(sim_entry(sim->routers, key));
	sim_finish(sim);
}
