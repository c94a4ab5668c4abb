// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Path protection. The tunnel goes from 0 to 3, by 1 if it can.
 *
 *     .-- 1 --.      10 a link
 *   0 --- 2 --- 3    20
 *     `-- 4 --'      30
 */
#include "sim.h"

#define THREE_WAYS "0-1 1-3 0-2:20 2-3:20 0-4:30 4-3:30"

struct scene {
	struct sim *sim;
	struct intent_tunnel *tunnel;
	size_t gaps;
};

static void set_scene(struct scene *scene, const char *links, enum path_role role)
{
	scene->sim = sim_from(links, 1);
	scene->tunnel = sim_add_tunnel(scene->sim, 0, 3, "t", 100 * MBPS);
	scene->tunnel->retry_ms = SECONDS;
	sim_add_path(scene->sim, scene->tunnel, "second", role);
}

static void start(struct scene *scene)
{
	sim_start_all(scene->sim);
	sim_run(scene->sim, SECONDS);
}

/* The primary is held to 0 - 1 - 3 by making the other ways too thin for it to move to. */
static void set_pinned_scene(struct scene *scene)
{
	set_scene(scene, "0-1 1-3 0-2:20 2-3:20", PATH_STANDBY);
	scene->tunnel->shared_explicit = false;
	sim_port(scene->sim, 2, 3)->link->advertised_kbps = 150 * MBPS;
}

static void cut(struct scene *scene, size_t a, size_t b, bool mended)
{
	sim_set_carrier(sim_port(scene->sim, a, b)->link, mended);
	sim_run(scene->sim, 50);
}

static bool command(struct scene *scene, enum protection_command what)
{
	return sim_order(scene->sim, 0, (struct order){ ORDER_PROTECTION, "t", .command = what });
}

static struct status_protection protection(struct scene *scene)
{
	return sim_tunnel(scene->sim, 0, "t")->protection;
}

static size_t standby_via(struct scene *scene)
{
	const struct status_path *standby = &sim_tunnel(scene->sim, 0, "t")->paths[1];

	cr_assert(standby->up, "%s", standby->reason);
	return standby->routers[standby->router_count - 2] - sim_id(0);
}

Test(protection, a_standby_is_link_node_or_srlg_disjoint_as_asked)
{
	static const uint32_t duct[] = { 7 };
	static const struct {
		uint8_t disjointness;
		size_t via;
	} cases[] = { { DISJOINT_LINK, 1 },
		      { DISJOINT_NODE, 2 },
		      { DISJOINT_NODE | DISJOINT_SRLG, 4 } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct scene scene;

		set_scene(&scene, THREE_WAYS " 0-1:11 1-3:11", PATH_STANDBY);
		scene.tunnel->path_count = 1;
		sim_add_path(scene.sim, scene.tunnel, "second", PATH_STANDBY)->disjointness =
			cases[i].disjointness;
		sim_port(scene.sim, 1, 3)->link->srlgs = (struct srlgs){ duct, 1 };
		sim_port(scene.sim, 0, 2)->link->srlgs = (struct srlgs){ duct, 1 };
		start(&scene);
		assert_path(scene.sim, 0, "t", "0 1 3");
		cr_assert_eq(standby_via(&scene), cases[i].via);
		cr_assert_eq(protection(&scene).last_reason, SWITCH_NONE);
		sim_finish(scene.sim);
	}
}

Test(protection, a_standby_with_no_disjoint_way_says_so)
{
	struct scene scene;

	set_scene(&scene, "0-1 1-3 1-2 2-3", PATH_STANDBY);
	start(&scene);
	assert_contains(sim_tunnel(scene.sim, 0, "t")->paths[1].reason, "on the primary path");
	cr_assert_eq(protection(&scene).state, PROTECTION_STATE_PROTECTION_FAILED);
	sim_finish(scene.sim);
}

Test(protection, the_entry_alone_falls_to_the_standby_when_the_first_link_goes)
{
	struct scene scene;

	set_scene(&scene, THREE_WAYS, PATH_STANDBY);
	start(&scene);
	sim_port(scene.sim, 0, 1)->link->carrier = false;
	assert_path(scene.sim, 0, "t", "0 2 3");
	sim_free(scene.sim);
}

Test(protection, traffic_returns_without_a_gap_after_an_unbroken_wait)
{
	struct scene scene;

	set_pinned_scene(&scene);
	start(&scene);
	cut(&scene, 1, 3, false);
	assert_path(scene.sim, 0, "t", "0 2 3");
	cr_assert_eq(protection(&scene).last_reason, SWITCH_SIGNAL_FAIL);
	sim_watch_tunnel(scene.sim, 0, "t", &scene.gaps);

	cut(&scene, 1, 3, true);
	sim_run(scene.sim, 8 * SECONDS);
	cr_assert_eq(protection(&scene).state, PROTECTION_STATE_WAIT_TO_RESTORE);
	cut(&scene, 1, 3, false);
	cut(&scene, 1, 3, true);
	sim_run(scene.sim, 9 * SECONDS);
	assert_path(scene.sim, 0, "t", "0 2 3");
	sim_run(scene.sim, 3 * SECONDS);
	assert_path(scene.sim, 0, "t", "0 1 3");
	cr_assert_eq(protection(&scene).last_reason, SWITCH_REVERT);
	cr_assert_eq(scene.gaps, 0);
	sim_finish(scene.sim);
}

Test(protection, a_non_revertive_tunnel_stays_until_the_standby_fails_even_across_a_restart)
{
	struct scene scene;

	set_pinned_scene(&scene);
	scene.tunnel->revertive = false;
	start(&scene);
	cut(&scene, 1, 3, false);
	cut(&scene, 1, 3, true);
	sim_run(scene.sim, 5 * MINUTES);
	sim_kill(scene.sim, 0);
	sim_start(scene.sim, 0);
	sim_run(scene.sim, 5 * MINUTES);
	assert_path(scene.sim, 0, "t", "0 2 3");
	cr_assert_eq(protection(&scene).state, PROTECTION_STATE_DO_NOT_REVERT);
	cut(&scene, 2, 3, false);
	assert_path(scene.sim, 0, "t", "0 1 3");
	sim_finish(scene.sim);
}

Test(protection, hold_off_delays_the_switch_and_rides_out_a_short_fault)
{
	struct scene scene;

	set_pinned_scene(&scene);
	scene.tunnel->hold_off_ms = 3 * SECONDS;
	start(&scene);
	cut(&scene, 0, 1, false);
	cut(&scene, 0, 1, true);
	sim_run(scene.sim, MINUTES);
	cr_assert_eq(protection(&scene).last_reason, SWITCH_NONE);

	cut(&scene, 0, 1, false);
	sim_run(scene.sim, 2900);
	assert_path(scene.sim, 0, "t", "down");
	sim_run(scene.sim, 100);
	assert_path(scene.sim, 0, "t", "0 2 3");
	sim_finish(scene.sim);
}

Test(protection, best_effort_is_signalled_only_as_the_last_resort_and_is_given_up_again)
{
	struct scene scene;

	set_scene(&scene, THREE_WAYS, PATH_BACKUP);
	sim_add_path(scene.sim, scene.tunnel, "last", PATH_BEST_EFFORT);
	sim_port(scene.sim, 2, 3)->link->advertised_kbps = MBPS;
	sim_port(scene.sim, 4, 3)->link->advertised_kbps = MBPS;
	start(&scene);
	cr_assert_eq(sim_status(scene.sim, 0)->lsp_count, 1);
	cut(&scene, 1, 3, false);
	assert_path(scene.sim, 0, "t", "0 2 3");
	cr_assert_str_eq(sim_tunnel(scene.sim, 0, "t")->path_name, "last");
	cr_assert_eq(sim_reserved_kbps(scene.sim, 0, 2), 0);

	sim_watch_tunnel(scene.sim, 0, "t", &scene.gaps);
	cut(&scene, 1, 3, true);
	sim_run(scene.sim, MINUTES);
	assert_path(scene.sim, 0, "t", "0 1 3");
	cr_assert_null(sim_tunnel(scene.sim, 0, "t")->path_name);
	cr_assert_eq(sim_status(scene.sim, 0)->lsp_count, 1);
	cr_assert_eq(scene.gaps, 0);
	sim_finish(scene.sim);
}

Test(protection, a_manual_switch_and_its_clearing_lose_nothing_on_either_kind_of_path)
{
	for (enum path_role role = PATH_STANDBY; role <= PATH_BACKUP; role++) {
		struct scene scene;

		set_scene(&scene, THREE_WAYS, role);
		scene.tunnel->path_count = 1;
		sim_add_path(scene.sim, scene.tunnel, "second", role)->disjointness = DISJOINT_NODE;
		start(&scene);
		sim_watch_tunnel(scene.sim, 0, "t", &scene.gaps);
		cr_assert(command(&scene, PROTECTION_MANUAL_SWITCH));
		sim_run(scene.sim, 5 * MINUTES);
		assert_path(scene.sim, 0, "t", "0 2 3");
		cr_assert_eq(protection(&scene).state, PROTECTION_STATE_MANUAL_SWITCH);
		cr_assert(command(&scene, PROTECTION_CLEAR));
		assert_path(scene.sim, 0, "t", "0 1 3");
		cr_assert_eq(scene.gaps, 0);
		sim_finish(scene.sim);
	}
}

Test(protection, a_failure_cancels_a_manual_switch_but_only_suspends_a_forced_one)
{
	for (int forced = 0; forced < 2; forced++) {
		struct scene scene;

		set_pinned_scene(&scene);
		start(&scene);
		cr_assert(command(&scene,
				  forced ? PROTECTION_FORCED_SWITCH : PROTECTION_MANUAL_SWITCH));
		cut(&scene, 2, 3, false);
		assert_path(scene.sim, 0, "t", "0 1 3");
		cr_assert_not(command(&scene, PROTECTION_MANUAL_SWITCH));
		cut(&scene, 2, 3, true);
		sim_run(scene.sim, MINUTES);
		assert_path(scene.sim, 0, "t", forced ? "0 2 3" : "0 1 3");
		sim_finish(scene.sim);
	}
}

Test(protection, lockout_and_freeze_keep_traffic_off_the_standby_whatever_happens)
{
	for (int freeze = 0; freeze < 2; freeze++) {
		struct scene scene;

		set_pinned_scene(&scene);
		start(&scene);
		cr_assert(command(&scene,
				  freeze ? PROTECTION_FREEZE : PROTECTION_LOCKOUT_OF_PROTECTION));
		cr_assert_not(command(&scene, PROTECTION_FORCED_SWITCH));
		sim_kill(scene.sim, 0);
		sim_start(scene.sim, 0);
		cut(&scene, 0, 1, false);
		assert_path(scene.sim, 0, "t", "down");
		cr_assert(command(&scene, freeze ? PROTECTION_CLEAR_FREEZE : PROTECTION_CLEAR));
		assert_path(scene.sim, 0, "t", "0 2 3");
		sim_finish(scene.sim);
	}
}

Test(protection, a_standby_moves_aside_when_the_primary_comes_its_way)
{
	struct scene scene;

	set_scene(&scene, THREE_WAYS, PATH_STANDBY);
	start(&scene);
	sim_watch_tunnel(scene.sim, 0, "t", &scene.gaps);
	sim_port(scene.sim, 1, 3)->link->metric = 1000;
	sim_apply(scene.sim, 0);
	sim_run(scene.sim, 5 * SECONDS);
	assert_path(scene.sim, 0, "t", "0 2 3");
	cr_assert_eq(standby_via(&scene), 4);
	cr_assert_eq(scene.gaps, 0);
	sim_finish(scene.sim);
}
