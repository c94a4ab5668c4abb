// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Who gives way, and how. Every link holds 1,000 Mbit/s. */
#include <inttypes.h>

#include "sim.h"
#include "te/interface.h"

#define HOLDERS_MAX 10

/* An interface by itself, with holders that only let go. */
static struct interface lone;

static void let_go(struct holder *holder, const char *winner)
{
	bandwidth_subtract(&lone.pool.book, &holder->booking);
	holder_set(holder, (struct booking){ 0 });
}

static void hold(struct holder *holder, uint64_t kbps, uint8_t priority, bool soft)
{
	*holder = (struct holder){ .preempted = let_go };
	holder_set(holder, (struct booking){ .interface = &lone,
					     .kbps = kbps,
					     .hold_priority = priority,
					     .soft = soft });
	bandwidth_add(&lone.pool.book, &holder->booking);
}

/* Leaves the link short of `kbps`, for a winner of priority 3. */
static void free_up(uint64_t kbps)
{
	struct bandwidth_limits limits;

	lone.pool.reservable_kbps = bandwidth_held(&lone.pool.book, PRIORITY_WORST) - kbps;
	limits = bandwidth_limits_for(&lone.pool, 0, 3);
	preempt_for(&lone, &limits, 3, "test");
}

Test(preemption, worked_examples)
{
	static const struct {
		uint64_t kbps[4];
		uint8_t priorities[4];
		bool soft[4];
		uint64_t needed_kbps;
		const char *victims;
	} examples[] = {
		/* The smallest that is enough. */
		{ { 10, 30, 50, 90 }, { 7, 7, 7, 7 }, { 0 }, 40, "..x." },
		{ { 10, 30, 50, 90 }, { 7, 7, 7, 7 }, { 0 }, 115, ".x.x" },
		/* Three of the least important before one that matters more. */
		{ { 10, 10, 10, 30 }, { 7, 7, 7, 6 }, { 0 }, 30, "xxx." },
		/* One of priority 6 must go, and the larger spares all the rest. */
		{ { 30, 30, 40, 100 }, { 7, 7, 6, 6 }, { 0 }, 100, "...x" },
		/* Never an equal or a better one. */
		{ { 10, 50, 50, 10 }, { 4, 3, 0, 7 }, { 0 }, 60, "x..x" },
		{ { 20, 30, 20, 20 }, { 7, 7, 6, 6 }, { true, false }, 20, ".x.." },
	};

	for (size_t i = 0; i < ARRAY_SIZE(examples); i++) {
		struct holder holders[4];
		char victims[5] = "";

		lone = (struct interface){ 0 };
		for (size_t j = 0; j < 4; j++)
			hold(&holders[j], examples[i].kbps[j], examples[i].priorities[j],
			     examples[i].soft[j]);
		free_up(examples[i].needed_kbps);
		for (size_t j = 0; j < 4; j++)
			victims[j] = holders[j].booking.interface ? '.' : 'x';
		cr_assert_str_eq(victims, examples[i].victims, "example %zu: %s", i, victims);
	}
}

/* One victim costs more than any number of a worse priority. */
static uint64_t cost_of(const struct booking *booking)
{
	return UINT64_C(1) << 4 * (PRIORITY_WORST - booking->hold_priority);
}

static uint64_t least_cost(const struct booking *bookings, uint64_t needed_kbps)
{
	uint64_t least = UINT64_MAX;

	for (unsigned int set = 0; set < 1U << HOLDERS_MAX; set++) {
		uint64_t kbps = 0, cost = 0;

		for (size_t i = 0; i < HOLDERS_MAX; i++) {
			kbps += set >> i & 1 ? bookings[i].kbps : 0;
			cost += set >> i & 1 ? cost_of(&bookings[i]) : 0;
		}
		if (kbps >= needed_kbps)
			least = MIN(least, cost);
	}
	return least;
}

Test(preemption, no_set_of_victims_is_fewer_or_less_important)
{
	struct random random = { 1 };

	for (size_t round = 0; round < 1000; round++) {
		struct holder holders[HOLDERS_MAX];
		struct booking bookings[HOLDERS_MAX];
		uint64_t needed_kbps, cost = 0;

		lone = (struct interface){ 0 };
		for (size_t i = 0; i < HOLDERS_MAX; i++) {
			hold(&holders[i], random_between(&random, 1, 40),
			     (uint8_t)random_between(&random, 4, 7), false);
			bookings[i] = holders[i].booking;
		}
		needed_kbps =
			random_between(&random, 1, bandwidth_held(&lone.pool.book, PRIORITY_WORST));
		free_up(needed_kbps);
		for (size_t i = 0; i < HOLDERS_MAX; i++)
			cost += holders[i].booking.interface ? 0 : cost_of(&bookings[i]);
		cr_assert_leq(bandwidth_held(&lone.pool.book, PRIORITY_WORST),
			      lone.pool.reservable_kbps);
		cr_assert_eq(cost, least_cost(bookings, needed_kbps), "round %zu", round);
	}
}

static size_t depth_of(const struct holder *holder)
{
	size_t before, after;

	if (!holder)
		return 0;
	before = depth_of(holder->before);
	after = depth_of(holder->after);
	return 1 + MAX(before, after);
}

Test(preemption, a_victim_among_50000_is_found_in_a_few_dozen_steps)
{
	enum {
		COUNT = 50000
	};
	struct holder *holders = xcalloc(COUNT, sizeof(*holders));

	for (size_t i = 0; i < COUNT; i++)
		hold(&holders[i], i % 2 ? 1 : i + 2, 7, false);
	for (size_t i = 0; i < COUNT; i++) {
		if (i % 10000 == 0)
			cr_assert_lt(depth_of(lone.preemption.ranks[0][0].root), 64);
		free_up(1);
		if (lone.preemption.holder_count != COUNT - 1 - i)
			cr_assert_fail("preemption %zu did not take one victim", i);
	}
	free(holders);
}

/* "meek" goes 0 1 2, and "bold" is configured to take the link from 1 to 2 once it is applied. */
static struct sim *contest(const char *links, uint64_t seed, bool asks, uint32_t timeout_ms)
{
	struct sim *sim = sim_from(links, seed);
	struct intent_tunnel *bold;

	sim_add_tunnel(sim, 0, 2, "meek", 600 * MBPS)->soft_preemption = asks;
	for (size_t i = 0; i < sim->router_count; i++)
		sim->routers[i].settings.soft_preemption_ms = timeout_ms;
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "meek", "0 1 2");
	bold = sim_add_tunnel(sim, 1, 2, "bold", 600 * MBPS);
	bold->setup_priority = bold->hold_priority = 1;
	return sim;
}

Test(soft_preemption, the_victim_moves_without_a_gap)
{
	struct sim *sim = contest("0-1 1-2 1-3:20 3-2:20", 1, true, 30 * SECONDS);
	size_t gaps;

	cr_assert(sim_last(sim, 1, 2, RSVP_PATH)->attribute.flags & 0x40);
	sim_watch_tunnel(sim, 0, "meek", &gaps);
	sim_apply(sim, 1);
	sim_run(sim, 100);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.code, 34);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.value, 1);
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 600 * MBPS);
	assert_path(sim, 0, "meek", "0 1 3 2");
	assert_path(sim, 1, "bold", "1 2");
	sim_run(sim, 5 * MINUTES);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(soft_preemption, a_head_end_moves_its_own_victim)
{
	struct sim *sim = contest("0-1 1-2 0-3:20 3-2:20", 1, true, 30 * SECONDS);
	struct intent_tunnel *own = sim_add_tunnel(sim, 0, 1, "own", 600 * MBPS);
	size_t gaps;

	own->setup_priority = own->hold_priority = 1;
	sim_watch_tunnel(sim, 0, "meek", &gaps);
	sim_apply(sim, 0);
	sim_run(sim, MINUTES);
	assert_path(sim, 0, "meek", "0 3 2");
	assert_path(sim, 0, "own", "0 1");
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(soft_preemption, a_victim_with_nowhere_to_go_forwards_until_the_timeout)
{
	struct sim *sim = contest("0-1 1-2", 1, true, 30 * SECONDS);

	sim_apply(sim, 1);
	sim_run(sim, 30 * SECONDS - 100);
	assert_path(sim, 0, "meek", "0 1 2");
	assert_contains(sim_tunnel(sim, 0, "meek")->reason, "10.255.0.1 reports");
	cr_assert(sim_lsp(sim, 1, "meek")->soft_preempted);
	sim_run(sim, 200);
	assert_path(sim, 0, "meek", "down");
	cr_assert_null(sim_lsp(sim, 2, "meek"));
	sim_finish(sim);
}

Test(soft_preemption, the_notice_names_the_link_and_a_changed_path_does_not_end_it)
{
	struct sim *sim = contest("0-1 1-2", 1, true, 30 * SECONDS);
	struct rsvp_message path = *sim_last(sim, 0, 1, RSVP_PATH);

	sim_apply(sim, 1);
	sim_run(sim, 100);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.node, sim_port(sim, 1, 2)->address);
	path.present &= ~RSVP_HAS_MESSAGE_ID;
	path.attribute.flags |= RSVP_SESSION_REEVALUATION;
	sim_inject(sim, 0, 1, &path);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "meek", "0 1 2");
	cr_assert(sim_lsp(sim, 1, "meek")->soft_preempted);
	sim_finish(sim);
}

Test(soft_preemption, a_restart_does_not_give_the_victim_its_bandwidth_back)
{
	struct sim *sim = contest("0-1 1-2", 1, true, 30 * SECONDS);

	sim_apply(sim, 1);
	sim_run(sim, SECONDS);
	sim_kill(sim, 1);
	sim_start(sim, 1);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "meek", "0 1 2");
	cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 600 * MBPS);
	sim_run(sim, 30 * SECONDS);
	assert_path(sim, 0, "meek", "down");
	sim_finish(sim);
}

Test(soft_preemption, it_takes_both_the_flag_and_a_timeout)
{
	for (int asks = 0; asks <= 1; asks++) {
		struct sim *sim = contest("0-1 1-2", 1, asks, asks ? 0 : 30 * SECONDS);

		sim_apply(sim, 1);
		sim_run(sim, 100);
		cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.code, 2);
		cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.value, 5);
		assert_path(sim, 0, "meek", "down");
		sim_finish(sim);
	}
}

Test(soft_preemption, there_is_no_gap_under_loss_duplication_and_reordering)
{
	for (uint64_t seed = 1; seed <= 20; seed++) {
		struct sim *sim = contest("0-1 1-2 1-3:20 3-2:20", seed, true, 300 * SECONDS);
		size_t gaps;

		sim->loss_percent = sim->duplicate_percent = 20;
		sim->jitter_ms = 20;
		sim_watch_tunnel(sim, 0, "meek", &gaps);
		sim_apply(sim, 1);
		sim_run(sim, 90 * SECONDS);
		assert_path(sim, 0, "meek", "0 1 3 2");
		assert_path(sim, 1, "bold", "1 2");
		cr_assert_eq(gaps, 0, "seed %" PRIu64, seed);
		sim->loss_percent = 0;
		sim_finish(sim);
	}
}
