// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * P2MP tunnels (RFC 4875), mostly on this tree, whose leaves are 2 (a bud), 3 and 4. Each test runs
 * with one leaf in a message and again with many.
 *
 *   0 --- 1 --- 2 --- 3
 *         |
 *         4 --- 5
 */
#include "rsvp/sub_lsp_list.h"
#include "tree.h"

#define TREE "0-1 1-2 2-3 1-4 4-5"
#define WAYS_ROUND " 0-6:30 6-1:30 1-7:30 7-2:30 2-8:30 8-3:30 1-9:30 9-4:30"
// NOLINTNEXTLINE(bugprone-macro-parentheses): it is declared here
#define for_both_packings(many) for (int many = 0; (many) < 2; (many)++)

static struct sim *configured(const char *links, bool many)
{
	struct sim *sim = sim_from(links, 1);

	tree_add(sim, "2 3 4", 100 * MBPS)->one_sub_group = many;
	return sim;
}

static struct sim *started(struct sim *sim)
{
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	return sim;
}

static void reconfigure(struct sim *sim, const char *leaves)
{
	tree_set_leaves(sim, leaves);
	sim_apply(sim, 0);
	sim_run(sim, MINUTES);
}

static size_t count_leaves(struct rsvp_bytes list)
{
	struct rsvp_sub_lsp sub_lsp;
	size_t count = 0;

	while (rsvp_sub_lsps_next(&list, &sub_lsp))
		count++;
	return count;
}

Test(p2mp, each_leaf_gets_one_copy_and_each_link_carries_and_reserves_one)
{
	for (int variant = 0; variant < 4; variant++) {
		struct sim *sim = configured(TREE, variant & 1);

		sim->routers->trees->tunnel.shared_explicit = variant & 2;
		sim_run(started(sim), 20 * MINUTES);
		assert_receivers(sim, "2 3 4");
		cr_assert_eq(tree_spread(sim).copies, 4);
		cr_assert_eq(tree_status(sim)->leaves_up, 3);
		cr_assert_eq(tree_status(sim)->path_changes, 0);
		cr_assert(sim_routed(sim, 0, "232.1.1.0/24")->replicates);
		cr_assert_eq(sim_reserved_kbps(sim, 0, 1), 100 * MBPS);
		cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 100 * MBPS);
		cr_assert_eq(sim_reserved_kbps(sim, 2, 3), 100 * MBPS);
		cr_assert_eq(sim_reserved_kbps(sim, 4, 5), 0);
		sim_finish(sim);
	}
}

Test(p2mp, of_equal_paths_a_leaf_takes_the_one_that_shares_links)
{
	struct sim *sim = sim_from("0-1 0-2 1-4 2-3 2-4", 1);

	tree_add(sim, "3 4", MBPS);
	assert_receivers(started(sim), "3 4");
	cr_assert_eq(tree_spread(sim).copies, 3);
	sim_finish(sim);
}

Test(p2mp, a_leaf_follows_its_own_hops_and_the_others_do_not_merge_with_it)
{
	for_both_packings(many) {
		struct sim *sim = configured(TREE WAYS_ROUND, many);

		tree_route_leaf(sim, 1, "1 7 2");
		assert_receivers(started(sim), "2 3 4");
		cr_assert_eq(sim_reserved_kbps(sim, 7, 2), 100 * MBPS);
		cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 0);
		sim_finish(sim);
	}
}

Test(p2mp, a_tree_that_fills_its_links_can_still_grow_and_be_replaced)
{
	for_both_packings(many) {
		struct sim *sim = configured(TREE, many);
		size_t faults;

		sim->routers->trees->tunnel.bandwidth_kbps = SIM_LINK_KBPS;
		tree_watch(started(sim), "2 3 4", &faults);
		reconfigure(sim, "2 3 4 5");
		cr_assert(sim_order(sim, 0, (struct order){ ORDER_RESETUP, .name = "tree" }));
		sim_run(sim, MINUTES);
		assert_receivers(sim, "2 3 4 5");
		cr_assert_eq(tree_status(sim)->path_changes, 1);
		cr_assert_eq(faults, 0);
		sim_finish(sim);
	}
}

Test(p2mp, grafting_and_pruning_leave_the_other_leaves_alone)
{
	for_both_packings(many) {
		struct sim *sim = started(configured(TREE, many));
		const uint16_t lsp_id = tree_status(sim)->lsp_id;
		size_t faults;

		tree_watch(sim, "3", &faults);
		reconfigure(sim, "1 2 3 4 5");
		assert_receivers(sim, "1 2 3 4 5");
		reconfigure(sim, "3 5");
		assert_receivers(sim, "3 5");
		reconfigure(sim, "3");
		assert_receivers(sim, "3");
		cr_assert_eq(tree_spread(sim).copies, 3);
		cr_assert_eq(sim_reserved_kbps(sim, 1, 4), 0);
		cr_assert_eq(sim_status(sim, 4)->sub_lsp_count, 0);
		cr_assert_eq(tree_status(sim)->lsp_id, lsp_id);
		cr_assert_eq(faults, 0);
		sim_finish(sim);
	}
}

Test(p2mp, an_unreachable_leaf_is_reported_and_joins_when_it_can)
{
	for_both_packings(many) {
		struct sim *sim = configured(TREE, many);
		size_t faults;

		sim_port(sim, 2, 3)->link->carrier = false;
		tree_watch(started(sim), "2 4", &faults);
		assert_receivers(sim, "2 4");
		assert_contains(tree_status(sim)->reason, "1 of 3 leaves is down; 10.255.0.3: ");
		sim_set_carrier(sim_port(sim, 2, 3)->link, true);
		sim_run(sim, 2 * MINUTES);
		assert_receivers(sim, "2 3 4");
		cr_assert_null(tree_status(sim)->reason);
		cr_assert_eq(faults, 0);
		sim_finish(sim);
	}
}

Test(p2mp, a_leaf_that_is_cut_off_comes_back_another_way_without_disturbing_the_rest)
{
	for_both_packings(many) {
		struct sim *sim = started(configured(TREE WAYS_ROUND, many));
		size_t faults;

		tree_watch(sim, "4", &faults);
		sim_set_carrier(sim_port(sim, 1, 2)->link, false);
		sim_run(sim, SECONDS);
		assert_receivers(sim, "2 3 4");
		sim_run(sim, 10 * MINUTES);
		cr_assert_eq(sim_reserved_kbps(sim, 7, 2), 100 * MBPS);
		cr_assert_eq(faults, 0);
		sim_finish(sim);
	}
}

Test(p2mp, a_better_tree_and_a_new_bandwidth_are_taken_by_make_before_break)
{
	for_both_packings(many) {
		struct sim *sim = started(configured(TREE WAYS_ROUND, many));
		size_t faults;

		tree_watch(sim, "2 3 4", &faults);
		sim_port(sim, 1, 2)->link->metric = 100;
		reconfigure(sim, "2 3 4");
		cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 0);
		sim->routers->trees->tunnel.bandwidth_kbps = 950 * MBPS;
		reconfigure(sim, "2 3 4");
		cr_assert_eq(sim_reserved_kbps(sim, 1, 7), 950 * MBPS);
		cr_assert_eq(sim_status(sim, 1)->sub_lsp_count, 3);
		cr_assert_eq(tree_status(sim)->path_changes, 2);
		cr_assert_eq(faults, 0);
		sim_finish(sim);
	}
}

Test(p2mp, a_change_that_would_lose_a_leaf_is_held_back_and_explained)
{
	struct sim *sim = configured(TREE, false);
	size_t faults;

	sim_port(sim, 2, 3)->link->advertised_kbps = 150 * MBPS;
	tree_watch(started(sim), "2 3 4", &faults);
	sim->routers->trees->tunnel.bandwidth_kbps = 200 * MBPS;
	reconfigure(sim, "2 3 4");
	assert_contains(tree_status(sim)->reason, "no new tree reaches 10.255.0.3");
	cr_assert_eq(tree_status(sim)->bandwidth_kbps, 100 * MBPS);
	cr_assert_eq(faults, 0);
	sim_finish(sim);
}

static struct sim *protected(bool many, bool only_bypasses_fit)
{
	struct sim *sim = configured(TREE WAYS_ROUND, many);

	sim_protect(&sim->routers->trees->tunnel, false);
	for (struct sim_link *link = sim->links; link && only_bypasses_fit; link = link->next)
		if (link->metric == 30)
			link->advertised_kbps = MBPS;
	return started(sim);
}

Test(p2mp, each_link_is_repaired_at_once_and_the_repair_holds_or_is_left)
{
	static const size_t cuts[][2] = { { 0, 1 }, { 1, 2 }, { 2, 3 }, { 1, 4 } };

	for (size_t variant = 0; variant < 4 * ARRAY_SIZE(cuts); variant++) {
		const bool stays = variant & 2;
		struct sim *sim = protected(variant & 1, stays);
		struct sim_link *link =
			sim_port(sim, cuts[variant / 4][0], cuts[variant / 4][1])->link;
		size_t faults;

		tree_watch(sim, "2 3 4", &faults);
		sim_set_carrier(link, false);
		cr_assert_eq(tree_spread(sim).copies, 5);
		sim_run(sim, 20 * MINUTES);
		cr_assert_eq(tree_status(sim)->path_changes, !stays, "variant %zu", variant);
		sim_set_carrier(link, true);
		sim_run(sim, 20 * MINUTES);
		cr_assert_eq(tree_spread(sim).copies, 4, "variant %zu", variant);
		cr_assert_eq(faults, 0, "variant %zu", variant);
		sim_finish(sim);
	}
}

Test(p2mp, preemption_takes_the_branch_on_the_full_link_and_no_other)
{
	for (int variant = 0; variant < 4; variant++) {
		struct sim *sim = configured(TREE WAYS_ROUND, variant & 1);
		const bool soft = variant & 2;
		struct intent_tunnel *urgent;
		size_t faults;

		sim->routers->trees->tunnel.soft_preemption = soft;
		sim->routers[1].settings.soft_preemption_ms = 30 * SECONDS;
		tree_watch(started(sim), soft ? "2 3 4" : "4", &faults);
		urgent = sim_add_tunnel(sim, 1, 2, "urgent", 950 * MBPS);
		urgent->setup_priority = urgent->hold_priority = 0;
		sim_apply(sim, 1);
		sim_run(sim, MINUTES);
		assert_path(sim, 1, "urgent", "1 2");
		assert_receivers(sim, "2 3 4");
		cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 950 * MBPS);
		cr_assert_eq(faults, 0, "variant %d", variant);
		sim_finish(sim);
	}
}

Test(p2mp, no_agent_restart_disturbs_any_leaf)
{
	for_both_packings(many) {
		struct sim *sim = protected(many, true);
		const uint16_t lsp_id = tree_status(sim)->lsp_id;
		size_t faults;

		tree_watch(sim, "2 3 4", &faults);
		for (size_t router = 0; router < 5; router++) {
			sim_kill(sim, router);
			sim_run(sim, 5 * SECONDS);
			sim_start(sim, router);
			sim_run(sim, 5 * MINUTES);
		}
		cr_assert_eq(tree_status(sim)->lsp_id, lsp_id);
		sim_set_carrier(sim_port(sim, 1, 2)->link, false);
		reconfigure(sim, "2 3 4 5");
		assert_receivers(sim, "2 3 4 5");
		cr_assert_eq(faults, 0);
		sim_finish(sim);
	}
}

Test(p2mp, a_tree_is_held_by_summary_refresh_alone)
{
	for_both_packings(many) {
		struct sim *sim = started(configured(TREE, many));

		sim_run(sim, 2 * MINUTES);
		sim_forget_messages(sim);
		sim_run(sim, 20 * MINUTES);
		cr_assert_eq(sim_count(sim, 0, 1, RSVP_PATH) + sim_count(sim, 1, 0, RSVP_RESV), 0);
		cr_assert_gt(sim_count(sim, 0, 1, RSVP_SREFRESH), 0);
		assert_receivers(sim, "2 3 4");
		sim_finish(sim);
	}
}

Test(p2mp, a_leaf_without_the_key_stays_out_of_an_authenticated_tree)
{
	static const struct key key = { 1, KEY_HMAC_SHA_256,	     (const uint8_t *)"key",
					3, { INT64_MIN, INT64_MAX }, { INT64_MIN, INT64_MAX } };
	static const struct key_chain chain = { "chain", 0, &key, 1 };

	for_both_packings(many) {
		struct sim *sim = configured(TREE, many);

		for (struct sim_link *link = sim->links; link; link = link->next)
			for (size_t end = 0; end < 2; end++)
				link->ends[end].intent.authentication.keys = &chain;
		sim_port(sim, 4, 1)->intent.authentication.keys = NULL;
		sim_run(started(sim), MINUTES);
		assert_receivers(sim, "2 3");
		sim_finish(sim);
	}
}

Test(p2mp, grafts_and_prunes_get_through_loss_duplication_and_reordering)
{
	for (uint64_t seed = 0; seed < 12; seed++) {
		struct sim *sim = sim_from(TREE, seed);

		tree_add(sim, "2 3 4", MBPS)->one_sub_group = seed % 2;
		sim->loss_percent = sim->duplicate_percent = 20;
		sim->jitter_ms = 20;
		sim_run(started(sim), 2 * MINUTES);
		assert_receivers(sim, "2 3 4");
		reconfigure(sim, "1 3 5");
		sim_run(sim, 10 * MINUTES);
		assert_receivers(sim, "1 3 5");
		sim_finish(sim);
	}
}

Test(p2mp, many_leaves_share_a_path_message_with_routes_that_start_where_they_part)
{
	struct sim *sim = started(configured(TREE, true));

	cr_assert_eq(count_leaves(sim_last(sim, 0, 1, RSVP_PATH)->sub_lsps), 3);
	cr_assert_eq(count_leaves(sim_last(sim, 1, 2, RSVP_PATH)->sub_lsps), 2);
	cr_assert_eq(count_leaves(sim_last(sim, 1, 4, RSVP_PATH)->sub_lsps), 1);
	cr_assert_eq(count_leaves(sim_last(sim, 1, 0, RSVP_RESV)->flows->sub_lsps), 3);
	for (size_t i = 0; i < 3; i++) {
		const struct status_leaf *leaf = &tree_status(sim)->leaves[i];
		const struct status_route *route = &leaf->lsp->recorded_downstream;
		const struct sim_port *last = sim_port(sim, i + 2, i == 1 ? 2 : 1);

		cr_assert(route->hops[route->count - 1].address == last->address ||
			  route->hops[route->count - 1].address == leaf->address);
		cr_assert_eq(leaf->router_count, i == 1 ? 4 : 3);
	}
	sim_finish(sim);
}

/* Router 0 reaches 60 leaves through 1 and 2, and the link `narrow` has a small MTU. */
Test(p2mp, a_message_that_outgrows_a_link_is_split_there)
{
	for (size_t narrow = 0; narrow < 2; narrow++) {
		struct sim *sim = sim_new(63, 1);
		struct intent_leaf leaves[60] = { 0 };
		size_t faults;

		sim->recording = true;
		sim_connect(sim, 0, 1, 10)->mtu = narrow ? 9000 : 576;
		sim_connect(sim, 1, 2, 10)->mtu = narrow ? 576 : 9000;
		for (size_t i = 0; i < ARRAY_SIZE(leaves); i++) {
			sim_connect(sim, 2, 3 + i, 10);
			leaves[i].address = sim_id(3 + i);
		}
		tree_add(sim, "", MBPS)->one_sub_group = true;
		sim->routers->trees->leaves = leaves;
		sim->routers->trees->leaf_count = ARRAY_SIZE(leaves);
		sim_run(started(sim), 10 * MINUTES);
		cr_assert_eq(tree_status(sim)->leaves_up, 60);
		cr_assert_eq(tree_spread(sim).copies, 62);
		for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next)
			cr_assert_leq(sent->message.whole.length + 20,
				      sim_port(sim, sent->from, sent->to)->link->mtu, "a %s",
				      rsvp_type_name(sent->message.type));
		tree_watch(sim, "3 40 62", &faults);
		reconfigure(sim, "3 40 62");
		assert_receivers(sim, "3 40 62");
		cr_assert_eq(faults, 0);
		sim_finish(sim);
	}
}

Test(p2mp, a_cleared_tree_is_signalled_again)
{
	for_both_packings(many) {
		for (size_t router = 0; router < 4; router++) {
			struct sim *sim = started(configured(TREE, many));

			sim_forget_messages(sim);
			cr_assert(sim_order(sim, router, (struct order){ .kind = ORDER_CLEAR }));
			sim_run(sim, 5 * SECONDS);
			cr_assert_gt(sim_count(sim, 2, 3, RSVP_PATH), 0);
			assert_receivers(sim, "2 3 4");
			sim_finish(sim);
		}
	}
}
