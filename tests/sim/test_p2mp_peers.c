// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * P2MP messages of another maker's root, router 0, whose agent is stopped.
 *
 *       1
 *     /   \     4
 *   0       3 <
 *     \   /     5 --- 6
 *       2
 */
#include "peer.h"
#include "rsvp/attributes.h"
#include "rsvp/sub_lsp_list.h"
#include "tree.h"

static struct sim *diamond(bool tolerant)
{
	struct sim *sim = sim_from("0-1 0-2 1-3 2-3 3-4 3-5 5-6", 1);

	sim->routers[3].settings.tolerate_remerge = tolerant;
	for (size_t i = 1; i < sim->router_count; i++)
		sim_start(sim, i);
	return sim;
}

/* Through `first`, 3 and on to the leaf. */
static struct rsvp_message path_to(struct sim *sim, size_t first, size_t leaf, uint16_t sub_group)
{
	struct rsvp_message path = peer_path(sim, 0, first, leaf);

	path.session.ctype = RSVP_CTYPE_P2MP_SESSION;
	path.session.endpoint = 77;
	path.sender.ctype = RSVP_CTYPE_P2MP_SENDER;
	path.sender.sub_group_originator = sim_id(0);
	path.sender.sub_group_id = sub_group;
	path.sender.leaf = sim_id(leaf);
	peer_route(sim, &path,
		   (ipv4_t[]){ sim_id(first), sim_id(3), sim_id(MIN(leaf, 5)),
			       leaf == 6 ? sim_id(6) : 0, 0 });
	return path;
}

static struct rsvp_message tear_of(struct rsvp_message path)
{
	path.type = RSVP_PATH_TEAR;
	path.present = RSVP_HAS_SESSION | RSVP_HAS_HOP | RSVP_HAS_SENDER;
	return path;
}

static struct sim_spread spread_from(struct sim *sim, size_t first)
{
	return sim_spread(&sim->routers[first],
			  (struct fwd_key){ FWD_KEY_LABEL,
					    sim_last(sim, first, 0, RSVP_RESV)->flows->label });
}

static void send_path(struct sim *sim, size_t first, struct rsvp_message path)
{
	sim_inject(sim, 0, first, &path);
}

/* RFC 4875 section 4.5: leaf 4 by the ERO; 5 from the branch at 3; 6 from 5. */
static struct rsvp_message path_to_three(struct sim *sim)
{
	static const char list[] = "\x00\x08\x32\x01\x0a\xff\x00\x04"
				   "\x00\x08\x32\x01\x0a\xff\x00\x05"
				   "\x00\x14\xc8\x02\x01\x08\x0a\xff\x00\x03\x20\x00"
				   "\x01\x08\x0a\xff\x00\x05\x20\x00"
				   "\x00\x08\x32\x01\x0a\xff\x00\x06"
				   "\x00\x14\xc8\x02\x01\x08\x0a\xff\x00\x05\x20\x00"
				   "\x01\x08\x0a\xff\x00\x06\x20\x00";
	struct rsvp_message path = path_to(sim, 1, 4, 1);

	path.sub_lsps = (struct rsvp_bytes){ (const uint8_t *)list, sizeof(list) - 1 };
	return path;
}

Test(p2mp_peers, secondary_routes_are_followed_and_a_leaf_that_is_left_out_is_pruned)
{
	struct sim *sim = diamond(false);
	struct rsvp_message path = path_to_three(sim);
	struct sim_spread spread;

	send_path(sim, 1, path);
	spread = spread_from(sim, 1);
	cr_assert(spread.received[4] == 1 && spread.received[5] == 1 && spread.received[6] == 1);
	cr_assert_eq(spread.copies, 4);
	path.sub_lsps.length = 8 + 8 + 20;
	send_path(sim, 1, path);
	cr_assert_eq(spread_from(sim, 1).copies, 3);
	cr_assert_eq(sim_status(sim, 6)->sub_lsp_count, 0);
	sim_finish(sim);
}

Test(p2mp_peers, a_tear_removes_its_own_sub_group_only)
{
	struct sim *sim = diamond(false);

	send_path(sim, 1, path_to(sim, 1, 4, 1));
	send_path(sim, 1, path_to(sim, 1, 5, 2));
	cr_assert_eq(spread_from(sim, 1).copies, 3);
	send_path(sim, 1, tear_of(path_to(sim, 1, 4, 1)));
	cr_assert(!spread_from(sim, 1).received[4] && spread_from(sim, 1).received[5] == 1);
	sim_finish(sim);
}

Test(p2mp_peers, an_error_names_the_one_leaf_that_failed)
{
	struct sim *sim = diamond(false);
	const struct rsvp_message *error;

	sim_set_carrier(sim_port(sim, 5, 6)->link, false);
	send_path(sim, 1, path_to_three(sim));
	error = sim_last(sim, 1, 0, RSVP_PATH_ERR);
	cr_assert_eq(error->error.code, RSVP_ERROR_ROUTING);
	cr_assert_eq(error->sender.leaf, sim_id(6));
	cr_assert_eq(error->sub_lsps.length, RSVP_SUB_LSP_BYTES);
	cr_assert_eq(spread_from(sim, 1).copies, 3);
	sim_finish(sim);
}

Test(p2mp_peers, a_remerge_is_refused_and_a_crossover_is_not)
{
	struct sim *sim = diamond(false);
	const struct rsvp_message *error;

	send_path(sim, 1, path_to(sim, 1, 5, 1));
	send_path(sim, 2, path_to(sim, 2, 4, 2));
	cr_assert_eq(sim_count(sim, 2, 0, RSVP_PATH_ERR), 0);
	cr_assert(spread_from(sim, 2).received[4] == 1 && !spread_from(sim, 2).received[5]);
	send_path(sim, 2, path_to(sim, 2, 6, 3));
	error = sim_last(sim, 2, 0, RSVP_PATH_ERR);
	cr_assert_eq(error->sub_lsps.length, 2 * (size_t)RSVP_SUB_LSP_BYTES);
	cr_assert_eq(error->error.code, RSVP_ERROR_ROUTING);
	cr_assert_eq(error->error.value, 25);
	cr_assert_eq(sim_status(sim, 6)->sub_lsp_count, 0);
	cr_assert_eq(spread_from(sim, 1).received[5], 1);
	sim_finish(sim);
}

Test(p2mp_peers, a_tolerated_remerge_sends_one_copy_on)
{
	struct sim *sim = diamond(true);
	struct rsvp_message unlike = path_to(sim, 2, 6, 2);

	unlike.tspec.rate *= 2;

	send_path(sim, 1, path_to(sim, 1, 5, 1));
	send_path(sim, 2, unlike);
	cr_assert_eq(sim_last(sim, 2, 0, RSVP_PATH_ERR)->error.value, 26);
	send_path(sim, 2, path_to(sim, 2, 6, 2));
	for (size_t leaf = 5; leaf <= 6; leaf++)
		cr_assert_eq(
			spread_from(sim, 1).received[leaf] + spread_from(sim, 2).received[leaf], 1);
	sim_finish(sim);
}

Test(p2mp_peers, a_leaf_that_moves_to_another_previous_hop_is_no_remerge)
{
	struct sim *sim = diamond(false);

	send_path(sim, 1, path_to(sim, 1, 5, 1));
	send_path(sim, 2, path_to(sim, 2, 5, 2));
	cr_assert_eq(sim_count(sim, 2, 0, RSVP_PATH_ERR), 0);
	cr_assert(spread_from(sim, 1).received[5] == 1 && !spread_from(sim, 2).received[5]);
	send_path(sim, 1, tear_of(path_to(sim, 1, 5, 1)));
	cr_assert_eq(spread_from(sim, 2).received[5], 1);
	sim_finish(sim);
}

Test(p2mp_peers, a_secondary_route_may_come_before_the_one_that_it_parts_from)
{
	struct sim *sim = diamond(false);
	struct rsvp_message path = path_to_three(sim);
	uint8_t list[8 + 2 * 28];

	memcpy(list, path.sub_lsps.data, 8);
	memcpy(list + 8, path.sub_lsps.data + 8 + 28, 28);
	memcpy(list + 8 + 28, path.sub_lsps.data + 8, 28);
	path.sub_lsps.data = list;
	send_path(sim, 1, path);
	cr_assert_eq(spread_from(sim, 1).received[6], 1);
	sim_finish(sim);
}

Test(p2mp_peers, a_sub_lsp_does_not_preempt_its_own_tree)
{
	struct sim *sim = diamond(false);
	struct rsvp_message weak = path_to(sim, 1, 4, 1), strong = path_to(sim, 1, 5, 2);

	sim_add_tunnel(sim, 1, 3, "other", 400 * MBPS)->hold_priority = 5;
	sim_apply(sim, 1);
	weak.attribute.flags = strong.attribute.flags = 0;
	weak.tspec.rate = 600e6F / 8;
	strong.tspec.rate = 800e6F / 8;
	strong.attribute.setup_priority = strong.attribute.hold_priority = 3;
	send_path(sim, 1, weak);
	send_path(sim, 1, strong);
	cr_assert_eq(spread_from(sim, 1).copies, 3);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 3), 800 * MBPS);
	sim_finish(sim);
}

Test(p2mp_peers, a_loose_hop_stays_loose_for_a_secondary_route_that_starts_there)
{
	struct sim *sim = diamond(false);
	struct rsvp_message path = path_to_three(sim);
	uint8_t route[2 * RSVP_SUBOBJECT_BYTES];
	uint8_t list[8 + 28];

	/* Leaf 5 by a loose hop, and 6 from there. */
	peer_route(sim, &path, (ipv4_t[]){ sim_id(1), sim_id(5), 0 });
	memcpy(route, path.explicit_route.data, path.explicit_route.length);
	route[RSVP_SUBOBJECT_BYTES] |= 0x80;
	path.explicit_route.data = route;
	memcpy(list, path.sub_lsps.data + 8, 8);
	memcpy(list + 8, path.sub_lsps.data + 8 + 28, 28);
	path.sub_lsps = (struct rsvp_bytes){ list, sizeof(list) };
	send_path(sim, 1, path);
	cr_assert(spread_from(sim, 1).received[5] == 1 && spread_from(sim, 1).received[6] == 1);
	sim_finish(sim);
}

Test(p2mp_peers, a_leaf_that_returns_after_a_failure_takes_the_label_of_one_that_joined_since)
{
	struct sim *sim = diamond(false);
	struct rsvp_message old = path_to(sim, 1, 4, 1), young = path_to(sim, 1, 5, 2);
	uint32_t label;

	old.attribute.flags = young.attribute.flags |= RSVP_SESSION_LOCAL_PROTECTION;
	send_path(sim, 1, old);
	for (int up = 0; up < 2; up++) {
		sim_set_carrier(sim_port(sim, 0, 1)->link, up);
		sim_run(sim, SECONDS);
	}
	send_path(sim, 1, young);
	label = sim_last(sim, 1, 0, RSVP_RESV)->flows->label;
	send_path(sim, 1, old);
	cr_assert_eq(sim->routers[1].entries->entry.key.id, label);
	cr_assert_eq(HASH_COUNT(sim->routers[1].entries), 1);
	cr_assert(spread_from(sim, 1).received[4] == 1 && spread_from(sim, 1).received[5] == 1);
	sim_finish(sim);
}

static void assert_six_is_reached(struct sim *sim, void *context)
{
	cr_assert_eq(sim_spread(&sim->routers[1], *(struct fwd_key *)context).received[6], 1);
}

/* RFC 4875 section 7.2.1. Both Paths come before any Resv can. */
Test(p2mp_peers, a_leaf_that_moves_to_another_sub_group_misses_nothing)
{
	struct sim *sim = diamond(false);
	struct rsvp_message new = path_to(sim, 1, 6, 2), old = path_to_three(sim);
	struct fwd_key key = { FWD_KEY_LABEL, 0 };
	uint8_t bytes[512];

	send_path(sim, 1, old);
	key.id = sim_last(sim, 1, 0, RSVP_RESV)->flows->label;
	old.sub_lsps.length = 8 + 8 + 20;
	sim->watch = assert_six_is_reached;
	sim->watch_context = &key;
	for (size_t i = 0; i < 2; i++) {
		sim_enter(&sim->routers[1]);
		router_receive(sim->routers[1].core, "eth0", bytes,
			       rsvp_encode(i ? &old : &new, bytes, sizeof(bytes)));
		sim_leave(&sim->routers[1]);
	}
	sim_run(sim, SECONDS);
	sim->watch = NULL;
	cr_assert_eq(sim_status(sim, 6)->sub_lsp_count, 1);
	sim_finish(sim);
}

Test(p2mp_peers, a_leaf_that_moves_to_another_sub_group_has_its_lost_path_repeated_soon)
{
	struct sim *sim = diamond(false);
	struct rsvp_message old = path_to(sim, 1, 6, 1);

	sim_port(sim, 1, 3)->intent.reduction.enabled = false;
	sim_apply(sim, 1);
	send_path(sim, 1, old);
	sim_set_silent(sim_port(sim, 1, 3)->link, true);
	send_path(sim, 1, path_to(sim, 1, 6, 2));
	send_path(sim, 1, tear_of(old));
	sim_run(sim, SECONDS);
	sim_set_silent(sim_port(sim, 1, 3)->link, false);
	sim_run(sim, 5 * SECONDS);
	cr_assert_eq(sim_last(sim, 3, 1, RSVP_RESV)->flows->filter.sub_group_id, 2);
	sim_free(sim);
}

Test(p2mp_peers, integrity_is_refused_at_a_bud_as_at_any_other_branch)
{
	for (size_t first = 5; first <= 6; first++) {
		struct sim *sim = diamond(false);
		struct rsvp_attributes_room room;

		for (size_t i = 0; i < 2; i++) {
			struct rsvp_message path = path_to(sim, 1, i ? 11 - first : first, i + 1);

			path.present |= RSVP_HAS_REQUIRED_ATTRIBUTES;
			path.required_attributes =
				rsvp_attributes_of(RSVP_ATTRIBUTE_INTEGRITY, &room);
			send_path(sim, 1, path);
			cr_assert_eq(sim_count(sim, 1, 0, RSVP_PATH_ERR), i);
		}
		cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.value, 24);
		sim_finish(sim);
	}
}

Test(p2mp_peers, a_restarted_branch_is_given_its_label_though_the_first_leaf_is_down)
{
	struct sim *sim = diamond(false);
	uint32_t label;

	sim_set_hellos(sim, HELLO_LINK);
	for (size_t i = 1; i < sim->router_count; i++)
		sim_apply(sim, i);
	sim_kill(sim, 4);
	send_path(sim, 1, path_to_three(sim));
	sim_run(sim, 10 * SECONDS);
	label = sim_last(sim, 3, 1, RSVP_RESV)->flows->label;
	sim_kill(sim, 3);
	sim_forget_records(&sim->routers[3]);
	sim_forget_messages(sim);
	sim_start(sim, 3);
	sim_run(sim, 10 * SECONDS);
	cr_assert_eq(sim_last(sim, 3, 1, RSVP_RESV)->flows->label, label);
	sim_free(sim);
}
